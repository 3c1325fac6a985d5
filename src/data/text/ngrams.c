#include "data/text/ngrams.h"

#include "base/memory.h"

#include <stdlib.h>

enum { LONGEST_RUN = 5, MOST_A_CHARACTER = LONGEST_RUN - 1 + 2 };

static uint64_t hash_on(uint64_t state, uint64_t value) {
    state = (state ^ value) * 0x9e3779b97f4a7c15U;
    return state ^ state >> 29;
}

static void add(struct ngrams *self, uint64_t state, bool of_characters) {
    const uint32_t bits = (uint32_t)(state * 0xbf58476d1ce4e5b9U >> 32) & ~1U;
    self->hashes[self->count++] = (bits ? bits : 2) | of_characters;
}

static void add_words(struct ngrams *self) {
    const int32_t *codes = self->characters.codes;
    uint64_t before = 0;
    uint64_t word = 0;
    for (size_t i = 0; i + 1 < self->characters.count; i++) {
        const enum character_class own = class_of_character(codes[i]);
        if (own < IS_DIGIT) {
            continue;
        }
        word = hash_on(word, (uint64_t)codes[i]);
        const enum character_class next = class_of_character(codes[i + 1]);
        if (own == IS_WORD || next == IS_WORD || next < IS_DIGIT) {
            add(self, word, false);
            if (before) {
                add(self, hash_on(hash_on(before, ' '), word), false);
            }
            before = word;
            word = 0;
        }
    }
}

static void add_runs(struct ngrams *self) {
    const int32_t *codes = self->characters.codes;
    for (size_t first = 0; first + 1 < self->characters.count; first++) {
        if (codes[first] == ' ' && codes[first + 1] == ' ') {
            continue;
        }
        uint64_t state = hash_on(0, (uint64_t)codes[first]);
        for (size_t i = first + 1; i < first + LONGEST_RUN; i++) {
            state = hash_on(state, (uint64_t)codes[i]);
            add(self, state, true);
            if (codes[i] == ' ') {
                break;
            }
        }
    }
}

psbc_status ngrams_read(struct ngrams *self, const char *text, size_t size) {
    self->count = 0;
    TRY(characters_read(&self->characters, text, size));
    const size_t most = MOST_A_CHARACTER * self->characters.count;
    if (most > self->capacity) {
        free(self->hashes);
        self->hashes = NEW(uint32_t, 2 * most);
        self->capacity = self->hashes ? 2 * most : 0;
    }
    TRY(self->hashes ? PSBC_OK : OUT_OF_MEMORY());
    add_words(self);
    add_runs(self);
    return PSBC_OK;
}

void ngrams_clear(struct ngrams *self) {
    free(self->hashes);
    free(self->characters.codes);
    *self = (struct ngrams){0};
}
