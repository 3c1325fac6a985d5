/* The vector loops. One source (the .inc files) is compiled once for each instruction set.
 *
 * Fields are centred: they hold z = u - 1/2. An array marked "padded" has a multiple of PAD
 * entries. Users' rows are never read past their end. */
#ifndef PSBC_KERNELS_KERNELS_H
#define PSBC_KERNELS_KERNELS_H

#include "psbc.h"

#include <stdbool.h>

enum {
    PAD = 16,             /* the widest vector, in floats */
    TILE = 32,            /* rows side by side in a [features][TILE] field */
    ROWS_AHEAD = 16,      /* see struct row_pointers */
    POINTWISE_LAYERS = 4, /* the deepest network that stays in registers */
    LAST_TERMS = 4,       /* see struct reaction */
    MAX_BANDWIDTH = 4,
    STENCIL_POINTS = 5, /* centre, left, right, up, down */
    TAPS = 9,           /* the sites that drive a species of a series */
    LEVELS = 4,         /* the thresholds that it separates about */
    CURVE_WIDTH = 8     /* the most values that a point of a curve has */
};

/* The Patankar step treats a larger |s| as this one, which keeps its denominator from rounding
 * to zero. */
#define DRIVE_LIMIT 1e4F

enum row_form {
    ROWS_RAW,
    ROWS_IN_RANGE, /* no value needs clamping */
    ROWS_STAGED    /* as pointwise_stage() left them; only the pointwise kernels take these */
};

struct row_pointers {
    const void *const *at; /* count rows, then ROWS_AHEAD more to prefetch or fill lanes */
    size_t count;
    psbc_type type;
    enum row_form form;
};

/* z = clamp(scale x + offset, low, high), or 0 where x is NaN. The arrays are padded with 0. */
struct affine {
    size_t count;
    float *scale, *offset, *low, *high;
};

/* Layers of z += (1/4 - z^2)(dt z - dt_alpha), then the sum of readout z. */
struct reaction {
    size_t layers;
    float dt;
    float *dt_alpha; /* [layers][padded features]: dt (alpha - 1/2) */
    float *readout;  /* [padded features], 0 in the padding */
    /* From pointwise_prepare(): the last two layers and the readout, rearranged. */
    float *last_terms; /* [LAST_TERMS padded features] */
    float constant;
};

/* One of those layers, applied to a field [features][TILE]. */
struct layer {
    size_t features;
    float dt;
    const float *dt_alpha, *before;
};

/* A matrix that is banded once its unknowns are put in `order`. */
struct band {
    size_t size, width;
    const int32_t *order;
    /* [size][2 width + 1], with the diagonal in the middle. As LU factors: minus L's entries, the
     * reciprocal pivot, and minus U's entries divided by the pivot. */
    float *entries;
    bool in_order; /* order[i] is i */
    /* For factors: after this many steps, a sweep has forgotten how it began. 0 if not known. */
    size_t reach;
};

/* c[rows][columns] = start + a b, where `start` may be NULL for zero. */
struct product {
    size_t rows, columns, depth; /* columns is a multiple of PAD */
    const float *a;
    size_t a_row, a_step; /* a's strides along rows and along depth */
    const float *b;
    size_t b_row;
    const float *start;
    size_t start_row; /* 0 repeats one row */
    float *c;
    size_t c_row;
};

/* Fields [height][width][species]; species is a multiple of PAD. */
struct grid {
    size_t height, width, species;
};

static inline size_t grid_values(struct grid grid) {
    return grid.height * grid.width * grid.species;
}

/* w += -rate m / (sqrt(v) + epsilon) - decay (w - decay_target), after m and v have taken the
 * gradient. */
struct adam_step {
    float beta1, beta2, epsilon, rate, decay, decay_target;
};

/* What is made of a series before it diffuses. The order is part of the model file's format. */
enum sensed { SENSE_VALUE, SENSE_SLOPE, SENSE_STEEPNESS, SENSED_FORMS };

/* PAD series side by side, each of which diffuses to its own scale. */
struct scale_group {
    size_t steps;
    enum sensed form;
    const float *retention; /* [PAD]: the weight of the past in a running mean */
    float *field;           /* [padded steps][PAD], which is overwritten */
    float *lines;           /* the results: padded steps each, with zeros in the padding */
    size_t line_stride;
};

/* The TAPS sites around each step of a line. They reach past its ends, and so does the padding. */
struct tapped_line {
    const float *values;
    size_t steps, spacing;
};

/* Where each of a tile's rows lies on a curve: a fraction of the way from a point to the next. */
struct places {
    int32_t points[TILE];
    float fractions[TILE];
};

enum { MOST_PICKED = 256 };

/* Some different rows of weights[][width], where the width is a multiple of 8. */
struct picked_slots {
    size_t count, width;
    uint32_t slots[MOST_PICKED];
    float amounts[MOST_PICKED];
};

struct kernels {
    const char *name;
    size_t panel_columns; /* that multiply() takes at once; a multiple of PAD */

    /* rows.inc */
    void (*scale_row)(const struct affine *affine, const void *row, psbc_type type, float *padded);
    /* Folds the rows into low[], high[] and sum[]; at most 2^23 rows. */
    void (*byte_moments)(const struct row_pointers *rows, size_t features, uint8_t *low,
                         uint8_t *high, uint32_t *sum);

    /* pointwise.inc: no diffusion, at most POINTWISE_LAYERS layers and TILE rows. `sums` is [layers
     * + 1][padded] and takes the gradients of the dt_alpha and then of the readout.
     * output_gradients[TILE] is 0 past the last row. */
    void (*pointwise_prepare)(size_t features, struct reaction *reaction);
    /* Scales the rows into values[padded features][TILE], and fills their addresses at[TILE]. */
    void (*pointwise_stage)(const struct affine *affine, const struct row_pointers *rows,
                            float *values, const void **at);
    void (*pointwise_forward)(const struct affine *affine, const struct reaction *reaction,
                              const struct row_pointers *rows, float *margins);
    void (*pointwise_backward)(const struct affine *affine, const struct reaction *reaction,
                               const struct row_pointers *rows, const float *output_gradients,
                               float *sums);

    /* tiles.inc: fields [padded features][TILE], and padded sums. The padding stays 0. */
    void (*tile_load)(const struct affine *affine, const struct row_pointers *rows, float *field);
    void (*tile_react)(const struct layer *layer, float *after);
    void (*tile_react_back)(const struct layer *layer, float *adjoint, float *dt_alpha_sums);
    void (*tile_read)(size_t features, const float *readout, const float *field, float *margins);
    void (*tile_read_back)(size_t features, const float *readout, const float *field,
                           const float *output_gradients, float *adjoint, float *readout_sums);

    /* bands.inc */
    void (*band_solve)(const struct band *factors, float *field);
    void (*band_solve_one)(const struct band *factors, float *values); /* [features] */
    /* tile_react and then band_solve, and band_solve and then tile_react_back, each with one pass
     * fewer over the field. */
    void (*react_and_solve)(const struct band *factors, const struct layer *layer, float *after);
    void (*solve_and_react_back)(const struct band *factors, const struct layer *layer,
                                 float *adjoint, float *dt_alpha_sums);
    void (*band_multiply_add)(const struct band *matrix, float factor, const float *field,
                              float *out);
    /* sums(i, j) += weight * (left_i . right_j) over the band. */
    void (*band_outer)(const struct band *sums, float weight, const float *left,
                       const float *right);

    /* last_layers.inc: react_and_solve into `after`, tile_react and tile_read. The backward pass
     * takes the transposed factors and pointwise_backward's sums. It overwrites `after`, with the
     * adjoint of `before` if an earlier layer needs that. */
    void (*last_layers_forward)(const struct band *factors, const struct reaction *reaction,
                                const float *before, float *after, float *margins);
    void (*last_layers_backward)(const struct band *factors, const struct reaction *reaction,
                                 const float *before, float *after, const float *output_gradients,
                                 float *sums);

    /* product.inc */
    void (*multiply)(const struct product *product);
    /* out[rows][columns] = a[rows][depth] . b[columns][depth], with depth a multiple of PAD. */
    void (*dots)(size_t rows, size_t columns, size_t depth, const float *a, const float *b,
                 float *out);

    /* Both sides are multiples of PAD. */
    void (*transpose)(size_t rows, size_t columns, const float *matrix, float *out);

    /* curves.inc. Finds values[TILE] among `count` rising knots, where slopes[k] is 1 over the step
     * from knot k. What lies beyond an end, or is NaN, gets an end. */
    void (*locate)(size_t count, const float *knots, const float *slopes, const float *values,
                   struct places *places);
    /* From curve[points][CURVE_WIDTH] to that many values in each row, and the transpose of that.
     */
    void (*interpolate)(size_t rows, const struct places *places, const float *curve, float *out,
                        size_t out_row);
    void (*interpolate_back)(size_t rows, const struct places *places, const float *adjoint,
                             size_t adjoint_row, float *curve_sums);

    /* species.inc. A stencil reads one grid row before and after its input. Counts are padded. */
    void (*stencil)(struct grid grid, const float *weights, const float *field, float *out);
    void (*stencil_back)(struct grid grid, const float *weights, const float *field,
                         const float *out_adjoint, float *adjoint, float *weight_sums);
    /* The same, but adds to the adjoint. */
    void (*stencil_back_adding)(struct grid grid, const float *weights, const float *field,
                                const float *out_adjoint, float *adjoint, float *weight_sums);
    /* Adds the sum over the sites of z - centre, and of its square, to sums[2][species]. */
    void (*species_moments)(size_t sites, size_t species, const float *field, const float *centre,
                            float *sums);
    void (*patankar)(size_t count, const float *field, const float *drive, float *next);
    /* Adds the drive's adjoint to sums[species]. Each output may be the input that it matches. */
    void (*patankar_back)(size_t sites, size_t species, const float *field, const float *drive,
                          const float *next_adjoint, float *adjoint, float *drive_adjoint,
                          float *sums);
    /* weight times the sum over each block of sites, and the transpose of that. */
    void (*pool)(struct grid grid, size_t high, size_t wide, float weight, const float *field,
                 float *blocks);
    void (*pool_back)(struct grid grid, size_t high, size_t wide, float weight, const float *blocks,
                      float *field);

    /* scales.inc. The first runs the mean forwards and then backwards. */
    void (*diffuse_to_scales)(const struct scale_group *group);
    /* gains[padded steps] = 1 / sqrt(floor + the taps' squared distance from their mean) */
    void (*contrast_gains)(struct tapped_line line, float floor, float *gains);
    /* PAD species are driven by weights[TAPS][PAD], times gains[steps] unless that is NULL. With p
     * the fraction of the steps where a drive exceeds one of thresholds[LEVELS][PAD], the same
     * place in `balances` gets sqrt(p) - sqrt(1 - p). */
    void (*phase_balances)(struct tapped_line line, const float *gains, const float *weights,
                           const float *thresholds, float *balances);

    /* adam.inc */
    void (*adam)(const struct adam_step *step, size_t count, const float *gradient, float *m,
                 float *v, float *weights);

    /* arrays.inc: any count. */
    void (*add_scaled)(size_t count, float factor, const float *values, float *out);
    /* out = factor values + shift; out may be values. */
    void (*rescale)(size_t count, float factor, float shift, const float *values, float *out);
    float (*dot)(size_t count, const float *a, const float *b);
    /* For `count` runs of `length` features: out[feature] = factor values[run] + shift, and
     * out[run] += factor times the run's sum of values[feature]. */
    void (*repeat)(size_t count, size_t length, float factor, float shift, const float *values,
                   float *out);
    void (*sum_runs)(size_t count, size_t length, float factor, const float *values, float *out);
    /* Widens range[2] to hold the values. */
    void (*widen_range)(size_t count, const float *values, float *range);
    /* values = clamp((values - min) slopes, 0, 1), or the fill where a value is NaN. */
    void (*place_in_ranges)(size_t count, const float *min, const float *slopes, const float *fills,
                            float *values);
    /* Zeroes a fraction of the values, chosen by `seed` alone, and scales up the rest. They are
     * padded. */
    void (*dropout)(size_t count, uint32_t seed, float share, float *values);

    /* slots.inc. out[width] += the sum of amount weights[slot]. */
    void (*sum_slots)(const struct picked_slots *picked, const float *weights, float *out);
    /* weights[slot] += amount values[width], for each slot. */
    void (*add_to_slots)(const struct picked_slots *picked, const float *values, float *weights);
    /* AdaGrad: squares[slot] += amount^2 square, and then amount /= sqrt(prior + squares[slot]). */
    void (*shrink_amounts)(struct picked_slots *picked, float square, float prior, float *squares);

    /* phases.inc. One Euler step of the phase with thresholds beta, and its adjoint. */
    void (*phase_step)(size_t count, float dt, const float *beta, const float *phase, float *next);
    void (*phase_step_back)(size_t count, float dt, const float *beta, const float *phase,
                            float *adjoint, float *beta_gradient);
    /* signs = 1 - 2P after one Patankar step from 1/2; and the gradient of beta from theirs. */
    void (*phase_signs)(size_t count, float dt, const float *beta, float *signs);
    void (*phase_signs_back)(size_t count, float dt, const float *beta,
                             const float *output_gradients, float *gradient);

    /* transformer.inc. Arrays are padded, here with 0. */
    void (*layer_norm)(size_t width, float epsilon, const float *gains, const float *biases,
                       const float *values, float *out);
    /* Counts are padded from here on. A softmax but for the division; it returns the divisor. */
    float (*exponentiate)(size_t count, float *scores);
    void (*gelu)(size_t count, float *values);
    /* values = linear values sigmoid(values) */
    void (*gate)(size_t count, const float *linear, float *values);
    void (*add_product)(size_t count, const float *a, const float *b, float *out);
};

/* The set that PSBC_ISA names, or else the widest that this processor runs. */
psbc_status kernels_select(const struct kernels **kernels);
/* The sets that this processor runs, widest first; NULL past the last. */
const struct kernels *kernels_available(size_t index);

#endif
