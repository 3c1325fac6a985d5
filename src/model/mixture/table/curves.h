/* A table's embedding: each column gives a few values, which are trained functions of it.
 *
 * A numeric column is cut into ramps, each rising from 0 to 1 between two knots, and its values are
 * weighted sums of those. So they lie on a piecewise linear curve with a point at each knot. The
 * trained weights are the steps from point to point, and their decay keeps the curve smooth. A
 * categorical column has a point for each category. Curves are centred on their mean over the
 * training rows, and have one more point for a missing cell. */
#ifndef PSBC_MODEL_MIXTURE_TABLE_CURVES_H
#define PSBC_MODEL_MIXTURE_TABLE_CURVES_H

#include "model/network.h"

/* As it is stored, in whole numbers. */
struct curve {
    float feature;    /* the column's first */
    float categories; /* 0 for a numeric column */
    float points;     /* with the last, for a missing cell */
    float width;      /* of its values, at most option `embedding` */
};

struct curves {
    size_t count, points, width;
    size_t outputs;      /* the sum of the curves' widths */
    float *steps;        /* tensor [points][width] */
    struct curve *items; /* tensor [count] */
    float *knots;        /* tensor [points] */
    float *masses;    /* tensor [points]: the part of the values at each point, or of the rows that
                         have none */
    float *slopes;    /* [points] */
    float *table;     /* [points + 1][CURVE_WIDTH]: the values; a hidden cell has the last */
    size_t sum_count; /* in the table's layout */
};

/* A network declares its trained tensors before its fixed ones, so there are two steps. */
void curves_build(struct curves *curves, struct network *network, struct arena *arena,
                  float lr_scale);
void curves_declare_fixed(struct curves *curves, struct network *network);
/* Takes in the fixed tensors, which may come from a file. */
psbc_status curves_load(struct curves *curves, size_t features);
void curves_init_weights(struct curves *curves, struct random *random);
void curves_prepare(struct curves *curves);
/* Fills places[count] and the start of values[rows][stride]. Up to CURVE_WIDTH more of each row
 * are set to 0. */
void curves_forward(const struct curves *curves, const struct kernels *kernels,
                    const struct row_pointers *rows, struct places *places, float *values,
                    size_t stride);
void curves_backward(const struct curves *curves, const struct kernels *kernels, size_t rows,
                     const struct places *places, const float *adjoint, size_t stride, float *sums);
void curves_finish_gradient(const struct curves *curves, const struct network *network,
                            const float *sums, float *gradient);

/* One fact about each point's ramp or indicator, as input_species.h stores them. */
enum input_fact { INPUT_SOURCE, INPUT_MIN, INPUT_MAX, INPUT_MEAN, INPUT_FACTS };
psbc_status curves_view(const struct curves *curves, enum input_fact fact, psbc_array **array);

#endif
