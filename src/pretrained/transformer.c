#include "pretrained/transformer.h"

#include <math.h>
#include <string.h>

enum { QUERIES_AT_ONCE = 24 };

/* The extra padding keeps neighbouring rows from sharing the sets of a cache. */
static struct token_rows take_rows(struct arena *arena, size_t tokens, size_t width) {
    const size_t stride = round_up(width, PAD) + PAD;
    return (struct token_rows){TAKE(arena, float, size_product(tokens, stride)), stride};
}

struct transformer_work transformer_work_take(const struct transformer *self, size_t tokens,
                                              struct arena *arena) {
    const size_t head = round_up(self->width / self->heads, PAD);
    const size_t keys = round_up(tokens, PAD);
    struct transformer_work work = {.tokens = tokens};
    work.stream = take_rows(arena, tokens, self->width);
    work.normed = self->normalises_after ? work.stream : take_rows(arena, tokens, self->width);
    work.queries = take_rows(arena, tokens, self->width);
    work.keys = take_rows(arena, tokens, self->width);
    work.values = take_rows(arena, tokens, self->width);
    work.change = work.keys; /* which are done with by then */
    work.hidden = take_rows(arena, tokens, (1 + self->is_gated) * self->hidden);
    work.gated = TAKE(arena, float, round_up(self->hidden, PAD));
    work.head_keys = TAKE(arena, float, head *keys);
    work.head_values = TAKE(arena, float, keys *head);
    work.head_out = TAKE(arena, float, QUERIES_AT_ONCE *head);
    work.scores = TAKE(arena, float, QUERIES_AT_ONCE *keys);
    work.divisors = TAKE(arena, float, QUERIES_AT_ONCE);
    return work;
}

void transformer_normalise(const struct transformer *self, struct norm norm,
                           const struct transformer_work *work) {
    for (size_t t = 0; t < work->tokens; t++) {
        self->kernels->layer_norm(self->width, self->epsilon, norm.gains, norm.biases,
                                  token_at(work->stream, t), token_at(work->normed, t));
    }
}

/* The keys become [size][padded tokens], with the scores' factor in them. */
static void gather_head(const struct transformer_work *work, size_t first, size_t size) {
    const size_t keys = round_up(work->tokens, PAD);
    const float factor = 1 / sqrtf((float)size);
    for (size_t t = 0; t < work->tokens; t++) {
        const float *key = token_at(work->keys, t) + first;
        for (size_t i = 0; i < size; i++) {
            work->head_keys[i * keys + t] = factor * key[i];
        }
        memcpy(work->head_values + t * round_up(size, PAD), token_at(work->values, t) + first,
               size * sizeof(float));
    }
}

/* Replaces `count` of one head's queries with the means of the values that they attend to. */
static void attend(const struct kernels *kernels, const struct transformer_work *work,
                   struct token_rows queries, size_t count, size_t size) {
    const size_t keys = round_up(work->tokens, PAD);
    const size_t padded = round_up(size, PAD);
    kernels->multiply(&(struct product){count, keys, size, .a = queries.values,
                                        .a_row = queries.stride, .a_step = 1, .b = work->head_keys,
                                        .b_row = keys, .c = work->scores, .c_row = keys});
    for (size_t i = 0; i < count; i++) {
        float *scores = work->scores + i * keys;
        for (size_t t = work->tokens; t < keys; t++) {
            scores[t] = -INFINITY;
        }
        work->divisors[i] = kernels->exponentiate(keys, scores);
    }
    kernels->multiply(&(struct product){count, padded, work->tokens, .a = work->scores,
                                        .a_row = keys, .a_step = 1, .b = work->head_values,
                                        .b_row = padded, .c = work->head_out, .c_row = padded});
    for (size_t i = 0; i < count; i++) {
        kernels->rescale(size, 1 / work->divisors[i], 0, work->head_out + i * padded,
                         token_at(queries, i));
    }
}

/* Among `count` tokens, from the one at `start`. */
static void attend_within(const struct transformer *self, struct transformer_work work,
                          size_t start, size_t count) {
    const size_t size = self->width / self->heads;
    work.tokens = count;
    work.keys = tokens_from(work.keys, start);
    work.values = tokens_from(work.values, start);
    for (size_t first = 0; first < self->width; first += size) {
        gather_head(&work, first, size);
        for (size_t t = 0; t < count; t += QUERIES_AT_ONCE) {
            attend(
                self->kernels, &work,
                (struct token_rows){token_at(work.queries, start + t) + first, work.queries.stride},
                size_min(QUERIES_AT_ONCE, count - t), size);
        }
    }
}

static void attention(const struct transformer *self, const struct block *block,
                      const struct transformer_work *work) {
    linear_apply(self->kernels, block->query, work->tokens, work->normed, work->queries);
    linear_apply(self->kernels, block->key, work->tokens, work->normed, work->keys);
    linear_apply(self->kernels, block->value, work->tokens, work->normed, work->values);
    for (size_t example = 0, start = 0; start < work->tokens; example++) {
        const size_t count = work->examples ? work->lengths[example] : work->tokens;
        attend_within(self, *work, start, count);
        start += count;
    }
    linear_apply(self->kernels, block->merge, work->tokens, work->queries, work->change);
}

static void perceptron(const struct transformer *self, const struct block *block,
                       const struct transformer_work *work) {
    const size_t padded = round_up(self->hidden, PAD);
    linear_apply(self->kernels, block->widen, work->tokens, work->normed, work->hidden);
    for (size_t t = 0; t < work->tokens; t++) {
        float *hidden = token_at(work->hidden, t);
        if (self->is_gated) {
            memcpy(work->gated, hidden + self->hidden, self->hidden * sizeof *hidden);
            self->kernels->gate(padded, work->gated, hidden);
        } else {
            self->kernels->gelu(padded, hidden);
        }
    }
    linear_apply(self->kernels, block->narrow, work->tokens, work->hidden, work->change);
}

static void add_change(const struct transformer *self, const float *scales,
                       const struct transformer_work *work) {
    const size_t padded = round_up(self->width, PAD);
    for (size_t t = 0; t < work->tokens; t++) {
        const float *change = token_at(work->change, t);
        if (scales) {
            self->kernels->add_product(padded, scales, change, token_at(work->stream, t));
        } else {
            self->kernels->add_scaled(padded, 1, change, token_at(work->stream, t));
        }
    }
}

void transformer_run_block(const struct transformer *self, size_t index,
                           const struct transformer_work *work) {
    const struct block *block = &self->blocks[index];
    for (size_t half = 0; half < 2; half++) {
        if (!self->normalises_after) {
            transformer_normalise(self, block->norms[half], work);
        }
        (half == 0 ? attention : perceptron)(self, block, work);
        add_change(self, block->scales[half], work);
        if (self->normalises_after) {
            transformer_normalise(self, block->norms[half], work);
        }
    }
}
