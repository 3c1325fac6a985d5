#include "learn/assess/confusion.h"

#include "base/memory.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_MATRIX_CLASSES = 4096, COUNT_DIGITS = 10 };

static int in_matrix_order(const void *first, const void *second) {
    const struct outcome *a = first;
    const struct outcome *b = second;
    return a->label != b->label ? (a->label > b->label) - (a->label < b->label)
                                : (a->guess > b->guess) - (a->guess < b->guess);
}

json_t *confusion_cells(struct outcome *outcomes, size_t count) {
    qsort(outcomes, count, sizeof *outcomes, in_matrix_order);
    json_t *cells = json_array();
    for (size_t first = 0, end = 1; first < count; end++) {
        if (end == count || in_matrix_order(outcomes + first, outcomes + end) != 0) {
            const size_t cell[] = {outcomes[first].label, outcomes[first].guess, end - first};
            cells = json_push(cells, json_counts(cell, COUNT_OF(cell)));
            first = end;
        }
    }
    return cells;
}

static size_t item_of(const json_t *cell, size_t index) {
    return (size_t)json_integer_value(json_array_get(cell, index));
}

/* Returns the end. As text a cell takes 2 bytes, where a JSON value would take 40. */
static char *write_matrix(char *at, const json_t *cells, size_t classes) {
    size_t next = 0;
    *at++ = '[';
    for (size_t label = 0; label < classes; label++) {
        at = stpcpy(at, label ? ",[" : "[");
        const json_t *cell = json_array_get(cells, next);
        size_t filled = cell && item_of(cell, 0) == label ? item_of(cell, 1) : classes;
        for (size_t guess = 0; guess < classes; guess++) {
            if (guess == filled) {
                at += snprintf(at, COUNT_DIGITS + 1, "%zu", item_of(cell, 2));
                cell = json_array_get(cells, ++next);
                filled = cell && item_of(cell, 0) == label ? item_of(cell, 1) : classes;
            } else {
                *at++ = '0';
            }
            *at++ = guess + 1 < classes ? ',' : ']';
        }
    }
    return stpcpy(at, "]");
}

psbc_status confusion_to_text(json_t *figures, char **text) {
    const json_t *cells = json_object_get(figures, "confusion_cells");
    const size_t classes = json_array_size(json_object_get(figures, "classes"));
    const bool fits = classes <= MAX_MATRIX_CLASSES;
    const size_t room =
        fits ? 2 * classes * (classes + 1) + COUNT_DIGITS * json_array_size(cells) : 0;
    char *rest = NULL;
    psbc_status status =
        json_to_text(json_put(json_incref(figures), "confusion", json_null()), &rest);
    *text = status ? NULL : realloc(rest, strlen(rest) + 1 + room);
    if (!*text) {
        free(rest);
        status = OUT_OF_MEMORY();
    } else if (fits) {
        (void)stpcpy(write_matrix(*text + strlen(*text) - strlen("null}"), cells, classes), "}");
    }
    json_decref(figures);
    return status;
}
