/* Without diffusion each feature evolves alone, so all layers run in registers. The backward pass
 * recomputes them, which costs less than storing them would. */

enum { ROWS_AT_ONCE = REGISTERS / 4 };

/* Calls function(layers, ...) with the depth as a constant. */
#define FOR_DEPTH(layers, function, ...)                                                           \
    ((layers) == 1   ? function(1, __VA_ARGS__)                                                    \
     : (layers) == 2 ? function(2, __VA_ARGS__)                                                    \
     : (layers) == 3 ? function(3, __VA_ARGS__)                                                    \
                     : function(POINTWISE_LAYERS, __VA_ARGS__))

/* Staged rows lie in groups of ROWS_AT_ONCE, with the group's vectors side by side. */
INLINE void stage_from(enum row_format format, const struct affine *affine,
                       const struct row_pointers *rows, float *values, const void **at) {
    const struct affine local = *affine;
    for (size_t row = 0; row < rows->count; row += ROWS_AT_ONCE) {
        float *group = values + row * round_up(local.count, PAD);
        struct row_ends ends;
        copy_ends(rows->at + row, local.count % LANES ? ROWS_AT_ONCE : 0, format, local.count,
                  &ends);
        for (size_t first = 0; first < local.count; first += LANES) {
            const bool whole = first + LANES <= local.count;
            const void *const *from = whole ? rows->at + row : ends.at;
            const struct scaler scaler = scaler_at(&local, first);
            prefetch_rows(format, rows->at + row + ROWS_AT_ONCE, ROWS_AT_ONCE, first);
            UNROLL for (size_t i = 0; i < ROWS_AT_ONCE; i++) {
                vec_store(group + first * ROWS_AT_ONCE + i * LANES,
                          load_scaled(format, scaler, from[i], whole ? first : 0));
            }
        }
        for (size_t i = 0; i < ROWS_AT_ONCE; i++) {
            at[row + i] = group + i * LANES;
        }
    }
}

static void pointwise_stage(const struct affine *affine, const struct row_pointers *rows,
                            float *values, const void **at) {
    FOR_FORMAT(format_of(rows), stage_from, affine, rows, values, at);
}

VECTOR_OP first_field(enum row_format format, struct scaler scaler, const void *const *rows,
                      size_t row, size_t at) {
    return format == STAGED ? vec_load((const float *)*rows + at * ROWS_AT_ONCE + row * LANES)
                            : load_scaled(format, scaler, rows[row], at);
}

/* How many features can be loaded in whole vectors without a copy. */
INLINE size_t loadable(enum row_format format, const struct affine *affine) {
    return format == STAGED ? round_up(affine->count, LANES) : affine->count;
}

/* The last two layers and the read-out r take six instructions. In the symbols of cubic.inc, put
 * z = a/3 + v/scale in the last step. Its square term cancels:
 *
 *     r z' = r z'(a/3) + weight v (v^2 + slope)
 *     weight = -r dt / scale^3,   slope = -scale^2 (a^2/3 + k/dt)
 *
 * With scale = -1/dt, the monic form of the layer before gives v from its own z0, m0 and a0:
 *
 *     v = z0 m0 + shift,   shift = a0/4 - scale a/3
 *
 * A single layer has scale 1 and v = z - a/3. The terms r z'(a/3) add up to one constant. */
enum last_term { THRESHOLD, SHIFT, SLOPE, WEIGHT };

INLINE float *last_term_at(const struct reaction *reaction, size_t first, enum last_term term) {
    return reaction->last_terms + LAST_TERMS * first + (size_t)term * LANES;
}

static void pointwise_prepare(size_t features, struct reaction *reaction) {
    const size_t padded = round_up(features, PAD);
    const struct step step = step_of(reaction->dt);
    const bool alone = reaction->layers == 1;
    const float *last = reaction->dt_alpha + (reaction->layers - 1) * padded;
    const float scale = alone ? 1 : -step.rate[0];
    const float to_slope = scale * scale * step.rate[0];
    const float to_weight = -step.dt[0] / (scale * scale * scale);
    vec constant = {0};
    for (size_t first = 0; first < features; first += LANES) {
        const vec dt_alpha = vec_load(last + first);
        const vec readout = vec_load(reaction->readout + first);
        const vec centre = dt_alpha * (step.rate / 3);
        const vec threshold = alone ? vec_set(0) : vec_load(last - padded + first) * step.rate;
        vec_store(last_term_at(reaction, first, THRESHOLD), threshold);
        vec_store(last_term_at(reaction, first, SHIFT),
                  vec_fma(threshold, vec_set(0.25F), centre * -scale));
        vec_store(last_term_at(reaction, first, SLOPE),
                  vec_fma(dt_alpha, centre, 1 + step.dt / 4) * -to_slope);
        vec_store(last_term_at(reaction, first, WEIGHT), readout * to_weight);
        constant = vec_fma(readout, euler_step(centre, step.dt, dt_alpha), constant);
    }
    reaction->constant = vec_sum(constant);
}

/* A row's steps depend on each other, so the rows advance together to keep the units busy. */
INLINE void add_margins(size_t layers, enum row_format format, size_t count,
                        const struct affine *affine, const struct reaction *reaction,
                        struct step step, const void *const *rows, size_t first, size_t at,
                        vec *sums) {
    const struct scaler scaler = scaler_at(affine, first);
    const vec threshold = vec_load(last_term_at(reaction, first, THRESHOLD));
    const vec shift = vec_load(last_term_at(reaction, first, SHIFT));
    const vec slope = vec_load(last_term_at(reaction, first, SLOPE));
    const vec weight = vec_load(last_term_at(reaction, first, WEIGHT));
    vec z[ROWS_AT_ONCE];
    UNROLL for (size_t i = 0; i < count; i++) {
        z[i] = first_field(format, scaler, rows, i, at);
    }
    UNROLL for (size_t n = 0; n + 2 < layers; n++) {
        const vec dt_alpha =
            vec_load(reaction->dt_alpha + n * round_up(affine->count, PAD) + first);
        UNROLL for (size_t i = 0; i < count; i++) {
            z[i] = euler_step(z[i], step.dt, dt_alpha);
        }
    }
    UNROLL for (size_t i = 0; i < count; i++) {
        z[i] =
            layers == 1 ? z[i] + shift : vec_fma(monic_over_z(z[i], step, threshold), z[i], shift);
    }
    UNROLL for (size_t i = 0; i < count; i++) {
        vec weighted = weight * z[i];
        PIN_BOTH(weighted, z[i]);
        sums[i] = vec_fma(weighted, vec_fma(z[i], z[i], slope), sums[i]);
    }
}

INLINE void forward_rows(size_t layers, enum row_format format, size_t count,
                         const struct affine *affine, const struct reaction *reaction,
                         struct step step, const void *const *rows, float *margins) {
    vec sums[ROWS_AT_ONCE] = {{0}};
    size_t first = 0;
    for (; first + LANES <= loadable(format, affine); first += LANES) {
        if (format != STAGED) {
            prefetch_rows(format, rows + ROWS_AT_ONCE, count, first);
        }
        add_margins(layers, format, count, affine, reaction, step, rows, first, first, sums);
    }
    if (format != STAGED && first < affine->count) {
        struct row_ends ends;
        copy_ends(rows, count, format, affine->count, &ends);
        add_margins(layers, format, count, affine, reaction, step, ends.at, first, 0, sums);
    }
    UNROLL for (size_t i = 0; i < count; i++) {
        margins[i] = vec_sum(sums[i]) + reaction->constant;
    }
}

INLINE void forward_all(size_t layers, enum row_format format, const struct affine *affine,
                        const struct reaction *reaction, const struct row_pointers *rows,
                        float *margins) {
    const struct step step = step_of(reaction->dt);
    size_t i = 0;
    for (; i + ROWS_AT_ONCE <= rows->count; i += ROWS_AT_ONCE) {
        forward_rows(layers, format, ROWS_AT_ONCE, affine, reaction, step, rows->at + i,
                     margins + i);
    }
    for (; i < rows->count; i++) {
        forward_rows(layers, format, 1, affine, reaction, step, rows->at + i, margins + i);
    }
}

INLINE void forward_from(enum row_format format, const struct affine *affine,
                         const struct reaction *reaction, const struct row_pointers *rows,
                         float *margins) {
    FOR_DEPTH(reaction->layers, forward_all, format, affine, reaction, rows, margins);
}

static void pointwise_forward(const struct affine *affine, const struct reaction *reaction,
                              const struct row_pointers *rows, float *margins) {
    if (rows->form == ROWS_STAGED) {
        forward_from(STAGED, affine, reaction, rows, margins);
    } else {
        FOR_FORMAT(format_of(rows), forward_from, affine, reaction, rows, margins);
    }
}

struct row_gradients {
    float output_gradients[2 * TILE]; /* each row's output gradient s, and then s times -k/(3 dt) */
    float total;
};

/* Sums over the rows for one vector of features. Let s be a row's output gradient, z the last
 * layer's input, and g = s (dz'/dz) / (-3 dt) = s (z^2 - 2 a z/3 - k/(3 dt)). By cubic.inc, the
 * gradients are
 *
 *     of the last dt_alpha:  r (sum(s z^2) - sum(s)/4)
 *     of r:  sum(s z') = dt (a (sum(s z^2)/3 - sum(s)/4) - sum(g z)) + 2 k sum(s z)/3
 *     of an earlier dt_alpha:  3 r sum(g dt (1/4 - z^2)),
 *
 * where in the last line z is that layer's input, and g has gained dz'/dz of the layers between. */
struct totals {
    vec sz, szz, gz, dt_alpha[POINTWISE_LAYERS];
};

INLINE size_t backward_rows(size_t layers, enum row_format format) {
    return format == STAGED && layers <= 2 ? ROWS_AT_ONCE : ROWS_AT_ONCE / 2;
}

INLINE void add_totals(size_t layers, enum row_format format, struct scaler scaler,
                       struct step step, const vec *thresholds, const void *const *rows, size_t at,
                       const float *output_gradients, struct totals *totals) {
    const size_t count = backward_rows(layers, format);
    vec z[POINTWISE_LAYERS][ROWS_AT_ONCE];
    vec spread[POINTWISE_LAYERS][ROWS_AT_ONCE]; /* times dt */
    UNROLL for (size_t i = 0; i < count; i++) {
        z[0][i] = first_field(format, scaler, rows, i, at);
        if (format == STAGED) {
            __builtin_prefetch((const float *)*rows + (at + LANES) * ROWS_AT_ONCE + i * LANES);
        }
    }
    UNROLL for (size_t n = 0; n + 1 < layers; n++) {
        UNROLL for (size_t i = 0; i < count; i++) {
            spread[n][i] = vec_fma(-step.dt * z[n][i], z[n][i], step.dt / 4);
            z[n + 1][i] = vec_fma(spread[n][i], z[n][i] - thresholds[n], z[n][i]);
        }
    }
    UNROLL for (size_t i = 0; i < count; i++) {
        const vec last = z[layers - 1][i];
        const vec sz = last * output_gradients[i];
        vec g =
            monic_adjoint(last, thresholds[layers - 1], sz, vec_set(output_gradients[TILE + i]));
        totals->sz += sz;
        totals->szz = vec_fma(sz, last, totals->szz);
        totals->gz = vec_fma(g, last, totals->gz);
        UNROLL for (size_t n = layers - 1; n-- > 0;) {
            totals->dt_alpha[n] = vec_fma(g, spread[n][i], totals->dt_alpha[n]);
            g *= euler_derivative(z[n][i], step.dt, thresholds[n] * step.dt);
        }
    }
}

INLINE void add_sums(size_t layers, struct step step, vec readout, vec threshold,
                     const struct totals *totals, float gradient_total, float *sums,
                     size_t stride) {
    UNROLL for (size_t n = 0; n + 1 < layers; n++) {
        vec_add_to(sums + n * stride, 3 * readout * totals->dt_alpha[n]);
    }
    vec_add_to(sums + (layers - 1) * stride, readout * (totals->szz - gradient_total / 4));
    const vec cubic =
        vec_fma(threshold, totals->szz * (1.0F / 3) - gradient_total / 4, -totals->gz);
    vec_add_to(sums + layers * stride,
               vec_fma(step.dt, cubic, (1 + step.dt / 4) * (2.0F / 3) * totals->sz));
}

INLINE void backward_all(size_t layers, enum row_format format, const struct affine *affine,
                         const struct reaction *reaction, const struct row_pointers *rows,
                         const struct row_gradients *gradients, float *sums) {
    const size_t padded = round_up(affine->count, PAD);
    const size_t count = rows->count;
    const size_t stride = backward_rows(layers, format);
    const struct step step = step_of(reaction->dt);
    struct row_ends ends;
    copy_ends(rows->at, loadable(format, affine) % LANES ? round_up(count, stride) : 0, format,
              affine->count, &ends);
    for (size_t first = 0; first < affine->count; first += LANES) {
        const bool whole = format == STAGED || first + LANES <= affine->count;
        const void *const *from = whole ? rows->at : ends.at;
        const struct scaler scaler = scaler_at(affine, first);
        struct totals totals = {{0}, {0}, {0}, {{0}}};
        vec thresholds[POINTWISE_LAYERS];
        UNROLL for (size_t n = 0; n < layers; n++) {
            thresholds[n] = vec_load(reaction->dt_alpha + n * padded + first) * step.rate;
        }
        const float *output_gradients = gradients->output_gradients;
        for (const void *const *end = from + count; from < end;
             from += stride, output_gradients += stride) {
            FORGET(output_gradients);
            add_totals(layers, format, scaler, step, thresholds, from, whole ? first : 0,
                       output_gradients, &totals);
        }
        add_sums(layers, step, vec_load(reaction->readout + first), thresholds[layers - 1], &totals,
                 gradients->total, sums + first, padded);
    }
}

INLINE void backward_from(enum row_format format, const struct affine *affine,
                          const struct reaction *reaction, const struct row_pointers *rows,
                          const struct row_gradients *gradients, float *sums) {
    FOR_DEPTH(reaction->layers, backward_all, format, affine, reaction, rows, gradients, sums);
}

static void pointwise_backward(const struct affine *affine, const struct reaction *reaction,
                               const struct row_pointers *rows, const float *output_gradients,
                               float *sums) {
    const vec lift = step_of(reaction->dt).linear / 3;
    struct row_gradients gradients;
    vec total = {0};
    for (size_t row = 0; row < TILE; row += LANES) {
        const vec slope = vec_load(output_gradients + row);
        vec_store(gradients.output_gradients + row, slope);
        vec_store(gradients.output_gradients + TILE + row, slope * lift);
        total += slope;
    }
    gradients.total = vec_sum(total);
    if (rows->form == ROWS_STAGED) {
        backward_from(STAGED, affine, reaction, rows, &gradients, sums);
    } else {
        FOR_FORMAT(format_of(rows), backward_from, affine, reaction, rows, &gradients, sums);
    }
}
