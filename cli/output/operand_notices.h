/* The library sums up the notices about one input. This does so over several, as when a shell has
 * expanded a pattern to a thousand images. */
#ifndef PSBC_CLI_OUTPUT_OPERAND_NOTICES_H
#define PSBC_CLI_OUTPUT_OPERAND_NOTICES_H

#include <jansson.h>

/* Starts as all zero. */
struct operand_notices {
    const char *operand; /* that is being read */
    json_t *kinds;
};

/* A callback for psbc_options. Notices that differ only in the operand and in numbers are of one
 * kind. */
void operand_notices_hold(void *notices, const char *message);
/* Shows the first of each kind with a count of the others, and releases them. */
void operand_notices_show(struct operand_notices *notices);

#endif
