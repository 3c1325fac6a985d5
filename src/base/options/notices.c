#include "base/options/notices.h"

#include "base/memory.h"
#include "base/phrase.h"

#include <stdlib.h>
#include <string.h>

enum { NAMED_SUBJECTS = 5, SUBJECT_BYTES = 200 };

struct notice_kind {
    const psbc_options *options;
    const char *format;
    char first[ERROR_CAPACITY];
    struct phrase subjects; /* the first few of the others */
    size_t others, named;
};

static void add_subject(struct notice_kind *kind, const char *subject) {
    if (kind->named < NAMED_SUBJECTS && strlen(kind->subjects.text) < SUBJECT_BYTES) {
        kind->subjects = phrase("%s%s%s", kind->subjects.text, kind->named ? ", " : "", subject);
        kind->named++;
    }
    kind->others++;
}

void notices_add(struct notices *notices, const psbc_options *options, const char *subject,
                 const char *format, ...) {
    for (size_t i = 0; notices && i < notices->count; i++) {
        if (strcmp(notices->kinds[i].format, format) == 0) {
            add_subject(&notices->kinds[i], subject);
            return;
        }
    }
    struct notice_kind kind = {options, .format = format};
    va_list arguments;
    va_start(arguments, format);
    format_message(kind.first, sizeof kind.first, format, arguments);
    va_end(arguments);
    if (notices && GROW(notices->kinds, notices->count) == PSBC_OK) {
        notices->kinds[notices->count++] = kind;
    } else {
        options_notice(options, "%s", kind.first);
    }
}

void notices_give(struct notices *notices) {
    for (size_t i = 0; i < notices->count; i++) {
        const struct notice_kind *kind = &notices->kinds[i];
        const size_t unnamed = kind->others - kind->named;
        options_notice(kind->options, "%s%s%s%s", kind->first,
                       kind->others ? "; the same goes for " : "", kind->subjects.text,
                       unnamed ? phrase(" and %zu more", unnamed).text : "");
    }
    free(notices->kinds);
    *notices = (struct notices){0};
}
