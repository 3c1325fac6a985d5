/* BERT (Devlin and others, 2019): a transformer over the pieces of a text's words. Its settings and
 * weights have the names that the `transformers` package gives them. */
#ifndef PSBC_PRETRAINED_BERT_H
#define PSBC_PRETRAINED_BERT_H

#include "pretrained/transformer.h"

struct bert {
    struct weights weights;
    struct transformer transformer;
    size_t piece_count, position_count, segment_count;
    const struct weight *pieces, *positions, *segments; /* tables of [that count][width] */
    struct norm norm;                                   /* the first */
};

/* Only the sizes, which it checks. */
psbc_status bert_read_config(const json_t *config, struct bert *self);
/* Reads the weights that `config` describes. Clear it after a failure too. */
psbc_status bert_read(const json_t *config, const struct safetensors *file, const char *prefix,
                      struct bert *self);
void bert_clear(struct bert *self);

/* Takes the work's examples, whose pieces[tokens] follow each other, to their last states in the
 * stream. */
void bert_run(const struct bert *self, const uint32_t *pieces, const struct transformer_work *work);

#endif
