/* The n-grams of a text: its words, its pairs of neighbouring words, and each run of 2 to 5
 * characters from one space up to the next. Each is known by a hash, which is part of the model
 * file's format. */
#ifndef PSBC_DATA_TEXT_NGRAMS_H
#define PSBC_DATA_TEXT_NGRAMS_H

#include "data/text/characters.h"

/* All zero is empty. It keeps its room from one text to the next. */
struct ngrams {
    uint32_t *hashes; /* [count], with any repeats; none is 0 */
    size_t count, capacity;
    struct characters characters;
};

psbc_status ngrams_read(struct ngrams *self, const char *text, size_t size);
void ngrams_clear(struct ngrams *self);

/* Otherwise it is of words. */
static inline bool is_of_characters(uint32_t hash) {
    return hash & 1;
}

#endif
