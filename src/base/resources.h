/* What this process may use of the machine. */
#ifndef PSBC_BASE_RESOURCES_H
#define PSBC_BASE_RESOURCES_H

#include <stddef.h>

enum { MEGABYTE = 1000 * 1000 };

/* The least of the machine's memory, the process's limits on its address space and data, and the
 * limits of its control group and of that group's ancestors. */
size_t memory_limit(void);

#endif
