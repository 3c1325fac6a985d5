#include "output/operand_notices.h"

#include "failure.h"
#include "output/terminal.h"
#include "values.h"

#include <stdlib.h>
#include <string.h>

static char *kind_of(const char *message, const char *operand) {
    const char *named = strstr(message, operand);
    char *kind = named
                     ? formatted("%.*s%s", (int)(named - message), message, named + strlen(operand))
                     : formatted("%s", message);
    char *end = kind;
    for (const char *at = kind; *at; at++) {
        *end = *at;
        end += !strchr("0123456789.,-", *at);
    }
    *end = '\0';
    return kind;
}

void operand_notices_hold(void *notices, const char *message) {
    struct operand_notices *self = notices;
    self->kinds = self->kinds ? self->kinds : json_object();
    char *kind = kind_of(message, self->operand);
    json_t *entry = json_object_get(self->kinds, kind);
    if (entry) {
        json_object_set_new(entry, "others",
                            json_integer((json_int_t)count_at(entry, "others") + 1));
    } else {
        /* Unchecked, because a path need not be UTF-8. */
        json_object_set_new_nocheck(self->kinds, kind,
                                    json_pack("{so}", "first", json_string_nocheck(message)));
    }
    free(kind);
}

void operand_notices_show(struct operand_notices *notices) {
    const char *kind = NULL;
    const json_t *entry = NULL;
    json_object_foreach (notices->kinds, kind, entry) {
        const size_t others = count_at(entry, "others");
        char *line = formatted(others ? "%s; the same goes for %zu more of the files" : "%s",
                               text_at(entry, "first"), others);
        terminal_notice(NULL, line);
        free(line);
    }
    json_decref(notices->kinds);
    notices->kinds = NULL;
}
