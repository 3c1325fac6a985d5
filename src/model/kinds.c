#include "model/kinds.h"

#include "base/memory.h"

const struct model_kind *model_kind_at(size_t index) {
    static const struct model_kind *const kinds[] = {
#define MODEL_KIND(name) &name##_kind,
#include "base/options/model_kinds.def"
#undef MODEL_KIND
    };
    return index < COUNT_OF(kinds) ? kinds[index] : NULL;
}

psbc_status settings_of_kind(const char *name, struct settings *settings) {
    double index = 0;
    TRY(option_parse(OPTION_model, name ? name : option_table[OPTION_model].default_text, &index));
    settings_defaults(model_kind_at((size_t)index), settings);
    return PSBC_OK;
}

psbc_status settings_from_json(json_t *object, struct settings *settings) {
    TRY(settings_of_kind(json_string_value(json_object_get(object, "model")), settings));
    /* What files of earlier format versions do not state. */
    static const struct kind_option added[] = {
        {OPTION_stages, "none"},  {OPTION_calibration, "0"},       {OPTION_skip_below, "0"},
        {OPTION_rotate, "false"}, {OPTION_average_flips, "false"}, {OPTION_average_shifts, "false"},
        {OPTION_embedding, "0"}};
    for (size_t i = 0; i < COUNT_OF(added); i++) {
        TRY(setting_default(settings->kind, added[i].id)
                ? settings_set(settings, added[i].id, added[i].default_text)
                : PSBC_OK);
    }
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (object, name, value) {
        enum option_id id = 0;
        TRY(option_find(name, &id));
        TRY(setting_from_json(settings, id, value));
    }
    return PSBC_OK;
}
