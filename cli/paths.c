#include "paths.h"

#include "arguments.h"
#include "failure.h"
#include "output/file.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Compares the files themselves, so that links and redirections count. */
static void refuse_if_same(const char *input, const char *output) {
    struct stat from, to;
    const bool piped_in = is_standard_stream(input), piped_out = is_standard_stream(output);
    if ((piped_in ? fstat(STDIN_FILENO, &from) : stat(input, &from)) == 0 &&
        (piped_out ? fstat(STDOUT_FILENO, &to) : stat(output, &to)) == 0 && S_ISREG(to.st_mode) &&
        from.st_dev == to.st_dev && from.st_ino == to.st_ino) {
        fail(BAD_USAGE, "writing to %s would overwrite the input %s; choose another output",
             piped_out ? "standard output" : output, piped_in ? "on standard input" : input);
    }
}

static void protect_labels_beside(const char *input, const char *output) {
    char *labels = NULL;
    require(psbc_labels_beside(input, &labels));
    if (labels) {
        refuse_if_same(labels, output);
    }
    psbc_free(labels);
}

static void protect_flag_values(const struct invocation *call, const char *name,
                                const char *output) {
    const json_t *inputs = flag_values(call, name);
    for (size_t i = 0; i < json_array_size(inputs); i++) {
        refuse_if_same(json_string_value(json_array_get(inputs, i)), output);
    }
}

static void protect_inputs(const struct invocation *call, const char *output) {
    for (size_t i = 0; i < MAX_OPERANDS && call->operands[i]; i++) {
        refuse_if_same(call->operands[i], output);
        protect_labels_beside(call->operands[i], output);
    }
    for (const char *const *more = call->more; *more; more++) {
        refuse_if_same(*more, output);
    }
    protect_flag_values(call, "labels", output);
    for (const struct flag *flag = call->command->flags; flag->name; flag++) {
        if (flag->traits & INPUT_FILE) {
            protect_flag_values(call, flag->name, output);
        }
    }
}

void paths_check(const struct invocation *call) {
    protect_inputs(call, "-");
    const char *earlier = NULL;
    char *earlier_destination = NULL;
    for (const struct flag *flag = call->command->flags; flag->name; flag++) {
        const char *output = flag_text(call, flag->name);
        if (!(flag->traits & OUTPUT_FILE) || !output) {
            continue;
        }
        protect_inputs(call, output);
        char *destination = output_probe(output);
        if (destination && earlier_destination && strcmp(destination, earlier_destination) == 0) {
            fail(BAD_USAGE, "%s and %s are one file; give --%s another", earlier, output,
                 flag->name);
        }
        free(earlier_destination);
        earlier = output;
        earlier_destination = destination;
    }
    free(earlier_destination);
}
