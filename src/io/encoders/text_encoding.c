#include "io/encoders/text_encoding.h"

#include "base/resources.h"
#include "io/encoders/checkpoint.h"
#include "io/encoders/text_checkpoint.h"
#include "io/encoders/text_vectors.h"
#include "learn/search/kind_choice.h"

#include <stdlib.h>
#include <string.h>

/* A cell whose vector is that of an earlier one. */
struct repeat {
    const float *source;
    float *target;
};

struct widening {
    const psbc_data *data;
    size_t width;  /* of a vector */
    size_t growth; /* of each text column: the width, unless the schema has room already */
    psbc_sparse_row *rows;
    struct entry_block *entries;
    struct dictionary texts; /* the distinct ones */
    float **vectors;         /* [texts.count] places in the rows */
    struct repeat *repeats;
    size_t repeat_count;
};

static size_t entries_of_row(const struct widening *self, size_t row) {
    size_t count = psbc_data_sparse_rows(self->data)[row].count;
    for (size_t input = 0; input < self->data->schema->column_count; input++) {
        const char *text = data_text(self->data, row, input);
        count += text && *text ? self->width : 0;
    }
    return count;
}

static psbc_status allocate(struct widening *self, const struct read_request *request) {
    size_t count = 0;
    for (size_t row = 0; row < self->data->rows; row++) {
        count += entries_of_row(self, row);
    }
    const size_t bytes = size_product(count, SPARSE_ENTRY_BYTES);
    if (bytes > request->memory && !request->streaming) {
        return FAIL(PSBC_NO_MEMORY,
                    "with the encoder's vectors, %s would take %zu MB, and the limit is %zu MB "
                    "({max_data_mb})",
                    phrase_count(self->data->rows, "row").text, divide_up(bytes, MEGABYTE),
                    request->memory / MEGABYTE);
    }
    self->rows = NEW(psbc_sparse_row, self->data->rows);
    self->entries = malloc(size_sum(sizeof *self->entries, bytes));
    TRY(self->rows && self->entries ? PSBC_OK : OUT_OF_MEMORY());
    *self->entries = (struct entry_block){.capacity = 2 * count};
    return PSBC_OK;
}

static psbc_status await_vector(struct widening *self, const char *text, float *place) {
    const size_t known = self->texts.count;
    size_t index = 0;
    TRY(GROW(self->vectors, known));
    TRY(dictionary_add(&self->texts, text, &index));
    if (index == known) {
        self->vectors[index] = place;
        return PSBC_OK;
    }
    TRY(GROW(self->repeats, self->repeat_count));
    self->repeats[self->repeat_count++] = (struct repeat){self->vectors[index], place};
    return PSBC_OK;
}

/* Copies the row's entries, and leaves a gap for each vector. */
static psbc_status widen_row(struct widening *self, size_t row) {
    const struct schema *schema = self->data->schema;
    const psbc_sparse_row *old = data_row(self->data, row);
    const size_t count = entries_of_row(self, row);
    int32_t *features = self->entries->words + self->entries->used;
    float *values = (void *)(features + count);
    self->entries->used += 2 * count;
    self->rows[row] = (psbc_sparse_row){features, values, count};
    for (size_t input = 0, taken = 0, shift = 0; input < schema->column_count; input++) {
        const struct column *column = &schema->columns[input];
        const size_t end = column->first + column_width(column) - column->meaning_width;
        for (; taken < old->count && (size_t)old->features[taken] < end; taken++) {
            *features++ = old->features[taken] + (int32_t)shift;
            *values++ = old->values[taken];
        }
        const char *text = data_text(self->data, row, input);
        if (text && *text) {
            TRY(await_vector(self, text, values));
            values += self->width;
            for (size_t i = 0; i < self->width; i++) {
                *features++ = (int32_t)(end + shift + i);
            }
        }
        shift += text ? self->growth : 0;
    }
    return PSBC_OK;
}

static psbc_status widen(struct widening *self, const struct text_encoder *encoder,
                         const struct read_request *request) {
    if (self->data->schema->features + self->data->text_columns * self->growth > MAX_FEATURES) {
        return FAIL(PSBC_BAD_DATA, "with the encoder's vectors there are more than %d features",
                    MAX_FEATURES);
    }
    TRY(allocate(self, request));
    for (size_t row = 0; row < self->data->rows; row++) {
        TRY(widen_row(self, row));
    }
    TRY(text_vectors_fill(encoder, request, &self->texts, self->vectors));
    for (size_t i = 0; i < self->repeat_count; i++) {
        memcpy(self->repeats[i].target, self->repeats[i].source, self->width * sizeof(float));
    }
    return PSBC_OK;
}

static void grow_text_columns(struct schema *schema, size_t growth) {
    schema->features = 0;
    for (size_t input = 0; input < schema->column_count; input++) {
        struct column *column = &schema->columns[input];
        column->first = schema->features;
        column->meaning_width += column->kind == COLUMN_TEXT ? growth : 0;
        schema->features += column_width(column);
    }
}

bool wants_text_encoding(const struct read_request *request, const psbc_data *data) {
    return data->text_columns > 0 &&
           (request->model ? text_encoder_of(request->model) != NULL : asks_for_encoder(request));
}

psbc_status encode_texts(const struct read_request *request, psbc_data *data) {
    if (!wants_text_encoding(request, data)) {
        return PSBC_OK;
    }
    if (!request->model && data->schema->shape.type != DATA_TABLE) {
        return FAIL(PSBC_BAD_USAGE, "rows with a {shape} have no room for an encoder's vectors");
    }
    if (!request->model) {
        /* Options that training would refuse are refused before the long wait. */
        TRY(choose_settings(request->options, data->schema->shape, data->type,
                            &(struct settings){0}));
        TRY(text_checkpoint_load(request, &data->schema->front_end.encoder));
    }
    const struct text_encoder *encoder = text_encoder_of(data->schema);
    const size_t width = encoder->network.transformer.width;
    struct widening self = {data, width, .growth = request->model ? 0 : width};
    const psbc_status status = widen(&self, encoder, request);
    if (status == PSBC_OK) {
        memcpy(data->storage, self.rows, data->rows * sizeof *self.rows);
        data_free_entries(data);
        data->entries = self.entries;
        self.entries = NULL;
        grow_text_columns(data->schema, self.growth);
    }
    free(self.rows);
    free(self.entries);
    dictionary_clear(&self.texts);
    free((void *)self.vectors);
    free(self.repeats);
    return status;
}
