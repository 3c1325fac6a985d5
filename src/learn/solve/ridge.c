#include "learn/solve/ridge.h"

#include "learn/solve/left_out.h"

#include <math.h>
#include <string.h>

enum { CHUNK_ROWS = 1024 };

/* The search starts here, and moves by this factor for as long as the error falls noticeably. */
#define FIRST_PENALTY 0.1
#define PENALTY_FACTOR 4.0
#define NOTICEABLE 0.003
#define MOST_PENALTY 1e3
#define FAINT_PENALTY 16.0 /* over the least */

static size_t unknowns(const struct ridge *self) {
    return ridge_is_dual(self) ? self->total_rows : self->width;
}

static size_t panel_values(const struct ridge *self) {
    return self->gram.blocks * BLOCK_VALUES;
}

/* Below this, the rounding of the Gram matrix shows in the weights. */
static double safe_penalty(const struct ridge *self) {
    return fmax(1e-3, 1e-6 * (double)self->total_rows);
}

static double least_penalty(const struct ridge *self) {
    return self->seeks_faint_signals ? 5e-8 * (double)self->total_rows : safe_penalty(self);
}

static struct ridge_candidate take_candidate(const struct ridge *self, struct arena *arena) {
    struct ridge_candidate candidate = {0};
    candidate.solution = TAKE(arena, float, divide_up(self->outputs, BLOCK) * panel_values(self));
    candidate.residuals = TAKE(arena, float, self->capacity * self->outputs);
    candidate.left_out =
        self->has_groups ? TAKE(arena, float, self->capacity * self->outputs) : candidate.residuals;
    candidate.slack = TAKE(arena, float, self->capacity);
    return candidate;
}

void ridge_build(struct ridge *self, struct arena *arena) {
    self->chunks = ridge_is_dual(self) ? 1 : divide_up(self->total_rows, CHUNK_ROWS);
    self->capacity = divide_up(self->total_rows, self->chunks);
    self->x = TAKE(arena, float, self->capacity * self->width);
    self->targets = TAKE(arena, float, self->capacity * self->outputs);
    self->judged = TAKE(arena, bool, self->capacity);
    self->group_rows = TAKE(arena, size_t, self->has_groups ? self->capacity : 0);
    self->weights = TAKE(arena, float, self->outputs * self->width);
    self->cross = TAKE(arena, float, ridge_is_dual(self) ? 0 : self->outputs * self->width);
    self->gram = triangle_take(unknowns(self), arena);
    self->factor = triangle_take(unknowns(self), arena);
    self->whitened = TAKE(
        arena, float, self->has_groups ? divide_up(self->capacity, BLOCK) * panel_values(self) : 0);
    self->best = take_candidate(self, arena);
    self->latest = take_candidate(self, arena);
    /* For packing, and later a panel for each thread. */
    self->room =
        TAKE(arena, float, size_max(PACKED_DEPTH / BLOCK, self->crew.threads) * panel_values(self));
}

void ridge_restart(struct ridge *self) {
    if (self->best.penalty > 0) {
        triangle_clear(self->gram);
        memset(self->cross, 0,
               ridge_is_dual(self) ? 0 : self->outputs * self->width * sizeof(float));
        self->best.penalty = 0;
    }
}

/* out[outputs][width] += coefficients^T X, for coefficients with `stride` floats a row. */
static void combine_rows(const struct ridge *self, size_t outputs, const float *coefficients,
                         size_t stride, float *out) {
    enum { CACHED_ROWS = 16 };
    for (size_t at = 0; at < self->rows; at += CACHED_ROWS) {
        self->crew.kernels->multiply(
            &(struct product){outputs, self->width, size_min(CACHED_ROWS, self->rows - at),
                              .a = coefficients + at * stride, .a_row = 1, .a_step = stride,
                              .b = self->x + at * self->width, .b_row = self->width, .start = out,
                              .start_row = self->width, .c = out, .c_row = self->width});
    }
}

psbc_status ridge_add_chunk(struct ridge *self) {
    const struct strided rows = {self->x, self->rows, self->width, self->width, 1};
    const struct strided columns = {self->x, self->width, self->rows, 1, self->width};
    if (!ridge_is_dual(self)) {
        combine_rows(self, self->outputs, self->targets, self->outputs, self->cross);
    }
    return triangle_add_gram(self->crew, ridge_is_dual(self) ? rows : columns, self->room,
                             self->gram);
}

static float *solution_at(const struct ridge *self, const struct ridge_candidate *candidate,
                          size_t unknown, size_t output) {
    return candidate->solution + output / BLOCK * panel_values(self) + unknown * BLOCK +
           output % BLOCK;
}

static void solve_outputs(const struct ridge *self, size_t first) {
    float *panel = solution_at(self, &self->latest, 0, first);
    memset(panel, 0, panel_values(self) * sizeof *panel);
    for (size_t i = 0; i < unknowns(self); i++) {
        for (size_t k = first; k < size_min(first + BLOCK, self->outputs); k++) {
            panel[i * BLOCK + k - first] = ridge_is_dual(self)
                                               ? self->targets[i * self->outputs + k]
                                               : self->cross[k * self->width + i];
        }
    }
    solve_forward(self->crew.kernels, self->factor, 0, panel);
    solve_back(self->crew.kernels, self->factor, panel);
}

/* With the system's matrix L L^T, a row's 1 - h is penalty |L^-1 e|^2 in the dual, where e picks
 * the row out, and 1 - |L^-1 x|^2 otherwise. */
static void find_slack(const struct ridge *self, size_t first, float *panel) {
    const size_t count = size_min(BLOCK, self->rows - first);
    memset(panel, 0, panel_values(self) * sizeof *panel);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; !ridge_is_dual(self) && j < self->width; j++) {
            panel[j * BLOCK + i] = self->x[(first + i) * self->width + j];
        }
        if (ridge_is_dual(self)) {
            panel[(first + i) * BLOCK + i] = 1;
        }
    }
    solve_forward(self->crew.kernels, self->factor, ridge_is_dual(self) ? first / BLOCK : 0, panel);
    double squares[BLOCK] = {0};
    for (size_t at = 0; at < panel_values(self); at += BLOCK) {
        for (size_t i = 0; i < BLOCK; i++) {
            squares[i] += (double)panel[at + i] * panel[at + i];
        }
    }
    for (size_t i = 0; i < count; i++) {
        self->latest.slack[first + i] = (float)fmax(
            ridge_is_dual(self) ? self->latest.penalty * squares[i] : 1 - squares[i], 1e-9);
    }
}

static psbc_status solve_panel(void *context, size_t index, size_t worker) {
    const struct ridge *self = context;
    const size_t output_panels = divide_up(self->outputs, BLOCK);
    if (index < output_panels) {
        solve_outputs(self, index * BLOCK);
    } else {
        const size_t panel = index - output_panels;
        find_slack(self, panel * BLOCK,
                   self->has_groups ? self->whitened + panel * panel_values(self)
                                    : self->room + worker * panel_values(self));
    }
    return progress_add(self->crew.progress, 0);
}

static void add_weights(const struct ridge *self, const struct ridge_candidate *candidate) {
    for (size_t k = 0; ridge_is_dual(self) && k < self->outputs; k += BLOCK) {
        combine_rows(self, size_min(BLOCK, self->outputs - k), solution_at(self, candidate, 0, k),
                     BLOCK, self->weights + k * self->width);
    }
    for (size_t i = 0; !ridge_is_dual(self) && i < self->outputs * self->width; i++) {
        self->weights[i] = *solution_at(self, candidate, i % self->width, i / self->width);
    }
}

static void fill_weights(const struct ridge *self, const struct ridge_candidate *candidate) {
    memset(self->weights, 0, self->outputs * self->width * sizeof(float));
    add_weights(self, candidate);
}

static psbc_status find_residuals(struct ridge *self) {
    struct ridge_candidate *candidate = &self->latest;
    if (!ridge_is_dual(self)) {
        fill_weights(self, candidate);
        self->crew.kernels->dots(self->rows, self->outputs, self->width, self->x, self->weights,
                                 candidate->residuals);
    }
    for (size_t i = 0, at = 0; i < self->rows; i++) {
        for (size_t k = 0; k < self->outputs; k++, at++) {
            candidate->residuals[at] =
                ridge_is_dual(self)
                    ? (float)candidate->penalty * *solution_at(self, candidate, i, k)
                    : self->targets[at] - candidate->residuals[at];
        }
    }
    TRY(self->has_groups ? leave_groups_out(self) : PSBC_OK);
    candidate->error = 0;
    for (size_t at = 0; at < self->rows * self->outputs; at++) {
        const double left_out = candidate->left_out[at] / candidate->slack[at / self->outputs];
        candidate->error += self->judged[at / self->outputs] ? left_out * left_out : 0;
    }
    return PSBC_OK;
}

/* Keeps the result as the best, if it is the first or noticeably `better`. */
static psbc_status try_penalty(struct ridge *self, double penalty, bool *better) {
    self->latest.penalty = penalty;
    TRY(triangle_factorise(self->crew, self->gram, penalty, self->factor));
    TRY(run_jobs(divide_up(self->outputs, BLOCK) + divide_up(self->rows, BLOCK), self->crew.threads,
                 solve_panel, self, NULL));
    TRY(find_residuals(self));
    *better = self->best.penalty == 0 || self->latest.error < (1 - NOTICEABLE) * self->best.error;
    if (*better) {
        const struct ridge_candidate worse = self->best;
        self->best = self->latest;
        self->latest = worse;
    }
    return PSBC_OK;
}

static psbc_status walk(struct ridge *self, double factor) {
    for (bool better = true; better;) {
        const double penalty = self->best.penalty * factor;
        if (penalty < least_penalty(self) || (factor > 1 && penalty > MOST_PENALTY)) {
            break;
        }
        TRY(try_penalty(self, penalty, &better));
    }
    return PSBC_OK;
}

/* Under a small penalty the dual solution is large, and the weights are its small remainder. Its
 * rounding is taken out of them by solving once more, for what they leave of the targets. */
static psbc_status refine_weights(struct ridge *self) {
    TRY(triangle_factorise(self->crew, self->gram, self->best.penalty, self->factor));
    float *fitted = self->latest.residuals;
    self->crew.kernels->dots(self->rows, self->outputs, self->width, self->x, self->weights,
                             fitted);
    for (size_t at = 0; at < self->rows * self->outputs; at++) {
        self->targets[at] -= fitted[at] + self->best.residuals[at];
    }
    for (size_t first = 0; first < self->outputs; first += BLOCK) {
        solve_outputs(self, first);
    }
    add_weights(self, &self->latest);
    return PSBC_OK;
}

static psbc_status search_penalty(struct ridge *self) {
    /* A faint signal among strong ones gives the error a second dip, far down. */
    if (self->seeks_faint_signals) {
        TRY(try_penalty(self, FAINT_PENALTY * least_penalty(self), &(bool){false}));
    }
    const double start = self->best.penalty;
    TRY(walk(self, PENALTY_FACTOR));
    return self->best.penalty == start ? walk(self, 1 / PENALTY_FACTOR) : PSBC_OK;
}

psbc_status ridge_solve(struct ridge *self, double penalty) {
    const double first = fmax(penalty > 0 ? penalty : FIRST_PENALTY, least_penalty(self));
    TRY(try_penalty(self, first, &(bool){false}));
    TRY(penalty > 0 ? PSBC_OK : search_penalty(self));
    fill_weights(self, &self->best);
    return ridge_is_dual(self) && self->best.penalty < safe_penalty(self) ? refine_weights(self)
                                                                          : PSBC_OK;
}
