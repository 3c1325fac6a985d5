/* What the library wants of the system beyond POSIX. */
#ifndef PSBC_BASE_PLATFORM_PLATFORM_H
#define PSBC_BASE_PLATFORM_PLATFORM_H

#if defined(__APPLE__)
#define st_mtim st_mtimespec
#endif

#endif
