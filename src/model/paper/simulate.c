/* The Allen-Cahn equation (1.8) by itself: one layer of the classifier, taken again and again. */
#include "kernels/float_mode.h"
#include "model/paper/evolution.h"
#include "model/paper/reaction.h"

#include <math.h>
#include <stdlib.h>

struct solver {
    struct network_config config;
    const struct kernels *kernels;
    const struct route *route;
    struct evolution evolution;
    float *fields[2];
    double *weights; /* each point's share of the domain */
};

static psbc_status take_arrays(struct solver *solver, struct arena *arena) {
    const size_t points = solver->config.features;
    solver->fields[0] = TAKE(arena, float, points *TILE);
    solver->fields[1] = TAKE(arena, float, points *TILE);
    solver->weights = TAKE(arena, double, points);
    return evolution_build(&solver->evolution, solver->route, &solver->config, arena);
}

/* The trapezoid rule, under which the Neumann matrix is symmetric. */
static double share_of(size_t point, size_t length, int boundary) {
    return boundary == BOUNDARY_NEUMANN && length > 1 && (point == 0 || point + 1 == length) ? 0.5
                                                                                             : 1;
}

/* The mean over the domain of W(u) + eps^2 |grad u|^2 / 2, with W' = -f and dx^2 = dt. */
static double energy_of(const struct solver *solver, const float *alpha, const float *field) {
    double energy = 0;
    double domain = 0;
    for (size_t m = 0; m < solver->config.features; m++) {
        energy += solver->weights[m] * reaction_potential(field[m * TILE] + 0.5, alpha[m]);
        domain += solver->weights[m];
    }
    const double stiffness =
        solver->evolution.diffusion.eps_squared / (4 * solver->config.settings.dt_u);
    for (size_t a = 0; a < solver->evolution.diffusion.axis_count; a++) {
        const struct axis *axis = &solver->evolution.diffusion.axes[a];
        for (size_t i = 0; i < axis->link_count; i++) {
            const size_t from = (size_t)axis->matrix[0].order[axis->links[i].row];
            const size_t to = (size_t)axis->matrix[0].order[axis->links[i].column];
            const double jump = (double)field[to * TILE] - field[from * TILE];
            energy += solver->weights[from] * stiffness * axis->links[i].coefficient * jump * jump;
        }
    }
    return energy / domain;
}

static psbc_status set_up(struct solver *solver, const float *initial, const float *alpha) {
    const struct settings *settings = &solver->config.settings;
    const struct shape shape = solver->config.shape;
    for (size_t m = 0; m < solver->config.features; m++) {
        if (!isfinite(initial[m]) || !isfinite(alpha[m])) {
            return FAIL(PSBC_BAD_DATA, "point %zu has no finite u and alpha", m + 1);
        }
        solver->fields[0][m * TILE] = initial[m] - 0.5F;
        solver->evolution.thresholds[m] = alpha[m] - 0.5F;
        solver->weights[m] = share_of(m / shape.width, shape.height, settings->boundary) *
                             share_of(m % shape.width, shape.width, settings->boundary);
    }
    solver->evolution.dt = (float)settings->dt_u;
    evolution_prepare(&solver->evolution, solver->route, solver->kernels, false);
    return PSBC_OK;
}

static psbc_status run(struct solver *solver, const psbc_options *options, const float *alpha,
                       size_t steps, float *fields, double *energy) {
    const size_t points = solver->config.features;
    for (size_t step = 0; step <= steps; step++) {
        const float *now = solver->fields[step % 2];
        float *next = solver->fields[1 - step % 2];
        for (size_t m = 0; m < points; m++) {
            if (!isfinite(now[m * TILE])) {
                return FAIL(PSBC_DIVERGED,
                            "the field blew up at step %zu; take a smaller time step", step);
            }
            if (fields) {
                fields[step * points + m] = now[m * TILE] + 0.5F;
            }
        }
        if (energy) {
            energy[step] = energy_of(solver, alpha, now);
        }
        const uint64_t mode = float_mode_enter();
        solver->route->step(&solver->evolution, solver->kernels, 0, now, next);
        float_mode_leave(mode);
        TRY(options_progress(options, "simulating", (double)(step + 1) / (double)(steps + 1)));
    }
    return PSBC_OK;
}

psbc_status psbc_simulate(const psbc_options *options, const float *initial, const float *alpha,
                          size_t height, size_t width, size_t steps, float *fields,
                          double *energy) {
    struct solver solver = {
        .config = {.shape = shape_of(height, width, 1), .features = size_product(height, width)}};
    if (solver.config.features == 0 || solver.config.features > MAX_FEATURES) {
        return FAIL(PSBC_BAD_USAGE, "a simulation takes 1 to %d points", MAX_FEATURES);
    }
    struct settings *settings = &solver.config.settings;
    settings_defaults(&paper_kind, settings);
    TRY(settings_apply(settings, options));
    if (settings->dt_u == 0) {
        return FAIL(PSBC_BAD_USAGE, "a simulation needs a time step above 0");
    }
    settings->diffusion = height > 1 ? DIFFUSION_2D : DIFFUSION_1D;
    settings->train_diffusion = TRAIN_NOTHING;
    settings->layers = 1;
    solver.route = choose_route();
    TRY(kernels_select(&solver.kernels));
    struct arena arena = {0};
    TRY(take_arrays(&solver, &arena));
    if (!arena_commit(&arena)) {
        return OUT_OF_MEMORY();
    }
    psbc_status status = take_arrays(&solver, &arena);
    status = status ? status : set_up(&solver, initial, alpha);
    status = status ? status : run(&solver, options, alpha, steps, fields, energy);
    free(arena.base);
    return status;
}
