/* Preloaded, it makes every file a mount point. With $MOCK_READ_ONLY set, no file can be made. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>

int refused_rename(const char *from, const char *to) __asm__("rename");
int checked_open(const char *path, int flags, unsigned mode) __asm__("open");

int refused_rename(const char *from, const char *to) {
    (void)from, (void)to;
    errno = EBUSY;
    return -1;
}

int checked_open(const char *path, int flags, unsigned mode) {
    if ((flags & O_CREAT) && getenv("MOCK_READ_ONLY")) {
        errno = EROFS;
        return -1;
    }
    return openat(AT_FDCWD, path, flags, mode);
}
