#include "data/ingest/column_lookup.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

psbc_status find_column(const struct row_source *rows, enum option_id id, const char *item,
                        size_t *column) {
    *column = dictionary_find(&rows->names, item);
    char *end = NULL;
    const size_t number = is_digit(*item) ? strtoull(item, &end, 10) : 0;
    if (*column == NOWHERE && number >= 1 && number <= rows->width && !*end) {
        *column = number - 1;
    }
    for (size_t i = 0; *column == NOWHERE && i < rows->names.count; i++) {
        *column = strcasecmp(rows->names.words[i], item) == 0 ? i : NOWHERE;
    }
    if (*column != NOWHERE) {
        return PSBC_OK;
    }
    const struct phrase names = phrase_list((const char **)rows->names.words, rows->names.count);
    return ROWS_FAIL(rows,
                     "there is no column %s for %s; the columns are numbered 1 to %zu and %s%s",
                     phrase_quoted(item).text, option_name(id).text, rows->width,
                     rows->names.count ? "named " : "have no header", names.text);
}

size_t label_like_column(const struct row_source *rows) {
    static const char *const names[] = {"label", "target", "class"};
    for (size_t column = 0; column < rows->names.count; column++) {
        for (size_t i = 0; i < COUNT_OF(names); i++) {
            if (strcasecmp(rows->names.words[column], names[i]) == 0) {
                return column;
            }
        }
    }
    return NOWHERE;
}

bool has_id_name(const struct row_source *rows, size_t column) {
    static const char *const names[] = {"id", "index", "row", "rowid", "rownames", "rownumber"};
    if (!rows->names.count) {
        return false;
    }
    const char *name = rows->names.words[column];
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (strcasecmp(name, names[i]) == 0) {
            return true;
        }
    }
    /* user_id and PassengerId, but not acid or ACID. */
    const char *tail = name + size_max(strlen(name), 3) - 3;
    return tail[0] && strcasecmp(tail + 1, "id") == 0 &&
           (strchr("_ .-", tail[0]) || (tail[0] >= 'a' && tail[1] == 'I'));
}
