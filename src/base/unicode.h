/* Texts that are spelled differently and mean the same, by utf8proc. */
#ifndef PSBC_BASE_UNICODE_H
#define PSBC_BASE_UNICODE_H

#include "psbc.h"

#include <stdbool.h>

/* The text in Unicode's composed form (NFC), with \n for each line end. `*normal` is NULL if that
 * is the text itself, and otherwise the caller frees it. */
psbc_status text_normalise(const char *text, char **normal);
/* A column's name without its case, blanks, underscores or a leading '#'. The caller frees it. */
psbc_status name_key(const char *name, char **key);
/* The length of the currency sign that `text` starts with, or 0. */
size_t currency_sign_length(const char *text);

#endif
