#include "base/platform/platform.h"

#ifndef PLATFORM_LINUX
#include <stdint.h>
#include <string.h>

struct quota platform_quota(void) {
    return (struct quota){SIZE_MAX, SIZE_MAX};
}

bool platform_reports_fork(void) {
    return false;
}

void platform_prefer_huge_pages(void *block, size_t least_size) {
    (void)block, (void)least_size;
}

void platform_zero_lazily(void *block, size_t size) {
    memset(block, 0, size);
}

void platform_copy_attributes(const char *from, int to) {
    (void)from, (void)to;
}
#endif
