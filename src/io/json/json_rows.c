/* JSON Lines (jsonlines.org), or a JSON array, with an object for each row. */
#include "base/memory.h"
#include "io/json/keys.h"
#include "io/json/objects.h"
#include "io/stream/input.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* For a model the rows are read once, so the columns are those of this much of the start. */
enum { SAMPLE_BYTES = 1 << 17 };
enum { ROWS_PER_REPORT = 1 << 12 };

struct json_rows {
    struct row_source rows;
    struct objects objects;
    struct flat_row row;
    struct keys keys;
    bool has_told_of_key;
};

static const char *past_blanks(const char *at) {
    return at + strspn(at, " \t\n");
}

static bool opens_object(const char *at) {
    return *at == '{' && (*past_blanks(at + 1) == '"' || *past_blanks(at + 1) == '}');
}

/* Rows that are arrays, or under a comment, are taken too, so as to be refused for what they are.
 */
static bool recognises(const struct input *input) {
    const char *at = past_blanks(input->text->start);
    if (*at && strchr("#/`", *at)) {
        at = past_blanks(at + strcspn(at, "\n"));
        return opens_object(*at == '[' ? past_blanks(at + 1) : at);
    }
    if (*at != '[' || opens_object(past_blanks(at + 1))) {
        return *at == '[' || opens_object(at);
    }
    json_t *line = json_loadb(at, strcspn(at, "\n"), 0, NULL);
    const bool is_array = json_array_size(line) > 1;
    json_decref(line);
    return is_array;
}

static psbc_status take_object(struct json_rows *json, bool *found) {
    json_t *object = NULL;
    TRY(objects_next(&json->objects, &object, &json->rows.line));
    *found = object != NULL;
    const psbc_status status = object ? flatten(&json->rows, object, &json->row) : PSBC_OK;
    json_decref(object);
    return status;
}

static void notice_other_key(struct json_rows *json, const char *key) {
    const struct row_source *rows = &json->rows;
    if (!json->has_told_of_key) {
        options_notice(rows->request->options,
                       "%s, line %zu: the key %s is new here, and is none of the model's columns; "
                       "such keys are ignored",
                       rows->name, rows->line, phrase_quoted(key).text);
    }
    json->has_told_of_key = true;
}

static psbc_status set_cell(struct json_rows *json, struct flat_cell cell) {
    struct row_source *rows = &json->rows;
    const char *key = json->row.letters + cell.key;
    char *text = json->row.letters + cell.text;
    if (!*text) {
        return PSBC_OK;
    }
    const size_t column = dictionary_find(&json->keys.columns, key);
    if (column == NOWHERE && !rows->request->model) {
        return FAIL(PSBC_IO_ERROR, "%s changed while it was read", rows->name);
    }
    if (column == NOWHERE) {
        notice_other_key(json, key);
        return PSBC_OK;
    }
    if (*rows->texts[column]) {
        return ROW_FAIL(rows, "two keys both give the column %s; rename one",
                        phrase_quoted(key).text);
    }
    text = cell_trim_to_margins(text, text + strlen(text), &rows->margins[column]);
    rows->texts[column] = text;
    const char *end = scan_number(text, '.', &rows->numbers[column]);
    if (!end || *end) {
        rows->numbers[column] = text_to_number(text, '.');
        rows->has_signs |= !isnan(rows->numbers[column]);
    }
    return PSBC_OK;
}

static psbc_status next_row(struct row_source *rows, bool *found) {
    struct json_rows *json = (struct json_rows *)rows;
    TRY(take_object(json, found));
    rows->done = source_done(json->objects.text->source);
    rows->has_signs = false;
    for (size_t column = 0; column < rows->width; column++) {
        rows->texts[column] = "";
        rows->numbers[column] = NAN;
        rows->margins[column] = (struct margins){0};
    }
    for (size_t i = 0; *found && i < json->row.count; i++) {
        TRY(set_cell(json, json->row.cells[i]));
    }
    return PSBC_OK;
}

static psbc_status rewind_rows(struct row_source *rows) {
    struct objects *objects = &((struct json_rows *)rows)->objects;
    objects_restart(objects, false);
    return text_rewind(objects->text);
}

static void release(struct row_source *rows) {
    struct json_rows *json = (struct json_rows *)rows;
    text_free(json->objects.text);
    free(json->objects.copy);
    flat_row_clear(&json->row);
    keys_clear(&json->keys);
}

/* Training takes a pass for it, since any object may bring a new key. */
static psbc_status find_keys(struct json_rows *json) {
    const struct read_request *request = json->rows.request;
    objects_restart(&json->objects, request->model != NULL);
    for (bool found = true; found && json->objects.passed < SAMPLE_BYTES;) {
        TRY(take_object(json, &found));
        TRY(found ? keys_take(&json->keys, &json->rows, &json->row) : PSBC_OK);
        TRY(!request->model && json->keys.objects % ROWS_PER_REPORT == 0
                ? options_progress(request->options, "reading", -1)
                : PSBC_OK);
    }
    if (json->keys.objects == 1 && !request->model && request->labels == LABELS_REQUIRED) {
        return ROWS_FAIL(&json->rows,
                         "the file is one JSON object, and each row must be one of its own; pandas "
                         "writes them so with to_json(orient='records', lines=True)");
    }
    return PSBC_OK;
}

/* Goes over the sample once more. */
static psbc_status take_hints(struct json_rows *json) {
    struct row_source *rows = &json->rows;
    TRY(rows_start_hints(rows));
    objects_restart(&json->objects, true);
    for (size_t i = 0; i < json->keys.objects; i++) {
        bool found = false;
        TRY(next_row(rows, &found));
        for (size_t column = 0; column < rows->width; column++) {
            rows_take_hint(rows, column, rows_cell(rows, column));
        }
    }
    objects_restart(&json->objects, false);
    return PSBC_OK;
}

static psbc_status open_rows(const struct input *input, struct row_source **rows) {
    static const struct row_methods methods = {
        .next = next_row, .rewind = rewind_rows, .release = release};
    struct json_rows *json = NEW(struct json_rows, 1);
    if (!json) {
        text_free(input->text);
        return OUT_OF_MEMORY();
    }
    *rows = &json->rows;
    **rows = (struct row_source){
        &methods,
        input->request,
        ROWS_IN_COLUMNS | ROWS_IN_LINES | ROWS_TYPED_OUT,
        source_name(input->text->source),
        phrase("%s", *past_blanks(input->text->start) == '[' ? "JSON" : "JSON Lines"),
        .has_margins = true};
    json->objects.text = input->text;
    TRY(find_keys(json));
    TRY(keys_make_columns(&json->keys, *rows));
    return input->request->model ? take_hints(json) : rewind_rows(*rows);
}

const struct format jsonl_format = {"jsonl", AS_TEXT, .may_hold_labels = true, recognises,
                                    open_rows};
