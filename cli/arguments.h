/* From the words of a command line to an invocation. */
#ifndef PSBC_CLI_ARGUMENTS_H
#define PSBC_CLI_ARGUMENTS_H

#include "command.h"

/* `words` follow the command's name and end with NULL. Stops at --help or --help-all. */
struct invocation arguments_parse(const struct command *command, char *const *words);
void arguments_free(struct invocation *call);

bool flag_given(const struct invocation *call, const char *name);
bool wants_help(const struct invocation *call);
/* The last value, or NULL. */
const char *flag_text(const struct invocation *call, const char *name);
/* Every value in order, or NULL. */
const json_t *flag_values(const struct invocation *call, const char *name);
size_t flag_count(const struct invocation *call, const char *name, size_t least, size_t otherwise);

#endif
