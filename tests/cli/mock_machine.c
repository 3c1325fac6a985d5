/* Preloaded, it shows a process $MOCK_ROOT as /proc/self, and logs each team's size. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

FILE *moved_fopen(const char *path, const char *mode) __asm__("fopen");
int moved_open(const char *path, int flags, unsigned mode) __asm__("open");

static const char *moved(const char *path, char room[PATH_MAX]) {
    if (strncmp(path, "/proc/self/", strlen("/proc/self/")) != 0) {
        return path;
    }
    snprintf(room, PATH_MAX, "%s%s", getenv("MOCK_ROOT"), strrchr(path, '/'));
    return room;
}

FILE *moved_fopen(const char *path, const char *mode) {
    FILE *(*real)(const char *, const char *) =
        (FILE * (*)(const char *, const char *)) dlsym(RTLD_NEXT, "fopen");
    return real(moved(path, (char[PATH_MAX]){0}), mode);
}

int moved_open(const char *path, int flags, unsigned mode) {
    int (*real)(const char *, int, ...) = (int (*)(const char *, int, ...))dlsym(RTLD_NEXT, "open");
    return real(moved(path, (char[PATH_MAX]){0}), flags, mode);
}

int omp_get_max_threads(void) {
    return 8;
}

void GOMP_parallel(void (*function)(void *), void *data, unsigned threads, unsigned flags) {
    (void)flags;
    fprintf(stderr, "team of %u\n", threads);
    function(data);
}
