#include "base/resources.h"

#include "base/memory.h"
#include "base/platform/platform.h"
#include "psbc.h"

#include <sys/resource.h>
#include <unistd.h>

size_t memory_limit(void) {
    size_t limit = size_min(platform_quota().memory,
                            (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE));
    struct rlimit own;
    limit = getrlimit(RLIMIT_AS, &own) == 0 ? size_min(limit, own.rlim_cur) : limit;
    return getrlimit(RLIMIT_DATA, &own) == 0 ? size_min(limit, own.rlim_cur) : limit;
}

size_t psbc_memory_limit(void) {
    return memory_limit();
}
