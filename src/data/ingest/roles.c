#include "data/ingest/roles.h"

#include "base/memory.h"
#include "data/ingest/column_lookup.h"

#include <stdlib.h>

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
        if (roles->uses[column] == USE_NUMERIC && use == USE_CATEGORICAL) {
            status = FAIL(PSBC_BAD_USAGE, "%s cannot be both {numeric} and {categorical}",
                          rows_column(rows, column).text);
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

static psbc_status default_target(const struct row_source *rows, struct roles *roles) {
    if (!(rows->traits & ROWS_TYPED_OUT)) {
        return ROWS_FAIL(
            rows, "found no labels for this array; name their file with {labels}%s",
            phrase_spelled(rows->shape.type == DATA_TABLE ? ", or their column with {target}" : "")
                .text);
    }
    for (size_t column = 0; column < rows->width; column++) {
        roles->target = roles->uses[column] < USE_CARRIED ? column : roles->target;
    }
    if (roles->target == NOWHERE) {
        return ROWS_FAIL(rows, "no column is left for the labels; name one with {target}");
    }
    roles->uses[roles->target] = USE_NONE;
    const size_t rival = label_like_column(rows);
    if (rival != NOWHERE && roles->uses[rival] == USE_AUTO) {
        options_notice(rows->request->options,
                       "%s: the labels are taken from the last column, and %s is a feature; "
                       "{target} changes that",
                       rows->name, rows_column(rows, rival).text);
    }
    return PSBC_OK;
}

psbc_status roles_start(const struct row_source *rows, struct roles *roles) {
    const struct read_request *request = rows->request;
    *roles = (struct roles){.target = NOWHERE, .weight = NOWHERE};
    roles->uses = NEW(unsigned char, rows->width);
    roles->carried = NEW(size_t, request_text(request, OPTION_carry) ? rows->width : 0);
    roles->sources =
        NEW(size_t, size_max(rows->width, request->model ? schema_inputs(request->model) : 0));
    return roles->uses && roles->carried && roles->sources ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status roles_from_options(const struct row_source *rows, bool labels_elsewhere,
                               struct roles *roles) {
    TRY(roles_start(rows, roles));
    TRY(assign_list(rows, OPTION_numeric, USE_NUMERIC, roles));
    TRY(assign_list(rows, OPTION_categorical, USE_CATEGORICAL, roles));
    const bool first_is_feature = roles->uses[0] != USE_AUTO;
    TRY(assign_list(rows, OPTION_carry, USE_CARRIED, roles));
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
    if (rows->labels_come_first) {
        roles->target = 0;
        roles->uses[0] = USE_NONE;
    }
    roles->seeks_target = roles->target == NOWHERE && !labels_elsewhere &&
                          !(rows->traits & ROWS_UNLABELLED) &&
                          !request_value(request, OPTION_no_target);
    TRY(roles->seeks_target && !request->model ? default_target(rows, roles) : PSBC_OK);
    for (size_t column = 0; rows->types && !request->model && column < rows->width; column++) {
        if (roles->uses[column] == USE_AUTO && rows->types[column].content == HOLDS_CATEGORIES) {
            roles->uses[column] = USE_CATEGORICAL;
        }
    }
    return PSBC_OK;
}

void roles_clear(struct roles *roles) {
    free(roles->uses);
    free(roles->carried);
    free(roles->sources);
}
