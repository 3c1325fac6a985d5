#include "flags.h"

#include "failure.h"
#include "values.h"

#include <stdlib.h>
#include <string.h>

static const struct flag common_flags[] = {
    {"quiet", NULL, "no progress, summary or notices; errors still show", 0},
    {"help", NULL, "show the everyday flags", 0},
    {"help-all", NULL, "show every flag", 0},
    {0}};

static void add_own(json_t *flags, const struct flag *flag) {
    for (; flag->name; flag++) {
        json_object_set_new(flags, flag->name,
                            json_pack("{ss ss ss* si}", "group", "command", "help", flag->help,
                                      "value", flag->value, "traits", (int)flag->traits));
    }
}

static void add_placeholder(json_t *option) {
    const char *type = text_at(option, "type");
    if (strcmp(type, "choice") == 0) {
        char *choices = value_text(json_object_get(option, "choices"), "|");
        json_object_set_new(option, "value", json_string(choices));
        free(choices);
    } else if (*text_at(option, "placeholder")) {
        json_object_set(option, "value", json_object_get(option, "placeholder"));
    } else if (strcmp(type, "flag") != 0) {
        const char *number = strcmp(type, "integer") == 0 ? "N" : "X";
        json_object_set_new(option, "value",
                            json_string(strcmp(type, "text") == 0 ? "TEXT" : number));
    }
}

json_t *flags_of(const struct command *command) {
    json_t *flags = json_object();
    add_own(flags, command->flags);
    add_own(flags, common_flags);

    char *json = NULL;
    require(psbc_option_catalog(&json));
    json_t *catalog = value_parse(json), *option = NULL;
    size_t index = 0;
    json_array_foreach (catalog, index, option) {
        char *name = formatted("%s", text_at(option, "name"));
        const bool taken =
            lists(command->options, name) ||
            (lists(command->groups, text_at(option, "group")) && !lists(command->without, name));
        for (char *at = strchr(name, '_'); at; at = strchr(at, '_')) {
            *at = '-';
        }
        if (taken && !json_object_get(flags, name)) {
            add_placeholder(option);
            json_object_set(flags, name, option);
        }
        free(name);
    }
    json_decref(catalog);
    return flags;
}
