/* The forms in which the fused kernels take one Euler step of the paper's reaction (2.1a).
 * model/paper/reaction.h states the reaction itself.
 *
 * With z = u - 1/2 and a = alpha - 1/2, u (1 - u)(u - alpha) is (1/4 - z^2)(z - a). Let
 * dt_alpha = dt a and k = 1 + dt/4. Multiplying out,
 *
 *     z'            = z + (1/4 - z^2)(dt z - dt_alpha)
 *                   = ((dt_alpha - dt z) z + k) z - dt_alpha/4     (Horner's form)
 *                   = -dt (z m + a/4),   m = z^2 - a z - k/dt      (the monic form)
 *     dz'/dz        = k + 2 dt_alpha z - 3 dt z^2 = -3 dt (z^2 - 2 a z/3 - k/(3 dt))
 *     dz'/ddt_alpha = -(1/4 - z^2)
 *
 * The monic forms take fewer instructions wherever their factor can be applied later. */

/* u (1 - u) */
VECTOR_OP spread_of(vec z) {
    return vec_fma(-z, z, vec_set(0.25F));
}

VECTOR_OP euler_step(vec z, vec dt, vec dt_alpha) {
    return vec_fma(vec_fma(vec_fma(-dt, z, dt_alpha), z, 1 + dt / 4), z, dt_alpha * -0.25F);
}

/* dz'/dz = k + 2 dt_alpha z - 3 dt z^2 */
VECTOR_OP euler_derivative(vec z, vec dt, vec dt_alpha) {
    return vec_fma(vec_fma(-3 * dt, z, dt_alpha + dt_alpha), z, 1 + dt / 4);
}

struct step {
    vec dt, rate, linear; /* dt, 1/dt and -k/dt */
};

/* A smaller dt counts as this one, which moves z by less than the rounding of 1/2 does. */
#define LEAST_STEP 1e-7F

INLINE struct step step_of(float dt) {
    dt = dt > LEAST_STEP ? dt : LEAST_STEP;
    return (struct step){vec_set(dt), vec_set(1 / dt), vec_set(-(1 + dt / 4) / dt)};
}

/* m */
VECTOR_OP monic_over_z(vec z, struct step step, vec threshold) {
    return vec_fma(z - threshold, z, step.linear);
}

/* s (dz'/dz) / (-3 dt), from s z and from s times -k/(3 dt). */
VECTOR_OP monic_adjoint(vec z, vec threshold, vec sz, vec lifted) {
    return vec_fma(z - threshold * (2.0F / 3), sz, lifted);
}
