/* The option table as JSON, for the command and Python. */
#include "base/json.h"
#include "model/kinds.h"

static json_t *choices_of(enum option_id id) {
    json_t *list = json_array();
    size_t length = 0;
    const char *choice = NULL;
    for (size_t index = 0; (choice = option_choice(id, index, &length)); index++) {
        list = json_push(list, json_stringn(choice, length));
    }
    return list;
}

static json_t *defaults_of(enum option_id id) {
    json_t *object = json_object();
    for (size_t i = 0; model_kind_at(i); i++) {
        const char *text = setting_default(model_kind_at(i), id);
        object = text ? json_put(object, model_kind_at(i)->name, json_string(text)) : object;
    }
    return object;
}

static json_t *kinds_that_ignore(enum option_id id) {
    json_t *list = json_array();
    for (size_t i = 0; model_kind_at(i); i++) {
        const struct model_kind *kind = model_kind_at(i);
        if (setting_default(kind, id) && kind_ignores(kind, id)) {
            list = json_push(list, json_string(kind->name));
        }
    }
    return list;
}

static json_t *kinds_with_probabilities(void) {
    json_t *list = json_array();
    for (size_t i = 0; model_kind_at(i); i++) {
        const struct model_kind *kind = model_kind_at(i);
        list = kind->has_probabilities ? json_push(list, json_string(kind->name)) : list;
    }
    return list;
}

static json_t *entry_of(enum option_id id) {
    static const char *const types[] = {"integer", "real", "flag", "choice", "text", "text"};
    static const char *const groups[] = {"model", "training", "search", "run", "input"};
    const struct option_row *row = &option_table[id];
    json_t *entry = json_pack("{ss ss ss ss so so}", "name", row->name, "type", types[row->type],
                              "group", groups[row->group], "help", row->help, "defaults",
                              defaults_of(id), "unused_by", kinds_that_ignore(id));
    if (id == OPTION_model) {
        entry = json_put(entry, "with_probabilities", kinds_with_probabilities());
    }
    if (row->type == TYPE_COUNT || row->type == TYPE_REAL) {
        entry = json_put(json_put(entry, "min", json_real(row->min)), "max", json_real(row->max));
    }
    if (row->type == TYPE_CHOICE) {
        return json_put(entry, "choices", choices_of(id));
    }
    return row->choices ? json_put(entry, "placeholder", json_string(row->choices)) : entry;
}

psbc_status psbc_option_catalog(char **json) {
    json_t *list = json_array();
    for (enum option_id id = 0; id < OPTION_TOTAL; id++) {
        list = json_push(list, entry_of(id));
    }
    return json_to_text(list, json);
}
