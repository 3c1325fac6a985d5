#include "base/dictionary.h"

#include "base/error.h"
#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

/* FNV-1a, folded so that the high bits reach a small table. */
static size_t hash(const char *word) {
    uint64_t value = 0xcbf29ce484222325U;
    for (; *word; word++) {
        value = (value ^ (unsigned char)*word) * 0x100000001b3U;
    }
    return (size_t)(value ^ (value >> 32));
}

static uint32_t *slot_of(const struct dictionary *dictionary, const char *word) {
    for (size_t at = hash(word);; at++) {
        uint32_t *slot = &dictionary->slots[at & (dictionary->slot_count - 1)];
        if (*slot == 0 || strcmp(dictionary->words[*slot - 1], word) == 0) {
            return slot;
        }
    }
}

size_t dictionary_find(const struct dictionary *dictionary, const char *word) {
    const size_t entry = dictionary->count ? *slot_of(dictionary, word) : 0;
    return entry ? entry - 1 : NOWHERE;
}

static psbc_status grow(struct dictionary *dictionary) {
    const size_t slot_count = size_max(2 * dictionary->slot_count, 8);
    char **words = realloc(dictionary->words, slot_count / 2 * sizeof *words);
    if (!words) {
        return OUT_OF_MEMORY();
    }
    dictionary->words = words;
    uint32_t *slots = NEW(uint32_t, slot_count);
    if (!slots) {
        return OUT_OF_MEMORY();
    }
    free(dictionary->slots);
    dictionary->slots = slots;
    dictionary->slot_count = slot_count;
    for (size_t i = 0; i < dictionary->count; i++) {
        *slot_of(dictionary, words[i]) = (uint32_t)i + 1;
    }
    return PSBC_OK;
}

psbc_status dictionary_add(struct dictionary *dictionary, const char *word, size_t *index) {
    if (dictionary->count == dictionary->slot_count / 2) {
        TRY(grow(dictionary));
    }
    uint32_t *slot = slot_of(dictionary, word);
    if (*slot == 0) {
        char *copy = strdup(word);
        if (!copy) {
            return OUT_OF_MEMORY();
        }
        dictionary->words[dictionary->count++] = copy;
        *slot = (uint32_t)dictionary->count;
    }
    if (index) {
        *index = *slot - 1;
    }
    return PSBC_OK;
}

psbc_status dictionary_add_all(struct dictionary *dictionary, const struct dictionary *source) {
    for (size_t i = 0; i < source->count; i++) {
        TRY(dictionary_add(dictionary, source->words[i], NULL));
    }
    return PSBC_OK;
}

bool dictionary_equal(const struct dictionary *a, const struct dictionary *b) {
    bool equal = a->count == b->count;
    for (size_t i = 0; equal && i < a->count; i++) {
        equal = strcmp(a->words[i], b->words[i]) == 0;
    }
    return equal;
}

void dictionary_clear(struct dictionary *dictionary) {
    for (size_t i = 0; i < dictionary->count; i++) {
        free(dictionary->words[i]);
    }
    free(dictionary->words);
    free(dictionary->slots);
    *dictionary = (struct dictionary){0};
}
