/* Preloaded, it shows a process the control groups under $MOCK_ROOT, and logs each team's size. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

FILE *moved_fopen(const char *path, const char *mode) __asm__("fopen");

FILE *moved_fopen(const char *path, const char *mode) {
    FILE *(*real)(const char *, const char *) =
        (FILE * (*)(const char *, const char *)) dlsym(RTLD_NEXT, "fopen");
    char moved[PATH_MAX];
    snprintf(moved, sizeof moved, "%s/%s", getenv("MOCK_ROOT"),
             strrchr(path, '/') ? strrchr(path, '/') + 1 : path);
    return real(strncmp(path, "/proc/self/", strlen("/proc/self/")) == 0 ? moved : path, mode);
}

int omp_get_max_threads(void) {
    return 8;
}

void GOMP_parallel(void (*function)(void *), void *data, unsigned threads, unsigned flags) {
    (void)flags;
    fprintf(stderr, "team of %u\n", threads);
    function(data);
}
