/* A set of distinct words, numbered in the order of their arrival. */
#ifndef PSBC_BASE_DICTIONARY_H
#define PSBC_BASE_DICTIONARY_H

#include "psbc.h"

#include <stdbool.h>

#define NOWHERE SIZE_MAX

/* All zero is an empty dictionary. */
struct dictionary {
    char **words;
    size_t count;
    uint32_t *slots; /* open addressing: a word's index plus 1, or 0 */
    size_t slot_count;
};

/* The word's index, or NOWHERE. */
size_t dictionary_find(const struct dictionary *dictionary, const char *word);
/* Copies the word unless it is there already. `index` may be NULL. */
psbc_status dictionary_add(struct dictionary *dictionary, const char *word, size_t *index);
psbc_status dictionary_add_all(struct dictionary *dictionary, const struct dictionary *source);
bool dictionary_equal(const struct dictionary *a, const struct dictionary *b);
void dictionary_clear(struct dictionary *dictionary);

static inline bool dictionary_has(const struct dictionary *dictionary, const char *word) {
    return dictionary_find(dictionary, word) != NOWHERE;
}

#endif
