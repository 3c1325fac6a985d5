#include "pipes.h"

#include "failure.h"

#include <errno.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_HELD_BYTES = 1 << 28, BLOCK_BYTES = 1 << 16 };

struct relay {
    int held, rest, outlet;
};

static void check(bool succeeded) {
    if (!succeeded) {
        fail(FAILED,
             "cannot hold the pipe's series to measure them: %s; --shape gives their length",
             strerror(errno));
    }
}

/* Whether it came to the end. */
static bool copy(int from, int to, uint64_t most) {
    char block[BLOCK_BYTES];
    for (uint64_t total = 0; total < most;) {
        const ssize_t size = read(from, block, sizeof block);
        if (size == 0) {
            return true;
        }
        check(size > 0 || errno == EINTR);
        for (ssize_t done = 0; done < size;) {
            const ssize_t written = write(to, block + done, (size_t)(size - done));
            check(written > 0 || errno == EINTR);
            done += written > 0 ? written : 0;
        }
        total += size > 0 ? (uint64_t)size : 0;
    }
    return false;
}

static void *pass_on(void *argument) {
    const struct relay *relay = argument;
    (void)copy(relay->held, relay->outlet, UINT64_MAX);
    (void)close(relay->held);
    (void)copy(relay->rest, relay->outlet, UINT64_MAX);
    (void)close(relay->outlet);
    return NULL;
}

/* A new pipe, of what is held and then of the rest. */
static int rejoin(int held, int rest) {
    static struct relay relay;
    int ends[2];
    check(pipe(ends) == 0);
    relay = (struct relay){held, dup(rest), ends[1]};
    pthread_t thread;
    check(relay.rest >= 0);
    errno = pthread_create(&thread, NULL, pass_on, &relay);
    check(errno == 0);
    (void)pthread_detach(thread);
    return ends[0];
}

static int descriptor_named(const char *path) {
    if (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdin") == 0) {
        return STDIN_FILENO;
    }
    const size_t prefix = strlen("/dev/fd/");
    return strncmp(path, "/dev/fd/", prefix) == 0 ? (int)strtol(path + prefix, NULL, 10) : -1;
}

void hold_pipe(const char *path) {
    const int descriptor = descriptor_named(path);
    struct stat about;
    const bool is_pipe = descriptor >= 0 && fstat(descriptor, &about) == 0 &&
                         (S_ISFIFO(about.st_mode) || S_ISSOCK(about.st_mode));
    FILE *file = is_pipe ? tmpfile() : NULL;
    if (!file) {
        return;
    }
    const int held = dup(fileno(file));
    (void)fclose(file);
    check(held >= 0);
    const bool is_whole = copy(descriptor, held, MOST_HELD_BYTES);
    check(lseek(held, 0, SEEK_SET) == 0);
    const int replacement = is_whole ? held : rejoin(held, descriptor);
    check(dup2(replacement, descriptor) >= 0);
    (void)close(replacement);
}
