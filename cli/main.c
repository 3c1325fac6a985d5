#include "arguments.h"
#include "failure.h"
#include "help.h"
#include "output/file.h"
#include "paths.h"
#include "suggestion.h"
#include "values.h"

#include <locale.h>
#include <string.h>

static const struct command *const commands[] = {
    &train_command,  &predict_command, &eval_command,     &cv_command,
    &review_command, &inspect_command, &explain_command,  &report_command,
    &import_command, &export_command,  &simulate_command, NULL};

static const struct command *command_named(const char *name) {
    struct suggestion suggestion = {.typed = name};
    for (const struct command *const *command = commands; *command; command++) {
        if (strcmp(name, (*command)->name) == 0) {
            return *command;
        }
        suggestion_consider(&suggestion, (*command)->name);
    }
    suggestion_consider(&suggestion, "--help");
    suggestion_consider(&suggestion, "--version");
    if (suggestion.best) {
        fail(BAD_USAGE, "there is no command '%s'; did you mean %s?", name, suggestion.best);
    }
    fail(BAD_USAGE, "there is no command '%s'; 'psbc --help' lists the commands", name);
}

static const char *kernel_set(void) {
    const char *name = NULL;
    require(psbc_kernel_set(&name));
    return name;
}

static void run(const struct command *command, char *const *words) {
    struct invocation call = arguments_parse(command, words);
    if (wants_help(&call)) {
        help_command(command, flag_given(&call, "help-all"));
    } else {
        kernel_set(); /* a bad PSBC_ISA is reported before any file is read */
        paths_check(&call);
        command->run(&call);
    }
    arguments_free(&call);
}

int main(int count, char **words) {
    /* Only for the widths of characters: numbers keep their decimal point in every locale. */
    if (!setlocale(LC_CTYPE, "C.UTF-8")) {
        setlocale(LC_CTYPE, "en_US.UTF-8"); /* macOS has only this */
    }
    output_reserve_standard_streams();
    failure_install();
    if (count < 2) {
        fail(BAD_USAGE, "give a command, as in 'psbc train data.csv -o model.psbc'; "
                        "'psbc --help' lists them");
    }
    if (strcmp(words[1], "--version") == 0) {
        printf("psbc %s (%s)\n", psbc_version(), kernel_set());
    } else if (!lists("help -h --help --help-all", words[1])) {
        run(command_named(words[1]), words + 2);
    } else if (count > 2) {
        help_command(command_named(words[2]), strcmp(words[1], "--help-all") == 0);
    } else {
        help_overview(commands);
    }
    struct output results = output_open("-");
    output_close(&results);
    return 0;
}
