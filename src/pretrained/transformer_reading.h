/* A transformer's sizes and blocks, from a checkpoint of the `transformers` package. */
#ifndef PSBC_PRETRAINED_TRANSFORMER_READING_H
#define PSBC_PRETRAINED_TRANSFORMER_READING_H

#include "pretrained/transformer.h"

enum { MOST_WIDTH = 1 << 14, MOST_HIDDEN = 8 * MOST_WIDTH };

psbc_status config_size(const json_t *config, const char *key, size_t most, size_t *size);
double config_number_or(const json_t *config, const char *key, double fallback);
/* Refuses a key that is there with another text. */
psbc_status config_expect(const json_t *config, const char *key, const char *only);

/* All but `hidden`. The caller has set `is_gated`. */
psbc_status transformer_read_sizes(const json_t *config, double usual_epsilon,
                                   struct transformer *self);

/* What a block's weights are called, after "encoder.layer.N.". */
struct block_names {
    const char *query, *key, *value, *merge, *widen, *narrow;
    const char *norms[2];
    const char *scales[2]; /* NULL if it has none */
};

/* `has_biases` is about the queries, keys and values. The caller frees the blocks. */
psbc_status transformer_read_blocks(struct weights *weights, const struct block_names *names,
                                    bool has_biases, struct transformer *self);
psbc_status norm_read(struct weights *weights, const char *stem, size_t width, struct norm *norm);

#endif
