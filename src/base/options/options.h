/* Options as the user gave them, and the table that declares them. */
#ifndef PSBC_BASE_OPTIONS_OPTIONS_H
#define PSBC_BASE_OPTIONS_OPTIONS_H

#include "base/error.h"
#include "base/message.h"

#include <stdbool.h>

enum option_id {
#define OPTION(name, ...) OPTION_##name,
#include "base/options/options.def"
    SETTING_TOTAL, /* those so far are a model's settings; the input options follow */
    LAST_SETTING = SETTING_TOTAL - 1,
#include "base/options/input_options.def"
#undef OPTION
    OPTION_TOTAL
};

/* A WORD is a short text that is stored with the model. */
enum option_type { TYPE_COUNT, TYPE_REAL, TYPE_FLAG, TYPE_CHOICE, TYPE_WORD, TYPE_TEXT };
enum option_group { GROUP_MODEL, GROUP_TRAINING, GROUP_SEARCH, GROUP_RUN, GROUP_INPUT };
enum { WORD_CAPACITY = 160, MAX_BASES = 16 };

struct option_row {
    const char *name;
    enum option_type type;
    enum option_group group;
    double min, max;
    const char *choices;
    const char *default_text;
    bool for_every_kind;
    const char *help;
};

extern const struct option_row option_table[OPTION_TOTAL];

struct given_basis {
    float *matrix; /* [features][columns] */
    size_t features, columns;
};

struct psbc_options {
    char *text[OPTION_TOTAL]; /* NULL where the default holds */
    struct given_basis bases[MAX_BASES];
    size_t basis_count;
    psbc_progress_fn progress;
    psbc_notice_fn notice;
    psbc_input_fn input;
    psbc_fetch_fn fetch;
    void *progress_user, *notice_user, *input_user, *fetch_user;
};

/* For messages: option_name(OPTION_lr_u).text is what {lr_u} becomes. */
struct option_name option_name(enum option_id id);

psbc_status option_find(const char *name, enum option_id *id);
/* Checks a value. `number` gets a count, a real, 0 or 1, a choice's index, or NaN for "auto". */
psbc_status option_parse(enum option_id id, const char *text, double *number);
/* Whether a value is "auto", the default, or one that turns its option off. */
bool option_asks_nothing(enum option_id id, const char *text);
/* The start and length of a choice's name; NULL past the last. */
const char *option_choice(enum option_id id, size_t index, size_t *length);

/* The rest accept NULL options. */

/* A copy that borrows their texts, and is not to be freed. */
static inline psbc_options options_borrowed(const psbc_options *options) {
    return options ? *options : (psbc_options){.basis_count = 0};
}

const char *options_given(const psbc_options *options, enum option_id id);
void options_notice(const psbc_options *options, const char *format, ...) PRINTF_LIKE(2);
psbc_status options_progress(const psbc_options *options, const char *stage, double done);
psbc_status options_input(const psbc_options *options, const char *path);

#endif
