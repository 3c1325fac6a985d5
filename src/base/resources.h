/* What this process may use of the machine. */
#ifndef PSBC_BASE_RESOURCES_H
#define PSBC_BASE_RESOURCES_H

#include <stdbool.h>
#include <stddef.h>

enum { MEGABYTE = 1000 * 1000 };

/* The least of the machine's memory, the process's limits on its address space and data, and the
 * limits of its control group and of that group's ancestors. */
size_t memory_limit(void);
/* The tightest CPU quota among those groups, in cores and rounded up; SIZE_MAX if there is none. */
size_t cpu_quota(void);
/* Whether the process is a fork of another, and has not started a new program since. */
bool process_is_fork(void);

#endif
