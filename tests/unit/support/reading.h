/* Reads text as a file, for tests of the readers. */
#ifndef PSBC_TESTS_READING_H
#define PSBC_TESTS_READING_H

#include "data/data.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

/* `flags` is "name=value name=value". `trained` is NULL, or data whose schema and classes stand in
 * for a model. NULL after a failure. */
psbc_data *read_bytes(const void *bytes, size_t size, const char *flags, const psbc_data *trained);
/* The same for text that must be accepted. */
psbc_data *read_text(const char *text, const char *flags, const psbc_data *trained);

/* `expected` is "label: feature feature; label: ...", with no labels for data without any. */
void assert_rows(const psbc_data *data, const char *expected);
void assert_reads_as(const char *text, const char *flags, const psbc_data *trained,
                     const char *expected);
/* `message` is part of the error, with '*' for what does not matter. */
void assert_refused(const char *text, const char *flags, const psbc_data *trained,
                    const char *message);
void assert_mentions(const char *text, const char *pattern);
/* The same as assert_reads_as(), and the notices must match `notice`, or be none if it is NULL. */
void assert_reads_with(const char *text, const char *flags, const psbc_data *trained,
                       const char *expected, const char *notice);
/* The notices of the latest read. */
const char *latest_notices(void);

/* `header`, and then `format` for each row, given the row's number and that number modulo 2. */
const char *numbered_rows(const char *header, const char *format, int count);

#endif
