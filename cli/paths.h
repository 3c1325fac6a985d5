#ifndef PSBC_CLI_PATHS_H
#define PSBC_CLI_PATHS_H

#include "command.h"

/* Fails if an output is one of the inputs or another output, or cannot be written. The
 * images of a folder or a list are checked later, as the library finds them. */
void paths_check(const struct invocation *call);

#endif
