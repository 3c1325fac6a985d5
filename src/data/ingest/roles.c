#include "data/ingest/roles.h"

#include "base/memory.h"
#include "data/cells/column_names.h"
#include "data/ingest/column_lookup.h"
#include "data/source/series_likeness.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static psbc_status assign_list(const struct row_source *rows, enum option_id id, enum use use,
                               struct roles *roles) {
    struct dictionary items = {0};
    psbc_status status = request_list(rows->request, id, &items);
    for (size_t i = 0; i < items.count && status == PSBC_OK; i++) {
        size_t column = 0;
        status = find_column(rows, id, items.words[i], &column);
        if (status != PSBC_OK || roles->uses[column] == use) {
            continue;
        }
        if (roles->uses[column] != USE_AUTO && use < USE_CARRIED) {
            const bool is_numeric = roles->uses[column] == USE_NUMERIC;
            status =
                FAIL(PSBC_BAD_USAGE, "%s cannot be both %s and %s", rows_column(rows, column).text,
                     option_name(is_numeric ? OPTION_numeric : OPTION_categorical).text,
                     option_name(id).text);
        }
        roles->uses[column] = (unsigned char)use;
        if (use == USE_CARRIED) {
            roles->carried[roles->carried_count++] = column;
        }
    }
    dictionary_clear(&items);
    return status;
}

static psbc_status assign_one(const struct row_source *rows, enum option_id id, struct roles *roles,
                              size_t *column) {
    const char *item = request_text(rows->request, id);
    if (item) {
        TRY(find_column(rows, id, item, column));
        roles->uses[*column] = USE_NONE;
    }
    return PSBC_OK;
}

const char *requested_group(const struct read_request *request) {
    return request_is_for_training(request) ? request_text(request, OPTION_group) : NULL;
}

bool is_group_pattern(const char *group, const struct dictionary *columns) {
    return strchr(group, '(') && !dictionary_has(columns, group);
}

static psbc_status carry_group(const struct row_source *rows, struct roles *roles) {
    const char *name = requested_group(rows->request);
    if (!name || is_group_pattern(name, &rows->names)) {
        return PSBC_OK;
    }
    size_t column = 0;
    TRY(find_column(rows, OPTION_group, name, &column));
    size_t count = 0;
    for (size_t i = 0; i < roles->carried_count; i++) {
        roles->carried[count] = roles->carried[i];
        count += roles->carried[i] != column;
    }
    roles->carried[count] = column;
    roles->carried_count = count + 1;
    roles->uses[column] = USE_CARRIED;
    return PSBC_OK;
}

/* A feature with a name that labels have, or NOWHERE. Beside an x, a y is a place. */
static size_t named_rival(const struct row_source *rows, const struct roles *roles) {
    for (size_t column = 0; column < rows->names.count; column++) {
        const char *name = rows->names.words[column];
        const bool is_y =
            strcasecmp(name, "y") == 0 && !dictionary_has(&rows->names, *name == 'y' ? "x" : "X");
        if (roles->uses[column] == USE_AUTO && column != roles->target &&
            (is_y || is_label_name(name))) {
            return column;
        }
    }
    return NOWHERE;
}

/* The only feature that is declared nominal, where the last column is declared numeric; or NOWHERE.
 */
static size_t declared_rival(const struct row_source *rows, const struct roles *roles) {
    size_t rival = NOWHERE;
    size_t count = 0;
    for (size_t column = 0; rows->types && column < rows->width; column++) {
        if (roles->uses[column] == USE_AUTO && rows->types[column].content == HOLDS_CATEGORIES) {
            rival = column;
            count++;
        }
    }
    return count == 1 && rows->types[roles->target].content == HOLDS_NUMBERS ? rival : NOWHERE;
}

/* Why the last column may not be the labels; empty if there is no reason to think so. */
static struct phrase target_doubt(const struct row_source *rows, const struct roles *roles) {
    const char *name = rows->names.count ? rows->names.words[roles->target] : "";
    const bool is_named = is_label_name(name) || strcasecmp(name, "y") == 0;
    size_t rival = is_named ? label_like_column(rows) : named_rival(rows, roles);
    rival = rival == roles->target ? NOWHERE : rival;
    rival = rival == NOWHERE && !is_named ? declared_rival(rows, roles) : rival;
    if (rival != NOWHERE && roles->uses[rival] == USE_AUTO) {
        return phrase("%s is a feature", rows_column(rows, rival).text);
    }
    if (is_bookkeeping_name(name)) {
        return phrase("%s is no usual name for labels", phrase_quoted(name).text);
    }
    return is_named || roles->target + 1 < rows->width ? phrase("%s", "") : rows->label_doubt;
}

static psbc_status default_target(const struct row_source *rows, struct roles *roles) {
    if (!(rows->traits & ROWS_TYPED_OUT)) {
        return ROWS_FAIL(
            rows, "found no labels for this array; name their file with {labels}%s",
            phrase_spelled(rows->shape.type == DATA_TABLE ? ", or their column with {target}" : "")
                .text);
    }
    for (size_t column = 0; column < rows->width; column++) {
        roles->target = roles->uses[column] < USE_TEXT ? column : roles->target;
    }
    if (roles->target == NOWHERE) {
        return ROWS_FAIL(rows, "no column is left for the labels; name one with {target}");
    }
    /* Weka's filter for text puts the class before the words. */
    const bool is_first = rows->mostly_zeros && declared_rival(rows, roles) == 0 &&
                          !is_label_name(rows->names.words[roles->target]);
    const struct phrase doubt =
        is_first ? phrase("it is the only nominal one") : target_doubt(rows, roles);
    roles->target = is_first ? 0 : roles->target;
    roles->uses[roles->target] = USE_NONE;
    if (*doubt.text) {
        options_notice(rows->request->options,
                       "%s: the labels are taken from the %s %s; {target} changes that", rows->name,
                       is_first ? "first column, as" : "last column, and", doubt.text);
    }
    return PSBC_OK;
}

/* A table with a line for each step would silently give as many series as lines. */
static void notice_long_table(const struct row_source *rows, const struct roles *roles) {
    size_t steps = 0;
    bool has_clock = rows->has_clock;
    for (size_t column = 0; column < rows->width; column++) {
        steps += roles->uses[column] < USE_CARRIED;
        has_clock |= rows->names.count && roles->uses[column] < USE_CARRIED &&
                     is_clock_name(rows->names.words[column]);
    }
    if (has_clock ||
        (steps < FEWEST_STEPS && (rows->names.count || (rows->traits & ROWS_TYPED_OUT)))) {
        options_notice(rows->request->options,
                       "%s: {model='series'} takes each row as a series of its own, with its %s "
                       "for the steps; if a row is one step of a recording, give {series_id} or "
                       "{window}",
                       rows->name, phrase_count(steps, "column").text);
    }
}

psbc_status roles_start(const struct row_source *rows, struct roles *roles) {
    const struct read_request *request = rows->request;
    *roles = (struct roles){.target = NOWHERE, .weight = NOWHERE};
    roles->uses = NEW(unsigned char, rows->width);
    roles->carried = NEW(size_t, request_text(request, OPTION_carry) ? rows->width + 1 : 1);
    roles->sources =
        NEW(size_t, size_max(rows->width, request->model ? schema_inputs(request->model) : 0));
    return roles->uses && roles->carried && roles->sources ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status roles_from_options(const struct row_source *rows, bool labels_elsewhere,
                               struct roles *roles) {
    TRY(roles_start(rows, roles));
    TRY(assign_list(rows, OPTION_numeric, USE_NUMERIC, roles));
    TRY(assign_list(rows, OPTION_categorical, USE_CATEGORICAL, roles));
    TRY(assign_list(rows, OPTION_text, USE_TEXT, roles));
    const bool first_is_feature = roles->uses[0] != USE_AUTO;
    TRY(assign_list(rows, OPTION_carry, USE_CARRIED, roles));
    TRY(carry_group(rows, roles));
    TRY(assign_list(rows, OPTION_ignore, USE_NONE, roles));
    TRY(assign_one(rows, OPTION_weight_column, roles, &roles->weight));
    if (!labels_elsewhere) {
        TRY(assign_one(rows, OPTION_target, roles, &roles->target));
    }
    if (rows->has_index && !first_is_feature && roles->target != 0) {
        if (roles->uses[0] == USE_AUTO && !rows->request->model) {
            options_notice(rows->request->options,
                           "%s: left out column 1, an unnamed index; {numeric=[1]} keeps it",
                           rows->name);
        }
        roles->index_columns = 1;
        roles->uses[0] = USE_NONE;
    }
    return PSBC_OK;
}

psbc_status roles_assign(const struct row_source *rows, bool labels_elsewhere,
                         struct roles *roles) {
    const struct read_request *request = rows->request;
    TRY(roles_from_options(rows, labels_elsewhere, roles));
    if (rows->label_place) {
        roles->target = rows->label_place - 1;
        roles->uses[roles->target] = USE_NONE;
    }
    roles->seeks_target = roles->target == NOWHERE && !labels_elsewhere &&
                          !(rows->traits & ROWS_UNLABELLED) &&
                          !request_value(request, OPTION_no_target);
    TRY(roles->seeks_target && !request->model ? default_target(rows, roles) : PSBC_OK);
    if (!request->model && is_for_series(request) && rows->shape.type == DATA_TABLE &&
        !request_text(request, OPTION_shape)) {
        notice_long_table(rows, roles);
    }
    for (size_t column = 0; rows->types && !request->model && column < rows->width; column++) {
        if (roles->uses[column] == USE_AUTO && rows->types[column].content == HOLDS_CATEGORIES) {
            roles->uses[column] = USE_CATEGORICAL;
        } else if (roles->uses[column] == USE_AUTO &&
                   rows->types[column].content == HOLDS_FREE_TEXT) {
            roles->uses[column] = USE_TEXT;
        }
    }
    return PSBC_OK;
}

void roles_clear(struct roles *roles) {
    free(roles->uses);
    free(roles->carried);
    free(roles->sources);
}
