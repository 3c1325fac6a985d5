/* Small matrix products, blocked in registers. Each entry is summed in the order of the depth, so
 * the blocking never changes it. */

enum { MAX_BLOCK_ROWS = 8, MAX_BLOCK_VECTORS = 4 };

INLINE void multiply_block(size_t rows, size_t vectors, const struct product *p, size_t row,
                           size_t column) {
    vec sums[MAX_BLOCK_ROWS][MAX_BLOCK_VECTORS] = {{{0}}};
    if (p->start) {
        const float *start = p->start + row * p->start_row + column;
        UNROLL for (size_t i = 0; i < rows; i++, start += p->start_row) {
            FORGET(start);
            UNROLL for (size_t v = 0; v < vectors; v++) {
                sums[i][v] = vec_load(start + v * LANES);
            }
        }
    }
    const float *a = p->a + row * p->a_row;
    const float *b = p->b + column;
    for (size_t left = p->depth; left > 0; left--, a += p->a_step, b += p->b_row) {
        vec across[MAX_BLOCK_VECTORS];
        FORGET(a);
        UNROLL for (size_t v = 0; v < vectors; v++) {
            across[v] = vec_load(b + v * LANES);
        }
        UNROLL for (size_t i = 0; i < rows; i++) {
            const vec factor = vec_set(a[i * p->a_row]);
            UNROLL for (size_t v = 0; v < vectors; v++) {
                sums[i][v] = vec_fma(factor, across[v], sums[i][v]);
            }
        }
    }
    float *c = p->c + row * p->c_row + column;
    UNROLL for (size_t i = 0; i < rows; i++, c += p->c_row) {
        FORGET(c);
        UNROLL for (size_t v = 0; v < vectors; v++) {
            vec_store(c + v * LANES, sums[i][v]);
        }
    }
}

INLINE size_t multiply_panel(size_t rows, size_t vectors, const struct product *p, size_t column) {
    size_t row = 0;
    /* Blocks of 7 divide some counts that blocks of 8 would leave a slow remainder of. */
    for (; rows == 8 && p->rows % 8 != 0 && p->rows % 7 == 0 && row < p->rows; row += 7) {
        multiply_block(7, vectors, p, row, column);
    }
    for (; row + rows <= p->rows; row += rows) {
        multiply_block(rows, vectors, p, row, column);
    }
    if (row + 4 <= p->rows) {
        multiply_block(4, vectors, p, row, column);
        row += 4;
    }
    if (row + 2 <= p->rows) {
        multiply_block(2, vectors, p, row, column);
        row += 2;
    }
    if (row < p->rows) {
        multiply_block(1, vectors, p, row, column);
    }
    return vectors * LANES;
}

static void multiply(const struct product *product) {
    const struct product p = *product;
    for (size_t column = 0; column < p.columns;) {
        const size_t left = (p.columns - column) / LANES;
        if (REGISTERS == 16 && (left == 2 || left == 4)) {
            column += multiply_panel(6, 2, &p, column);
        } else if (REGISTERS == 16) {
            column += multiply_panel(4, 3, &p, column);
        } else if (LANES == PAD && (left == 3 || left == 5 || left == 6)) {
            column += multiply_panel(8, 3, &p, column);
        } else if (LANES == PAD && left == 2) {
            column += multiply_panel(8, 2, &p, column);
        } else if (LANES == PAD && left == 1) {
            column += multiply_panel(8, 1, &p, column);
        } else {
            column += multiply_panel(6, 4, &p, column);
        }
    }
}

INLINE void dots_at_once(size_t count, size_t depth, const float *a, const float *b, float *out) {
    vec sums[MAX_BLOCK_ROWS] = {{0}};
    for (size_t k = 0; k < depth; k += LANES) {
        UNROLL for (size_t j = 0; j < count; j++) {
            sums[j] = vec_fma(vec_load(a + k), vec_load(b + j * depth + k), sums[j]);
        }
    }
    UNROLL for (size_t j = 0; j < count; j++) {
        out[j] = vec_sum(sums[j]);
    }
}

static void dots(size_t rows, size_t columns, size_t depth, const float *a, const float *b,
                 float *out) {
    for (size_t i = 0; i < rows; i++) {
        size_t j = 0;
        for (; j + 4 <= columns; j += 4) {
            dots_at_once(4, depth, a + i * depth, b + j * depth, out + i * columns + j);
        }
        for (; j < columns; j++) {
            dots_at_once(1, depth, a + i * depth, b + j * depth, out + i * columns + j);
        }
    }
}

static void transpose(size_t rows, size_t columns, const float *matrix, float *out) {
    for (size_t row = 0; row < rows; row += LANES) {
        for (size_t column = 0; column < columns; column += LANES) {
            vec block[LANES];
            UNROLL for (size_t i = 0; i < LANES; i++) {
                block[i] = vec_load(matrix + (row + i) * columns + column);
            }
            vec_transpose(block);
            UNROLL for (size_t i = 0; i < LANES; i++) {
                vec_store(out + (column + i) * rows + row, block[i]);
            }
        }
    }
}
