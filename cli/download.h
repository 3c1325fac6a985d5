/* Fetches a pretrained encoder for the library. */
#ifndef PSBC_CLI_DOWNLOAD_H
#define PSBC_CLI_DOWNLOAD_H

#include <stddef.h>

/* A psbc_fetch_fn. It shows nothing if `is_quiet` is not NULL. */
int download(void *is_quiet, const char *url, void *bytes, size_t size, char *cause,
             size_t capacity);

#endif
