#include "data/text/vocabulary_fit.h"

#include "base/memory.h"
#include "data/text/ngrams.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_SAMPLED_BYTES = 1 << 24,
    MOST_TALLIED = 1 << 22, /* later n-grams are too rare to matter */
    FIRST_SLOTS = 1 << 12,
    MOST_NGRAMS = 1 << 18,
    MOST_DENSE_NGRAMS = 1000,
    MOST_ENTRIES = 100000000, /* over all the rows, where each takes 8 bytes */
    FEWEST_ENTRIES = 48       /* that a row may have, however many rows there are */
};

struct vocabulary_limits {
    size_t ngrams;
    size_t entries; /* in the mean text; the commonest runs of characters are ignored to keep it */
};

struct tally {
    uint32_t hash, texts;
    uint32_t latest; /* the last text that had it, from 1 */
};

/* An open hash table. */
struct census {
    struct tally *slots;
    size_t mask, count, texts;
};

static struct tally *slot_for(const struct census *self, uint32_t hash) {
    size_t at = first_slot(hash, self->mask);
    while (self->slots[at].hash && self->slots[at].hash != hash) {
        at = (at + 1) & self->mask;
    }
    return &self->slots[at];
}

static psbc_status grow(struct census *self) {
    struct census larger = *self;
    larger.mask = 2 * self->mask + 1;
    larger.slots = NEW(struct tally, larger.mask + 1);
    TRY(larger.slots ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t i = 0; i <= self->mask; i++) {
        if (self->slots[i].hash) {
            *slot_for(&larger, self->slots[i].hash) = self->slots[i];
        }
    }
    free(self->slots);
    *self = larger;
    return PSBC_OK;
}

static psbc_status take_text(struct census *self, const struct ngrams *ngrams) {
    const uint32_t number = (uint32_t)++self->texts;
    for (size_t i = 0; i < ngrams->count; i++) {
        __builtin_prefetch(self->slots + first_slot(ngrams->hashes[i], self->mask));
    }
    for (size_t i = 0; i < ngrams->count; i++) {
        TRY(2 * self->count > self->mask + 1 ? grow(self) : PSBC_OK);
        struct tally *tally = slot_for(self, ngrams->hashes[i]);
        if (tally->hash || self->count < MOST_TALLIED) {
            self->count += !tally->hash;
            *tally =
                (struct tally){ngrams->hashes[i], tally->texts + (tally->latest != number), number};
        }
    }
    return PSBC_OK;
}

/* Files are often in order of class, so the sample is spread over all of one. */
static psbc_status take_sample(struct census *self, const struct dictionary *texts) {
    size_t bytes = 1;
    for (size_t i = 0; i < texts->count; i++) {
        bytes += strlen(texts->words[i]);
    }
    const size_t count = divide_up(texts->count, divide_up(bytes, MOST_SAMPLED_BYTES));
    struct ngrams ngrams = {0};
    psbc_status status = PSBC_OK;
    for (size_t i = 0; status == PSBC_OK && i < count; i++) {
        const char *text = texts->words[i * texts->count / count];
        status = ngrams_read(&ngrams, text, strlen(text));
        status = status ? status : take_text(self, &ngrams);
    }
    ngrams_clear(&ngrams);
    return status;
}

static int commonest_first(const void *first, const void *second) {
    const struct tally *a = first;
    const struct tally *b = second;
    return a->texts != b->texts ? (a->texts < b->texts) - (a->texts > b->texts)
                                : (a->hash > b->hash) - (a->hash < b->hash);
}

/* Leaves the candidates at the start of the slots, and returns their number. */
static size_t rank(const struct census *self) {
    size_t count = 0;
    for (size_t i = 0; i <= self->mask; i++) {
        self->slots[count] = self->slots[i];
        count += self->slots[count].texts > 0;
    }
    qsort(self->slots, count, sizeof *self->slots, commonest_first);
    return count;
}

/* Texts without any n-gram still get one feature, which is always 0. */
static psbc_status choose(const struct census *self, struct vocabulary_limits limits,
                          struct vocabulary **vocabulary) {
    const size_t count = size_min(rank(self), limits.ngrams);
    struct known_ngram *ngrams = NEW(struct known_ngram, count + 1);
    TRY(ngrams ? PSBC_OK : OUT_OF_MEMORY());
    size_t entries = 0;
    for (size_t i = 0; i < count; i++) {
        entries += self->slots[i].texts;
    }
    for (size_t i = 0; i < count; i++) {
        const struct tally tally = self->slots[i];
        const bool is_ignored =
            entries > limits.entries * self->texts && is_of_characters(tally.hash);
        const double rarity = 1 + log((double)(1 + self->texts) / (1 + tally.texts));
        entries -= is_ignored ? tally.texts : 0;
        ngrams[i] = (struct known_ngram){tally.hash,
                                         is_ignored ? 0 : (uint8_t)fmin(round(16 * rarity), 255)};
    }
    const psbc_status status = vocabulary_new(ngrams, size_max(count, 1), vocabulary);
    free(ngrams);
    return status;
}

psbc_status vocabulary_fit(const struct dictionary *texts, size_t rows, bool is_dense,
                           struct vocabulary **vocabulary) {
    const struct vocabulary_limits limits = {is_dense ? MOST_DENSE_NGRAMS : MOST_NGRAMS,
                                             size_max(MOST_ENTRIES / rows, FEWEST_ENTRIES)};
    struct census census = {NEW(struct tally, FIRST_SLOTS), .mask = FIRST_SLOTS - 1};
    psbc_status status = census.slots ? take_sample(&census, texts) : OUT_OF_MEMORY();
    status = status ? status : choose(&census, limits, vocabulary);
    free(census.slots);
    return status;
}
