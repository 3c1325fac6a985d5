#include "base/platform/platform.h"

#ifdef PLATFORM_LINUX
#include <fcntl.h>
#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/xattr.h>
#include <unistd.h>

enum { LINE_BYTES = 2 * PATH_MAX };

/* Read once, since a prediction of one row takes less time than that does. */
static struct quota group_limits = {SIZE_MAX, SIZE_MAX};

static bool read_small_file(const char *path, char *text, size_t capacity) {
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t size = file < 0 ? -1 : read(file, text, capacity - 1);
    if (file >= 0) {
        (void)close(file);
    }
    text[size > 0 ? size : 0] = '\0';
    return size > 0;
}

/* The file's n-th word as a number; 0 where there is none, or it is "max" or -1 for no limit. */
static size_t number_in(const char *folder, const char *name, size_t word) {
    char path[LINE_BYTES + 32];
    char text[64];
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    const char *at = read_small_file(path, text, sizeof text) && word ? strchr(text, ' ') : text;
    return at && *at != '-' ? strtoull(at, NULL, 10) : 0;
}

static void tighten(size_t *limit, size_t value) {
    *limit = value > 0 && value < *limit ? value : *limit;
}

static void take_quota(size_t quota, size_t period) {
    tighten(&group_limits.cores, quota > 0 && period > 0 ? (quota - 1) / period + 1 : 0);
}

/* A folder has the files of version 2 or of version 1 of control groups, so both are tried. */
static void take_limits(const char *folder) {
    tighten(&group_limits.memory, number_in(folder, "memory.max", 0));
    tighten(&group_limits.memory, number_in(folder, "memory.limit_in_bytes", 0));
    take_quota(number_in(folder, "cpu.max", 0), number_in(folder, "cpu.max", 1));
    take_quota(number_in(folder, "cpu.cfs_quota_us", 0), number_in(folder, "cpu.cfs_period_us", 0));
}

/* The mount shows the hierarchy from `root` down, so a group outside that has only the mount. */
static void take_group_and_ancestors(const char *mount, const char *root, const char *group) {
    const size_t hidden = strcmp(root, "/") == 0 ? 0 : strlen(root);
    const bool inside =
        strncmp(group, root, hidden) == 0 && strchr("/", group[hidden]) && !strstr(group, "/..");
    char folder[LINE_BYTES];
    (void)snprintf(folder, sizeof folder, "%s%s", mount, inside ? group + hidden : "");
    for (char *end = folder + strlen(folder); end && end >= folder + strlen(mount);
         end = strrchr(folder, '/')) {
        *end = '\0';
        take_limits(folder);
    }
}

static bool lists(const char *list, const char *word) {
    const size_t length = strcspn(word, ",");
    for (const char *at = list; at; at = strchr(at, ','), at = at ? at + 1 : NULL) {
        if (strcspn(at, ",") == length && strncmp(at, word, length) == 0) {
            return true;
        }
    }
    return false;
}

/* A line of mountinfo is: ID PARENT DEVICE ROOT MOUNT ... - TYPE SOURCE OPTIONS. Version 2 has one
 * hierarchy and names no controllers; version 1 lists a hierarchy's among its options. */
static void take_hierarchy(const char *controllers, const char *group) {
    FILE *mounts = fopen("/proc/self/mountinfo", "re");
    char line[LINE_BYTES];
    while (mounts && fgets(line, sizeof line, mounts)) {
        char root[1024];
        char mount[1024];
        char type[16];
        char options[256];
        const char *dash = strstr(line, " - ");
        if (dash && sscanf(line, "%*s %*s %*s %1023s %1023s", root, mount) == 2 &&
            sscanf(dash, " - %15s %*s %255s", type, options) == 2 &&
            (*controllers ? strcmp(type, "cgroup") == 0 && lists(options, controllers)
                          : strcmp(type, "cgroup2") == 0)) {
            take_group_and_ancestors(mount, root, group);
        }
    }
    if (mounts) {
        (void)fclose(mounts);
    }
}

/* A line of /proc/self/cgroup is NUMBER:CONTROLLERS:GROUP. */
static void read_group_limits(void) {
    FILE *groups = fopen("/proc/self/cgroup", "re");
    char line[LINE_BYTES];
    while (groups && fgets(line, sizeof line, groups)) {
        char *group = line;
        (void)strsep(&group, ":");
        const char *controllers = strsep(&group, ":");
        if (group && (!*controllers || lists(controllers, "memory") || lists(controllers, "cpu"))) {
            take_hierarchy(controllers, strsep(&group, "\n"));
        }
    }
    if (groups) {
        (void)fclose(groups);
    } else {
        take_limits("/sys/fs/cgroup");
    }
}

struct quota platform_quota(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, read_group_limits);
    return group_limits;
}

/* The ninth field of /proc/self/stat holds the process's flags. */
bool platform_reports_fork(void) {
    enum { FORKED_WITHOUT_EXEC = 0x40, FIELDS_FROM_NAME_TO_FLAGS = 7 };
    char text[512];
    const char *at =
        read_small_file("/proc/self/stat", text, sizeof text) ? strrchr(text, ')') : NULL;
    for (size_t field = 0; at && field < FIELDS_FROM_NAME_TO_FLAGS; field++) {
        at = strchr(at + 1, ' ');
    }
    return at && (strtoul(at, NULL, 10) & FORKED_WITHOUT_EXEC);
}

void platform_prefer_huge_pages(void *block, size_t least_size) {
    const size_t size = malloc_usable_size(block);
    /* Advice on only a part of a mapping would split it, and then realloc would have to copy. */
    const size_t into_page = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
    if (size >= least_size) {
        (void)madvise((char *)block - into_page, size + into_page, MADV_HUGEPAGE);
    }
}

void platform_zero_lazily(void *block, size_t size) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    const size_t head = (page - (uintptr_t)block % page) % page;
    const size_t whole = size > head ? (size - head) / page * page : 0;
    /* Private pages that are given back read as zeros. */
    if (whole > 0 && madvise((char *)block + head, whole, MADV_DONTNEED) == 0) {
        memset(block, 0, head);
        memset((char *)block + head + whole, 0, size - head - whole);
    } else {
        memset(block, 0, size);
    }
}

void platform_copy_attributes(const char *from, int to) {
    char names[4096];
    char value[4096];
    const ssize_t size = listxattr(from, names, sizeof names);
    for (const char *name = names; size > 0 && name < names + size; name += strlen(name) + 1) {
        const ssize_t length = getxattr(from, name, value, sizeof value);
        if (length >= 0) {
            (void)fsetxattr(to, name, value, (size_t)length, 0);
        }
    }
}
#endif
