/* The safetensors container: a little-endian 64-bit length, a JSON header of that length, and the
 * tensors' bytes. We write F32 and F16, and read BF16 too.
 *
 * The metadata's `checksum` is the CRC-32 of the whole file with its own 8 digits read as zeros. */
#ifndef PSBC_BASE_SAFETENSORS_SAFETENSORS_H
#define PSBC_BASE_SAFETENSORS_SAFETENSORS_H

#include "psbc.h"

#include <jansson.h>
#include <stdbool.h>

struct named_tensor {
    char name[96];
    size_t rank;
    const size_t *shape;
    float *values;
    const uint16_t *halves; /* what is written, if it is not NULL */
};

/* Consumes `metadata`, an object of strings; NULL stands for a failed allocation. */
psbc_status safetensors_write(json_t *metadata, const struct named_tensor *tensors, size_t count,
                              void **bytes, size_t *size);

/* The safetensors package refuses a longer header. */
enum { SAFETENSORS_HEADER_LIMIT = 100 * 1000 * 1000 };

/* The length of the header that safetensors_write() would make. Consumes `metadata` likewise. */
psbc_status safetensors_header_size(json_t *metadata, const struct named_tensor *tensors,
                                    size_t count, size_t *size);

struct safetensors {
    json_t *header; /* the caller releases it, even after a failure */
    const json_t *metadata;
    const unsigned char *bytes, *data;
    size_t size, data_size;
};

/* Messages call the file a `noun`. */
psbc_status safetensors_open(const void *bytes, size_t size, const char *noun,
                             struct safetensors *file);
psbc_status safetensors_verify(const struct safetensors *file);
/* The size of one axis of a stored tensor; 0 if there is none. */
size_t safetensors_size(const struct safetensors *file, const char *name, size_t axis);
/* Fills the tensor's values from the stored one of the same name and shape. */
psbc_status safetensors_read(const struct safetensors *file, const struct named_tensor *tensor);

/* Writes the checksum's digits; false if the bytes have no place for them. */
bool safetensors_seal(void *bytes, size_t size);

#endif
