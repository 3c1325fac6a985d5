#include "data/ingest/column_match.h"

#include "base/memory.h"
#include "base/unicode.h"
#include "data/ingest/match_by_place.h"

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

/* Release 0.2 left free text out, so programs may give a model only its other columns. */
static bool may_be_absent(const struct schema *model, size_t input) {
    bool has_others = false;
    for (size_t i = 0; !has_others && i < model->column_count; i++) {
        has_others = model->columns[i].kind != COLUMN_TEXT && !model->columns[i].is_constant;
    }
    return has_others && model->columns[input].kind == COLUMN_TEXT;
}

static psbc_status match_names(const struct row_source *rows, struct loose_names *loose,
                               struct roles *roles) {
    const struct schema *model = rows->request->model;
    for (size_t i = 0; i < model->column_count; i++) {
        const char *name = model->columns[i].name;
        TRY(find_name(rows, loose, name, &roles->sources[i]));
        const size_t column = roles->sources[i];
        if (column == NOWHERE && (model->columns[i].is_constant || may_be_absent(model, i))) {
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
            notices_add(rows->notices, rows->request->options, rows_column(rows, column).text,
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

/* Of two columns, one that holds only classes is the labels, whichever came first in training. */
static bool match_text_and_labels(const struct row_source *rows, struct roles *roles) {
    const size_t first = roles->index_columns;
    if (!rows->hints || !roles->seeks_target || rows->width != first + 2 ||
        rows->hints[first].has_non_class == rows->hints[first + 1].has_non_class) {
        return false;
    }
    roles->sources[0] = first + rows->hints[first + 1].has_non_class;
    roles->target = first + rows->hints[first].has_non_class;
    return true;
}

static psbc_status match_columns(const struct row_source *rows, struct roles *roles) {
    /* One text can be matched to another under any name, or none. */
    if (is_only_text(rows->request->model) && rows->width - roles->index_columns == 1 &&
        roles->target == NOWHERE) {
        roles->sources[0] = roles->index_columns;
        return PSBC_OK;
    }
    if (has_names_on_both_sides(rows, roles->index_columns)) {
        struct loose_names loose = {0};
        const psbc_status status = match_names(rows, &loose, roles);
        dictionary_clear(&loose.keys);
        free(loose.uses);
        return status;
    }
    if (is_only_text(rows->request->model) && match_text_and_labels(rows, roles)) {
        return PSBC_OK;
    }
    TRY(match_by_place(rows, roles));
    if (rows->request->model->named && ((rows->traits & ROWS_TYPED_OUT) || rows->names.count)) {
        options_notice(rows->request->options,
                       "%s has %s, so its columns are taken in the order of training", rows->name,
                       rows->names.count ? "other names than the model" : "no header");
    }
    return PSBC_OK;
}

psbc_status match_model_columns(const struct row_source *rows, struct roles *roles) {
    const struct schema *model = rows->request->model;
    TRY(match_columns(rows, roles));
    for (size_t i = 0; i < model->column_count; i++) {
        if (model->columns[i].kind == COLUMN_TEXT && roles->sources[i] == NOWHERE) {
            options_notice(rows->request->options,
                           "%s lacks the model's free text %s, which counts as missing", rows->name,
                           phrase_quoted(model->columns[i].name).text);
        }
    }
    return PSBC_OK;
}
