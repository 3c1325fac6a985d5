#include "data/ingest/step_columns.h"

#include "base/memory.h"
#include "data/ingest/column_lookup.h"
#include "data/ingest/roles.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { JUDGED_ROWS = 200 };

/* What the first rows hold in a column. */
struct column_look {
    double first;
    bool varies, has_words, has_fractions, has_gaps;
};

struct search {
    struct row_source *rows;
    const struct schema *model;
    struct roles roles;        /* its sources become the steps */
    size_t count;              /* of those */
    struct column_look *looks; /* [width] */
};

/* As t7 and t60 are. */
static bool differ_only_in_numbers(const char *a, const char *b) {
    static const char numerals[] = "0123456789.-";
    for (;; a++, b++) {
        a += strspn(a, numerals);
        b += strspn(b, numerals);
        if (*a != *b || !*a) {
            return *a == *b;
        }
    }
}

/* The model's columns in their order, and then any that are named like them. */
static void find_by_name(struct search *search) {
    const struct schema *model = search->model;
    const struct dictionary *names = &search->rows->names;
    size_t *steps = search->roles.sources;
    if (search->roles.seeks_target && model->target_name) {
        search->roles.target = dictionary_find(names, model->target_name);
    }
    for (size_t column = 0; column < names->count; column++) {
        const char *name = names->words[column];
        const size_t next = search->count;
        const bool is_free =
            search->roles.uses[column] < USE_CARRIED && column != search->roles.target;
        if (next < model->features
                ? strcmp(name, model->columns[next].name) == 0
                : is_free && differ_only_in_numbers(
                                 name, names->words[steps[next - model->shape.channels]])) {
            steps[search->count++] = column;
        }
    }
    /* Columns that are only out of order, or lack one in the middle, are no shorter series. */
    for (size_t i = search->count; i < model->features; i++) {
        search->count = dictionary_has(names, model->columns[i].name) ? 0 : search->count;
    }
}

static psbc_status look_at_rows(struct search *search) {
    struct row_source *rows = search->rows;
    const bool lacks_hints = !rows->hints;
    TRY(lacks_hints ? rows_start_hints(rows) : PSBC_OK);
    search->looks = NEW(struct column_look, rows->width);
    TRY(search->looks ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t row = 0; row < JUDGED_ROWS; row++) {
        bool found = false;
        /* A faulty row is for the real reading to report, and it needs the length to get there. */
        if (rows->methods->next(rows, &found) != PSBC_OK || !found) {
            break;
        }
        for (size_t column = 0; column < rows->width; column++) {
            const struct cell cell = rows_cell(rows, column);
            struct column_look *look = &search->looks[column];
            const bool is_missing = cell_is_missing(cell, search->model);
            look->first = row == 0 ? cell.number : look->first;
            look->varies |= !is_missing && cell.number != look->first;
            look->has_words |= !is_missing && isnan(cell.number);
            look->has_fractions |= cell.number > floor(cell.number);
            look->has_gaps |= is_missing;
            if (lacks_hints) {
                rows_take_hint(rows, column, cell);
            }
        }
    }
    return PSBC_OK;
}

/* Words, or whole numbers beside measurements. */
static bool is_unlike_steps(const struct search *search, size_t column, size_t middle) {
    const struct column_look *look = &search->looks[column];
    return look->has_words || (look->varies && !look->has_fractions && !look->has_gaps &&
                               search->looks[middle].has_fractions);
}

/* 0 for a step, 1 for what could be labels, and more for better signs of that. */
static int label_signs(const struct search *search, size_t column, size_t middle, bool is_first) {
    const struct schema *model = search->model;
    const struct column_hint *hints = search->rows->hints;
    const bool has_one_extra = search->count == model->features + 1;
    const bool is_expected =
        model->target_position == NOWHERE
            ? has_one_extra && !is_first
            : is_first == (model->target_position == 0) && search->count != model->features;
    if (hints[column].cells > 0 && !hints[column].has_non_class &&
        (is_expected || (search->looks[column].varies && hints[middle].has_non_class))) {
        return 2 + is_expected;
    }
    return is_expected && (is_unlike_steps(search, column, middle) ||
                           (has_one_extra && !search->looks[column].has_fractions));
}

/* Every column but the labels at either end, and any IDs before the steps. */
static psbc_status find_by_place(struct search *search) {
    const struct row_source *rows = search->rows;
    size_t *steps = search->roles.sources;
    for (size_t column = 0; column < rows->width; column++) {
        if (search->roles.uses[column] < USE_CARRIED) {
            steps[search->count++] = column;
        }
    }
    if (search->count < 2) {
        return PSBC_OK;
    }
    TRY(look_at_rows(search));
    const size_t middle = steps[search->count / 2];
    size_t start = 0;
    if (search->roles.seeks_target) {
        const int first = label_signs(search, steps[0], middle, true);
        const int last = label_signs(search, steps[search->count - 1], middle, false);
        if (first + last > 0) {
            search->roles.target = first > last ? steps[start++] : steps[--search->count];
        }
    }
    while (start < search->count &&
           (has_id_name(rows, steps[start]) || is_unlike_steps(search, steps[start], middle))) {
        start++;
    }
    search->count -= start;
    memmove(steps, steps + start, search->count * sizeof *steps);
    return PSBC_OK;
}

static psbc_status find_steps(struct search *search) {
    const struct row_source *rows = search->rows;
    const struct schema *model = search->model;
    TRY(roles_assign(rows, *rows->own_labels.text || request_text(rows->request, OPTION_labels),
                     &search->roles));
    const size_t width = rows->width - search->roles.index_columns;
    const size_t labels = model->target_position != NOWHERE;
    const bool left_some_out = model->table_width > model->features + labels;
    if (left_some_out && (width == model->table_width || width + labels == model->table_width)) {
        return PSBC_OK;
    }
    /* Where the labels are named by their place, the name moves with the length. */
    if (model->named && rows->names.count &&
        !(model->target_name && is_digit(*model->target_name))) {
        find_by_name(search);
        return PSBC_OK;
    }
    /* With several channels another width could as well be another number of them. */
    const bool is_plain = !left_some_out || request_text(rows->request, OPTION_ignore);
    return is_plain && model->shape.channels == 1 ? find_by_place(search) : PSBC_OK;
}

static psbc_status describe_steps(const struct search *search, struct schema *schema) {
    const struct row_source *rows = search->rows;
    const struct roles *roles = &search->roles;
    const size_t channels = search->model->shape.channels;
    schema->shape = series_shape(search->count / channels, channels);
    schema->named = rows->names.count > 0;
    schema->knows_signs = true;
    schema->decimal_comma = search->model->decimal_comma;
    schema->table_width = rows->width - roles->index_columns;
    schema->columns = NEW(struct column, search->count);
    TRY(schema->columns ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t i = 0; i < search->count; i++) {
        const size_t source = roles->sources[i];
        char *name =
            strdup(schema->named ? rows->names.words[source] : rows_column(rows, source).text);
        TRY(name ? PSBC_OK : OUT_OF_MEMORY());
        schema->columns[schema->column_count++] =
            (struct column){name, .position = source - roles->index_columns, .first = i};
    }
    if (roles->target == NOWHERE) {
        return PSBC_OK;
    }
    schema->target_position = roles->target - roles->index_columns;
    schema->target_name = schema->named ? strdup(rows->names.words[roles->target]) : NULL;
    return schema->target_name || !schema->named ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status schema_of_steps(struct row_source *rows, struct schema **schema) {
    *schema = NULL;
    const struct schema *model = rows->request->model;
    struct search search = {.rows = rows, .model = model};
    psbc_status status = find_steps(&search);
    if (status == PSBC_OK && search.count > 1 && search.count != model->features &&
        search.count % model->shape.channels == 0) {
        status = schema_plain(search.count, schema);
        status = status ? status : describe_steps(&search, *schema);
    }
    if (status != PSBC_OK) {
        schema_free(*schema);
        *schema = NULL;
    }
    roles_clear(&search.roles);
    free(search.looks);
    return status;
}
