#include "base/resources.h"

#include "base/memory.h"
#include "psbc.h"

#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { LINE_BYTES = 2 * PATH_MAX };

/* Read once, since a prediction of one row takes less time than that does. */
static struct { size_t memory, cores; } group_limits = {SIZE_MAX, SIZE_MAX};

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

static void take_quota(size_t quota, size_t period) {
    if (quota > 0 && period > 0) {
        group_limits.cores = size_min(group_limits.cores, (quota - 1) / period + 1);
    }
}

/* A folder has the files of version 2 or of version 1 of control groups, so both are tried. */
static void take_limits(const char *folder) {
    static const char *const memory_files[] = {"memory.max", "memory.limit_in_bytes"};
    for (size_t i = 0; i < COUNT_OF(memory_files); i++) {
        const size_t bytes = number_in(folder, memory_files[i], 0);
        group_limits.memory = size_min(group_limits.memory, bytes ? bytes : SIZE_MAX);
    }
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

static void ensure_group_limits(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, read_group_limits);
}

size_t memory_limit(void) {
    ensure_group_limits();
    size_t limit = size_min(group_limits.memory,
                            (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE));
    struct rlimit own;
    limit = getrlimit(RLIMIT_AS, &own) == 0 ? size_min(limit, own.rlim_cur) : limit;
    return getrlimit(RLIMIT_DATA, &own) == 0 ? size_min(limit, own.rlim_cur) : limit;
}

size_t psbc_memory_limit(void) {
    return memory_limit();
}

size_t cpu_quota(void) {
    ensure_group_limits();
    return group_limits.cores;
}

static atomic_bool is_fork;

static void note_fork(void) {
    is_fork = true;
}

/* The library may have been loaded after the fork, so the kernel is asked as well: the ninth field
 * of /proc/self/stat holds the process's flags. */
static void watch_forks(void) {
    enum { FORKED_WITHOUT_EXEC = 0x40, FIELDS_FROM_NAME_TO_FLAGS = 7 };
    (void)pthread_atfork(NULL, NULL, note_fork);
    char text[512];
    const char *at =
        read_small_file("/proc/self/stat", text, sizeof text) ? strrchr(text, ')') : NULL;
    for (size_t field = 0; at && field < FIELDS_FROM_NAME_TO_FLAGS; field++) {
        at = strchr(at + 1, ' ');
    }
    is_fork = !at || (strtoul(at, NULL, 10) & FORKED_WITHOUT_EXEC);
}

bool process_is_fork(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, watch_forks);
    return is_fork;
}
