#include "io/json/keys.h"

#include "base/memory.h"
#include "base/unicode.h"
#include "data/cells/column_names.h"
#include "data/ingest/column_lookup.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

psbc_status keys_take(struct keys *keys, const struct row_source *rows,
                      const struct flat_row *row) {
    size_t last = NOWHERE;
    for (size_t i = 0; i < row->count; i++) {
        const struct flat_cell cell = row->cells[i];
        size_t key = dictionary_find(&keys->names, row->letters + cell.key);
        if (key == NOWHERE) {
            TRY(request_check_size(rows->request, rows->name, 1, keys->names.count,
                                   sizeof *keys->uses));
            TRY(GROW(keys->uses, keys->names.count));
            keys->uses[keys->names.count] = (struct key_use){0};
            TRY(dictionary_add(&keys->names, row->letters + cell.key, &key));
        }
        struct key_use *use = &keys->uses[key];
        use->has_values |= row->letters[cell.text] != '\0';
        use->is_item |= cell.is_item;
        use->is_joined |= cell.is_joined;
        if (!cell.is_item && !cell.is_joined && !rows->request->model) {
            TRY(first_cells_take(&use->cells, row->letters + cell.text));
            last = key;
        }
    }
    if (last != NOWHERE) {
        keys->uses[last].times_last++;
    }
    keys->objects++;
    return PSBC_OK;
}

static void mark_outer_keys(const struct keys *keys) {
    for (size_t key = 0; key < keys->names.count; key++) {
        char name[MAX_KEY_BYTES];
        memcpy(name, keys->names.words[key], strlen(keys->names.words[key]) + 1);
        for (char *dot = NULL; (dot = strrchr(name, '.'));) {
            *dot = '\0';
            const size_t outer = dictionary_find(&keys->names, name);
            if (outer != NOWHERE) {
                keys->uses[outer].has_inner_keys = true;
            }
        }
    }
}

/* A null in the place of an object or a list only makes the cells in that missing. */
static bool makes_column(const struct key_use *use) {
    return use->has_values || !use->has_inner_keys;
}

/* Of the keys with a name that labels have, the shortest: label, and not old_label. */
static size_t named_labels(const struct keys *keys) {
    const struct dictionary *names = &keys->names;
    const bool has_x = dictionary_has(names, "x") || dictionary_has(names, "X");
    size_t found = NOWHERE;
    size_t y = NOWHERE;
    for (size_t key = 0; key < names->count; key++) {
        const char *name = names->words[key];
        if (!keys->uses[key].has_values || keys->uses[key].is_item) {
            continue;
        }
        y = strcasecmp(name, "y") == 0 && !has_x ? key : y;
        if (is_label_name(name) &&
            (found == NOWHERE || strlen(name) <= strlen(names->words[found]))) {
            found = key;
        }
    }
    return found == NOWHERE ? y : found;
}

/* The key that most often ends an object. If that is free text, the last that looks like classes
 * and holds no dates. */
static psbc_status placed_labels(const struct keys *keys, struct row_source *rows, size_t *labels) {
    size_t last = 0;
    for (size_t key = 0; key < keys->names.count; key++) {
        const struct key_use *use = &keys->uses[key];
        last = makes_column(use) && use->times_last >= keys->uses[last].times_last ? key : last;
    }
    *labels = last;
    if (2 * keys->uses[last].times_last <= keys->objects + 1 && keys->objects > 1) {
        rows->label_doubt = phrase("the objects end with various keys");
    }
    enum column_look look = LOOKS_OTHERWISE;
    TRY(first_cells_judge(&keys->uses[last].cells, &look));
    for (size_t key = look == LOOKS_LIKE_PROSE ? keys->names.count : 0; key-- > 0;) {
        TRY(first_cells_judge(&keys->uses[key].cells, &look));
        if (look == LOOKS_LIKE_CLASSES && !may_be_date(keys->uses[key].cells.distinct.words[0])) {
            options_notice(rows->request->options,
                           "%s: the labels are taken from %s, as the last key holds free text; "
                           "{target} changes that",
                           rows->name, phrase_quoted(keys->names.words[key]).text);
            rows->label_doubt = phrase("%s", "");
            *labels = key;
            break;
        }
    }
    return PSBC_OK;
}

static psbc_status choose_labels(const struct keys *keys, struct row_source *rows, size_t *labels) {
    const struct read_request *request = rows->request;
    const bool is_open = !request->model && !request_text(request, OPTION_target) &&
                         !request_text(request, OPTION_labels) &&
                         !request_value(request, OPTION_no_target);
    *labels = is_open ? named_labels(keys) : NOWHERE;
    return is_open && *labels == NOWHERE ? placed_labels(keys, rows, labels) : PSBC_OK;
}

/* Adds the name as columns are matched by it, and tells whether it was there already. */
static psbc_status add_loosely(struct dictionary *loose, const char *name, bool *was_there) {
    char *key = NULL;
    TRY(name_key(name, &key));
    *was_there = dictionary_has(loose, key);
    const psbc_status status = dictionary_add(loose, key, NULL);
    free(key);
    return status;
}

static psbc_status list_absent(const struct keys *keys, const struct schema *model,
                               struct dictionary *loose, struct dictionary *absent) {
    bool is_there = false;
    for (size_t column = 0; column < keys->columns.count; column++) {
        TRY(add_loosely(loose, keys->columns.words[column], &is_there));
    }
    for (size_t i = 0; i < model->column_count; i++) {
        TRY(add_loosely(loose, model->columns[i].name, &is_there));
        TRY(is_there ? PSBC_OK : dictionary_add(absent, model->columns[i].name, NULL));
    }
    return PSBC_OK;
}

/* They may yet come. A file that has none of them is left to be refused. */
static psbc_status add_model_columns(struct keys *keys, const struct row_source *rows) {
    const struct schema *model = rows->request->model;
    struct dictionary loose = {0};
    struct dictionary absent = {0};
    psbc_status status = list_absent(keys, model, &loose, &absent);
    if (status == PSBC_OK && absent.count > 0 && absent.count < model->column_count) {
        options_notice(rows->request->options,
                       "%s: the model has %s that the first %s not (%s); an absent key is a "
                       "missing cell",
                       rows->name, phrase_count(absent.count, "column").text,
                       keys->objects > 1 ? phrase("%zu objects do", keys->objects).text
                                         : "object does",
                       phrase_list((const char **)absent.words, absent.count).text);
        status = dictionary_add_all(&keys->columns, &absent);
    }
    dictionary_clear(&loose);
    dictionary_clear(&absent);
    return status;
}

/* Lists of strings are free text. The other columns are declared so as to be judged as in CSV. */
static psbc_status declare_types(struct keys *keys, struct row_source *rows, size_t labels) {
    rows->types = keys->types = NEW(struct column_type, rows->width);
    TRY(keys->types ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t column = 0; column < rows->width; column++) {
        const size_t key = dictionary_find(&keys->names, keys->columns.words[column]);
        keys->types[column].content = keys->uses[key].is_joined && key != labels ? HOLDS_FREE_TEXT
                                      : has_id_name(rows, column)                ? HOLDS_TEXT
                                                                                 : HOLDS_NUMBERS;
    }
    return PSBC_OK;
}

psbc_status keys_make_columns(struct keys *keys, struct row_source *rows) {
    const struct schema *model = rows->request->model;
    if (keys->names.count == 0) {
        return ROWS_FAIL(rows, "found no object with a key");
    }
    mark_outer_keys(keys);
    size_t labels = NOWHERE;
    TRY(choose_labels(keys, rows, &labels));
    for (size_t key = 0; key < keys->names.count; key++) {
        TRY(key != labels && makes_column(&keys->uses[key])
                ? dictionary_add(&keys->columns, keys->names.words[key], NULL)
                : PSBC_OK);
    }
    TRY(labels == NOWHERE ? PSBC_OK
                          : dictionary_add(&keys->columns, keys->names.words[labels], NULL));
    TRY(model && model->named ? add_model_columns(keys, rows) : PSBC_OK);
    TRY(rows_set_width(rows, keys->columns.count, true));
    for (size_t column = 0; column < rows->width; column++) {
        TRY(rows_add_name(rows, keys->columns.words[column]));
    }
    return model ? PSBC_OK : declare_types(keys, rows, labels);
}

void keys_clear(struct keys *keys) {
    for (size_t key = 0; key < keys->names.count; key++) {
        first_cells_clear(&keys->uses[key].cells);
    }
    dictionary_clear(&keys->names);
    dictionary_clear(&keys->columns);
    free(keys->uses);
    free(keys->types);
}
