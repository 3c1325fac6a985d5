#include "data/ingest/column_match.h"

#include "data/ingest/column_lookup.h"

/* The next letter or digit of a name, in lower case; 0 at its end. */
static int next_letter(const char **name) {
    while (**name == ' ' || **name == '_') {
        ++*name;
    }
    const int letter = (unsigned char)**name;
    *name += letter != 0;
    return letter >= 'A' && letter <= 'Z' ? letter | ' ' : letter;
}

static bool names_resemble(const char *a, const char *b) {
    for (int letter = next_letter(&a); letter == next_letter(&b); letter = next_letter(&a)) {
        if (letter == 0) {
            return true;
        }
    }
    return false;
}

/* The column of that name, or else the only one that differs by case, spaces and underscores. */
static size_t find_name(const struct row_source *rows, const char *name) {
    size_t found = dictionary_find(&rows->names, name);
    if (found != NOWHERE) {
        return found;
    }
    const struct schema *model = rows->request->model;
    size_t rivals = model->target_name && names_resemble(model->target_name, name);
    for (size_t i = 0; i < model->column_count; i++) {
        rivals += names_resemble(model->columns[i].name, name);
    }
    for (size_t column = 0; column < rows->width; column++) {
        if (names_resemble(rows->names.words[column], name)) {
            rivals += found != NOWHERE;
            found = column;
        }
    }
    return rivals == 1 ? found : NOWHERE;
}

static psbc_status match_names(const struct row_source *rows, struct roles *roles) {
    const struct schema *model = rows->request->model;
    for (size_t i = 0; i < model->column_count; i++) {
        const char *name = model->columns[i].name;
        const size_t column = find_name(rows, name);
        if (column == NOWHERE) {
            return ROWS_FAIL(rows, "the model needs a column %s, and the columns here are %s",
                             phrase_quoted(name).text,
                             phrase_list((const char **)rows->names.words, rows->width).text);
        }
        if (i == rows->width || column == roles->target) {
            return ROWS_FAIL(rows, "%s is one of the model's features, and can be nothing else",
                             rows_column(rows, column).text);
        }
        roles->sources[i] = column;
        roles->uses[column] = USE_NONE;
    }
    if (roles->seeks_target && model->target_name) {
        roles->target = find_name(rows, model->target_name);
    } else if (roles->seeks_target) {
        /* The model had its labels apart, so they are the last column that it does not use. */
        for (size_t column = 0; column < rows->width; column++) {
            roles->target = roles->uses[column] == USE_AUTO ? column : roles->target;
        }
    }
    return PSBC_OK;
}

/* Whether the columns are those of the training table, with its label column or without. */
static bool match_training_table(const struct row_source *rows, struct roles *roles) {
    const struct schema *model = rows->request->model;
    const size_t width = rows->width - roles->index_columns;
    const bool had_target = model->target_position != NOWHERE;
    const bool lacks_target = had_target && width + 1 == model->table_width;
    const bool foreign = rows->kind == ROWS_LIBSVM && model->index_base == BASE_UNSTATED;
    if (!model->columns || foreign || (width != model->table_width && !lacks_target)) {
        return false;
    }
    for (size_t i = 0; i < model->column_count; i++) {
        const size_t position = model->columns[i].position;
        roles->sources[i] =
            roles->index_columns + position - (lacks_target && position > model->target_position);
        if (roles->uses[roles->sources[i]] == USE_NONE) {
            return false;
        }
    }
    if (roles->seeks_target && had_target && !lacks_target) {
        roles->target = roles->index_columns + model->target_position;
    }
    return true;
}

/* Lists the columns whose use is below `excluded`, and returns their number. */
static size_t list_sources(const struct row_source *rows, enum use excluded, struct roles *roles) {
    size_t count = 0;
    for (size_t column = 0; column < rows->width; column++) {
        if (roles->uses[column] < excluded) {
            roles->sources[count++] = column;
        }
    }
    return count;
}

static psbc_status match_in_order(const struct row_source *rows, struct roles *roles) {
    const size_t needed = schema_inputs(rows->request->model);
    if (list_sources(rows, USE_CARRIED, roles) == needed ||
        list_sources(rows, USE_NONE, roles) == needed) {
        return PSBC_OK;
    }
    for (enum use excluded = USE_CARRIED; excluded <= USE_NONE; excluded++) {
        if (roles->seeks_target && rows->kind == ROWS_CSV &&
            list_sources(rows, excluded, roles) == needed + 1) {
            const size_t named = label_like_column(rows);
            const bool by_name = named != NOWHERE && roles->uses[named] < excluded;
            roles->target = by_name ? named : roles->sources[needed];
            roles->uses[roles->target] = USE_NONE;
            (void)list_sources(rows, excluded, roles);
            options_notice(rows->request->options,
                           "%s: took %s for the labels; {target} changes that", rows->name,
                           rows_column(rows, roles->target).text);
            return PSBC_OK;
        }
    }
    const size_t count = list_sources(rows, USE_CARRIED, roles);
    return ROWS_FAIL(
        rows, "a row has %s, but the model takes %zu%s", phrase_count(count, "column").text, needed,
        phrase_spelled(count > needed ? "; name the others with {target} or {ignore}" : "").text);
}

psbc_status match_model_columns(const struct row_source *rows, struct roles *roles) {
    const struct schema *model = rows->request->model;
    if (model->named && rows->names.count) {
        return match_names(rows, roles);
    }
    /* A carried column is more likely an extra one than one of the model's. */
    const size_t uncarried = list_sources(rows, USE_CARRIED, roles);
    const bool carries_extra = roles->carried_count && uncarried == schema_inputs(model);
    if (carries_extra || !match_training_table(rows, roles)) {
        TRY(match_in_order(rows, roles));
    }
    if (model->named && rows->kind == ROWS_CSV) {
        options_notice(rows->request->options,
                       "%s has no header, so its columns are taken in the order of training",
                       rows->name);
    }
    return PSBC_OK;
}
