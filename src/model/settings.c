#include "model/settings.h"

#include "base/json.h"
#include "base/number.h"

#include <math.h>
#include <string.h>

static const size_t field_offsets[SETTING_TOTAL] = {
#define OPTION(name, ...) offsetof(struct settings, name),
#include "base/options/options.def"
#undef OPTION
};

static psbc_status store(struct settings *settings, enum option_id id, const char *text) {
    double number = 0;
    TRY(option_parse(id, text, &number));
    void *field = (char *)settings + field_offsets[id];
    switch (option_table[id].type) {
    case TYPE_COUNT:
        *(size_t *)field = isnan(number) ? AUTO : (size_t)number;
        break;
    case TYPE_REAL:
        *(double *)field = number;
        break;
    case TYPE_FLAG:
    case TYPE_CHOICE:
        *(int *)field = isnan(number) ? FLAG_AUTO : (int)number;
        break;
    case TYPE_WORD:
        memcpy(field, text, strlen(text) + 1);
        break;
    case TYPE_TEXT:
        *(const char **)field = text;
        break;
    }
    return PSBC_OK;
}

const char *setting_default(const struct model_kind *kind, enum option_id id) {
    const struct option_row *row = &option_table[id];
    for (const struct kind_option *own = kind->options; own->id != SETTING_TOTAL; own++) {
        if (own->id == id) {
            return own->default_text ? own->default_text : row->default_text;
        }
    }
    return row->for_every_kind ? row->default_text : NULL;
}

void settings_defaults(const struct model_kind *kind, struct settings *settings) {
    memset(settings, 0, sizeof *settings);
    settings->kind = kind;
    for (enum option_id id = 0; id < SETTING_TOTAL; id++) {
        const char *text = id == OPTION_model ? kind->name : setting_default(kind, id);
        if (text) {
            (void)store(settings, id, text);
        }
    }
}

psbc_status settings_set(struct settings *settings, enum option_id id, const char *text) {
    const char *fallback = setting_default(settings->kind, id);
    if (!fallback) {
        return FAIL(PSBC_BAD_USAGE, "%s does not apply to {model='%s'}", option_name(id).text,
                    settings->kind->name);
    }
    const bool is_number = option_table[id].type <= TYPE_REAL;
    return store(settings, id, is_number && strcmp(text, "auto") == 0 ? fallback : text);
}

psbc_status settings_apply(struct settings *settings, const psbc_options *options) {
    for (enum option_id id = 0; id < SETTING_TOTAL; id++) {
        const char *text = options_given(options, id);
        if (text && !(kind_ignores(settings->kind, id) && option_asks_nothing(id, text))) {
            TRY(settings_set(settings, id, text));
        }
    }
    return PSBC_OK;
}

void settings_drop_texts(struct settings *settings) {
    for (enum option_id id = 0; id < SETTING_TOTAL; id++) {
        if (option_table[id].type == TYPE_TEXT) {
            (void)store(settings, id, "");
        }
    }
}

static bool is_auto(const struct settings *settings, enum option_id id) {
    const void *field = (const char *)settings + field_offsets[id];
    return (id == OPTION_optimizer && settings->optimizer == OPTIMIZER_AUTO) ||
           (id == OPTION_stages && strcmp(settings->stages, "auto") == 0) ||
           (option_table[id].type == TYPE_FLAG && *(const int *)field == FLAG_AUTO) ||
           (option_table[id].type == TYPE_COUNT && *(const size_t *)field == AUTO) ||
           (option_table[id].type == TYPE_REAL && isnan(*(const double *)field));
}

bool settings_are_resolved(const struct settings *settings) {
    for (enum option_id id = 0; id < SETTING_TOTAL; id++) {
        if (option_table[id].group <= GROUP_TRAINING && is_auto(settings, id)) {
            return false;
        }
    }
    return true;
}

bool settings_agree(const struct settings *a, const struct settings *b, enum option_id id) {
    const void *left = (const char *)a + field_offsets[id];
    const void *right = (const char *)b + field_offsets[id];
    switch (option_table[id].type) {
    case TYPE_COUNT:
        return *(const size_t *)left == *(const size_t *)right;
    case TYPE_REAL:
        return *(const double *)left == *(const double *)right;
    case TYPE_FLAG:
    case TYPE_CHOICE:
        return *(const int *)left == *(const int *)right;
    case TYPE_WORD:
        return strcmp(left, right) == 0;
    case TYPE_TEXT:
        break;
    }
    return strcmp(*(const char *const *)left, *(const char *const *)right) == 0;
}

json_t *setting_to_json(const struct settings *settings, enum option_id id) {
    const void *field = (const char *)settings + field_offsets[id];
    size_t length = 0;
    switch (option_table[id].type) {
    case TYPE_COUNT:
        return is_auto(settings, id) ? json_null() : json_count(*(const size_t *)field);
    case TYPE_REAL:
        return json_measure(*(const double *)field);
    case TYPE_FLAG:
        return is_auto(settings, id) ? json_null() : json_boolean(*(const int *)field);
    case TYPE_CHOICE: {
        const char *choice = option_choice(id, (size_t) * (const int *)field, &length);
        return json_stringn(choice, length);
    }
    case TYPE_WORD:
        return json_string(field);
    case TYPE_TEXT:
        break;
    }
    return json_string(*(const char *const *)field);
}

static bool is_stored(enum option_id id) {
    return option_table[id].group <= GROUP_TRAINING && option_table[id].type != TYPE_TEXT;
}

json_t *settings_to_json(const struct settings *settings) {
    json_t *object = json_object();
    for (enum option_id id = 0; id < SETTING_TOTAL; id++) {
        if (is_stored(id) && setting_default(settings->kind, id)) {
            object = json_put(object, option_table[id].name, setting_to_json(settings, id));
        }
    }
    return object;
}

psbc_status setting_from_json(struct settings *settings, enum option_id id, const json_t *value) {
    char number[NUMBER_CAPACITY];
    number_format(json_number_value(value), number);
    const char *text = json_is_number(value)    ? number
                       : json_is_boolean(value) ? (json_is_true(value) ? "true" : "false")
                                                : json_string_value(value);
    if (!text || !is_stored(id)) {
        return FAIL(PSBC_BAD_DATA, "'%s' has no valid value", option_table[id].name);
    }
    return settings_set(settings, id, text);
}
