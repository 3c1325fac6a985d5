/* Formats every error and notice.
 *
 * A format names an option in braces, with any value as Python would write it. Only the format is
 * read for these, so a user's text among the arguments stays as it is.
 *
 *     in a format        as a flag       as a keyword
 *     {lr_u}             --lr-u          `lr_u`
 *     {model='paper'}    --model paper   model='paper'
 *     {ignore=[%s]}      --ignore %s     ignore=[%s] */
#ifndef PSBC_BASE_MESSAGE_H
#define PSBC_BASE_MESSAGE_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

/* vsnprintf with a decimal point and those names. Control characters, which a file could use to
 * drive the terminal, become '?'. */
void format_message(char *text, size_t capacity, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));

/* Only spells the names. False if the result does not fit. */
bool spell_options(const char *format, char *spelled, size_t capacity);

/* What {name} becomes, for a name that is not known until the program runs. */
struct option_name {
    char text[40];
};
struct option_name spell_option(const char *name);

#endif
