#include "base/mapping.h"

#include "base/memory.h"
#include "base/platform/platform.h"
#include "base/resources.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

struct mapping *mapping_new(int descriptor, const char *name) {
    struct mapping *mapping = NEW(struct mapping, 1);
    if (!mapping) {
        return NULL;
    }
    *mapping = (struct mapping){MAP_FAILED, strdup(name),
                                .descriptor = fcntl(descriptor, F_DUPFD_CLOEXEC, 0)};
    if (mapping->name && mapping->descriptor >= 0 && fstat(descriptor, &mapping->facts) == 0) {
        mapping->bytes =
            mmap(NULL, (size_t)mapping->facts.st_size, PROT_READ, MAP_SHARED, descriptor, 0);
    }
    if (mapping->bytes == MAP_FAILED) {
        mapping_free(mapping);
        return NULL;
    }
    return mapping;
}

void mapping_expect_random_reads(const struct mapping *mapping) {
    if ((size_t)mapping->facts.st_size > memory_limit()) {
        (void)posix_madvise(mapping->bytes, (size_t)mapping->facts.st_size, POSIX_MADV_RANDOM);
    }
}

psbc_status mapping_check(const struct mapping *mapping) {
    struct stat now;
    if (mapping && fstat(mapping->descriptor, &now) == 0 &&
        (now.st_size != mapping->facts.st_size ||
         now.st_mtim.tv_sec != mapping->facts.st_mtim.tv_sec ||
         now.st_mtim.tv_nsec != mapping->facts.st_mtim.tv_nsec)) {
        return FAIL(PSBC_IO_ERROR,
                    "%s changed while it was in use; {memory_map=false} works on a copy of it",
                    mapping->name);
    }
    return PSBC_OK;
}

void mapping_free(struct mapping *mapping) {
    if (!mapping) {
        return;
    }
    if (mapping->bytes != MAP_FAILED) {
        (void)munmap(mapping->bytes, (size_t)mapping->facts.st_size);
    }
    if (mapping->descriptor >= 0) {
        (void)close(mapping->descriptor);
    }
    free(mapping->name);
    free(mapping);
}
