#include "help.h"

#include "failure.h"
#include "flags.h"
#include "values.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { HELP_COLUMN = 26, LINE_WIDTH = 80 };

/* Continues a line that has reached `column`, and returns the column that it reaches. */
static size_t print_wrapped(const char *text, size_t column, size_t indent) {
    for (text += strspn(text, " "); *text; text += strspn(text, " ")) {
        const size_t length = strcspn(text, " ");
        if (column > indent && column + 1 + length > LINE_WIDTH) {
            putchar('\n');
            column = 0;
        }
        const size_t gap = column < indent ? indent - column : column > indent;
        printf("%*s%.*s", (int)gap, "", (int)length, text);
        column += gap + length;
        text += length;
    }
    return column;
}

/* Such as "default: paper 20, additive auto", or "paper and additive; default: 1". */
static char *defaults_text(const json_t *flag, const char *only_model) {
    json_t *defaults = json_object_get(flag, "defaults");
    json_t *models = json_array(), *each = json_array(), *value = NULL;
    const char *model = NULL, *common = "";
    bool alike = true;
    json_object_foreach (defaults, model, value) {
        if (!only_model || strcmp(model, only_model) == 0) {
            const char *text = json_string_value(value);
            alike = alike && (json_array_size(models) == 0 || strcmp(common, text) == 0);
            common = text;
            json_array_append_new(models, json_string(model));
            json_array_append_new(each, json_sprintf("%s %s", model, text));
        }
    }
    const bool limited =
        !only_model && defaults && json_array_size(models) < count_at(flag, "models");
    const bool shown = *common && json_object_get(flag, "value");
    char *names = value_text(models, " and "), *list = value_text(each, ", ");
    char *text = !limited && !shown
                     ? formatted("%s", "")
                     : formatted("[%s%s%s%s%s]", limited ? names : "", limited ? " only" : "",
                                 limited && shown ? "; " : "", shown ? "default: " : "",
                                 !shown ? "" : (alike ? common : list));
    free(names);
    free(list);
    json_decref(models);
    json_decref(each);
    return text;
}

static void print_flag(const struct command *command, const char *name, const json_t *flag) {
    const char *letter = strcmp(name, "output") == 0 ? "-o, " : "";
    const char *value = text_at(flag, "value");
    size_t column = (size_t)printf("  %s--%s%s%s", strcmp(name, "help") == 0 ? "-h, " : letter,
                                   name, *value ? " " : "", value);
    if (column + 2 > HELP_COLUMN) {
        putchar('\n');
        column = 0;
    }
    column = print_wrapped(text_at(flag, "help"), column, HELP_COLUMN);
    if (count_at(flag, "traits") & REPEATS) {
        column = print_wrapped("[repeatable]", column, HELP_COLUMN);
    }
    char *defaults = defaults_text(flag, command->defaults_of);
    print_wrapped(defaults, column, HELP_COLUMN);
    free(defaults);
    putchar('\n');
}

static void print_usage(const struct command *command) {
    printf("Usage: psbc %s", command->name);
    for (size_t i = 0; i < MAX_OPERANDS && command->operands[i]; i++) {
        printf(" %s", command->operands[i]);
    }
    for (const struct flag *flag = command->flags; flag->name; flag++) {
        if (strcmp(flag->name, "output") == 0) {
            printf(flag->traits & REQUIRED ? " -o %s" : " [-o %s]", flag->value);
        }
    }
    puts(" [FLAGS]\n");
}

void help_command(const struct command *command) {
    print_usage(command);
    print_wrapped(command->details, 0, 0);
    printf("\n\nExamples:\n%s", command->examples);

    json_t *flags = flags_of(command);
    const json_t *flag = NULL;
    const char *name = NULL, *group = "";
    json_object_foreach (flags, name, flag) {
        if (strcmp(group, text_at(flag, "group")) != 0) {
            group = text_at(flag, "group");
            printf("\n%c%s flags:\n", toupper((unsigned char)*group), group + 1);
        }
        print_flag(command, name, flag);
    }
    json_decref(flags);
}

void help_overview(const struct command *const *commands) {
    puts("Usage: psbc COMMAND [ARGUMENTS] [FLAGS]\n\n"
         "Classifies images, time series and tables by phase separation.\n\n"
         "Commands:");
    for (; *commands; commands++) {
        printf("  %-10s%s\n", (*commands)->name, (*commands)->summary);
    }
    puts("\nExamples:\n"
         "  psbc train data.csv -o model.psbc\n"
         "  psbc eval model.psbc test.csv\n"
         "  psbc predict model.psbc new.csv --proba\n"
         "  psbc report model.psbc test.csv -o report.html\n\n"
         "'psbc COMMAND --help' lists a command's flags. 'psbc --version' gives the version\n"
         "and the kernel set, which PSBC_ISA=scalar|avx2|avx512|neon forces.\n"
         "The exit status is 2 after a wrong flag or argument, and 1 after any other error.");
}
