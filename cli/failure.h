/* Every failure ends the program here, after removing any half-written output. */
#ifndef PSBC_CLI_FAILURE_H
#define PSBC_CLI_FAILURE_H

#include <psbc.h>
#include <stdbool.h>

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

enum exit_status { FAILED = 1, BAD_USAGE = 2 };

/* Makes signals, and allocations that fail inside Jansson, end the program as fail() does. */
void failure_install(void);
/* While they are held, signals wait to end the program. Not for anything that may block. */
void failure_hold_signals(bool hold);
/* Names the file to remove if the program ends early, or NULL for none. Borrows the text. */
void failure_removes(const char *path);

_Noreturn void fail(enum exit_status status, const char *format, ...) PRINTF_LIKE(2);
/* Fails with the library's message unless the status is PSBC_OK. */
void require(psbc_status status);

/* These never return NULL. */
void *allocated(void *pointer) __attribute__((returns_nonnull));
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));
char *formatted(const char *format, ...) PRINTF_LIKE(1) __attribute__((returns_nonnull));

#endif
