/* Adam (Kingma and Ba, 2015), with decoupled weight decay. */

/* A weight past the last whole vector is taken `alone`: without fused multiply-adds or an estimated
 * root, so that it rounds alike on every set. */
VECTOR_OP adam_multiply_add(bool alone, float factor, vec a, vec b) {
    return alone ? factor * a + b : vec_fma(vec_set(factor), a, b);
}

VECTOR_OP adam_load(bool alone, const float *at) {
    return alone ? vec_set(*at) : vec_load(at);
}

INLINE void adam_store(bool alone, float *at, vec value) {
    if (alone) {
        *at = value[0];
    } else {
        vec_store(at, value);
    }
}

INLINE void adam_update(bool alone, struct adam_step s, const float *gradient, float *m, float *v,
                        float *weights) {
    const vec g = adam_load(alone, gradient);
    const vec w = adam_load(alone, weights);
    const vec mean = adam_multiply_add(alone, s.beta1, adam_load(alone, m), (1 - s.beta1) * g);
    const vec square =
        adam_multiply_add(alone, s.beta2, adam_load(alone, v), (1 - s.beta2) * g * g);
    const vec root = alone ? vec_set(__builtin_sqrtf(square[0])) : vec_sqrt(square);
    const vec move = s.rate * mean / (root + s.epsilon);
    adam_store(alone, m, mean);
    adam_store(alone, v, square);
    adam_store(alone, weights, w - adam_multiply_add(alone, s.decay, w - s.decay_target, move));
}

static void adam(const struct adam_step *step, size_t count, const float *gradient, float *m,
                 float *v, float *weights) {
    const struct adam_step s = *step;
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        adam_update(false, s, gradient + i, m + i, v + i, weights + i);
    }
    for (; i < count; i++) {
        adam_update(true, s, gradient + i, m + i, v + i, weights + i);
    }
}
