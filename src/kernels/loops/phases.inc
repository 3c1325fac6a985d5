/* The phases of the read-outs, which move once a batch. */

/* The Euler step of cubic.inc and its derivatives, with a = beta - 1/2. */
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

/* The Patankar step of species.inc from z = 0 with s = -pull gives z' = -pull / (4 + 2 |pull|). */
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
