#include "learn/search/grid.h"

#include <string.h>

enum { MAX_POINTS = 100000 };

bool grid_varies(const struct search_grid *grid, enum option_id option) {
    for (size_t a = 0; a < grid->axis_count; a++) {
        if (grid->axes[a].option == option) {
            return true;
        }
    }
    return false;
}

size_t grid_value_at(const struct search_grid *grid, enum option_id option, size_t point) {
    for (size_t a = grid->axis_count; a-- > 0; point /= grid->axes[a].count) {
        if (grid->axes[a].option == option) {
            return point % grid->axes[a].count;
        }
    }
    return 0;
}

static char *trimmed(char *text) {
    text += strspn(text, " ");
    for (size_t end = strlen(text); end > 0 && text[end - 1] == ' '; end--) {
        text[end - 1] = '\0';
    }
    return text;
}

static psbc_status parse_axis(char *text, const struct search_grid *grid, struct settings trial,
                              struct grid_axis *axis) {
    char *values = strchr(text, '=');
    if (!values) {
        return FAIL(PSBC_BAD_USAGE, "it takes NAME=A,B;NAME=C,D, not '%s'", text);
    }
    *values++ = '\0';
    TRY(option_find(trimmed(text), &axis->option));
    if (option_table[axis->option].group > GROUP_TRAINING || axis->option == OPTION_model) {
        return FAIL(PSBC_BAD_USAGE, "%s is the same for the whole model, so it cannot be searched",
                    option_name(axis->option).text);
    }
    if (grid_varies(grid, axis->option)) {
        return FAIL(PSBC_BAD_USAGE, "%s is named twice", option_name(axis->option).text);
    }
    axis->values = values;
    axis->count = 0;
    for (char *packed = values; values; axis->count++) {
        const char *value = trimmed(strsep(&values, ","));
        TRY(settings_set(&trial, axis->option, value));
        const size_t size = strlen(value) + 1;
        packed = (char *)memmove(packed, value, size) + size;
    }
    return PSBC_OK;
}

psbc_status grid_parse(const struct network_config *config, const psbc_options *options,
                       struct search_grid *grid) {
    const struct settings *settings = &config->settings;
    const char *usual = network_ops_for(config)->grid;
    const bool own = *settings->grid != '\0';
    *grid = (struct search_grid){strdup(own     ? settings->grid
                                        : usual ? usual
                                                : settings->kind->grid),
                                 .points = 1};
    if (!grid->text) {
        return OUT_OF_MEMORY();
    }
    for (char *rest = grid->text; rest;) {
        char *text = trimmed(strsep(&rest, ";"));
        struct grid_axis axis;
        if (!*text) {
            continue;
        }
        if (parse_axis(text, grid, *settings, &axis) != PSBC_OK) {
            return FAIL(PSBC_BAD_USAGE, "{grid}: %s", psbc_last_error());
        }
        if (own || !options_given(options, axis.option)) {
            grid->axes[grid->axis_count++] = axis;
            grid->points *= axis.count;
        }
        if (grid->points > MAX_POINTS) {
            return FAIL(PSBC_BAD_USAGE, "{grid} has more than %d points", MAX_POINTS);
        }
    }
    return PSBC_OK;
}

psbc_status grid_apply(const struct search_grid *grid, size_t point, struct settings *settings) {
    for (size_t a = grid->axis_count; a-- > 0; point /= grid->axes[a].count) {
        const char *value = grid->axes[a].values;
        for (size_t skip = point % grid->axes[a].count; skip > 0; skip--) {
            value += strlen(value) + 1;
        }
        TRY(settings_set(settings, grid->axes[a].option, value));
    }
    return PSBC_OK;
}
