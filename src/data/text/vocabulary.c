#include "data/text/vocabulary.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { NGRAM_DIGITS = 10 };

static const char digits[] = "0123456789abcdef";

static void add(struct vocabulary *self, struct known_ngram ngram) {
    size_t at = first_slot(ngram.hash, self->slot_mask);
    while (self->slots[at].hash && self->slots[at].hash != ngram.hash) {
        at = (at + 1) & self->slot_mask;
    }
    if (!self->slots[at].hash) {
        self->slots[at] = (struct vocabulary_slot){ngram.hash, (uint32_t)self->count};
    }
    self->ngrams[self->count++] = ngram;
    self->greatest_rarity = (uint8_t)size_max(self->greatest_rarity, ngram.rarity);
}

psbc_status vocabulary_new(const struct known_ngram *ngrams, size_t count,
                           struct vocabulary **vocabulary) {
    size_t slots = 1;
    while (slots <= 2 * count) {
        slots *= 2;
    }
    struct vocabulary *self = *vocabulary =
        memory_zeroed(1, sizeof *self + slots * sizeof *self->slots + count * sizeof *ngrams);
    TRY(self ? PSBC_OK : OUT_OF_MEMORY());
    atomic_init(&self->users, 1);
    self->ngrams = (struct known_ngram *)(self->slots + slots);
    self->slot_mask = slots - 1;
    for (size_t i = 0; i < count; i++) {
        add(self, ngrams[i]);
    }
    return PSBC_OK;
}

struct vocabulary *vocabulary_keep(struct vocabulary *vocabulary) {
    if (vocabulary) {
        atomic_fetch_add(&vocabulary->users, 1);
    }
    return vocabulary;
}

void vocabulary_drop(struct vocabulary *vocabulary) {
    if (vocabulary && atomic_fetch_sub(&vocabulary->users, 1) == 1) {
        free(vocabulary);
    }
}

bool vocabularies_equal(const struct vocabulary *a, const struct vocabulary *b) {
    bool equal = a == b || (a && b && a->count == b->count);
    for (size_t i = 0; equal && a != b && i < a->count; i++) {
        equal =
            a->ngrams[i].hash == b->ngrams[i].hash && a->ngrams[i].rarity == b->ngrams[i].rarity;
    }
    return equal;
}

json_t *vocabulary_to_json(const struct vocabulary *vocabulary) {
    char *text = NEW(char, vocabulary->count *NGRAM_DIGITS + 1);
    for (size_t i = 0; text && i < vocabulary->count; i++) {
        uint64_t bits = (uint64_t)vocabulary->ngrams[i].hash << 8 | vocabulary->ngrams[i].rarity;
        for (size_t digit = NGRAM_DIGITS; digit-- > 0; bits >>= 4) {
            text[i * NGRAM_DIGITS + digit] = digits[bits % 16];
        }
    }
    json_t *string = json_string(text);
    free(text);
    return string;
}

psbc_status vocabulary_from_json(const json_t *string, struct vocabulary **vocabulary) {
    const char *text = json_string_value(string);
    const size_t count = json_string_length(string) / NGRAM_DIGITS;
    if (count == 0 || strspn(text, digits) != count * NGRAM_DIGITS || text[count * NGRAM_DIGITS]) {
        return FAIL(PSBC_BAD_DATA, "the schema has no valid 'vocabulary'");
    }
    struct known_ngram *ngrams = NEW(struct known_ngram, count);
    TRY(ngrams ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = 0;
        for (const char *end = text + NGRAM_DIGITS; text < end; text++) {
            bits = bits << 4 | (uint64_t)(*text <= '9' ? *text - '0' : *text - 'a' + 10);
        }
        ngrams[i] = (struct known_ngram){(uint32_t)(bits >> 8), (uint8_t)bits};
    }
    const psbc_status status = vocabulary_new(ngrams, count, vocabulary);
    free(ngrams);
    return status;
}
