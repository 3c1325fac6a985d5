#include "output/file.h"

#include "failure.h"
#include "output/terminal.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static _Noreturn void cannot_write(const char *name) {
    fail(FAILED, "cannot write %s: %s", name, strerror(errno));
}

bool is_standard_stream(const char *path) {
    return !path || strcmp(path, "-") == 0;
}

/* Such as /dev/stdout. Replacing the file behind it would lose what `>>` was to add to. */
static bool leads_to_standard_output(const char *path) {
    struct stat file, standard;
    return is_standard_stream(path) ||
           (stat(path, &file) == 0 && fstat(STDOUT_FILENO, &standard) == 0 &&
            file.st_dev == standard.st_dev && file.st_ino == standard.st_ino);
}

static bool is_written_in_place(const char *path) {
    struct stat file;
    return leads_to_standard_output(path) ||
           (stat(path, &file) == 0 && !S_ISREG(file.st_mode) && !S_ISDIR(file.st_mode));
}

/* A signal between making the temporary file and noting its name would leave it behind. */
static psbc_output *open_guarded(const char *path) {
    sigset_t all, before;
    sigfillset(&all);
    /* Opening a pipe waits for its reader, and Ctrl-C must be able to end that. */
    sigprocmask(SIG_BLOCK, is_written_in_place(path) ? NULL : &all, &before);
    psbc_output *file = NULL;
    require(psbc_output_open(path, &file));
    failure_removes(psbc_output_temporary(file));
    sigprocmask(SIG_SETMASK, &before, NULL);
    return file;
}

static void release(psbc_output *file) {
    sigset_t all, before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    failure_removes(NULL);
    psbc_output_free(file);
    sigprocmask(SIG_SETMASK, &before, NULL);
}

struct output output_open(const char *path) {
    terminal_clear_progress();
    if (leads_to_standard_output(path)) {
        return (struct output){.stream = stdout, .name = "standard output"};
    }
    struct output output = {.name = path, .file = open_guarded(path)};
    const int descriptor = dup(psbc_output_descriptor(output.file));
    output.stream = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
    if (!output.stream) {
        cannot_write(path);
    }
    return output;
}

char *output_probe(const char *path) {
    /* Opening a pipe would wait for its reader, and closing it would send an end of file. */
    if (is_written_in_place(path)) {
        return NULL;
    }
    psbc_output *file = open_guarded(path);
    char *destination = formatted("%s", psbc_output_destination(file));
    release(file);
    return destination;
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
        require(psbc_output_commit(output->file));
        release(output->file);
    }
}

void output_check_model_path(const char *path) {
    if (is_standard_stream(path)) {
        fail(BAD_USAGE, "a model is written to a file, not to standard output; give -o a name");
    }
}

void output_model(const char *path, const psbc_model *model) {
    void *bytes = NULL;
    size_t size = 0;
    require(psbc_model_to_bytes(model, &bytes, &size));
    struct output output = output_open(path);
    fwrite(bytes, 1, size, output.stream);
    output_close(&output);
    psbc_free(bytes);
}

void output_json(const char *path, char *json) {
    struct output output = output_open(path);
    fprintf(output.stream, "%s\n", json);
    output_close(&output);
    psbc_free(json);
}
