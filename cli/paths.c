#include "paths.h"

#include "arguments.h"
#include "failure.h"
#include "output/file.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Standard output, and those that flags name. */
enum { MAX_OUTPUTS = 4 };

/* The outputs that are files already. They are known by the files themselves, so that links and
 * redirections count. */
static struct {
    const char *name;
    struct stat file;
} outputs[MAX_OUTPUTS];
static size_t output_count;

static void add_output(const char *path) {
    const bool standard = is_standard_stream(path);
    struct stat file;
    if ((standard ? fstat(STDOUT_FILENO, &file) : stat(path, &file)) == 0 &&
        S_ISREG(file.st_mode) && output_count < MAX_OUTPUTS) {
        outputs[output_count].name = standard ? "standard output" : path;
        outputs[output_count++].file = file;
    }
}

static int protect(void *unused, const char *input) {
    (void)unused;
    const bool standard = is_standard_stream(input);
    struct stat file;
    if (output_count == 0 || (standard ? fstat(STDIN_FILENO, &file) : stat(input, &file)) != 0) {
        return 0;
    }
    for (size_t i = 0; i < output_count; i++) {
        if (is_same_file(&file, &outputs[i].file)) {
            fail(BAD_USAGE, "writing to %s would overwrite the input %s; choose another output",
                 outputs[i].name, standard ? "on standard input" : input);
        }
    }
    return 0;
}

static void protect_with_labels(const char *input) {
    protect(NULL, input);
    char *labels = NULL;
    require(psbc_labels_beside(input, &labels));
    if (labels) {
        protect(NULL, labels);
    }
    psbc_free(labels);
}

static void protect_flag_values(const struct invocation *call, const char *name) {
    const json_t *inputs = flag_values(call, name);
    for (size_t i = 0; i < json_array_size(inputs); i++) {
        protect(NULL, json_string_value(json_array_get(inputs, i)));
    }
}

static void protect_inputs(const struct invocation *call) {
    for (size_t i = 0; i < MAX_OPERANDS && call->operands[i]; i++) {
        protect_with_labels(call->operands[i]);
    }
    for (const char *const *more = call->more; *more; more++) {
        protect(NULL, *more);
    }
    protect_flag_values(call, "labels");
    protect_flag_values(call, "unlabelled");
    for (const struct flag *flag = call->command->flags; flag->name; flag++) {
        if (flag->traits & INPUT_FILE) {
            protect_flag_values(call, flag->name);
        }
    }
    psbc_options_on_input(call->options, protect, NULL);
}

/* A device such as /dev/null may take any number of outputs. */
static bool are_one_file(const char *first, const char *second) {
    struct stat files[2];
    return stat(first, &files[0]) == 0 && stat(second, &files[1]) == 0 &&
           is_same_file(&files[0], &files[1]) && !S_ISCHR(files[0].st_mode);
}

static const char *output_of(const struct invocation *call, const struct flag *flag) {
    return flag->traits & OUTPUT_FILE ? flag_text(call, flag->name) : NULL;
}

static void probe_outputs(const struct invocation *call) {
    const char *earlier = NULL;
    char *earlier_destination = NULL;
    for (const struct flag *flag = call->command->flags; flag->name; flag++) {
        const char *output = output_of(call, flag);
        if (!output) {
            continue;
        }
        char *destination = output_probe(output);
        if ((earlier && are_one_file(earlier, output)) ||
            (destination && earlier_destination && strcmp(destination, earlier_destination) == 0)) {
            fail(BAD_USAGE, "%s and %s are one file; give --%s another", earlier, output,
                 flag->name);
        }
        free(earlier_destination);
        earlier = output;
        earlier_destination = destination;
    }
    free(earlier_destination);
}

void paths_check(const struct invocation *call) {
    add_output("-");
    for (const struct flag *flag = call->command->flags; flag->name; flag++) {
        if (output_of(call, flag)) {
            add_output(output_of(call, flag));
        }
    }
    protect_inputs(call);
    probe_outputs(call);
}
