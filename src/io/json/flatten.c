#include "io/json/flatten.h"

#include "base/memory.h"
#include "io/json/objects.h"

#include <stdlib.h>
#include <string.h>

struct walk {
    const struct row_source *rows;
    struct flat_row *row;
    char key[MAX_KEY_BYTES + 1]; /* the dotted path to the current value */
};

static psbc_status append(struct flat_row *row, const char *text, char ending) {
    const size_t length = strlen(text);
    if (row->size + length >= row->capacity) {
        const size_t capacity = 2 * (row->size + length + 1);
        char *letters = realloc(row->letters, capacity);
        TRY(letters ? PSBC_OK : OUT_OF_MEMORY());
        row->letters = letters;
        row->capacity = capacity;
    }
    memcpy(row->letters + row->size, text, length + 1);
    row->size += length;
    row->letters[row->size++] = ending;
    return PSBC_OK;
}

static bool is_number(const json_t *value) {
    return json_is_string(value) && *json_string_value(value) == NUMBER_MARK;
}

static const char *text_of(const json_t *value) {
    if (json_is_string(value)) {
        return json_string_value(value) + is_number(value);
    }
    return json_is_true(value) ? "true" : json_is_false(value) ? "false" : "";
}

static bool is_list_of_strings(const json_t *list) {
    bool found = false;
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *item = json_array_get(list, i);
        if (json_is_array(item) || json_is_object(item)) {
            return false;
        }
        found |= json_is_string(item) && !is_number(item);
    }
    return found;
}

static psbc_status add_cell(const struct walk *walk, const json_t *value, bool is_item) {
    struct flat_row *row = walk->row;
    const size_t items = json_array_size(value);
    if (row->count == row->most_cells) {
        TRY(GROW(row->cells, row->most_cells));
        row->most_cells++;
    }
    const size_t key = row->size;
    TRY(append(row, walk->key, '\0'));
    row->cells[row->count++] = (struct flat_cell){key, row->size, is_item, items > 0};
    for (size_t i = 0; i + 1 < items; i++) {
        TRY(append(row, text_of(json_array_get(value, i)), ' '));
    }
    TRY(append(row, text_of(items ? json_array_get(value, items - 1) : value), '\0'));
    return request_check_size(walk->rows->request, walk->rows->name, 1, row->size, 1);
}

/* The limit on a key's length bounds the depth of the recursion. */
static psbc_status visit(struct walk *walk, size_t start, const char *name, json_t *value,
                         bool is_item) {
    const size_t end = start + strlen(name);
    if (end >= MAX_KEY_BYTES) {
        return ROW_FAIL(walk->rows, "a key, with those that it lies in, is longer than %d bytes",
                        MAX_KEY_BYTES - 1);
    }
    memcpy(walk->key + start, name, end - start + 1);
    if (json_object_size(value) + json_array_size(value) == 0 || is_list_of_strings(value)) {
        return add_cell(walk, value, is_item);
    }
    walk->key[end] = '.';
    const char *key = NULL;
    json_t *inner = NULL;
    json_object_foreach (value, key, inner) {
        TRY(visit(walk, end + 1, key, inner, is_item));
    }
    for (size_t i = 0; i < json_array_size(value); i++) {
        char buffer[NUMBER_CAPACITY];
        const char *index = cell_text((struct cell){(double)i, NULL}, buffer);
        TRY(visit(walk, end + 1, index, json_array_get(value, i), true));
    }
    return PSBC_OK;
}

psbc_status flatten(const struct row_source *rows, json_t *object, struct flat_row *row) {
    struct walk walk = {.rows = rows, .row = row};
    row->count = row->size = 0;
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach (object, key, value) {
        /* A name by its place, as CSV gives, would change with the order of the keys. */
        TRY(visit(&walk, 0, *key ? key : "Unnamed", value, false));
    }
    return PSBC_OK;
}

void flat_row_clear(struct flat_row *row) {
    free(row->cells);
    free(row->letters);
}
