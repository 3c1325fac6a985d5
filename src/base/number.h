/* Numbers to and from text, whatever the caller's locale. */
#ifndef PSBC_BASE_NUMBER_H
#define PSBC_BASE_NUMBER_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

enum { NUMBER_CAPACITY = 32 };

/* True if all of `text` is a number in strtod's syntax. */
bool number_parse(const char *text, double *value);

/* A short text that reads back as the same value. */
void number_format(double value, char text[NUMBER_CAPACITY]);

/* vsnprintf with a decimal point. */
void format_in_c_locale(char *text, size_t capacity, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));

#endif
