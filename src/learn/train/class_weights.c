#include "base/error.h"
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
