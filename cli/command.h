/* A command declares its arguments; parsing, --help and the checks of paths follow from that. */
#ifndef PSBC_CLI_COMMAND_H
#define PSBC_CLI_COMMAND_H

#include <jansson.h>
#include <psbc.h>
#include <stdbool.h>

enum { MAX_OPERANDS = 2 };

enum flag_trait { REQUIRED = 1, REPEATS = 2, INPUT_FILE = 4, OUTPUT_FILE = 8 };

/* A flag of the command line's own. It hides a library option of the same name. */
struct flag {
    const char *name;
    const char *value; /* its placeholder in --help, or NULL for a switch */
    const char *help;
    unsigned traits;
};

struct invocation;

struct command {
    const char *name;
    const char *operands[MAX_OPERANDS]; /* all are input files; one in [brackets] is optional */
    bool takes_more;                    /* the last operand may be followed by others of its kind */
    const char *summary, *details, *examples;
    const struct flag *flags; /* ends with a NULL name; "output" is also -o */
    /* The library's options that it takes, as names between spaces: whole groups, single options,
     * and exceptions to the groups. */
    const char *groups, *options, *without;
    const char *const *everyday; /* the flags that --help shows, up to a NULL; NULL for all */
    void (*run)(const struct invocation *call);
};

struct invocation {
    const struct command *command;
    const char *operands[MAX_OPERANDS];
    const char **more; /* the operands after those, up to a NULL */
    psbc_options *options;
    json_t *given; /* each flag that was given, with the list of its values */
};

extern const struct command train_command, predict_command, eval_command, cv_command,
    review_command, inspect_command, explain_command, report_command, import_command,
    export_command, simulate_command;

#endif
