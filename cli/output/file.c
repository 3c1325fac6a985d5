#include "output/file.h"

#include "failure.h"
#include "output/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static _Noreturn void cannot_write(const char *name) {
    fail(FAILED, "cannot write %s: %s", name, strerror(errno));
}

void output_reserve_standard_streams(void) {
    int descriptor = -1;
    do {
        descriptor = open("/", O_RDONLY);
    } while (descriptor >= 0 && descriptor <= STDERR_FILENO);
    close(descriptor);
}

bool is_standard_stream(const char *path) {
    return !path || strcmp(path, "-") == 0;
}

bool is_same_file(const struct stat *first, const struct stat *second) {
    return first->st_dev == second->st_dev && first->st_ino == second->st_ino;
}

bool leads_to(const char *path, int descriptor) {
    struct stat file, open_file;
    return stat(path, &file) == 0 && fstat(descriptor, &open_file) == 0 &&
           is_same_file(&file, &open_file);
}

/* Replacing the file behind one would lose what `>>` was to add to. NULL for any other path. */
static FILE *standard_stream_of(const char *path) {
    return is_standard_stream(path) || leads_to(path, STDOUT_FILENO) ? stdout
           : leads_to(path, STDERR_FILENO)                           ? stderr
                                                                     : NULL;
}

bool output_may_block(const char *path) {
    struct stat file;
    return stat(path, &file) == 0 && !S_ISREG(file.st_mode);
}

/* A signal between making the temporary file and noting its name would leave it behind. */
static psbc_output *open_guarded(const char *path) {
    failure_hold_signals(!output_may_block(path));
    psbc_output *file = NULL;
    require(psbc_output_open(path, &file));
    failure_removes(psbc_output_temporary(file));
    failure_hold_signals(false);
    return file;
}

static void release(psbc_output *file, bool commits) {
    failure_hold_signals(true);
    require(commits ? psbc_output_commit(file) : PSBC_OK);
    failure_removes(NULL);
    psbc_output_free(file);
    failure_hold_signals(false);
}

struct output output_open(const char *path) {
    terminal_clear_progress();
    struct output output = {.stream = standard_stream_of(path)};
    output.name = output.stream == stdout ? "standard output" : path;
    if (!output.stream) {
        output.file = open_guarded(path);
        const int descriptor = dup(psbc_output_descriptor(output.file));
        output.stream = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
    }
    if (!output.stream) {
        cannot_write(path);
    }
    output.is_terminal = isatty(fileno(output.stream));
    return output;
}

static bool is_named_pipe(const char *path) {
    struct stat file;
    char absolute[PATH_MAX];
    return realpath(path, absolute) && stat(absolute, &file) == 0 && S_ISFIFO(file.st_mode);
}

char *output_probe(const char *path) {
    if (standard_stream_of(path)) {
        return NULL;
    }
    /* Opening one would wait for its reader, and closing it would send an end of file. */
    if (is_named_pipe(path)) {
        if (access(path, W_OK) != 0) {
            cannot_write(path);
        }
        return NULL;
    }
    psbc_output *file = open_guarded(path);
    /* A full disk still takes an empty file. */
    if (psbc_output_temporary(file) && write(psbc_output_descriptor(file), "", 1) != 1) {
        cannot_write(path);
    }
    const char *destination = psbc_output_destination(file);
    char *copy = destination ? formatted("%s", destination) : NULL;
    release(file, false);
    return copy;
}

void output_flush(const struct output *output) {
    if (fflush(output->stream) != 0 || ferror(output->stream)) {
        cannot_write(output->name);
    }
}

void output_close(struct output *output) {
    output_flush(output);
    if (output->file) {
        if (fclose(output->stream) != 0) {
            cannot_write(output->name);
        }
        release(output->file, true);
    }
}

void output_json_text(const struct output *output, const char *json, size_t length) {
    if (output->is_terminal) {
        terminal_json(output->stream, json, length);
    } else {
        fwrite(json, 1, length, output->stream);
    }
}

void output_json(const char *path, char *json) {
    struct output output = output_open(path);
    output_json_text(&output, json, strlen(json));
    fputc('\n', output.stream);
    output_close(&output);
    psbc_free(json);
}
