#ifndef PSBC_CLI_HELP_H
#define PSBC_CLI_HELP_H

#include "command.h"

/* `commands` ends with NULL. */
void help_overview(const struct command *const *commands);
void help_command(const struct command *command, bool in_full);

#endif
