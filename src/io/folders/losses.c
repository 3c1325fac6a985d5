#include "io/folders/losses.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

struct phrase entry_phrase(const struct file_list *list, const struct file_entry *entry) {
    return entry->line ? phrase("%s, line %zu: %s", list->name, entry->line, entry->path)
                       : phrase("%s", entry->path);
}

psbc_status losses_take(struct losses *losses, const struct read_request *request,
                        const struct file_list *list, const struct file_entry *entry,
                        const char *problem) {
    if (entry->label && *entry->label) {
        TRY(dictionary_add(*problem ? &losses->lost_labels : &losses->kept_labels, entry->label,
                           NULL));
    }
    if (!*problem) {
        return PSBC_OK;
    }
    /* Sizes, and a decoder's own words in brackets, differ from file to file. */
    const struct phrase cause = phrase("%.*s", (int)strcspn(problem, "(0123456789"), problem);
    size_t index = dictionary_find(&losses->causes, cause.text);
    if (index == NOWHERE) {
        TRY(GROW(losses->by_cause, losses->causes.count));
        TRY(dictionary_add(&losses->causes, cause.text, &index));
        losses->by_cause[index] = (struct notices){0};
    }
    notices_add(&losses->by_cause[index], request->options, entry->path, "%s %s: %s",
                entry_phrase(list, entry).text,
                request->streaming ? "gets no prediction" : "is left out", problem);
    return PSBC_OK;
}

static psbc_status report_classes(const struct losses *losses, const struct file_list *list,
                                  const psbc_options *options) {
    const char **lost = NEW(const char *, losses->lost_labels.count);
    if (!lost) {
        return OUT_OF_MEMORY();
    }
    size_t count = 0;
    for (size_t i = 0; i < losses->lost_labels.count; i++) {
        lost[count] = losses->lost_labels.words[i];
        count += !dictionary_has(&losses->kept_labels, lost[count]);
    }
    if (count > 0) {
        options_notice(options, "%s: no %s is left of %s (%s)", list->name, list->noun,
                       phrase_count(count, "class").text, phrase_list(lost, count).text);
    }
    free((void *)lost);
    return PSBC_OK;
}

static void give_notices(const struct losses *losses) {
    for (size_t i = 0; i < losses->causes.count; i++) {
        notices_give(&losses->by_cause[i]);
    }
}

psbc_status losses_report(struct losses *losses, const struct read_request *request,
                          const struct file_list *list) {
    give_notices(losses);
    return request->labels == LABELS_UNWANTED ? PSBC_OK
                                              : report_classes(losses, list, request->options);
}

void losses_clear(struct losses *losses) {
    give_notices(losses);
    dictionary_clear(&losses->causes);
    dictionary_clear(&losses->lost_labels);
    dictionary_clear(&losses->kept_labels);
    free(losses->by_cause);
}
