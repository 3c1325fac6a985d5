#include "data/text/tf_idf.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MARK_BITS = 64 };

static psbc_status reserve(struct tf_idf *self, size_t features) {
    if (features > self->capacity) {
        free(self->counts);
        free(self->marks);
        self->counts = NEW(uint32_t, features);
        self->marks = NEW(uint64_t, divide_up(features, MARK_BITS));
        self->capacity = self->counts && self->marks ? features : 0;
    }
    return self->capacity ? PSBC_OK : OUT_OF_MEMORY();
}

/* Counts the known n-grams, and adds the others to the squared lengths. */
static void count_ngrams(const struct tf_idf *self, const struct vocabulary *vocabulary,
                         double squares[2]) {
    const uint32_t *hashes = self->ngrams.hashes;
    for (size_t i = 0; i < self->ngrams.count; i++) {
        __builtin_prefetch(vocabulary->slots + first_slot(hashes[i], vocabulary->slot_mask));
    }
    for (size_t i = 0; i < self->ngrams.count; i++) {
        const size_t feature = vocabulary_find(vocabulary, hashes[i]);
        if (feature == NOWHERE) {
            squares[is_of_characters(hashes[i])] +=
                vocabulary->greatest_rarity * vocabulary->greatest_rarity;
        } else {
            self->counts[feature]++;
            self->marks[feature / MARK_BITS] |= (uint64_t)1 << feature % MARK_BITS;
        }
    }
}

psbc_status tf_idf_run(struct tf_idf *self, const struct vocabulary *vocabulary, const char *text,
                       size_t first, int32_t *features, float *values, size_t *count) {
    TRY(reserve(self, vocabulary->count));
    TRY(ngrams_read(&self->ngrams, text, strlen(text)));
    double squares[2] = {0};
    count_ngrams(self, vocabulary, squares);
    size_t used = 0;
    for (size_t at = 0, end = divide_up(vocabulary->count, MARK_BITS); at < end; at++) {
        for (; self->marks[at]; self->marks[at] &= self->marks[at] - 1) {
            const size_t feature = at * MARK_BITS + (size_t)__builtin_ctzll(self->marks[at]);
            const struct known_ngram ngram = vocabulary->ngrams[feature];
            const uint32_t times = self->counts[feature];
            const float value = (float)ngram.rarity * (times > 1 ? (float)(1 + log(times)) : 1);
            self->counts[feature] = 0;
            squares[is_of_characters(ngram.hash)] += (double)value * value;
            features[used] = (int32_t)feature;
            values[used] = value;
            used += value > 0;
        }
    }
    const double scales[2] = {1 / sqrt(fmax(squares[0], 1)), 1 / sqrt(fmax(squares[1], 1))};
    for (size_t i = 0; i < used; i++) {
        values[i] =
            (float)(values[i] * scales[is_of_characters(vocabulary->ngrams[features[i]].hash)]);
        features[i] += (int32_t)first;
    }
    *count = used;
    return PSBC_OK;
}

void tf_idf_clear(struct tf_idf *self) {
    ngrams_clear(&self->ngrams);
    free(self->counts);
    free(self->marks);
    *self = (struct tf_idf){0};
}
