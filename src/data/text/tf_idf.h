/* A text's features, by TF-IDF (Salton and Buckley, 1988). An n-gram that comes c times has
 *
 *     value = (1 + ln c) rarity / length,
 *
 * with one length for those of words and one for those of characters, so that each sort's squares
 * sum to 1. N-grams outside the vocabulary count in the length, so a text that is mostly unknown
 * says little. Every value is in [0, 1]. */
#ifndef PSBC_DATA_TEXT_TF_IDF_H
#define PSBC_DATA_TEXT_TF_IDF_H

#include "data/text/ngrams.h"
#include "data/text/vocabulary.h"

/* Room for one thread. All zero is a good start. */
struct tf_idf {
    struct ngrams ngrams;
    size_t capacity;  /* features */
    uint32_t *counts; /* [capacity], all 0 between texts */
    uint64_t *marks;  /* a bit for each of those that is not 0 */
};

/* Writes `count` entries in rising order, which are at most the vocabulary's n-grams. Their
 * features count from `first`. */
psbc_status tf_idf_run(struct tf_idf *self, const struct vocabulary *vocabulary, const char *text,
                       size_t first, int32_t *features, float *values, size_t *count);
void tf_idf_clear(struct tf_idf *self);

#endif
