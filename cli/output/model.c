#include "output/model.h"

#include "failure.h"
#include "output/file.h"

#include <stdlib.h>
#include <unistd.h>

static bool leads_to_terminal(const char *path) {
    struct output output = output_open(path);
    output_close(&output);
    return output.is_terminal;
}

void output_check_model_path(const char *path) {
    if (is_standard_stream(path)) {
        fail(BAD_USAGE, "a model is written to a file, not to standard output; give -o a name");
    }
    struct stat file;
    const bool is_device = stat(path, &file) == 0 && S_ISCHR(file.st_mode);
    if (is_device ? leads_to_terminal(path) : leads_to(path, STDERR_FILENO)) {
        fail(BAD_USAGE, "%s is %s, and no place for a model; give -o another name", path,
             is_device ? "a terminal" : "where the messages go");
    }
}

/* Returns the absolute path of a new file that holds the model, or NULL. */
static char *keep_in(const char *folder, const psbc_model *model) {
    char *absolute = folder ? realpath(folder, NULL) : NULL;
    char *path = absolute ? formatted("%s/psbc-model-XXXXXX", absolute[1] ? absolute : "") : NULL;
    const int claimed = path ? mkstemp(path) : -1;
    free(absolute);
    if (claimed >= 0) {
        close(claimed);
        if (psbc_model_save(model, path) == PSBC_OK) {
            return path;
        }
        unlink(path);
    }
    free(path);
    return NULL;
}

static _Noreturn void keep_elsewhere(const psbc_model *model) {
    /* Those that last longest come first. */
    const char *const folders[] = {".", getenv("HOME"), getenv("TMPDIR"), "/tmp"};
    const char *cause = formatted("%s", psbc_last_error());
    failure_hold_signals(true);
    for (size_t i = 0; i < sizeof folders / sizeof *folders; i++) {
        const char *path = keep_in(folders[i], model);
        if (path) {
            fail(FAILED, "%s; the model is kept as %s", cause, path);
        }
    }
    fail(FAILED, "%s; no other folder would take the model either", cause);
}

void output_model(const char *path, const psbc_model *model) {
    failure_hold_signals(!output_may_block(path));
    const psbc_status status =
        psbc_model_save(model, leads_to(path, STDOUT_FILENO) ? "/dev/stdout" : path);
    if (status == PSBC_IO_ERROR) {
        keep_elsewhere(model);
    }
    require(status);
    failure_hold_signals(false);
}
