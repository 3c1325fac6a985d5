/* The files of a list that cannot be read, summed up by cause. */
#ifndef PSBC_IO_FOLDERS_LOSSES_H
#define PSBC_IO_FOLDERS_LOSSES_H

#include "base/options/notices.h"
#include "io/folders/file_list.h"

/* All zero is a start. */
struct losses {
    struct dictionary causes;
    struct notices *by_cause;
    struct dictionary lost_labels, kept_labels;
};

/* `problem` is empty for a file that was read. */
psbc_status losses_take(struct losses *losses, const struct read_request *request,
                        const struct file_list *list, const struct file_entry *entry,
                        const char *problem);
/* A notice for each cause, and one for the classes that have no file left. */
psbc_status losses_report(struct losses *losses, const struct read_request *request,
                          const struct file_list *list);
/* Gives the notices that are still held, as they are where a reader is not read to its end. */
void losses_clear(struct losses *losses);

/* The entry's file, after its place in any table. */
struct phrase entry_phrase(const struct file_list *list, const struct file_entry *entry);

#endif
