#include "data/ingest/column_match.h"

#include "base/memory.h"
#include "base/unicode.h"
#include "data/ingest/column_lookup.h"

#include <math.h>
#include <stdlib.h>

/* For each name_key(), how many of the model's names and of the source's have it. */
struct loose_names {
    struct dictionary keys;
    struct key_uses {
        size_t in_model, in_source, column;
    } * uses;
};

static psbc_status key_uses(struct loose_names *loose, const char *name, struct key_uses **uses) {
    char *key = NULL;
    size_t index = 0;
    TRY(name_key(name, &key));
    const psbc_status status = dictionary_add(&loose->keys, key, &index);
    free(key);
    *uses = &loose->uses[index];
    return status;
}

static psbc_status index_names(const struct row_source *rows, struct loose_names *loose) {
    const struct schema *model = rows->request->model;
    loose->uses = NEW(struct key_uses, rows->width + model->column_count + 1);
    if (!loose->uses) {
        return OUT_OF_MEMORY();
    }
    struct key_uses *uses = NULL;
    for (size_t i = 0; i < model->column_count + (model->target_name != NULL); i++) {
        TRY(key_uses(loose, i < model->column_count ? model->columns[i].name : model->target_name,
                     &uses));
        uses->in_model++;
    }
    for (size_t column = 0; column < rows->width; column++) {
        TRY(key_uses(loose, rows->names.words[column], &uses));
        uses->in_source++;
        uses->column = column;
    }
    return PSBC_OK;
}

/* The column with one of the model's names, or else the only one with its key; or NOWHERE. */
static psbc_status find_name(const struct row_source *rows, struct loose_names *loose,
                             const char *name, size_t *column) {
    *column = dictionary_find(&rows->names, name);
    if (*column == NOWHERE) {
        struct key_uses *uses = NULL;
        TRY(loose->uses ? PSBC_OK : index_names(rows, loose));
        TRY(key_uses(loose, name, &uses));
        *column = uses->in_model == 1 && uses->in_source == 1 ? uses->column : NOWHERE;
    }
    return PSBC_OK;
}

static psbc_status match_names(const struct row_source *rows, struct loose_names *loose,
                               struct roles *roles) {
    const struct schema *model = rows->request->model;
    for (size_t i = 0; i < model->column_count; i++) {
        const char *name = model->columns[i].name;
        TRY(find_name(rows, loose, name, &roles->sources[i]));
        const size_t column = roles->sources[i];
        if (column == NOWHERE && model->columns[i].is_constant) {
            continue;
        }
        if (column == NOWHERE) {
            return ROWS_FAIL(rows, "the model needs a column %s, and the columns here are %s",
                             phrase_quoted(name).text,
                             phrase_list((const char **)rows->names.words, rows->width).text);
        }
        if (column == roles->target) {
            return ROWS_FAIL(rows, "%s is one of the model's features, and can be nothing else",
                             rows_column(rows, column).text);
        }
        if (roles->uses[column] == USE_NONE && column >= roles->index_columns &&
            column != roles->weight) {
            options_notice(rows->request->options,
                           "%s: the model needs %s, so {ignore} has no effect on it", rows->name,
                           rows_column(rows, column).text);
        }
        roles->uses[column] = USE_NONE;
    }
    if (roles->seeks_target && model->target_name) {
        TRY(find_name(rows, loose, model->target_name, &roles->target));
    } else if (roles->seeks_target) {
        /* The model had its labels apart, so they are the last column that it does not use. */
        for (size_t column = 0; column < rows->width; column++) {
            roles->target = roles->uses[column] == USE_AUTO ? column : roles->target;
        }
    }
    return PSBC_OK;
}

static bool may_hold_labels(const struct row_source *rows, size_t column) {
    return !rows->hints || !rows->hints[column].has_non_class;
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
        if (roles->seeks_target && rows->kind == ROWS_TEXT &&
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

/* Whether the source's last column, which holds classes, could as well be the model's last. */
static bool could_be_last_feature(const struct row_source *rows) {
    const struct schema *model = rows->request->model;
    const struct column *last = &model->columns[model->column_count - 1];
    bool could = false;
    for (size_t k = 0; k < rows->request->classes.count; k++) {
        const char *name = rows->request->classes.words[k];
        could |= last->kind == COLUMN_CATEGORICAL ? dictionary_has(&last->categories, name)
                                                  : !isnan(text_to_number(name, '.'));
    }
    return could;
}

/* The training table's width can also be that of other columns. The first rows tell which. */
static psbc_status match_by_place(const struct row_source *rows, struct roles *roles) {
    const struct schema *model = rows->request->model;
    const size_t width = rows->width - roles->index_columns;
    const size_t first = roles->index_columns;
    const bool had_target = model->target_position != NOWHERE;
    const bool guesses = rows->hints && roles->seeks_target && roles->carried_count == 0;
    const bool counts =
        guesses && rows->hints[first].cells > 1 && !rows->hints[first].has_non_count;
    const bool lacks_labels = guesses && width == model->table_width && had_target &&
                              !may_hold_labels(rows, first + model->target_position);
    const bool one_extra = guesses && width == schema_inputs(model) + 1;
    if (one_extra && counts && rows->request->labels == LABELS_UNWANTED &&
        (lacks_labels || (!model->columns && !may_hold_labels(rows, rows->width - 1)))) {
        options_notice(rows->request->options,
                       "%s: left out %s, which numbers the rows; {ignore} names another",
                       rows->name, rows_column(rows, first).text);
        roles->uses[first] = USE_NONE;
        return match_in_order(rows, roles);
    }
    /* The table's columns without its labels, or the model's columns and then labels? */
    const bool ends_with_labels = one_extra && had_target && width + 1 == model->table_width &&
                                  !counts && rows->hints[rows->width - 1].cells > 0 &&
                                  may_hold_labels(rows, rows->width - 1);
    /* A carried column is more likely an extra one than one of the model's. */
    const bool carries_extra =
        roles->carried_count && list_sources(rows, USE_CARRIED, roles) == schema_inputs(model);
    if (carries_extra || (ends_with_labels && !could_be_last_feature(rows)) ||
        !match_training_table(rows, roles)) {
        return match_in_order(rows, roles);
    }
    if (ends_with_labels) {
        options_notice(rows->request->options,
                       "%s: took the last column for a feature, though it could hold labels; "
                       "{target} changes that",
                       rows->name);
    } else if (lacks_labels && rows->request->streaming) {
        options_notice(rows->request->options,
                       "%s: left out %s, where training had the labels, though it does not hold "
                       "the model's classes; {ignore} names another",
                       rows->name, rows_column(rows, roles->target).text);
    }
    return PSBC_OK;
}

static bool is_place(const char *name, size_t width) {
    char *end = NULL;
    return is_digit(*name) && strtoull(name, &end, 10) <= width && !*end;
}

/* pandas names columns 0, 1, 2, ... where it was given no names. Unless they all match, those
 * are only places. */
static bool has_names_on_both_sides(const struct row_source *rows, size_t first) {
    const struct schema *model = rows->request->model;
    bool model_has_places = true;
    bool source_has_places = true;
    bool has_every_name = true;
    for (size_t i = 0; i < model->column_count; i++) {
        model_has_places &= is_place(model->columns[i].name, model->table_width);
        has_every_name &= dictionary_has(&rows->names, model->columns[i].name);
    }
    for (size_t column = first; column < rows->names.count; column++) {
        source_has_places &= is_place(rows->names.words[column], rows->width);
    }
    return model->named && rows->names.count &&
           (has_every_name || (!model_has_places && !source_has_places));
}

psbc_status match_model_columns(const struct row_source *rows, struct roles *roles) {
    if (has_names_on_both_sides(rows, roles->index_columns)) {
        struct loose_names loose = {0};
        const psbc_status status = match_names(rows, &loose, roles);
        dictionary_clear(&loose.keys);
        free(loose.uses);
        return status;
    }
    TRY(match_by_place(rows, roles));
    if (rows->request->model->named && (rows->kind == ROWS_TEXT || rows->names.count)) {
        options_notice(rows->request->options,
                       "%s has %s, so its columns are taken in the order of training", rows->name,
                       rows->names.count ? "other names than the model" : "no header");
    }
    return PSBC_OK;
}
