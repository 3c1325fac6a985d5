/* Once-a-batch work on the weights. The compiler vectorises the plain loops for each set. */

INLINE void adam_vector(struct adam_step s, const float *gradient, float *m, float *v,
                        float *weights) {
    const vec g = vec_load(gradient);
    const vec w = vec_load(weights);
    const vec mean = vec_fma(vec_set(s.beta1), vec_load(m), (1 - s.beta1) * g);
    const vec square = vec_fma(vec_set(s.beta2), vec_load(v), (1 - s.beta2) * g * g);
    vec_store(m, mean);
    vec_store(v, square);
    vec_store(weights, w - vec_fma(vec_set(s.decay), w - s.decay_target,
                                   s.rate * mean / (vec_sqrt(square) + s.epsilon)));
}

static void adam(const struct adam_step *step, size_t count, const float *gradient, float *m,
                 float *v, float *weights) {
    const struct adam_step s = *step;
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        adam_vector(s, gradient + i, m + i, v + i, weights + i);
    }
    for (; i < count; i++) {
        m[i] = s.beta1 * m[i] + (1 - s.beta1) * gradient[i];
        v[i] = s.beta2 * v[i] + (1 - s.beta2) * gradient[i] * gradient[i];
        weights[i] -= s.rate * m[i] / (__builtin_sqrtf(v[i]) + s.epsilon) +
                      s.decay * (weights[i] - s.decay_target);
    }
}

static void add_scaled(size_t count, float factor, const float *restrict values,
                       float *restrict out) {
    for (size_t i = 0; i < count; i++) {
        out[i] += factor * values[i];
    }
}

static void rescale(size_t count, float factor, float shift, const float *values, float *out) {
    for (size_t i = 0; i < count; i++) {
        out[i] = factor * values[i] + shift;
    }
}

static float dot(size_t count, const float *a, const float *b) {
    vec sum = {0};
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        sum = vec_fma(vec_load(a + i), vec_load(b + i), sum);
    }
    float total = vec_sum(sum);
    for (; i < count; i++) {
        total += a[i] * b[i];
    }
    return total;
}

/* Calls function(length, ...), with the length as a constant where shuffles can serve it. */
#define FOR_LENGTH(length, function, ...)                                                          \
    ((length) == 1   ? function(1, __VA_ARGS__)                                                    \
     : (length) == 2 ? function(2, __VA_ARGS__)                                                    \
     : (length) == 4 ? function(4, __VA_ARGS__)                                                    \
                     : function(length, __VA_ARGS__))

INLINE void repeat_by(size_t length, size_t count, float factor, float shift,
                      const float *restrict values, float *restrict out) {
    for (size_t run = 0; run < count; run++) {
        const float value = factor * values[run] + shift;
        for (size_t i = 0; i < length; i++) {
            out[run * length + i] = value;
        }
    }
}

static void repeat(size_t count, size_t length, float factor, float shift, const float *values,
                   float *out) {
    FOR_LENGTH(length, repeat_by, count, factor, shift, values, out);
}

INLINE void sum_runs_of(size_t length, size_t count, float factor, const float *restrict values,
                        float *restrict out) {
    for (size_t run = 0; run < count; run++) {
        float sum = values[run * length];
        for (size_t i = 1; i < length; i++) {
            sum += values[run * length + i];
        }
        out[run] += factor * sum;
    }
}

static void sum_runs(size_t count, size_t length, float factor, const float *values, float *out) {
    FOR_LENGTH(length, sum_runs_of, count, factor, values, out);
}

static void widen_range(size_t count, const float *values, float *range) {
    enum { CHAINS = 4 };
    vec low[CHAINS];
    vec high[CHAINS];
    UNROLL for (size_t c = 0; c < CHAINS; c++) {
        low[c] = vec_set(range[0]);
        high[c] = vec_set(range[1]);
    }
    /* Vectors past the end move back to it. */
    for (size_t i = 0; count >= LANES && i < count; i += (size_t)CHAINS * LANES) {
        UNROLL for (size_t c = 0; c < CHAINS; c++) {
            const vec some = vec_load(values + size_min(i + c * LANES, count - LANES));
            low[c] = vec_min(some, low[c]);
            high[c] = vec_max(some, high[c]);
        }
    }
    for (size_t i = 0; count < LANES && i < count; i++) {
        low[0] = vec_min(vec_set(values[i]), low[0]);
        high[0] = vec_max(vec_set(values[i]), high[0]);
    }
    vec lows = vec_min(vec_min(low[0], low[1]), vec_min(low[2], low[3]));
    vec highs = vec_max(vec_max(high[0], high[1]), vec_max(high[2], high[3]));
    UNROLL for (int round = 0; round < __builtin_ctz(LANES); round++) {
        lows = vec_min(SHUFFLE(lows, lows, ZIP(0)), SHUFFLE(lows, lows, ZIP(LANES / 2)));
        highs = vec_max(SHUFFLE(highs, highs, ZIP(0)), SHUFFLE(highs, highs, ZIP(LANES / 2)));
    }
    range[0] = lows[0];
    range[1] = highs[0];
}

static void phase_step(size_t count, float dt, const float *restrict beta,
                       const float *restrict phase, float *restrict next) {
    for (size_t i = 0; i < count; i++) {
        const float z = phase[i];
        next[i] = z + dt * (0.25F - z * z) * (z - (beta[i] - 0.5F));
    }
}

static void phase_step_back(size_t count, float dt, const float *restrict beta,
                            const float *restrict phase, float *restrict adjoint,
                            float *restrict beta_gradient) {
    for (size_t i = 0; i < count; i++) {
        const float z = phase[i];
        const float spread = 0.25F - z * z;
        beta_gradient[i] -= adjoint[i] * dt * spread;
        adjoint[i] *= 1 + dt * (spread - 2 * z * (z - (beta[i] - 0.5F)));
    }
}

static void phase_signs(size_t count, float dt, const float *restrict beta, float *restrict signs) {
    for (size_t i = 0; i < count; i++) {
        const float pull = dt * (beta[i] - 0.5F);
        const float ratio = pull / (2 + __builtin_fabsf(pull));
        /* An infinite pull makes the ratio NaN; its limit is the pull's sign. */
        signs[i] = __builtin_isnan(ratio) ? __builtin_copysignf(1, pull) : ratio;
    }
}

static void phase_signs_back(size_t count, float dt, const float *restrict beta,
                             const float *restrict output_gradients, float *restrict gradient) {
    for (size_t i = 0; i < count; i++) {
        const float below = 2 + __builtin_fabsf(dt * (beta[i] - 0.5F));
        gradient[i] = output_gradients[i] * 2 * dt / (below * below);
    }
}

static void dropout(size_t count, uint32_t seed, float share, float *values) {
    const int32_t cut = (int32_t)(share * 0x1p24F);
    const float boost = 1 / (1 - share);
    for (size_t i = 0; i < count; i++) {
        uint32_t hash = (seed + (uint32_t)i) * 0x9e3779b1U;
        hash = (hash ^ (hash >> 15)) * 0x85ebca6bU;
        values[i] *= (float)((int32_t)(hash >> 8) >= cut) * boost;
    }
}
