/* Notices that could come once for each column, class or file. They are held back, and each kind is
 * given as one: the first in full, and then what the others were about. */
#ifndef PSBC_BASE_OPTIONS_NOTICES_H
#define PSBC_BASE_OPTIONS_NOTICES_H

#include "base/options/options.h"

/* Starts as all zero. */
struct notices {
    struct notice_kind *kinds;
    size_t count;
};

/* Notices with the same format are of one kind. `subject` is such as "column 'age'". With NULL
 * `notices` it is given at once. */
void notices_add(struct notices *notices, const psbc_options *options, const char *subject,
                 const char *format, ...) PRINTF_LIKE(4);
/* Gives what is held, and releases it. */
void notices_give(struct notices *notices);

#endif
