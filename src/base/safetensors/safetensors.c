#include "base/safetensors/safetensors.h"

#include "base/array.h"
#include "base/bytes.h"
#include "base/error.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/safetensors/half.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "values are copied as they are stored");

enum { LENGTH_BYTES = 8, DIGITS = 8 };
#define CHECKSUM_KEY "\"checksum\":\""
#define NO_CHECKSUM "00000000"

/* Returns the place of the checksum's digits, or 0, and works out what they should be. */
static size_t compute_checksum(const unsigned char *bytes, size_t size, char digits[DIGITS + 1]) {
    const char *key = find_bytes(bytes, size, CHECKSUM_KEY, strlen(CHECKSUM_KEY));
    const size_t at = key ? (size_t)(key - (const char *)bytes) + strlen(CHECKSUM_KEY) : size;
    if (size - at < DIGITS) {
        return 0;
    }
    uLong crc = crc32_z(0, bytes, at);
    crc = crc32_z(crc, (const Bytef *)NO_CHECKSUM, DIGITS);
    crc = crc32_z(crc, bytes + at + DIGITS, size - at - DIGITS);
    (void)snprintf(digits, DIGITS + 1, "%08x", (unsigned)crc);
    return at;
}

bool safetensors_seal(void *bytes, size_t size) {
    char digits[DIGITS + 1];
    const size_t at = compute_checksum(bytes, size, digits);
    if (at > 0) {
        memcpy((char *)bytes + at, digits, DIGITS);
    }
    return at > 0;
}

static size_t bytes_of(const struct named_tensor *tensor) {
    return size_product(shape_size(tensor->rank, tensor->shape),
                        tensor->halves ? sizeof(uint16_t) : sizeof(float));
}

static json_t *header_of(json_t *metadata, const struct named_tensor *tensors, size_t count) {
    json_t *header =
        json_pack("{so}", "__metadata__", json_put(metadata, "checksum", json_string(NO_CHECKSUM)));
    size_t data_size = 0;
    for (size_t i = 0; i < count; data_size += bytes_of(&tensors[i++])) {
        header = json_put(header, tensors[i].name,
                          json_pack("{ss so s[oo]}", "dtype", tensors[i].halves ? "F16" : "F32",
                                    "shape", json_counts(tensors[i].shape, tensors[i].rank),
                                    "data_offsets", json_count(data_size),
                                    json_count(data_size + bytes_of(&tensors[i]))));
    }
    return header;
}

psbc_status safetensors_header_size(json_t *metadata, const struct named_tensor *tensors,
                                    size_t count, size_t *size) {
    json_t *header = header_of(metadata, tensors, count);
    *size = header ? round_up(json_dumpb(header, NULL, 0, JSON_COMPACT), LENGTH_BYTES) : 0;
    json_decref(header);
    return *size ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status safetensors_write(json_t *metadata, const struct named_tensor *tensors, size_t count,
                              void **bytes, size_t *size) {
    char *text = NULL;
    TRY(json_to_text(header_of(metadata, tensors, count), &text));
    size_t data_size = 0;
    for (size_t i = 0; i < count; i++) {
        data_size += bytes_of(&tensors[i]);
    }
    /* Spaces pad the header so that the tensors are aligned. */
    const size_t text_length = strlen(text);
    const uint64_t length = round_up(text_length, LENGTH_BYTES);
    *size = LENGTH_BYTES + length + data_size;
    unsigned char *at = *bytes = malloc(*size);
    if (at) {
        memcpy(at, &length, LENGTH_BYTES);
        at += LENGTH_BYTES;
        memcpy(memset(at, ' ', length), text, text_length); // NOLINT(bugprone-not-null-*)
        at += length;
        for (size_t i = 0; i < count; i++) {
            memcpy(at, tensors[i].halves ? (const void *)tensors[i].halves : tensors[i].values,
                   bytes_of(&tensors[i]));
            at += bytes_of(&tensors[i]);
        }
        (void)safetensors_seal(*bytes, *size);
    }
    free(text);
    return at ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status safetensors_open(const void *bytes, size_t size, const char *noun,
                             struct safetensors *file) {
    *file = (struct safetensors){.bytes = bytes, .size = size};
    if (size <= LENGTH_BYTES || file->bytes[LENGTH_BYTES] != '{') {
        return size == 0 ? FAIL(PSBC_BAD_DATA, "the file is empty")
                         : FAIL(PSBC_BAD_DATA, "this is not a %s", noun);
    }
    uint64_t length = 0;
    memcpy(&length, bytes, LENGTH_BYTES);
    if (length > size - LENGTH_BYTES) {
        return FAIL(PSBC_BAD_DATA, "the model is truncated: it ends at byte %zu, inside its header",
                    size);
    }
    json_error_t error;
    file->header = json_loadb((const char *)bytes + LENGTH_BYTES, length, 0, &error);
    if (!file->header) {
        return FAIL(PSBC_BAD_DATA, "the model is corrupted: at byte %d, %s",
                    error.position + LENGTH_BYTES, error.text);
    }
    file->metadata = json_object_get(file->header, "__metadata__");
    file->data = file->bytes + LENGTH_BYTES + length;
    file->data_size = size - LENGTH_BYTES - length;
    return PSBC_OK;
}

psbc_status safetensors_verify(const struct safetensors *file) {
    char digits[DIGITS + 1];
    const size_t at = compute_checksum(file->bytes, file->size, digits);
    if (at == 0 || memcmp(file->bytes + at, digits, DIGITS) != 0) {
        return FAIL(PSBC_BAD_DATA,
                    "the model is truncated or corrupted: its checksum does not match");
    }
    return PSBC_OK;
}

static bool has_shape(const json_t *shape, const struct named_tensor *tensor) {
    bool same = json_array_size(shape) == tensor->rank;
    for (size_t axis = 0; same && axis < tensor->rank; axis++) {
        same = json_integer_value(json_array_get(shape, axis)) == (json_int_t)tensor->shape[axis];
    }
    return same;
}

size_t safetensors_size(const struct safetensors *file, const char *name, size_t axis) {
    const json_t *shape = json_object_get(json_object_get(file->header, name), "shape");
    return (size_t)json_integer_value(json_array_get(shape, axis));
}

static void widen(const unsigned char *restrict bytes, size_t count, bool is_half,
                  float *restrict values) {
    for (size_t i = 0; i < count; i++) {
        uint16_t bits = 0;
        memcpy(&bits, bytes + i * sizeof bits, sizeof bits);
        values[i] = is_half ? float_of_half(bits) : float_of_bfloat(bits);
    }
}

psbc_status safetensors_read(const struct safetensors *file, const struct named_tensor *tensor) {
    const char *type = NULL;
    json_t *shape = NULL;
    json_int_t from = 0;
    json_int_t to = 0;
    if (json_unpack(json_object_get(file->header, tensor->name), "{ss so s[II]}", "dtype", &type,
                    "shape", &shape, "data_offsets", &from, &to) != 0) {
        return FAIL(PSBC_BAD_DATA, "tensor %s is missing", tensor->name);
    }
    const bool is_half = strcmp(type, "F16") == 0;
    const bool is_short = is_half || strcmp(type, "BF16") == 0;
    const size_t count = shape_size(tensor->rank, tensor->shape);
    if (!(is_short || strcmp(type, "F32") == 0) || !has_shape(shape, tensor) || from < 0 ||
        to < from || (size_t)to > file->data_size ||
        (size_t)(to - from) != size_product(count, is_short ? 2 : 4)) {
        return FAIL(PSBC_BAD_DATA, "tensor %s has the wrong type, shape or place", tensor->name);
    }
    const unsigned char *bytes = file->data + from;
    memcpy(tensor->values, bytes, is_short ? 0 : count * sizeof(float));
    if (is_short) {
        widen(bytes, count, is_half, tensor->values);
    }
    return PSBC_OK;
}
