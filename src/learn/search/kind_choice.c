#include "learn/search/kind_choice.h"

#include "learn/search/grid.h"
#include "model/kinds.h"

#include <stdlib.h>
#include <string.h>

static bool can_take(const struct model_kind *kind, enum option_id id, const char *text) {
    return option_asks_nothing(id, text) || kind->honours(id, text);
}

static bool can_search(const struct model_kind *kind, struct shape shape, const char *text) {
    struct network_config config = {.shape = shape};
    struct search_grid grid;
    settings_defaults(kind, &config.settings);
    config.settings.grid = text;
    bool can = grid_parse(&config, NULL, &grid) == PSBC_OK;
    for (size_t a = 0; can && a < grid.axis_count; a++) {
        const char *value = grid.axes[a].values;
        for (size_t i = 0; i < grid.axes[a].count; i++, value += strlen(value) + 1) {
            can &= can_take(kind, grid.axes[a].option, value);
        }
    }
    free(grid.text);
    return can;
}

/* The first option that the kind cannot honour, or SETTING_TOTAL. */
static enum option_id obstacle(const struct model_kind *kind, struct shape shape,
                               const psbc_options *options) {
    enum option_id id = 0;
    for (; id < SETTING_TOTAL; id++) {
        const char *text = options_given(options, id);
        if (text && *text &&
            !(id == OPTION_grid ? can_search(kind, shape, text) : can_take(kind, id, text))) {
            break;
        }
    }
    return id;
}

psbc_status check_encoding(const struct model_kind *kind, psbc_type type) {
    if (kind->takes_tokens == (type == ROWS_ENCODED)) {
        return PSBC_OK;
    }
    return kind->takes_tokens
               ? FAIL(PSBC_BAD_USAGE, "{model='%s'} takes images that {pretrained} has encoded",
                      kind->name)
               : FAIL(PSBC_BAD_USAGE,
                      "{model='%s'} learns from the pixels alone; leave out that or {pretrained}",
                      kind->name);
}

psbc_status choose_settings(const psbc_options *options, struct shape shape, psbc_type type,
                            struct settings *settings) {
    const char *name = options_given(options, OPTION_model);
    for (size_t i = 0; !name && model_kind_at(i); i++) {
        const struct model_kind *kind = model_kind_at(i);
        if (kind->takes_tokens && type == ROWS_ENCODED) {
            name = kind->name;
        }
        if (!kind->honours || kind->made_for != shape.type) {
            continue;
        }
        const enum option_id id = obstacle(kind, shape, options);
        if (id == SETTING_TOTAL) {
            name = kind->name;
            break;
        }
        const char *usual = option_table[OPTION_model].default_text;
        options_notice(
            options,
            "{model='%s'}, which usually suits such rows best, cannot take this value of "
            "%s, so they get {model='%s'}; leave that out, or name the model",
            kind->name, option_name(id).text, usual);
    }
    TRY(settings_of_kind(name, settings));
    TRY(check_encoding(settings->kind, type));
    return settings_apply(settings, options);
}
