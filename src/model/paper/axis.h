/* The discrete Laplacian along one axis of a row, as a banded matrix A. With Neumann ends and
 * order 2 it is eps^2 times the D of the paper's (2.13).
 *
 * The unknowns are ordered line by line. A periodic line is folded (0, n-1, 1, n-2, ...), which
 * turns its cyclic matrix into a plain band of twice the width. So one O(Nu) solver serves every
 * boundary, stencil and dimension. */
#ifndef PSBC_MODEL_PAPER_AXIS_H
#define PSBC_MODEL_PAPER_AXIS_H

#include "base/memory.h"
#include "kernels/kernels.h"
#include "model/settings.h"

/* (A u)[row] gains coefficient * strength[edge] * (u[column] - u[row]). Rows and columns count in
 * the axis's order; an edge has the number of the feature that it starts from. */
struct link {
    int32_t row, column, edge;
    float coefficient;
};

struct axis {
    size_t length, stride; /* of a line, in features */
    struct link *links;
    size_t link_count;
    struct band matrix[2];  /* A and its transpose */
    struct band factors[2]; /* of I - implicit A, and of its transpose */
    double *exact;          /* room to assemble and factor a band */
};

void axis_build(struct axis *axis, const struct settings *settings, size_t features, size_t length,
                size_t stride, struct arena *arena);
/* Fills the matrices and factors from strengths[features]. */
void axis_assemble(struct axis *axis, const double *strengths, double implicit);

static inline size_t band_floats(const struct band *band) {
    return band->size * (2 * band->width + 1);
}

static inline size_t band_index(const struct band *band, size_t row, size_t column) {
    return row * 2 * band->width + band->width + column;
}

#endif
