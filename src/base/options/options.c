#include "base/options/options.h"

#include "base/memory.h"
#include "base/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MODEL_KIND(name) "|" #name
static const char kind_names[] =
#include "base/options/model_kinds.def"
    ;
#define MODEL_CHOICES (kind_names + 1)
#define ALL(text) text, true
#define SOME(text) text, false

const struct option_row option_table[OPTION_TOTAL] = {
#define OPTION(name, type, group, min, max, choices, defaults, help)                               \
    {#name, TYPE_##type, GROUP_##group, min, max, choices, defaults, help},
#include "base/options/options.def"
/* In the order of enum option_id. */
#include "base/options/input_options.def"
#undef OPTION
};

struct option_name option_name(enum option_id id) {
    return spell_option(option_table[id].name);
}

static bool same_name(const char *given, const char *name) {
    for (; *given && (*given == '-' ? '_' : *given) == *name; given++) {
        name++;
    }
    return !*given && !*name;
}

psbc_status option_find(const char *name, enum option_id *id) {
    for (*id = 0; *id < OPTION_TOTAL; ++*id) {
        if (same_name(name, option_table[*id].name)) {
            return PSBC_OK;
        }
    }
    return FAIL(PSBC_BAD_USAGE, "there is no option '%s'", name);
}

const char *option_choice(enum option_id id, size_t index, size_t *length) {
    const char *choice = option_table[id].choices;
    for (; choice && index > 0; index--) {
        choice = strchr(choice, '|');
        choice = choice ? choice + 1 : NULL;
    }
    *length = choice ? strcspn(choice, "|") : 0;
    return choice;
}

static psbc_status parse_choice(enum option_id id, const char *text, double *number) {
    size_t length = 0;
    const char *choice = NULL;
    for (size_t index = 0; (choice = option_choice(id, index, &length)); index++) {
        if (strlen(text) == length && memcmp(text, choice, length) == 0) {
            *number = (double)index;
            return PSBC_OK;
        }
    }
    return FAIL(PSBC_BAD_USAGE, "%s takes %s, not '%s'", option_name(id).text,
                option_table[id].choices, text);
}

static psbc_status parse_number(enum option_id id, const char *text, double *number) {
    const struct option_row *row = &option_table[id];
    const bool whole = row->type == TYPE_COUNT;
    if (number_parse(text, number) && *number >= row->min && *number <= row->max &&
        (!whole || *number == floor(*number))) {
        return PSBC_OK;
    }
    return FAIL(PSBC_BAD_USAGE, "%s takes a %snumber from %.10g to %.10g, not '%s'",
                option_name(id).text, whole ? "whole " : "", row->min, row->max, text);
}

psbc_status option_parse(enum option_id id, const char *text, double *number) {
    *number = 0;
    if (option_table[id].type <= TYPE_FLAG && strcmp(text, "auto") == 0 &&
        strcmp(option_table[id].default_text, "auto") == 0) {
        *number = NAN;
        return PSBC_OK;
    }
    switch (option_table[id].type) {
    case TYPE_COUNT:
    case TYPE_REAL:
        return parse_number(id, text, number);
    case TYPE_CHOICE:
        return parse_choice(id, text, number);
    case TYPE_FLAG:
        *number = strcmp(text, "true") == 0;
        if (*number == 0 && strcmp(text, "false") != 0) {
            return FAIL(PSBC_BAD_USAGE, "%s takes true or false, not '%s'", option_name(id).text,
                        text);
        }
        break;
    case TYPE_WORD:
        if (strlen(text) >= WORD_CAPACITY) {
            return FAIL(PSBC_BAD_USAGE, "%s takes fewer than %d characters", option_name(id).text,
                        WORD_CAPACITY);
        }
        break;
    case TYPE_TEXT:
        break;
    }
    return PSBC_OK;
}

psbc_status psbc_options_new(psbc_options **options) {
    *options = NEW(psbc_options, 1);
    return *options ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status psbc_options_set(psbc_options *options, const char *name, const char *value) {
    enum option_id id = 0;
    TRY(option_find(name, &id));
    char *copy = NULL;
    if (value) {
        double number = 0;
        TRY(option_parse(id, value, &number));
        copy = strdup(value);
        if (!copy) {
            return OUT_OF_MEMORY();
        }
    }
    free(options->text[id]);
    options->text[id] = copy;
    return PSBC_OK;
}

psbc_status psbc_options_add_basis(psbc_options *options, const float *matrix, size_t features,
                                   size_t columns) {
    if (options->basis_count == MAX_BASES) {
        return FAIL(PSBC_BAD_USAGE, "at most %d bases can be given", MAX_BASES);
    }
    if (columns == 0 || columns > features) {
        return FAIL(PSBC_BAD_DATA,
                    "a basis has a row for each feature and at most as many columns; this one has "
                    "%zu rows and %zu columns",
                    features, columns);
    }
    for (size_t i = 0; i < features * columns; i++) {
        if (!isfinite(matrix[i])) {
            return FAIL(PSBC_BAD_DATA, "row %zu, column %zu of the basis is not a finite number",
                        i / columns + 1, i % columns + 1);
        }
    }
    float *copy = memory_copy(matrix, features * columns, sizeof *matrix);
    if (!copy) {
        return OUT_OF_MEMORY();
    }
    options->bases[options->basis_count++] = (struct given_basis){copy, features, columns};
    return PSBC_OK;
}

void psbc_options_on_progress(psbc_options *options, psbc_progress_fn call, void *user) {
    options->progress = call;
    options->progress_user = user;
}

void psbc_options_on_notice(psbc_options *options, psbc_notice_fn call, void *user) {
    options->notice = call;
    options->notice_user = user;
}

void psbc_options_on_input(psbc_options *options, psbc_input_fn call, void *user) {
    options->input = call;
    options->input_user = user;
}

void psbc_options_on_fetch(psbc_options *options, psbc_fetch_fn call, void *user) {
    options->fetch = call;
    options->fetch_user = user;
}

void psbc_options_free(psbc_options *options) {
    if (!options) {
        return;
    }
    for (size_t id = 0; id < OPTION_TOTAL; id++) {
        free(options->text[id]);
    }
    for (size_t i = 0; i < options->basis_count; i++) {
        free(options->bases[i].matrix);
    }
    free(options);
}

const char *options_given(const psbc_options *options, enum option_id id) {
    return options ? options->text[id] : NULL;
}

void options_notice(const psbc_options *options, const char *format, ...) {
    if (options && options->notice) {
        char message[ERROR_CAPACITY];
        va_list arguments;
        va_start(arguments, format);
        format_message(message, sizeof message, format, arguments);
        va_end(arguments);
        options->notice(options->notice_user, message);
    }
}

psbc_status options_progress(const psbc_options *options, const char *stage, double done) {
    if (options && options->progress && options->progress(options->progress_user, stage, done)) {
        return FAIL(PSBC_CANCELLED, "cancelled");
    }
    return PSBC_OK;
}

bool option_asks_nothing(enum option_id id, const char *text) {
    double number = NAN;
    double usual = NAN;
    const struct option_row *row = &option_table[id];
    if (row->type > TYPE_CHOICE) {
        return strcmp(text, row->default_text) == 0 || strcmp(text, "none") == 0;
    }
    (void)option_parse(id, row->default_text, &usual);
    return option_parse(id, text, &number) == PSBC_OK &&
           (isnan(number) || number == usual || (number == 0 && row->type != TYPE_CHOICE));
}

psbc_status options_input(const psbc_options *options, const char *path) {
    const bool refused = options && options->input && options->input(options->input_user, path);
    return refused ? FAIL(PSBC_CANCELLED, "cancelled") : PSBC_OK;
}
