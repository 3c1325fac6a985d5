#include "data/ingest/store.h"

#include "base/memory.h"
#include "base/resources.h"

#include <stdlib.h>
#include <string.h>

/* realloc moves a large block by remapping it, so there is never a second copy. */
static void *resized(void *block, size_t count, size_t size, bool *failed) {
    void *moved = realloc(block, size_max(count * size, 1));
    if (moved) {
        return moved;
    }
    *failed = true;
    return block;
}

psbc_status store_check_size(const struct store *store, size_t rows, size_t columns,
                             size_t cell_bytes) {
    return request_check_size(store->request, store->name, rows, columns,
                              store->data->mapping ? 0 : cell_bytes);
}

static psbc_status resize(struct store *store, size_t rows, psbc_type type) {
    psbc_data *data = store->data;
    const size_t features = data->schema->features;
    const size_t bytes = row_stride(type, data->schema);
    const size_t cell_bytes = type == PSBC_SPARSE || type == ROWS_RAGGED ? bytes
                              : type == ROWS_ENCODED                     ? 1
                                                                         : type_size(type);
    TRY(store_check_size(store, rows, bytes / cell_bytes, cell_bytes));
    bool failed = false;
    if (!data->mapping) {
        data->values = data->storage = resized(data->storage, rows, bytes, &failed);
        memory_expect_random_reads(data->storage);
    }
    if (store->labelled) {
        data->labels = resized(data->labels, rows, sizeof *data->labels, &failed);
    }
    if (store->weighted) {
        data->weights = resized(data->weights, rows, sizeof *data->weights, &failed);
    }
    if (store->grouped) {
        data->groups = data->read_groups =
            resized(data->read_groups, rows, sizeof *data->read_groups, &failed);
    }
    if (store->may_be_unreadable) {
        data->unreadable = resized(data->unreadable, rows, sizeof *data->unreadable, &failed);
    }
    if (data_kept_columns(data)) {
        data->kept_cells = resized(data->kept_cells, rows * data_kept_columns(data),
                                   sizeof *data->kept_cells, &failed);
    }
    if (failed) {
        return FAIL(PSBC_NO_MEMORY, "%s: out of memory for %s of %s", store->name,
                    phrase_count(rows, "row").text, phrase_count(features, "feature").text);
    }
    store->capacity = rows;
    return PSBC_OK;
}

psbc_status store_reserve(struct store *store, size_t rows) {
    return resize(store, rows, store->data->type);
}

/* The wanted number of rows, or as many as fit, but at least one more than there are. */
static size_t affordable(const struct store *store, size_t wanted, psbc_type type) {
    const size_t fitting =
        store->request->memory / size_max(row_stride(type, store->data->schema), 1);
    return size_max(size_min(wanted, size_min(fitting, MAX_ROWS)), store->data->rows + 1);
}

static psbc_status make_room(struct store *store) {
    const psbc_data *data = store->data;
    if (data->rows < store->capacity) {
        return PSBC_OK;
    }
    return store_reserve(store, data->mapping
                                    ? size_max(size_min(2 * data->rows, MAX_ROWS), data->rows + 1)
                                    : affordable(store, 2 * data->rows, data->type));
}

static psbc_status stop_mapping(struct store *store) {
    psbc_data *data = store->data;
    struct mapping *mapping = data->mapping;
    const void *mapped = data->values;
    if (!mapping) {
        return PSBC_OK;
    }
    data->mapping = NULL;
    data->values = NULL;
    data->type = data->rows > 0 ? data->type : PSBC_UINT8;
    const psbc_status status = store_reserve(store, data->rows);
    if (status == PSBC_OK) {
        memcpy(data->storage, mapped, data->rows * row_stride(data->type, data->schema));
    }
    mapping_free(mapping);
    return status;
}

/* Takes the row as it lies in the mapped file, if it is the next one there. */
static psbc_status keep_mapped(struct store *store, const void *row, psbc_type type, bool *kept) {
    psbc_data *data = store->data;
    *kept = data->mapping && type == data->type &&
            memcmp(row, data_row(data, data->rows), row_stride(type, data->schema)) == 0;
    TRY(*kept ? make_room(store) : stop_mapping(store));
    data->rows += *kept;
    return PSBC_OK;
}

static void *next_row(psbc_data *data) {
    return (char *)data->storage + data->rows++ * row_stride(data->type, data->schema);
}

psbc_status store_add_bytes(struct store *store, const uint8_t *values) {
    bool kept = false;
    TRY(keep_mapped(store, values, PSBC_UINT8, &kept));
    if (kept) {
        return PSBC_OK;
    }
    TRY(make_room(store));
    memcpy(next_row(store->data), values, row_stride(store->data->type, store->data->schema));
    return PSBC_OK;
}

static bool are_bytes(const float *values, size_t count) {
    int others = 0;
    for (size_t i = 0; i < count; i++) {
        /* Adding 2^23 rounds to a whole number, with no conversion that could overflow. */
        const float shifted = values[i] + 0x1p23F;
        others |= (values[i] < 0) | (values[i] > UINT8_MAX) | (shifted - 0x1p23F != values[i]);
    }
    return !others;
}

static psbc_status widen(struct store *store) {
    psbc_data *data = store->data;
    TRY(resize(store, affordable(store, store->capacity, PSBC_FLOAT32), PSBC_FLOAT32));
    const uint8_t *bytes = data->storage;
    float *floats = data->storage;
    for (size_t i = data->rows * data->schema->features; i-- > 0;) {
        floats[i] = bytes[i];
    }
    data->type = PSBC_FLOAT32;
    return PSBC_OK;
}

psbc_status store_add_floats(struct store *store, const float *values) {
    psbc_data *data = store->data;
    const size_t features = data->schema->features;
    bool kept = false;
    TRY(keep_mapped(store, values, PSBC_FLOAT32, &kept));
    if (kept) {
        return PSBC_OK;
    }
    if (data->type == PSBC_UINT8 && !are_bytes(values, features)) {
        TRY(widen(store));
    }
    TRY(make_room(store));
    if (data->type == PSBC_FLOAT32) {
        memcpy(next_row(data), values, features * sizeof *values);
        return PSBC_OK;
    }
    uint8_t *bytes = next_row(data);
    for (size_t i = 0; i < features; i++) {
        bytes[i] = (uint8_t)values[i];
    }
    return PSBC_OK;
}

static psbc_status add_block(psbc_data *data, size_t words) {
    enum { BLOCK_WORDS = 1 << 16 };
    const size_t capacity = size_max(words, BLOCK_WORDS);
    struct entry_block *block = malloc(sizeof *block + capacity * sizeof *block->words);
    if (!block) {
        return OUT_OF_MEMORY();
    }
    *block = (struct entry_block){data->entries, 0, capacity};
    data->entries = block;
    return PSBC_OK;
}

static psbc_status make_room_for_entries(struct store *store, size_t bytes) {
    store->entry_bytes += bytes;
    if (store->entry_bytes > store->request->memory) {
        return FAIL(PSBC_NO_MEMORY,
                    "%s: the entries of its first %s pass the limit of %zu MB ({max_data_mb})",
                    store->name, phrase_count(store->data->rows + 1, "row").text,
                    store->request->memory / MEGABYTE);
    }
    return make_room(store);
}

psbc_status store_add_steps(struct store *store, struct entry_block **steps) {
    psbc_data *data = store->data;
    struct schema *schema = data->schema;
    const size_t count = (*steps)->used;
    if (count > schema->features && schema->columns) {
        return FAIL(PSBC_BAD_DATA, "%s: a series has %zu steps, and the model has columns for %zu",
                    store->name, count / schema->shape.channels, schema->shape.width);
    }
    TRY(make_room_for_entries(store, count * sizeof(float)));
    schema->features = size_max(schema->features, count);
    schema->shape.width = schema->features / schema->shape.channels;
    bool failed = false; /* and then it only stays larger */
    struct entry_block *block = resized(*steps, 1, sizeof *block + count * sizeof(float), &failed);
    *steps = NULL;
    *block = (struct entry_block){data->entries, count, count};
    data->entries = block;
    *(struct ragged_row *)next_row(data) = (struct ragged_row){block_floats(block), count};
    return PSBC_OK;
}

psbc_status store_add_sparse(struct store *store, psbc_sparse_row row) {
    psbc_data *data = store->data;
    size_t count = 0;
    for (size_t i = 0; i < row.count; i++) {
        count += row.values[i] != 0 || !store->drops_zeros;
    }
    const size_t words = 2 * count;
    TRY(make_room_for_entries(store, count * SPARSE_ENTRY_BYTES));
    if (!data->entries || data->entries->used + words > data->entries->capacity) {
        TRY(add_block(data, words));
    }
    int32_t *room = data->entries->words + data->entries->used;
    data->entries->used += words;
    for (size_t i = 0, kept = 0; kept < count; i++) {
        if (row.values[i] != 0 || !store->drops_zeros) {
            room[kept] = row.features[i];
            memcpy(room + count + kept++, &row.values[i], sizeof *row.values);
        }
    }
    *(psbc_sparse_row *)next_row(data) = (psbc_sparse_row){room, (void *)(room + count), count};
    return PSBC_OK;
}

psbc_status store_keep_cell(struct store *store, size_t column, const char *text) {
    psbc_data *data = store->data;
    const size_t size = strlen(text) + 1;
    if (store->text_size + size > store->text_capacity) {
        const size_t capacity = 2 * (store->text_size + size);
        bool failed = capacity / 2 > store->request->memory;
        data->kept_text = failed ? data->kept_text : resized(data->kept_text, capacity, 1, &failed);
        if (failed) {
            return OUT_OF_MEMORY();
        }
        store->text_capacity = capacity;
    }
    memcpy(data->kept_text + store->text_size, text, size);
    data->kept_cells[(data->rows - 1) * data_kept_columns(data) + column] = store->text_size;
    store->text_size += size;
    return PSBC_OK;
}

/* `room` has two words for each of the other's features. */
static psbc_status copy_values(struct store *store, const psbc_data *other, size_t row,
                               void *room) {
    const psbc_type type = store->data->type;
    const void *values = data_row(other, row);
    if (type == other->type && (type == ROWS_ENCODED || type == PSBC_UINT8)) {
        return store_add_bytes(store, values);
    }
    if (type == other->type && type == PSBC_SPARSE) {
        return store_add_sparse(store, *(const psbc_sparse_row *)values);
    }
    float *dense = room;
    const size_t count = features_held(values, other->type, other->schema->features);
    row_expand(other->schema, values, other->type, dense);
    if (type == ROWS_RAGGED) {
        struct entry_block *steps = NULL;
        psbc_status status = block_append(&steps, dense, count);
        status = status ? status : store_add_steps(store, &steps);
        free(steps);
        return status;
    }
    if (type != PSBC_SPARSE) {
        return store_add_floats(store, dense);
    }
    int32_t *features = (void *)(dense + count);
    for (size_t i = 0; i < count; i++) {
        features[i] = (int32_t)i;
    }
    store->drops_zeros = true;
    return store_add_sparse(store, (psbc_sparse_row){features, dense, count});
}

/* A carried column that the other rows lack is empty. */
static psbc_status copy_cells(struct store *store, const psbc_data *other, size_t row) {
    const psbc_data *data = store->data;
    size_t kept = 0;
    for (; kept < data->carried_names.count; kept++) {
        const size_t column =
            dictionary_find(&other->carried_names, data->carried_names.words[kept]);
        TRY(store_keep_cell(store, kept,
                            column == NOWHERE ? "" : psbc_data_carried_cell(other, row, column)));
    }
    for (size_t input = 0; kept < data_kept_columns(data); input++) {
        const char *text = data_text(other, row, input);
        if (data->schema->columns[input].kind == COLUMN_TEXT) {
            TRY(store_keep_cell(store, kept++, text ? text : ""));
        }
    }
    return PSBC_OK;
}

static psbc_status copy_rows(struct store *store, const psbc_data *other, void *room) {
    psbc_data *data = store->data;
    const size_t first = data->rows;
    store->weighted = data->weights != NULL;
    store->grouped = data->read_groups != NULL;
    if (data->type != ROWS_RAGGED && other->schema->features != data->schema->features) {
        return FAIL(PSBC_BAD_DATA, "the unlabelled rows have %s, and those of %s have %zu",
                    phrase_count(other->schema->features, "feature").text, store->name,
                    data->schema->features);
    }
    TRY(stop_mapping(store));
    TRY(store_reserve(store, first + other->rows));
    for (size_t row = 0; row < other->rows; row++) {
        TRY(copy_values(store, other, row, room));
        TRY(copy_cells(store, other, row));
        data->labels[first + row] = NO_LABEL;
        if (data->weights) {
            data->weights[first + row] = 1;
        }
        if (data->read_groups) {
            data->read_groups[first + row] =
                (uint32_t)(first + (other->groups ? other->groups[row] : row));
        }
    }
    data->added_rows = other->rows;
    return PSBC_OK;
}

psbc_status store_add_unlabelled(struct store *store, psbc_data *data, const psbc_data *other) {
    void *room = NEW(float, 2 * other->schema->features);
    store->data = data;
    const psbc_status status = room ? copy_rows(store, other, room) : OUT_OF_MEMORY();
    store->data = NULL;
    free(room);
    return status;
}

void store_drop_equal_weights(struct store *store) {
    psbc_data *data = store->data;
    for (size_t row = 0; data->weights && row < data->rows; row++) {
        if (data->weights[row] != 1) {
            return;
        }
    }
    free(data->weights);
    data->weights = NULL;
}

void store_empty(struct store *store) {
    store->data->rows = 0;
    store->text_size = store->entry_bytes = 0;
    data_free_entries(store->data);
}

void store_discard(struct store *store) {
    psbc_data *data = store->data;
    store_empty(store);
    free(data->storage);
    mapping_free(data->mapping);
    data->mapping = NULL;
    data->values = data->storage = NULL;
    data->type = PSBC_UINT8;
    store->capacity = 0;
}
