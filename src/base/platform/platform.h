/* What the library wants of the system beyond POSIX. linux.c has it all, and posix.c does without.
 */
#ifndef PSBC_BASE_PLATFORM_PLATFORM_H
#define PSBC_BASE_PLATFORM_PLATFORM_H

#include <stdbool.h>
#include <stddef.h>

#if defined(__linux__) && !defined(PSBC_POSIX_ONLY)
#define PLATFORM_LINUX
#elif defined(__APPLE__)
#include <xlocale.h>
#define st_mtim st_mtimespec
#endif

enum { LARGEST_TRANSFER = 1 << 30 }; /* macOS refuses to read or write 2 GiB at once */

/* The tightest limits on the groups that the process is in; SIZE_MAX where none is known. */
struct quota {
    size_t memory, cores; /* in bytes, and rounded up */
};

struct quota platform_quota(void);
/* Whether the process is known to be a fork that has not started a new program since. */
bool platform_reports_fork(void);
/* Asks for huge pages under a block from malloc, if it has at least `least_size` bytes. */
void platform_prefer_huge_pages(void *block, size_t least_size);
/* Fills a block from malloc with zeros, if it can in a way that takes no memory until they are
 * written to. */
void platform_zero_lazily(void *block, size_t size);
/* Copies what it can of a file's extended attributes, which hold its access control lists. */
void platform_copy_attributes(const char *from, int to);

#endif
