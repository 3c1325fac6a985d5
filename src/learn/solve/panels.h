/* Large symmetric systems, by Cholesky's method on the kernels' matrix product. A panel is BLOCK
 * columns of a matrix, kept together. Each entry is summed in one order, whatever the threads. */
#ifndef PSBC_LEARN_SOLVE_PANELS_H
#define PSBC_LEARN_SOLVE_PANELS_H

#include "base/memory.h"
#include "learn/threads/crew.h"

enum { BLOCK = 64, BLOCK_VALUES = BLOCK * BLOCK, PACKED_DEPTH = 512 };

/* The blocks on and above the diagonal, panel after panel. */
struct triangle {
    size_t blocks; /* a side */
    float *values;
};

/* A matrix M[size][depth] that lies in memory with these strides. */
struct strided {
    const float *values;
    size_t size, depth, row, step;
};

struct triangle triangle_take(size_t size, struct arena *arena);
void triangle_clear(struct triangle triangle);
/* Adds M M^T. `room` has PACKED_DEPTH floats for each of the triangle's columns. */
psbc_status triangle_add_gram(struct crew crew, struct strided matrix, float *room,
                              struct triangle gram);
/* gram + ridge I = L L^T. The factor holds L^T, with the inverses of L's blocks on the diagonal. */
psbc_status triangle_factorise(struct crew crew, struct triangle gram, double ridge,
                               struct triangle factor);
/* Multiply a panel by the inverse of L, and of L^T. In the first, the panel is zero above block
 * `first`, and is not touched there. */
void solve_forward(const struct kernels *kernels, struct triangle factor, size_t first,
                   float *panel);
void solve_back(const struct kernels *kernels, struct triangle factor, float *panel);

#endif
