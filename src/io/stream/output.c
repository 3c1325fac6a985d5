/* A file that is replaced whole or not at all: it is written beside its destination and renamed.
 * Where renaming cannot work, the finished file is copied over the earlier one. */
#include "io/stream/output.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/platform/platform.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_LINKS = 40 };

struct psbc_output {
    int descriptor;
    bool overwrites; /* a renamed file could not stand in for the earlier one */
    bool is_committed;
    char name[PATH_MAX]; /* as the caller gave it, for messages */
    /* Both are empty for a device, a pipe or a descriptor, which is written to and not replaced.
     * Only the second is, where no folder would take a temporary file. */
    char destination[PATH_MAX], temporary[PATH_MAX];
};

static psbc_status cannot_write(const psbc_output *output) {
    return FAIL(errno == ENOMEM ? PSBC_NO_MEMORY : PSBC_IO_ERROR, "cannot write %s: %s",
                output->name, strerror(errno));
}

static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path + 1) : 0;
}

/* The first `length` bytes of `folder`, and then `name`. These and the like set errno on failure.
 */
static bool join(char path[PATH_MAX], const char *folder, int length, const char *name) {
    char joined[PATH_MAX];
    errno = ENAMETOOLONG;
    return snprintf(joined, sizeof joined, "%.*s%s", length, folder, name) < PATH_MAX &&
           memcpy(path, joined, strlen(joined) + 1);
}

static bool resolve_folder(char path[PATH_MAX]) {
    char folder[PATH_MAX];
    char absolute[PATH_MAX];
    const char *name = path + folder_length(path);
    if (!join(folder, path, folder_length(path), ".") || !realpath(folder, absolute) ||
        !join(folder, absolute, PATH_MAX, absolute[1] ? "/" : "")) {
        return false;
    }
    errno = ENOENT;
    return *name && join(path, folder, PATH_MAX, name);
}

static bool names_descriptor(const char *absolute) {
    return fnmatch("/dev/fd/*", absolute, 0) == 0 || fnmatch("/proc/*/fd/*", absolute, 0) == 0;
}

/* The absolute path with links followed, even to a file that does not exist yet. A descriptor's is
 * not followed, since the file behind it may have no name, or be a log that is added to. */
static bool find_destination(const char *given, char path[PATH_MAX]) {
    bool found = join(path, "", 0, given);
    for (size_t links = 0; found && links < MAX_LINKS; links++) {
        char target[PATH_MAX] = "";
        found = resolve_folder(path);
        if (!found || names_descriptor(path) || readlink(path, target, sizeof target - 1) <= 0) {
            return found;
        }
        found = join(path, path, *target == '/' ? 0 : folder_length(path), target);
    }
    errno = found ? ELOOP : errno;
    return false;
}

/* A copy keeps the descriptor's place in its file. Another process's can only be added to. */
static int open_descriptor(const char *path, const struct stat *named) {
    const int number = (int)strtol(path + folder_length(path), NULL, 10);
    struct stat own;
    if (fstat(number, &own) != 0 || own.st_dev != named->st_dev || own.st_ino != named->st_ino) {
        return open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    }
    const bool is_writable = (fcntl(number, F_GETFL) & O_ACCMODE) != O_RDONLY;
    errno = EBADF;
    return is_writable ? fcntl(number, F_DUPFD_CLOEXEC, 0) : -1;
}

/* In the first `length` bytes of `folder`. */
static bool create_temporary(psbc_output *output, const char *folder, int length,
                             mode_t permissions) {
    static atomic_uint serial;
    char path[PATH_MAX];
    do {
        char name[64];
        (void)snprintf(name, sizeof name, "/.psbc-%ld-%u.tmp", (long)getpid(), serial++);
        if (!join(path, folder, length, name)) {
            return false;
        }
        output->descriptor = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, permissions);
    } while (output->descriptor < 0 && errno == EEXIST);
    return output->descriptor >= 0 && join(output->temporary, "", 0, path);
}

/* For a file that can be written in a folder that cannot. */
static bool start_elsewhere(psbc_output *output) {
    const char *const folders[] = {getenv("TMPDIR"), "/tmp"};
    output->overwrites = true;
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        if (folders[i] && *folders[i] && create_temporary(output, folders[i], PATH_MAX, 0600)) {
            return true;
        }
    }
    output->descriptor = open(output->destination, O_WRONLY | O_CLOEXEC);
    return output->descriptor >= 0;
}

static void imitate(psbc_output *output, const struct stat *earlier) {
    struct stat own;
    const bool same_owner = fstat(output->descriptor, &own) == 0 && own.st_uid == earlier->st_uid &&
                            own.st_gid == earlier->st_gid;
    output->overwrites =
        earlier->st_nlink > 1 ||
        (!same_owner && fchown(output->descriptor, earlier->st_uid, earlier->st_gid) != 0);
    if (!output->overwrites) {
        (void)fchmod(output->descriptor, earlier->st_mode & 0777); /* some file systems have none */
        platform_copy_attributes(output->destination, output->descriptor);
    }
}

static bool start_file(psbc_output *output, const struct stat *earlier) {
    const char *path = output->destination;
    /* Renaming needs only the folder's permission, so the file's own is checked here. */
    if (earlier && faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) != 0) {
        return false;
    }
    if (!create_temporary(output, path, folder_length(path) - 1, earlier ? 0600 : 0666)) {
        return earlier && start_elsewhere(output);
    }
    if (earlier) {
        imitate(output, earlier);
    }
    return true;
}

static bool start(psbc_output *output, const char *path) {
    struct stat earlier;
    char destination[PATH_MAX];
    const bool exists = stat(path, &earlier) == 0;
    if (!exists && errno != ENOENT) {
        return false;
    }
    const bool found = find_destination(path, destination);
    if (found && names_descriptor(destination)) {
        errno = EBADF;
        output->descriptor = exists ? open_descriptor(destination, &earlier) : -1;
    } else if (exists && !S_ISREG(earlier.st_mode)) {
        output->descriptor = open(path, O_WRONLY | O_NOCTTY | O_CLOEXEC);
    } else if (found && join(output->destination, "", 0, destination)) {
        return start_file(output, exists ? &earlier : NULL);
    }
    return output->descriptor >= 0;
}

psbc_status psbc_output_open(const char *path, psbc_output **output) {
    *output = NEW(psbc_output, 1);
    if (!*output) {
        return OUT_OF_MEMORY();
    }
    (*output)->descriptor = -1;
    (void)snprintf((*output)->name, sizeof(*output)->name, "%s", path);
    const psbc_status status = start(*output, path) ? PSBC_OK : cannot_write(*output);
    if (status != PSBC_OK) {
        psbc_output_free(*output);
        *output = NULL;
    }
    return status;
}

int psbc_output_descriptor(const psbc_output *output) {
    return output->descriptor;
}

const char *psbc_output_destination(const psbc_output *output) {
    return *output->destination ? output->destination : NULL;
}

const char *psbc_output_temporary(const psbc_output *output) {
    return *output->temporary ? output->temporary : NULL;
}

static bool write_all(int descriptor, const char *bytes, size_t size) {
    for (const char *end = bytes + size; bytes < end;) {
        const ssize_t count =
            write(descriptor, bytes, size_min((size_t)(end - bytes), LARGEST_TRANSFER));
        if (count < 0 && errno != EINTR) {
            return false;
        }
        bytes += count > 0 ? count : 0;
    }
    return true;
}

static bool copy_range(int from, int to, off_t start, off_t end) {
    char block[1 << 15];
    for (off_t at = start; at < end;) {
        const ssize_t count = pread(from, block, size_min(sizeof block, (size_t)(end - at)), at);
        if (count <= 0 || lseek(to, at, SEEK_SET) < 0 || !write_all(to, block, (size_t)count)) {
            return false;
        }
        at += count;
    }
    return fsync(to) == 0;
}

/* What lies past the earlier content goes first, so that a full disk leaves that content. */
static bool copy_over(int from, int to) {
    const off_t size = lseek(from, 0, SEEK_END);
    const off_t earlier = lseek(to, 0, SEEK_END);
    if (size < 0 || earlier < 0) {
        return false;
    }
    if (!copy_range(from, to, earlier, size)) {
        (void)!ftruncate(to, earlier);
        return false;
    }
    return ftruncate(to, size) == 0 && copy_range(from, to, 0, size < earlier ? size : earlier);
}

/* Signals wait, so that Ctrl-C cannot leave half of each. */
static bool overwrite(const psbc_output *output) {
    sigset_t all;
    sigset_t before;
    (void)sigfillset(&all);
    (void)pthread_sigmask(SIG_BLOCK, &all, &before);
    const int earlier = open(output->destination, O_WRONLY | O_CLOEXEC);
    const bool done = earlier >= 0 && copy_over(output->descriptor, earlier);
    const int cause = errno;
    if (done) {
        (void)unlink(output->temporary);
    }
    if (earlier >= 0) {
        (void)close(earlier);
    }
    (void)pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = cause;
    return done;
}

/* Makes the new name outlast a crash. The file is in place by now, so a failure is not reported. */
static void sync_folder(const char *path) {
    char name[PATH_MAX];
    const int folder = join(name, path, folder_length(path), ".")
                           ? open(name, O_RDONLY | O_DIRECTORY | O_CLOEXEC)
                           : -1;
    if (folder >= 0) {
        (void)fsync(folder);
        (void)close(folder);
    }
}

static bool put_in_place(const psbc_output *output) {
    if (!*output->temporary) {
        return ftruncate(output->descriptor, lseek(output->descriptor, 0, SEEK_CUR)) == 0 &&
               fsync(output->descriptor) == 0;
    }
    if (fsync(output->descriptor) != 0) {
        return false;
    }
    if (output->overwrites) {
        return overwrite(output);
    }
    /* These come of a mount point, and of another's file in a sticky folder. */
    return rename(output->temporary, output->destination) == 0 ||
           ((errno == EBUSY || errno == EXDEV || errno == EPERM || errno == EACCES) &&
            overwrite(output));
}

psbc_status psbc_output_commit(psbc_output *output) {
    if (!*output->destination || output->is_committed) {
        return PSBC_OK;
    }
    if (!put_in_place(output)) {
        return cannot_write(output);
    }
    output->is_committed = true;
    *output->temporary = '\0';
    sync_folder(output->destination);
    return PSBC_OK;
}

void psbc_output_free(psbc_output *output) {
    if (output && output->descriptor >= 0) {
        (void)close(output->descriptor);
    }
    if (output && *output->temporary) {
        (void)unlink(output->temporary);
    }
    free(output);
}

psbc_status replace_file(const char *path, const void *bytes, size_t size) {
    psbc_output *output = NULL;
    TRY(psbc_output_open(path, &output));
    const psbc_status status = write_all(output->descriptor, bytes, size)
                                   ? psbc_output_commit(output)
                                   : cannot_write(output);
    psbc_output_free(output);
    return status;
}
