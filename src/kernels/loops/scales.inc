/* The series model's steps: diffusion with a scale in each lane, and separation with a species in
 * each. */

INLINE void run_forwards(enum sensed form, size_t steps, vec retention, float *field) {
    const vec uptake = vec_set(1) - retention;
    vec before = vec_load(field);
    vec mean = form == SENSE_VALUE ? before : vec_set(0);
    for (size_t t = 0; t < steps; t++, field += PAD) {
        const vec value = vec_load(field);
        const vec sensed = form == SENSE_VALUE   ? value
                           : form == SENSE_SLOPE ? value - before
                                                 : vec_abs(value - before);
        mean = vec_fma(retention, mean, uptake * sensed);
        vec_store(field, mean);
        before = value;
    }
}

INLINE void run_backwards(size_t steps, vec retention, float *field) {
    const vec uptake = vec_set(1) - retention;
    vec mean = vec_load(field + (steps - 1) * PAD);
    for (size_t t = steps; t-- > 0;) {
        mean = vec_fma(retention, mean, uptake * vec_load(field + t * PAD));
        vec_store(field + t * PAD, mean);
    }
}

static void diffuse_to_scales(const struct scale_group *group) {
    const size_t steps = group->steps;
    const size_t padded = round_up(steps, PAD);
    memset(group->field + steps * PAD, 0, (padded - steps) * PAD * sizeof(float));
    for (size_t c = 0; c < PAD; c += LANES) {
        const vec retention = vec_load(group->retention + c);
        run_forwards(group->form, steps, retention, group->field + c);
        run_backwards(steps, retention, group->field + c);
        for (size_t t = 0; t < padded; t += LANES) {
            vec block[LANES];
            UNROLL for (size_t i = 0; i < LANES; i++) {
                block[i] = vec_load(group->field + (t + i) * PAD + c);
            }
            vec_transpose(block);
            UNROLL for (size_t i = 0; i < LANES; i++) {
                vec_store(group->lines + (c + i) * group->line_stride + t, block[i]);
            }
        }
    }
}

static void contrast_gains(struct tapped_line line, float floor, float *gains) {
    const float *first = line.values - TAPS / 2 * line.spacing;
    for (size_t t = 0; t < line.steps; t += LANES) {
        /* About the middle tap, so that a large common level does not cancel. */
        const vec middle = vec_load(line.values + t);
        vec sum = {0};
        vec squares = {0};
        UNROLL for (size_t k = 0; k < TAPS; k++) {
            const vec difference = vec_load(first + t + k * line.spacing) - middle;
            sum += difference;
            squares = vec_fma(difference, difference, squares);
        }
        const vec contrast = vec_max(squares - sum * sum * (1.0F / TAPS), vec_set(0));
        vec_store(gains + t, vec_divide(vec_set(1), vec_sqrt(contrast + floor)));
    }
}

INLINE void count_phases(bool has_gains, struct tapped_line line, const float *gains,
                         const float *weights, const float *thresholds, mask counts[LEVELS]) {
    vec w[TAPS];
    vec levels[LEVELS];
    UNROLL for (size_t k = 0; k < TAPS; k++) {
        w[k] = vec_load(weights + k * PAD);
    }
    UNROLL for (size_t j = 0; j < LEVELS; j++) {
        levels[j] = vec_load(thresholds + j * PAD);
    }
    const float *taps[TAPS];
    UNROLL for (size_t k = 0; k < TAPS; k++) {
        taps[k] = line.values - TAPS / 2 * line.spacing + k * line.spacing;
    }
    for (size_t t = 0; t < line.steps; t++) {
        vec drive = w[0] * taps[0][t];
        UNROLL for (size_t k = 1; k < TAPS; k++) {
            drive = vec_fma(w[k], vec_set(taps[k][t]), drive);
        }
        drive = has_gains ? drive * gains[t] : drive;
        UNROLL for (size_t j = 0; j < LEVELS; j++) {
            counts[j] = count_above(counts[j], drive, levels[j]);
        }
    }
}

static void phase_balances(struct tapped_line line, const float *gains, const float *weights,
                           const float *thresholds, float *balances) {
    const float each = 1 / (float)line.steps;
    for (size_t c = 0; c < PAD; c += LANES) {
        mask counts[LEVELS] = {{0}};
        if (gains) {
            count_phases(true, line, gains, weights + c, thresholds + c, counts);
        } else {
            count_phases(false, line, NULL, weights + c, thresholds + c, counts);
        }
        UNROLL for (size_t j = 0; j < LEVELS; j++) {
            const vec above = __builtin_convertvector(counts[j], vec);
            vec_store(balances + j * PAD + c,
                      vec_sqrt(above * each) - vec_sqrt(((float)line.steps - above) * each));
        }
    }
}
