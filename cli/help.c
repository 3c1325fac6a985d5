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

/* Such as "default: paper 20, additive auto", or "paper and additive only; default: 1".
 * `kinds` are the choices of --model. A command without that flag has the first kind's defaults. */
static char *notes_on(const json_t *flag, const json_t *kinds) {
    json_t *defaults = json_object_get(flag, "defaults");
    json_t *having = json_array(), *lacking = json_array(), *each = json_array(), *kind = NULL;
    const char *common = text_at(defaults, json_object_iter_key(json_object_iter(defaults)));
    bool alike = true;
    size_t index = 0;
    json_array_foreach (defaults ? kinds : NULL, index, kind) {
        const char *name = json_string_value(kind), *text = text_at(defaults, name);
        const bool has = json_object_get(defaults, name) && !holds(flag, "unused_by", name);
        if (has) {
            alike = alike && (json_array_size(having) == 0 || strcmp(common, text) == 0);
            common = text;
            json_array_append_new(each, json_sprintf("%s %s", name, text));
        }
        json_array_append(has ? having : lacking, kind);
    }
    json_t *notes = json_array();
    const bool most_have = json_array_size(lacking) < json_array_size(having);
    char *names = most_have ? value_text(lacking, " or ") : value_text(having, " and "),
         *list = value_text(each, ", ");
    if (count_at(flag, "traits") & REPEATS) {
        json_array_append_new(notes, json_string("repeatable"));
    }
    if (json_array_size(lacking) > 0) {
        json_array_append_new(notes, json_sprintf(most_have ? "not for %s" : "%s only", names));
    }
    if (*common && json_object_get(flag, "value")) {
        json_array_append_new(notes, json_sprintf("default: %s", alike ? common : list));
    }
    char *text = value_text(notes, "; ");
    free(names);
    free(list);
    json_decref(having);
    json_decref(lacking);
    json_decref(each);
    json_decref(notes);
    return text;
}

static void print_flag(const char *name, const json_t *flag, const json_t *kinds) {
    const char *letter = strcmp(name, "output") == 0 ? "-o, " : "";
    const char *value = text_at(flag, "value");
    size_t column = (size_t)printf("  %s--%s%s%s", strcmp(name, "help") == 0 ? "-h, " : letter,
                                   name, *value ? " " : "", value);
    if (column + 2 > HELP_COLUMN) {
        putchar('\n');
        column = 0;
    }
    column = print_wrapped(text_at(flag, "help"), column, HELP_COLUMN);
    char *notes = notes_on(flag, kinds), *bracketed = formatted("[%s]", notes);
    print_wrapped(*notes ? bracketed : "", column, HELP_COLUMN);
    free(bracketed);
    free(notes);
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

static void print_groups(json_t *flags, const json_t *kinds) {
    const json_t *flag = NULL;
    const char *name = NULL, *group = "";
    json_object_foreach (flags, name, flag) {
        if (strcmp(group, text_at(flag, "group")) != 0) {
            group = text_at(flag, "group");
            printf("\n%c%s flags:\n", toupper((unsigned char)*group), group + 1);
        }
        print_flag(name, flag, kinds);
    }
}

void help_command(const struct command *command, bool in_full) {
    print_usage(command);
    print_wrapped(command->details, 0, 0);
    printf("\n\nExamples:\n%s", command->examples);

    json_t *flags = flags_of(command);
    const json_t *kinds = json_object_get(json_object_get(flags, "model"), "choices");
    if (in_full || !command->everyday) {
        print_groups(flags, kinds);
    } else {
        puts("\nEveryday flags:");
        for (const char *const *name = command->everyday; *name; name++) {
            print_flag(*name, json_object_get(flags, *name), kinds);
        }
        printf("\n'psbc %s --help-all' and 'man psbc' list every flag.\n", command->name);
    }
    json_decref(flags);
}

void help_overview(const struct command *const *commands) {
    puts("Usage: psbc COMMAND [ARGUMENTS] [FLAGS]\n\n"
         "Classifies images, tables, text, time series and sound by phase separation.\n\n"
         "Commands:");
    for (; *commands; commands++) {
        printf("  %-10s%s\n", (*commands)->name, (*commands)->summary);
    }
    puts("\nExamples:\n"
         "  psbc train data.csv -o model.psbc\n"
         "  psbc eval model.psbc test.csv\n"
         "  psbc predict model.psbc new.csv --proba\n"
         "  psbc report model.psbc test.csv -o report.html\n\n"
         "'psbc COMMAND --help' shows a command's everyday flags, and --help-all the rest.\n"
         "'psbc --version' gives the version and the kernel set, which\n"
         "PSBC_ISA=scalar|avx2|avx512|neon forces. The exit status is 2 after a wrong flag\n"
         "or argument, and 1 after any other error.");
}
