/* The blocks of a transformer encoder (Vaswani and others, 2017), forward only. Each does
 *
 *     x += scale attention(norm x),    x += scale perceptron(norm x)
 *
 * or, where it normalises afterwards, x = norm(x + attention x) and x = norm(x + perceptron x).
 * One thread takes a few examples through them, and no sum mixes two examples, so neither the
 * thread count nor its company can change an example's result. */
#ifndef PSBC_PRETRAINED_TRANSFORMER_H
#define PSBC_PRETRAINED_TRANSFORMER_H

#include "base/memory.h"
#include "pretrained/weights.h"

struct norm {
    const float *gains, *biases;
};

struct block {
    struct norm norms[2];
    const float *scales[2]; /* NULL for 1 */
    struct linear query, key, value, merge, widen, narrow;
};

struct transformer {
    const struct kernels *kernels;
    size_t width, heads, hidden, depth; /* hidden is the perceptron's width; depth counts blocks */
    bool is_gated;                      /* the perceptron is a SwiGLU, and not a GELU */
    bool normalises_after;
    float epsilon;
    struct block *blocks;
};

struct transformer_work {
    size_t tokens; /* it may be set to fewer than there is room for */
    /* Several examples may follow each other. With none, all the tokens are one example. */
    size_t examples;
    const size_t *lengths;
    struct token_rows stream; /* x, padded with 0 */
    struct token_rows normed, queries, keys, values, change, hidden;
    float *gated;                              /* one row's linear half */
    float *head_keys, *head_values, *head_out; /* of one head */
    float *scores, *divisors;
};

/* The arena's memory must start as zeros. */
struct transformer_work transformer_work_take(const struct transformer *self, size_t tokens,
                                              struct arena *arena);
void transformer_run_block(const struct transformer *self, size_t index,
                           const struct transformer_work *work);
/* Fills `normed` from the stream. Where the blocks normalise afterwards, those two are one. */
void transformer_normalise(const struct transformer *self, struct norm norm,
                           const struct transformer_work *work);

static inline float *token_at(struct token_rows rows, size_t token) {
    return rows.values + token * rows.stride;
}

static inline struct token_rows tokens_from(struct token_rows rows, size_t first) {
    return (struct token_rows){token_at(rows, first), rows.stride};
}

#endif
