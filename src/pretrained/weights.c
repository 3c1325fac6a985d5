#include "pretrained/weights.h"

#include "base/memory.h"
#include "base/phrase.h"
#include "base/safetensors/half.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

/* A product takes this much of the depth and these many rows at once, so that a panel stays in the
 * first cache and the rows in the second. */
enum { MOST_DEPTH = 384, MOST_ROWS = 144, ROW_MULTIPLE = 6 };

static size_t value_count(const struct weight *weight) {
    return shape_size(weight->rank, weight->shape);
}

static size_t depth_of(const struct weight *matrix) {
    return shape_size(matrix->rank - 1, matrix->shape + 1);
}

/* Where an output's first weight lies among the panels, and the `step` to its next. */
static size_t place_of(const struct kernels *kernels, const struct weight *matrix, size_t output,
                       size_t *step) {
    const size_t first = output - output % kernels->panel_columns;
    *step = size_min(kernels->panel_columns, round_up(matrix->shape[0], PAD) - first);
    return first * depth_of(matrix) + output - first;
}

/* Halves hold values that are not too large, and lose bits of those below 2^-14. */
static bool suits_halves(const struct kernels *kernels, const float *values, size_t count) {
    float range[2] = {0, 0};
    kernels->widen_range(count, values, range);
    const float largest = fmaxf(-range[0], range[1]);
    return largest <= LARGEST_HALF && largest >= 0x1p-10F;
}

static void pack(const struct kernels *kernels, const float *values, struct weight *matrix) {
    const size_t depth = depth_of(matrix);
    for (size_t output = 0, step = 0; output < matrix->shape[0]; output++) {
        float *packed = matrix->values + place_of(kernels, matrix, output, &step);
        for (size_t k = 0; k < depth; k++) {
            packed[k * step] = *values++;
        }
    }
    const size_t count = round_up(matrix->shape[0], PAD) * depth;
    matrix->fits_halves = suits_halves(kernels, matrix->values, count);
    float *packed = matrix->values;
    for (size_t i = 0; i < (matrix->fits_halves ? count : 0); i++) {
        packed[i] = rounded_to_half(packed[i]);
    }
}

static psbc_status halve(const float *values, struct weight *table) {
    const size_t count = value_count(table);
    uint16_t *halves = table->halves = NEW(uint16_t, count);
    TRY(halves ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t i = 0; i < count; i++) {
        halves[i] = half_of(rounded_to_half(values[i]));
    }
    table->fits_halves = true;
    return PSBC_OK;
}

void weight_unpack(const struct weights *weights, const struct weight *weight, float *values) {
    if (weight->halves) {
        for (size_t i = 0; i < value_count(weight); i++) {
            values[i] = float_of_half(weight->halves[i]);
        }
        return;
    }
    if (weight->form != WEIGHT_MATRIX) {
        memcpy(values, weight->values, value_count(weight) * sizeof *values);
        return;
    }
    const size_t depth = depth_of(weight);
    for (size_t output = 0, step = 0; output < weight->shape[0]; output++) {
        const float *packed = weight->values + place_of(weights->kernels, weight, output, &step);
        for (size_t k = 0; k < depth; k++) {
            *values++ = packed[k * step];
        }
    }
}

psbc_status weights_start(const struct safetensors *file, const char *prefix,
                          struct weights *weights) {
    *weights = (struct weights){.file = file, prefix, file->data_size / sizeof(uint16_t)};
    return kernels_select(&weights->kernels);
}

size_t weights_stored_size(const struct weights *weights, const char *name, size_t axis) {
    return safetensors_size(weights->file, phrase("%s%s", weights->prefix, name).text, axis);
}

psbc_status weights_fetch(struct weights *weights, const struct weight *weight, float **values) {
    struct named_tensor tensor = {.rank = weight->rank, .shape = weight->shape};
    (void)snprintf(tensor.name, sizeof tensor.name, "%s%s", weights->prefix, weight->name);
    const size_t count = value_count(weight);
    *values = NULL;
    if (count > weights->values_left) {
        return FAIL(PSBC_BAD_DATA, "the file is too short to hold tensor %s", tensor.name);
    }
    weights->values_left -= count;
    tensor.values = *values = NEW(float, count);
    TRY(*values ? safetensors_read(weights->file, &tensor) : OUT_OF_MEMORY());
    int is_finite = 1;
    for (size_t i = 0; i < count; i++) {
        is_finite &= fabsf(tensor.values[i]) <= FLT_MAX;
    }
    return is_finite ? PSBC_OK : FAIL(PSBC_BAD_DATA, "tensor %s is not finite", tensor.name);
}

psbc_status weights_add(struct weights *weights, struct weight weight, const float *values,
                        const struct weight **added) {
    TRY(GROW(weights->list, weights->count)); // NOLINT(bugprone-sizeof-expression): of pointers
    struct weight *own = memory_copy(&weight, 1, sizeof weight);
    if (!own) {
        return OUT_OF_MEMORY();
    }
    *added = weights->list[weights->count++] = own;
    if (values && own->form == WEIGHT_TABLE &&
        suits_halves(weights->kernels, values, value_count(own))) {
        return halve(values, own);
    }
    const bool is_matrix = own->form == WEIGHT_MATRIX;
    own->values = NEW(float, is_matrix ? round_up(own->shape[0], PAD) * depth_of(own)
                                       : round_up(value_count(own), PAD));
    if (!own->values) {
        return OUT_OF_MEMORY();
    }
    if (values && is_matrix) {
        pack(weights->kernels, values, own);
    } else if (values) {
        memcpy(own->values, values, value_count(own) * sizeof *values);
    }
    return PSBC_OK;
}

psbc_status weights_read(struct weights *weights, const char *stem, const char *ending,
                         struct weight weight, const struct weight **added) {
    (void)snprintf(weight.name, sizeof weight.name, "%s%s", stem, ending);
    float *values = NULL;
    psbc_status status = weights_fetch(weights, &weight, &values);
    status = status ? status : weights_add(weights, weight, values, added);
    free(values);
    return status;
}

psbc_status weights_read_vector(struct weights *weights, const char *stem, const char *ending,
                                size_t size, const float **values) {
    const struct weight *added = NULL;
    TRY(weights_read(weights, stem, ending, (struct weight){.rank = 1, .shape = {size}}, &added));
    *values = added->values;
    return PSBC_OK;
}

psbc_status weights_read_linear(struct weights *weights, const char *stem, struct weight matrix,
                                bool has_bias, struct linear *linear) {
    matrix.form = WEIGHT_MATRIX;
    linear->bias = NULL;
    TRY(weights_read(weights, stem, ".weight", matrix, &linear->matrix));
    return has_bias ? weights_read_vector(weights, stem, ".bias", matrix.shape[0], &linear->bias)
                    : PSBC_OK;
}

void weights_clear(struct weights *weights) {
    for (size_t i = 0; i < weights->count; i++) {
        free(weights->list[i]->values);
        free(weights->list[i]->halves);
        free(weights->list[i]);
    }
    free((void *)weights->list);
}

void table_add_row(const struct weight *table, size_t row, float *out) {
    const size_t width = depth_of(table);
    for (size_t i = 0, at = row * width; i < width; i++, at++) {
        out[i] += table->halves ? float_of_half(table->halves[at]) : table->values[at];
    }
}

static void apply_to_block(const struct kernels *kernels, struct linear linear, size_t rows,
                           struct token_rows in, struct token_rows out) {
    const size_t depth = depth_of(linear.matrix);
    const size_t part = divide_up(depth, divide_up(depth, MOST_DEPTH));
    for (size_t k = 0; k < depth; k += part) {
        for (size_t first = 0, columns = 0; first < linear.matrix->shape[0]; first += columns) {
            const float *panel =
                linear.matrix->values + place_of(kernels, linear.matrix, first, &columns);
            const float *bias = linear.bias ? linear.bias + first : NULL;
            kernels->multiply(&(struct product){
                rows, columns, size_min(part, depth - k), .a = in.values + k, .a_row = in.stride,
                .a_step = 1, .b = panel + k * columns, .b_row = columns,
                .start = k ? out.values + first : bias, .start_row = k ? out.stride : 0,
                .c = out.values + first, .c_row = out.stride});
        }
    }
}

void linear_apply(const struct kernels *kernels, struct linear linear, size_t rows,
                  struct token_rows in, struct token_rows out) {
    const size_t block = round_up(divide_up(rows, divide_up(rows, MOST_ROWS)), ROW_MULTIPLE);
    for (size_t row = 0; row < rows; row += block) {
        apply_to_block(kernels, linear, size_min(block, rows - row),
                       (struct token_rows){in.values + row * in.stride, in.stride},
                       (struct token_rows){out.values + row * out.stride, out.stride});
    }
}
