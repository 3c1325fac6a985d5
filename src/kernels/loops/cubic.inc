/* One Euler step of the reaction. With k = 1 + dt/4 and the threshold a = dt_alpha / dt,
 *
 *     z' = z + (1/4 - z^2)(dt z - dt_alpha) = -dt (z^3 - a z^2 - (k/dt) z + a/4).
 *
 * The second form takes fewer instructions wherever its factor -dt can be applied later. */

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

/* z^2 - a z - k/dt */
VECTOR_OP monic_over_z(vec z, struct step step, vec threshold) {
    return vec_fma(z - threshold, z, step.linear);
}

/* s (dz'/dz) / (-3 dt), from s z and from s times -k/(3 dt). */
VECTOR_OP monic_adjoint(vec z, vec threshold, vec sz, vec lifted) {
    return vec_fma(z - threshold * (2.0F / 3), sz, lifted);
}
