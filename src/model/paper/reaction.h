/* The reaction term of `paper`, `additive` and psbc_simulate(), and all that follows from it.
 *
 * To try another term, edit this file alone. The plain route (plain.c) calls these functions, and
 * is taken whenever reaction() is not the paper's cubic. Equation numbers, here and in the rest of
 * the library, are those of arXiv:2009.02467v3. */
#ifndef PSBC_MODEL_PAPER_REACTION_H
#define PSBC_MODEL_PAPER_REACTION_H

#include <math.h>

/* f(u; alpha), the paper's (2.2). The phase has the same term, with P and beta. */
static inline double reaction(double u, double alpha) {
    return u * (1 - u) * (u - alpha);
}

static inline double reaction_du(double u, double alpha) {
    return (1 - 2 * u) * (u - alpha) + u * (1 - u);
}

static inline double reaction_dalpha(double u, double alpha) {
    (void)alpha;
    return -u * (1 - u);
}

/* W, with dW/du = -f. Only the energy of a simulation needs it. */
static inline double reaction_potential(double u, double alpha) {
    return u * u * (u * u / 4 - (1 + alpha) * u / 3 + alpha / 2);
}

/* The Invariant Region Enforcing Condition (1.16): the longest safe time step, where 0, 1 and every
 * threshold lie in an interval of this diameter. */
static inline double reaction_step_limit(double diameter) {
    return 1 / (sqrt(3) * diameter * diameter);
}

#endif
