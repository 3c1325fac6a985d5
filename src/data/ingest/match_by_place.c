#include "data/ingest/match_by_place.h"

#include "data/ingest/column_lookup.h"

#include <math.h>

/* Whether the columns are those of the training table, with its label column or without. */
static bool match_training_table(const struct row_source *rows, struct roles *roles) {
    const struct schema *model = rows->request->model;
    const size_t width = rows->width - roles->index_columns;
    const bool had_target = model->target_position != NOWHERE;
    const bool lacks_target = had_target && width + 1 == model->table_width;
    const bool foreign = (rows->traits & ROWS_INDEXED) && model->index_base == BASE_UNSTATED;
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

/* Whether the first `count` sources could be the model's columns but for its free text, which
 * release 0.2 left out. If so, they become those. */
static bool match_without_text(const struct schema *model, size_t count, size_t *sources) {
    const size_t inputs = schema_inputs(model);
    if (count == 0 || count + schema_text_columns(model, model->column_count) != inputs) {
        return false;
    }
    for (size_t i = inputs; i-- > 0;) {
        sources[i] = schema_kind_of(model, i) == COLUMN_TEXT ? NOWHERE : sources[--count];
    }
    return true;
}

static psbc_status match_in_order(const struct row_source *rows, struct roles *roles) {
    const size_t needed = schema_inputs(rows->request->model);
    if (list_sources(rows, USE_CARRIED, roles) == needed ||
        list_sources(rows, USE_NONE, roles) == needed) {
        return PSBC_OK;
    }
    for (enum use excluded = USE_CARRIED; excluded <= USE_NONE; excluded++) {
        if (roles->seeks_target && (rows->traits & ROWS_TYPED_OUT) &&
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
    if (match_without_text(rows->request->model, count, roles->sources)) {
        return PSBC_OK;
    }
    const struct shape shape = rows->request->model->shape;
    const struct phrase length =
        shape.type == DATA_SERIES
            ? phrase("; {model='series'} takes another length T with {shape='1xTx%zu'}",
                     shape.channels)
            : (struct phrase){""};
    return ROWS_FAIL(
        rows, "a row has %s, but the model takes %zu%s%s", phrase_count(count, "column").text,
        needed,
        phrase_spelled(count > needed ? "; name the others with {target} or {ignore}" : "").text,
        length.text);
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

/* What the first rows say of a source whose label column is sought. All false without hints. */
struct place_clues {
    bool one_extra; /* it has one column more than the model takes */
    bool starts_with_ids;
    bool starts_with_count;
    bool
        lacks_labels; /* it is as wide as the training table, without classes where that had them */
    bool ends_with_labels;
};

static struct place_clues clues_of(const struct row_source *rows, const struct roles *roles) {
    const struct schema *model = rows->request->model;
    const size_t first = roles->index_columns;
    const size_t width = rows->width - first;
    if (!rows->hints || !roles->seeks_target || roles->carried_count > 0) {
        return (struct place_clues){0};
    }
    const struct column_hint *last = &rows->hints[rows->width - 1];
    const size_t target = model->columns ? model->target_position : width - 1;
    return (struct place_clues){
        .one_extra = width == schema_inputs(model) + 1,
        .starts_with_ids = has_id_name(rows, first),
        .starts_with_count = rows->hints[first].cells > 2 && !rows->hints[first].has_non_count,
        .lacks_labels = (!model->columns || width == model->table_width) && target != NOWHERE &&
                        rows->hints[first + target].has_non_class,
        .ends_with_labels = last->cells > 0 && !last->has_non_class};
}

/* The columns were taken to be the training table's. Says so if the clues speak for another
 * reading. */
static void notice_doubts(const struct row_source *rows, const struct roles *roles,
                          struct place_clues clues) {
    const bool predicts = rows->request->labels == LABELS_UNWANTED;
    if (roles->target == NOWHERE && clues.one_extra && clues.ends_with_labels &&
        !clues.starts_with_count) {
        options_notice(rows->request->options,
                       "%s: took the last column for a feature, though it could hold labels; "
                       "{target} changes that",
                       rows->name);
    } else if (predicts && clues.lacks_labels && roles->target != NOWHERE) {
        options_notice(rows->request->options,
                       "%s: left out %s, where training had the labels, though it does not hold "
                       "the model's classes; {ignore} names another",
                       rows->name, rows_column(rows, roles->target).text);
    } else if (predicts && clues.one_extra && clues.starts_with_count &&
               roles->sources[0] == roles->index_columns) {
        options_notice(
            rows->request->options,
            "%s: took %s for a feature, though it numbers the rows; {ignore} leaves it out",
            rows->name, rows_column(rows, roles->index_columns).text);
    }
}

/* The training table's width can also be that of other columns. The first rows tell which. */
psbc_status match_by_place(const struct row_source *rows, struct roles *roles) {
    const struct schema *model = rows->request->model;
    const struct place_clues clues = clues_of(rows, roles);
    const bool uses_first = !model->columns || model->columns[0].position == 0;
    if (clues.one_extra && uses_first && rows->request->labels == LABELS_UNWANTED &&
        (clues.starts_with_ids + clues.starts_with_count + clues.lacks_labels >= 2)) {
        options_notice(rows->request->options,
                       "%s: left out %s, which numbers the rows; {ignore} names another",
                       rows->name, rows_column(rows, roles->index_columns).text);
        roles->uses[roles->index_columns] = USE_NONE;
        return match_in_order(rows, roles);
    }
    /* The table's columns without its labels, or the model's columns and then labels? */
    const bool is_model_then_labels =
        clues.one_extra && clues.ends_with_labels && !clues.starts_with_count && model->columns &&
        rows->width - roles->index_columns + 1 == model->table_width &&
        !could_be_last_feature(rows);
    /* A carried column is more likely an extra one than one of the model's. */
    const bool carries_extra =
        roles->carried_count && list_sources(rows, USE_CARRIED, roles) == schema_inputs(model);
    if (carries_extra || is_model_then_labels || !match_training_table(rows, roles)) {
        return match_in_order(rows, roles);
    }
    notice_doubts(rows, roles, clues);
    return PSBC_OK;
}
