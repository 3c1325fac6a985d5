/* Text for people: messages, progress, and users' words made harmless to a terminal. */
#ifndef PSBC_CLI_OUTPUT_TERMINAL_H
#define PSBC_CLI_OUTPUT_TERMINAL_H

#include <stdio.h>

/* Writes text with control characters and broken UTF-8 as \xNN, and returns its width in columns.
 * A NULL stream only measures. */
size_t terminal_text(FILE *stream, const char *text);
/* Writes JSON with such characters as \uNNNN, which means the same. */
void terminal_json(FILE *stream, const char *json, size_t length);
/* Writes a line to standard error, in place of any progress line. */
void terminal_message(const char *prefix, const char *text);

/* Callbacks for psbc_options. Progress is for when standard error is a terminal. */
void terminal_notice(void *unused, const char *message);
int terminal_progress(void *unused, const char *stage, double done);
/* Safe in a signal handler. */
void terminal_clear_progress(void);

#endif
