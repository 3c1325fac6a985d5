#include "learn/train/class_weights.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/number.h"
#include "learn/train/problem.h"

#include <string.h>

/* Class names may hold ',' and '=', so the longest one that fits is taken. */
static size_t class_at(const struct problem *problem, const char *text) {
    size_t found = SIZE_MAX;
    for (size_t k = 0; k < problem->name_count; k++) {
        const size_t length = strlen(problem->names[k]);
        if (strncmp(text, problem->names[k], length) == 0 && text[length] == '=' &&
            (found == SIZE_MAX || length > strlen(problem->names[found]))) {
            found = k;
        }
    }
    return found;
}

static psbc_status parse_weight(const struct problem *problem, const char **text, size_t *label,
                                double *weight) {
    *label = class_at(problem, *text);
    if (*label == SIZE_MAX) {
        return FAIL(PSBC_BAD_USAGE,
                    "{class_weight} takes balanced or CLASS=WEIGHT,..., and '%s' does not begin "
                    "with one of the classes, such as '%s='",
                    *text, problem->names[0]);
    }
    const char *value = *text + strlen(problem->names[*label]) + 1;
    const size_t length = strcspn(value, ",");
    char number[NUMBER_CAPACITY] = "";
    memcpy(number, value, length < sizeof number ? length : 0);
    if (!number_parse(number, weight) || !(*weight >= 0 && *weight < 1e30)) {
        return FAIL(PSBC_BAD_USAGE,
                    "{class_weight}: class '%s' needs a weight of 0 or more, not '%.*s'",
                    problem->names[*label], (int)length, value);
    }
    *text = value + length + (value[length] == ',');
    return PSBC_OK;
}

psbc_status class_factors(const struct problem *problem, struct subset subset, const char *option,
                          double *factors) {
    const bool balanced = strcmp(option, "balanced") == 0;
    for (size_t k = 0; k < problem->classes; k++) {
        factors[k] = balanced ? 0 : 1;
    }
    for (size_t i = 0; balanced && i < subset.count; i++) {
        factors[target_of(problem, subset.rows[i])] += row_weight(problem, subset.rows[i]);
    }
    for (size_t k = 0; balanced && k < problem->classes; k++) {
        factors[k] = factors[k] > 0 ? 1 / factors[k] : 0;
    }
    while (!balanced && *option) {
        size_t label = 0;
        double weight = 0;
        TRY(parse_weight(problem, &option, &label, &weight));
        for (size_t k = 0; k < problem->classes; k++) {
            factors[k] = class_of(problem, k) == label ? weight : factors[k];
        }
    }
    double total = 0;
    for (size_t i = 0; i < subset.count; i++) {
        total += loss_weight(problem, factors, subset.rows[i]);
    }
    if (total == 0) {
        return FAIL(PSBC_BAD_USAGE, "{class_weight} leaves no weight on classes '%s' and '%s'",
                    problem->names[class_of(problem, 0)], problem->names[class_of(problem, 1)]);
    }
    for (size_t k = 0; k < problem->classes; k++) {
        factors[k] *= (double)subset.count / total;
    }
    return PSBC_OK;
}

struct weighing {
    const psbc_data *source;
    struct weighed *view;
    const char *option;
    size_t known_count;
    char **names;   /* the known classes, and then the source's */
    size_t *places; /* [source classes]: each one's number in the view, or NOWHERE */
    char *kept_option;
};

static void take_arrays(struct weighing *w, struct arena *arena) {
    const size_t classes = w->source->class_count;
    w->view->data.labels = TAKE(arena, int32_t, w->source->rows);
    w->view->data.weights = TAKE(arena, float, w->source->rows);
    w->view->data.classes = TAKE(arena, char *, classes);
    w->view->class_of = TAKE(arena, size_t, classes);
    w->names = TAKE(arena, char *, w->known_count + classes);
    w->places = TAKE(arena, size_t, classes);
    w->kept_option = TAKE(arena, char, strlen(w->option) + 1);
}

/* Leaves out the classes that the option weighs at 0, and copies its entries for the model's. */
static psbc_status apply_option(struct weighing *w) {
    const struct problem all = {.names = w->names,
                                .name_count = w->known_count + w->source->class_count};
    char *kept = w->kept_option;
    for (const char *text = w->option; *text;) {
        const char *entry = text;
        size_t name = 0;
        double weight = 0;
        TRY(parse_weight(&all, &text, &name, &weight));
        bool is_left_out = false;
        for (size_t k = 0; k < w->source->class_count; k++) {
            if (strcmp(w->source->classes[k], w->names[name]) == 0) {
                w->places[k] = weight > 0 ? w->places[k] : NOWHERE;
                is_left_out = w->places[k] == NOWHERE;
            }
        }
        if (name < w->known_count || !is_left_out) {
            kept = (char *)memcpy(kept, entry, (size_t)(text - entry)) + (text - entry);
        }
    }
    if (kept > w->kept_option && kept[-1] == ',') {
        kept[-1] = '\0';
    }
    w->view->options.text[OPTION_class_weight] = w->kept_option;
    return PSBC_OK;
}

static void renumber(struct weighing *w) {
    const psbc_data *source = w->source;
    psbc_data *data = &w->view->data;
    data->class_count = 0;
    for (size_t k = 0; k < source->class_count; k++) {
        if (w->places[k] != NOWHERE) {
            w->places[k] = data->class_count;
            w->view->class_of[data->class_count] = k;
            data->classes[data->class_count++] = source->classes[k];
        }
    }
    for (size_t row = 0; row < source->rows; row++) {
        const float weight = source->weights ? source->weights[row] : 1;
        if (source->labels[row] == NO_LABEL) {
            data->labels[row] = weight > 0 ? NO_LABEL : 0;
            data->weights[row] = weight;
            continue;
        }
        const size_t place = w->places[source->labels[row]];
        data->labels[row] = place == NOWHERE ? 0 : (int32_t)place;
        data->weights[row] = place == NOWHERE ? 0 : weight;
    }
    if (!source->weights && data->class_count == source->class_count) {
        data->weights = NULL;
    }
}

psbc_status leave_out_weightless(const psbc_data *data, const psbc_options *options,
                                 char *const *known, size_t known_count, struct weighed *weighed) {
    *weighed = (struct weighed){*data, .options = options_borrowed(options)};
    const char *option = options_given(options, OPTION_class_weight);
    struct weighing w = {data, weighed, option ? option : "", .known_count = known_count};
    TRY_TAKE(weighed->memory, take_arrays, &w);
    for (size_t k = 0; k < known_count + data->class_count; k++) {
        w.names[k] = k < known_count ? known[k] : data->classes[k - known_count];
    }
    for (size_t k = 0; data->weights && k < data->class_count; k++) {
        w.places[k] = NOWHERE;
    }
    for (size_t row = 0; data->weights && row < data->rows; row++) {
        if (data->weights[row] > 0 && data->labels[row] != NO_LABEL) {
            w.places[data->labels[row]] = 0;
        }
    }
    TRY(option && strcmp(option, "balanced") != 0 ? apply_option(&w) : PSBC_OK);
    renumber(&w);
    if (weighed->data.class_count == 0) {
        return FAIL(PSBC_BAD_DATA, "every row of every class has a weight of zero");
    }
    if (weighed->data.class_count == 1 && data->class_count > 1 && known_count == 0) {
        return FAIL(PSBC_BAD_DATA,
                    "there is only one class to learn from, '%s', and a classifier needs two or "
                    "more; rows of weight zero do not count",
                    weighed->data.classes[0]);
    }
    return PSBC_OK;
}
