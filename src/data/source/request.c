#include "data/source/request.h"

#include "base/memory.h"
#include "base/resources.h"
#include "base/utf8.h"
#include "data/cells/cell.h"
#include "data/cells/names.h"
#include "data/data.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct read_request request_new(const psbc_options *options, enum label_need labels) {
    struct read_request request = {.options = options, .labels = labels};
    const size_t allowed = size_product(request_value(&request, OPTION_max_data_mb), MEGABYTE);
    request.memory = allowed == SIZE_MAX ? memory_limit() : allowed;
    return request;
}

const char *request_text(const struct read_request *request, enum option_id id) {
    const char *text = options_given(request->options, id);
    return text && *text ? text : NULL;
}

size_t request_value(const struct read_request *request, enum option_id id) {
    const char *text = options_given(request->options, id);
    double number = 0;
    (void)option_parse(id, text ? text : option_table[id].default_text, &number);
    return isnan(number) ? NOWHERE : (size_t)number;
}

/* Unquotes the first item where it stands, and returns the rest of the list or NULL. */
static char *cut_item(char *list) {
    char *out = list;
    char *at = list + strspn(list, " ");
    const bool has_quotes = *at == '"';
    for (bool quoted = false; *at && (quoted || *at != ','); at++) {
        if (has_quotes && *at == '"' && !(quoted && at[1] == '"')) {
            quoted = !quoted;
        } else {
            at += has_quotes && *at == '"';
            *out++ = *at;
        }
    }
    char *rest = *at ? at + 1 : NULL;
    *out = '\0';
    return rest;
}

psbc_status request_list(const struct read_request *request, enum option_id id,
                         struct dictionary *items) {
    const char *text = request_text(request, id);
    if (!text) {
        return PSBC_OK;
    }
    if (!utf8_is_valid(text)) {
        return FAIL(PSBC_BAD_USAGE, "the value of %s is not UTF-8", option_name(id).text);
    }
    char *copy = strdup(text);
    psbc_status status = copy ? PSBC_OK : OUT_OF_MEMORY();
    for (char *item = copy, *rest = NULL; item && status == PSBC_OK; item = rest) {
        rest = cut_item(item);
        item = cell_trim(item, item + strlen(item));
        status = *item ? dictionary_add(items, item, NULL)
                       : FAIL(PSBC_BAD_USAGE, "%s has an empty item in %s", option_name(id).text,
                              phrase_quoted(text).text);
    }
    free(copy);
    return status;
}

psbc_status request_add_markers(const struct read_request *request, struct schema *schema) {
    struct dictionary items = {0};
    psbc_status status = request_list(request, OPTION_missing, &items);
    for (size_t i = 0; i < items.count && status == PSBC_OK; i++) {
        char buffer[NUMBER_CAPACITY];
        const struct cell cell = {text_to_number(items.words[i], '.'), items.words[i]};
        status = dictionary_add(&schema->missing, cell_name(cell, buffer), NULL);
    }
    dictionary_clear(&items);
    TRY(status);
    return request_list(request, OPTION_not_missing, &schema->not_missing);
}

psbc_status request_shape(const struct read_request *request, struct shape *shape) {
    *shape = (struct shape){0};
    const char *text = request_text(request, OPTION_shape);
    /* Not an array indexed by rank: GCC 12.2 at -O2 loses the store of the channels. */
    struct shape found = series_shape(1, 1);
    const char *at = text;
    for (size_t rank = 1; text; rank++) {
        char *end = NULL;
        const size_t size = is_digit(*at) ? strtoull(at, &end, 10) : 0;
        if (size == 0 || size > MAX_FEATURES || (*end && (rank == 3 || !strchr("xX", *end)))) {
            return FAIL(PSBC_BAD_USAGE, "{shape} takes N, HxW or HxWxC, not %s",
                        phrase_quoted(text).text);
        }
        *(rank == 1 ? &found.height : rank == 2 ? &found.width : &found.channels) = size;
        if (!*end) {
            *shape = rank == 1 ? series_shape(size, 1)
                               : shape_of(found.height, found.width, found.channels);
            break;
        }
        at = end + 1;
    }
    return PSBC_OK;
}

psbc_status request_check_size(const struct read_request *request, const char *name, size_t rows,
                               size_t columns, size_t cell_bytes) {
    if (rows > MAX_ROWS) {
        return FAIL(PSBC_BAD_DATA, "%s: %zu rows are more than the limit of %d", name, rows,
                    MAX_ROWS);
    }
    if (size_product(size_product(rows, columns), cell_bytes) > request->memory) {
        return FAIL(PSBC_NO_MEMORY,
                    "%s: %s of %s would take %.0f MB of memory, and the limit is %zu MB "
                    "({max_data_mb})",
                    name, phrase_count(rows, "row").text, phrase_count(columns, "column").text,
                    ceil((double)rows * (double)columns * (double)cell_bytes / MEGABYTE),
                    request->memory / MEGABYTE);
    }
    return PSBC_OK;
}
