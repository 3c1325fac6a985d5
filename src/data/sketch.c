#include "data/sketch.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/random.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_TOLD = 4 };

/* The hash is part of the model file's format. It is the sum of each value's float32 bits times
 * that feature's key, so zeros and missing values add nothing, and a series' padding does not
 * count. */
struct hasher {
    uint64_t byte_bits[UINT8_MAX + 1];
    uint64_t keys[];
};

static uint32_t bits_of(float value) {
    value = isnan(value) ? 0 : value + 0.0F; /* adding 0 turns -0 into 0 */
    uint32_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static struct hasher *new_hasher(size_t features) {
    struct hasher *hasher = malloc(sizeof *hasher + features * sizeof *hasher->keys);
    struct random random = {0};
    for (size_t f = 0; hasher && f < features; f++) {
        hasher->keys[f] = random_bits(&random) | 1;
    }
    for (size_t byte = 0; hasher && byte <= UINT8_MAX; byte++) {
        hasher->byte_bits[byte] = bits_of((float)byte);
    }
    return hasher;
}

static uint32_t hash_of(const psbc_data *data, size_t row, const struct hasher *hasher) {
    const void *values = data_row(data, row);
    const uint64_t *keys = hasher->keys;
    const size_t features = data->schema->features;
    if (data->type == ROWS_ENCODED) {
        return ((const struct encoded_row *)values)->hash;
    }
    uint64_t sum = 0;
    if (data->type == PSBC_SPARSE) {
        const psbc_sparse_row *sparse = values;
        for (size_t i = 0; i < sparse->count; i++) {
            sum += keys[sparse->features[i]] * bits_of(sparse->values[i]);
        }
    }
    const struct ragged_row floats = floats_in(values, data->type, features);
    for (size_t f = 0; holds_floats(data->type) && f < floats.count; f++) {
        sum += keys[f] * bits_of(floats.values[f]);
    }
    for (size_t f = 0; data->type == PSBC_UINT8 && f < features; f++) {
        sum += keys[f] * hasher->byte_bits[((const uint8_t *)values)[f]];
    }
    return (uint32_t)(random_bits(&(struct random){sum}) >> 32);
}

static bool can_tell(const struct sketch *sketch, uint32_t hash) {
    return sketch->count < SKETCH_SIZE || hash <= sketch->hashes[SKETCH_SIZE - 1];
}

/* Whether the hash is there, and its `place` either way. */
static bool find(const struct sketch *sketch, uint32_t hash, size_t *place) {
    for (*place = 0; *place < sketch->count && sketch->hashes[*place] < hash;) {
        ++*place;
    }
    return *place < sketch->count && sketch->hashes[*place] == hash;
}

psbc_status hash_rows(const psbc_data *data, const uint32_t *rows, size_t count, uint32_t *hashes) {
    struct hasher *hasher = new_hasher(data->schema->features);
    if (!hasher) {
        return OUT_OF_MEMORY();
    }
    for (size_t i = 0; i < count; i++) {
        hashes[i] = hash_of(data, rows[i], hasher);
    }
    free(hasher);
    return PSBC_OK;
}

psbc_status sketch_add(struct sketch *sketch, const psbc_data *data, const uint32_t *rows,
                       size_t count) {
    struct hasher *hasher = new_hasher(data->schema->features);
    if (!hasher) {
        return OUT_OF_MEMORY();
    }
    for (size_t i = 0; i < count; i++) {
        const uint32_t hash = hash_of(data, rows[i], hasher);
        size_t place = 0;
        if (can_tell(sketch, hash) && !find(sketch, hash, &place)) {
            sketch->count += sketch->count < SKETCH_SIZE;
            memmove(sketch->hashes + place + 1, sketch->hashes + place,
                    (sketch->count - 1 - place) * sizeof hash);
            sketch->hashes[place] = hash;
        }
    }
    free(hasher);
    return PSBC_OK;
}

psbc_status sketch_overlap(const struct sketch *sketch, const psbc_data *data, double *fraction) {
    struct hasher *hasher = new_hasher(data->schema->features);
    if (!hasher) {
        return OUT_OF_MEMORY();
    }
    size_t told = 0;
    size_t found = 0;
    for (size_t row = 0; sketch->count > 0 && row < data->rows; row++) {
        const uint32_t hash = hash_of(data, row, hasher);
        if (can_tell(sketch, hash)) {
            told++;
            found += find(sketch, hash, &(size_t){0});
        }
    }
    free(hasher);
    *fraction = told >= size_min(FEWEST_TOLD, data->rows) ? (double)found / (double)told : NAN;
    return PSBC_OK;
}

json_t *sketch_to_json(const struct sketch *sketch) {
    char text[SKETCH_SIZE * SKETCH_DIGITS + 1] = "";
    for (size_t i = 0; i < sketch->count; i++) {
        (void)snprintf(text + i * SKETCH_DIGITS, SKETCH_DIGITS + 1, "%08" PRIx32,
                       sketch->hashes[i]);
    }
    return json_string(text);
}

psbc_status sketch_from_text(const char *text, struct sketch *sketch) {
    const size_t length = strspn(text, "0123456789abcdef");
    if (text[length] || length % SKETCH_DIGITS != 0 || length / SKETCH_DIGITS > SKETCH_SIZE) {
        return FAIL(PSBC_BAD_DATA, "the sketch of its training rows cannot be read");
    }
    for (sketch->count = 0; *text; text += SKETCH_DIGITS) {
        char digits[SKETCH_DIGITS + 1] = "";
        memcpy(digits, text, SKETCH_DIGITS);
        sketch->hashes[sketch->count++] = (uint32_t)strtoul(digits, NULL, 16);
    }
    return PSBC_OK;
}
