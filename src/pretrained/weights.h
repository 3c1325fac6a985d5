/* The named weights of a pretrained network, laid out for the kernels. */
#ifndef PSBC_PRETRAINED_WEIGHTS_H
#define PSBC_PRETRAINED_WEIGHTS_H

#include "base/array.h"
#include "base/safetensors/safetensors.h"
#include "kernels/kernels.h"

/* A vector is followed by zeros up to a multiple of PAD. A matrix [outputs][depth] is held as
 * panels [depth][some outputs], each of which stays in the cache while the rows pass it. A table is
 * only looked up, so it is held in 16 bits where it fits them. */
enum weight_form { WEIGHT_VECTOR, WEIGHT_MATRIX, WEIGHT_TABLE };

struct weight {
    char name[80];
    size_t rank, shape[MAX_RANK];
    enum weight_form form;
    bool fits_halves; /* its values are all 16-bit floats */
    float *values;
    uint16_t *halves; /* in place of the values, in such a table */
};

struct weights {
    const struct kernels *kernels;
    struct weight **list;
    size_t count;
    /* While they are read. */
    const struct safetensors *file;
    const char *prefix; /* of the names there */
    size_t values_left; /* no more can be stored than the file has room for */
};

/* y = W x + b */
struct linear {
    const struct weight *matrix;
    const float *bias;
};

/* To read those whose names in the file start with `prefix`. */
psbc_status weights_start(const struct safetensors *file, const char *prefix,
                          struct weights *weights);
/* The size of one axis of the stored tensor; 0 if there is none. */
size_t weights_stored_size(const struct weights *weights, const char *name, size_t axis);
/* Reads the stored tensor of the weight's name and shape into a new array; the caller frees it. */
psbc_status weights_fetch(struct weights *weights, const struct weight *weight, float **values);
/* Adds a weight with these values, or with zeros for NULL. A matrix or a table is rounded to 16
 * bits, unless that would cost it more than their precision. */
psbc_status weights_add(struct weights *weights, struct weight weight, const float *values,
                        const struct weight **added);
/* Both of those. The name is `stem` and `ending` together. */
psbc_status weights_read(struct weights *weights, const char *stem, const char *ending,
                         struct weight weight, const struct weight **added);
psbc_status weights_read_vector(struct weights *weights, const char *stem, const char *ending,
                                size_t size, const float **values);
/* STEM.weight, of the matrix's shape, and STEM.bias if it `has_bias`. */
psbc_status weights_read_linear(struct weights *weights, const char *stem, struct weight matrix,
                                bool has_bias, struct linear *linear);
/* The values as they were added. */
void weight_unpack(const struct weights *weights, const struct weight *weight, float *values);
void weights_clear(struct weights *weights);

void table_add_row(const struct weight *table, size_t row, float *out);

/* Rows of floats, `stride` apart. */
struct token_rows {
    float *values;
    size_t stride;
};

/* For `rows` rows. The outputs are padded with 0. */
void linear_apply(const struct kernels *kernels, struct linear linear, size_t rows,
                  struct token_rows in, struct token_rows out);

#endif
