/* The n-grams that a text column has features for. It never changes, so schemas share it. */
#ifndef PSBC_DATA_TEXT_VOCABULARY_H
#define PSBC_DATA_TEXT_VOCABULARY_H

#include "base/dictionary.h"

#include <jansson.h>
#include <stdatomic.h>

struct known_ngram {
    uint32_t hash;
    uint8_t rarity; /* in sixteenths: 1 + ln(texts / those that have it). With 0 it is ignored */
};

struct vocabulary {
    atomic_size_t users;
    size_t count;               /* above 0 */
    struct known_ngram *ngrams; /* in the order of their features */
    uint8_t greatest_rarity;    /* which is also that of any other n-gram */
    size_t slot_mask;           /* of an open hash table */
    struct vocabulary_slot {
        uint32_t hash, feature;
    } slots[];
};

/* Copies the n-grams. Of any that repeat, the first counts. */
psbc_status vocabulary_new(const struct known_ngram *ngrams, size_t count,
                           struct vocabulary **vocabulary);
/* These three accept NULL. */
struct vocabulary *vocabulary_keep(struct vocabulary *vocabulary);
void vocabulary_drop(struct vocabulary *vocabulary);
bool vocabularies_equal(const struct vocabulary *a, const struct vocabulary *b);

/* One string, with 8 hexadecimal digits for each hash and 2 for its rarity. */
json_t *vocabulary_to_json(const struct vocabulary *vocabulary);
psbc_status vocabulary_from_json(const json_t *string, struct vocabulary **vocabulary);

static inline size_t first_slot(uint32_t hash, size_t mask) {
    return hash >> 1 & mask;
}

/* The n-gram's feature, or NOWHERE. */
static inline size_t vocabulary_find(const struct vocabulary *self, uint32_t hash) {
    for (size_t at = first_slot(hash, self->slot_mask);; at = (at + 1) & self->slot_mask) {
        if (self->slots[at].hash == hash || !self->slots[at].hash) {
            return self->slots[at].hash ? self->slots[at].feature : NOWHERE;
        }
    }
}

#endif
