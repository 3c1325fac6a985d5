#include "io/named_groups.h"

#include "base/memory.h"
#include "data/ingest/roles.h"

#include <regex.h>
#include <stdlib.h>
#include <string.h>

struct grouping {
    const struct row_source *rows;
    psbc_data *data;
    const regex_t *pattern; /* or NULL */
    struct dictionary names;
    uint32_t *first_rows; /* [names.count] */
};

static psbc_status add_matched(struct grouping *self, const char *path, size_t *group) {
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    regmatch_t parts[2];
    if (regexec(self->pattern, name, COUNT_OF(parts), parts, 0) != 0 || parts[1].rm_so < 0) {
        return ROWS_FAIL(self->rows, "the pattern of {group} finds nothing in %s",
                         phrase_quoted(name).text);
    }
    const int length = (int)(parts[1].rm_eo - parts[1].rm_so);
    return dictionary_add(&self->names, phrase("%.*s", length, name + parts[1].rm_so).text, group);
}

static psbc_status number_rows(struct grouping *self) {
    psbc_data *data = self->data;
    free(data->read_groups);
    data->groups = data->read_groups = NEW(uint32_t, data->rows);
    self->first_rows = NEW(uint32_t, data->rows);
    TRY(data->groups && self->first_rows ? PSBC_OK : OUT_OF_MEMORY());
    for (uint32_t row = 0; row < data->rows; row++) {
        const size_t known = self->names.count;
        const char *cell =
            psbc_data_carried_cell(data, row, self->pattern ? 0 : data->carried_names.count - 1);
        size_t group = 0;
        TRY(self->pattern ? add_matched(self, cell, &group)
                          : dictionary_add(&self->names, cell, &group));
        self->first_rows[group] = group == known ? row : self->first_rows[group];
        data->read_groups[row] = self->first_rows[group];
    }
    options_notice(self->rows->request->options, "%s: {group} finds %s (%s)", self->rows->name,
                   phrase_count(self->names.count, "group").text,
                   phrase_list((const char **)self->names.words, self->names.count).text);
    return PSBC_OK;
}

psbc_status group_by_names(const struct row_source *rows, psbc_data *data) {
    const char *group = requested_group(rows->request);
    if (!group) {
        return PSBC_OK;
    }
    const bool has_pattern = is_group_pattern(group, &data->carried_names);
    const bool is_folder = (rows->traits & ROWS_FROM_FILES) && !(rows->traits & ROWS_TYPED_OUT);
    if (data->carried_names.count == 0 ||
        (has_pattern ? !rows->own_columns : is_folder && strcmp(group, "file") != 0)) {
        return FAIL(PSBC_BAD_USAGE, "{group} needs a column, and %s has %s", rows->name,
                    has_pattern ? "none of that name"
                    : is_folder ? "none; a pattern such as '^([^_]+)_' takes the group from each "
                                  "file's name"
                                : "none");
    }
    regex_t pattern;
    if (has_pattern && regcomp(&pattern, group, REG_EXTENDED) != 0) {
        return FAIL(PSBC_BAD_USAGE, "{group} has %s, which is no POSIX regular expression",
                    phrase_quoted(group).text);
    }
    struct grouping self = {rows, data, .pattern = has_pattern ? &pattern : NULL};
    const psbc_status status = number_rows(&self);
    if (has_pattern) {
        regfree(&pattern);
    }
    dictionary_clear(&self.names);
    free(self.first_rows);
    return status;
}
