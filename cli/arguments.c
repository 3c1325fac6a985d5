/* getopt_long() is not used because it takes abbreviations, which a new flag could break. */
#include "arguments.h"

#include "download.h"
#include "failure.h"
#include "flags.h"
#include "output/terminal.h"
#include "suggestion.h"
#include "values.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static _Noreturn void refuse_flag(const struct command *command, json_t *flags, const char *word,
                                  const char *name) {
    struct suggestion suggestion = {.typed = name};
    const char *candidate = NULL;
    const json_t *flag = NULL;
    json_object_foreach (flags, candidate, flag) {
        suggestion_consider(&suggestion, candidate);
    }
    const int length = (int)strcspn(word, "=");
    if (suggestion.best) {
        fail(BAD_USAGE, "%s has no flag %.*s; did you mean --%s?", command->name, length, word,
             suggestion.best);
    }
    fail(BAD_USAGE, "%s has no flag %.*s; 'psbc %s --help-all' lists its flags", command->name,
         length, word, command->name);
}

static char *flag_name(const char *word) {
    if (strcmp(word, "-o") == 0 || strcmp(word, "-h") == 0) {
        return formatted("%s", word[1] == 'o' ? "output" : "help");
    }
    word += word[1] == '-' ? 2 : 1;
    char *name = formatted("%.*s", (int)strcspn(word, "="), word);
    for (char *at = strchr(name, '_'); at; at = strchr(at, '_')) {
        *at = '-';
    }
    return name;
}

static void record(struct invocation *call, const json_t *flag, const char *name,
                   const char *value) {
    if (!flag_given(call, name)) {
        json_object_set_new(call->given, name, json_array());
    }
    /* Unchecked, because a path need not be UTF-8. */
    json_array_append_new(json_object_get(call->given, name), json_string_nocheck(value));
    if (!json_object_get(flag, "traits")) {
        require(psbc_options_set(call->options, name, value));
    }
}

/* Returns how many words the flag took. */
static size_t parse_flag(struct invocation *call, json_t *flags, char *const *words) {
    char *name = flag_name(words[0]);
    const json_t *flag = json_object_get(flags, name);
    if (!flag || (words[0][1] != '-' && words[0][2])) {
        refuse_flag(call->command, flags, words[0], name);
    }
    const char *equals = strchr(words[0], '=');
    const char *value = equals ? equals + 1 : "true";
    const bool takes_value = json_object_get(flag, "value");
    if (takes_value && !equals) {
        value = words[1];
        if (!value || strncmp(value, "--", 2) == 0) {
            fail(BAD_USAGE, "%s needs a value: %s %s", words[0], words[0], text_at(flag, "value"));
        }
    } else if (equals && !takes_value && json_object_get(flag, "traits")) {
        fail(BAD_USAGE, "--%s takes no value", name);
    }
    record(call, flag, name, value);
    free(name);
    return takes_value && !equals ? 2 : 1;
}

static void check_complete(const struct invocation *call) {
    const struct command *command = call->command;
    for (size_t i = 0; i < MAX_OPERANDS; i++) {
        if (!call->operands[i] && command->operands[i] && command->operands[i][0] != '[') {
            fail(BAD_USAGE, "%s needs %s; see 'psbc %s --help'", command->name,
                 command->operands[i], command->name);
        }
    }
    for (const struct flag *flag = command->flags; flag->name; flag++) {
        if ((flag->traits & REQUIRED) && !flag_given(call, flag->name)) {
            const bool output = strcmp(flag->name, "output") == 0;
            fail(BAD_USAGE, "%s needs -%s%s %s; see 'psbc %s --help'", command->name,
                 output ? "" : "-", output ? "o" : flag->name, flag->value, command->name);
        }
    }
}

struct invocation arguments_parse(const struct command *command, char *const *words) {
    struct invocation call = {.command = command, .given = json_object()};
    require(psbc_options_new(&call.options));
    require(psbc_options_set(call.options, "memory_map", "true"));
    json_t *flags = flags_of(command);
    size_t operands = 0, word_count = 0;
    while (words[word_count]) {
        word_count++;
    }
    call.more = (const char **)allocate(word_count + 1, sizeof *call.more);
    bool flags_ended = false;
    while (*words && !wants_help(&call)) {
        const char *word = *words;
        if (!flags_ended && strcmp(word, "--") == 0) {
            flags_ended = true;
            words++;
        } else if (!flags_ended && word[0] == '-' && word[1]) {
            words += parse_flag(&call, flags, words);
        } else if (operands < MAX_OPERANDS && command->operands[operands]) {
            call.operands[operands++] = *words++;
        } else if (command->takes_more) {
            call.more[operands++ - MAX_OPERANDS] = *words++;
        } else {
            fail(BAD_USAGE, "'%s' is one argument too many for %s; see 'psbc %s --help'", word,
                 command->name, command->name);
        }
    }
    json_decref(flags);
    if (!wants_help(&call)) {
        check_complete(&call);
    }
    psbc_options_on_fetch(call.options, download, (void *)flag_values(&call, "quiet"));
    if (!flag_given(&call, "quiet")) {
        psbc_options_on_notice(call.options, terminal_notice, NULL);
        psbc_options_on_progress(call.options, isatty(STDERR_FILENO) ? terminal_progress : NULL,
                                 NULL);
    }
    return call;
}

void arguments_free(struct invocation *call) {
    psbc_options_free(call->options);
    json_decref(call->given);
    free((void *)call->more);
}

const json_t *flag_values(const struct invocation *call, const char *name) {
    return json_object_get(call->given, name);
}

bool flag_given(const struct invocation *call, const char *name) {
    return flag_values(call, name);
}

bool wants_help(const struct invocation *call) {
    return flag_given(call, "help") || flag_given(call, "help-all");
}

const char *flag_text(const struct invocation *call, const char *name) {
    const json_t *values = flag_values(call, name);
    return json_string_value(json_array_get(values, json_array_size(values) - 1));
}

size_t flag_count(const struct invocation *call, const char *name, size_t least, size_t otherwise) {
    const char *text = flag_text(call, name);
    if (!text) {
        return otherwise;
    }
    char *end = NULL;
    const double number = strtod(text, &end);
    if (end == text || *end || !(number >= (double)least && number <= INT32_MAX) ||
        number != (double)(size_t)number) {
        fail(BAD_USAGE, "--%s takes a whole number from %zu to %d, not '%s'", name, least,
             INT32_MAX, text);
    }
    return (size_t)number;
}
