/* For an additive model, the curve of each feature's effect. */
#include "columns.h"
#include "failure.h"
#include "report/report.h"
#include "values.h"
#include "words.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_CURVES = 12, CURVE_POINTS = 33, MAX_CATEGORIES = 50, MAX_CURVE_CLASSES = 10 };

struct range {
    float low, high;
};

/* Over all the training rows; each pair's network knows only its own. */
static struct range *ranges_of(const struct classifier *classifier) {
    const size_t pairs = json_array_size(json_object_get(classifier->description, "committees"));
    struct range *ranges = allocate(classifier->features, sizeof *ranges);
    for (size_t pair = 0; pair < pairs; pair++) {
        psbc_array *min = NULL, *max = NULL;
        require(psbc_model_tensor(classifier->model, pair, 0, "min", &min));
        require(psbc_model_tensor(classifier->model, pair, 0, "max", &max));
        const float *low = psbc_array_values(min), *high = psbc_array_values(max);
        for (size_t i = 0; i < classifier->features; i++) {
            ranges[i].low = pair ? fminf(ranges[i].low, low[i]) : low[i];
            ranges[i].high = pair ? fmaxf(ranges[i].high, high[i]) : high[i];
        }
        psbc_array_free(min);
        psbc_array_free(max);
    }
    return ranges;
}

/* Against the sum of the others, which keeps its precision where 1 - p would be 0. */
static double log_odds(const double *probabilities, size_t classes, size_t label) {
    double others = 0;
    for (size_t index = 0; index < classes; index++) {
        others += index == label ? 0 : probabilities[index];
    }
    return log(probabilities[label]) - log(others);
}

/* Fills rows[points][features] so that only `column` varies, and lists the values that it takes. */
static json_t *vary(struct column column, struct range range, size_t points, size_t features,
                    float *rows) {
    json_t *categories = json_object_get(column.entry, "categories");
    json_t *values = json_array();
    for (size_t point = 0; point < points; point++) {
        float *own = rows + point * features + column.first;
        if (json_is_array(categories)) {
            for (size_t i = 0; i < column.count; i++) {
                own[i] = (float)(i == point);
            }
            json_array_append(values, json_array_get(categories, point));
        } else {
            const double share = (double)point / (double)(points - 1);
            *own = (float)((1 - share) * range.low + share * range.high);
            json_array_append_new(values, column_number(column, *own));
        }
    }
    return values;
}

/* The other features are missing, which the model takes as their means. One more row, all missing,
 * is the zero of the curve. */
static json_t *curve_of(const struct classifier *classifier, struct column column,
                        struct range range, size_t samples) {
    const size_t features = classifier->features, classes = classifier->classes;
    const bool categorical = json_is_array(json_object_get(column.entry, "categories"));
    const size_t points = !categorical                    ? samples
                          : column.count < MAX_CATEGORIES ? column.count
                                                          : MAX_CATEGORIES;
    float *rows = allocate(points + 1, features * sizeof *rows);
    double *probabilities = allocate(points + 1, classes * sizeof *probabilities);
    for (size_t i = 0; i < (points + 1) * features; i++) {
        rows[i] = NAN;
    }
    json_t *values = vary(column, range, points, features, rows), *lines = json_array();
    require(psbc_predict_rows(classifier->predictor, rows, PSBC_FLOAT32, points + 1, NULL, NULL,
                              probabilities));
    for (size_t label = classes == 2; label < classes && label < MAX_CURVE_CLASSES; label++) {
        const double zero = log_odds(probabilities + points * classes, classes, label);
        json_t *effects = json_array();
        for (size_t point = 0; point < points; point++) {
            const double odds = log_odds(probabilities + point * classes, classes, label);
            json_array_append_new(effects, value_number(odds - zero));
        }
        json_array_append_new(lines, json_pack("{ss so}", "class",
                                               psbc_model_class(classifier->model, label),
                                               "effects", effects));
    }
    free(probabilities);
    free(rows);
    return json_pack("{so sb so so}", "feature", column_name(classifier->schema, column),
                     "categorical", categorical, "values", values, "lines", lines);
}

/* With no rows to measure importance on, columns rank by how far their curves' ends reach. */
static struct column *ranked_by_reach(const struct classifier *classifier,
                                      const struct range *ranges) {
    double *reach = allocate(classifier->features, sizeof *reach);
    for (size_t i = 0; i < columns_count(classifier->schema) && i < MAX_MEASURED_COLUMNS; i++) {
        const struct column column = column_at(classifier->schema, i);
        json_t *curve = curve_of(classifier, column, ranges[column.first], 2);
        size_t label = 0, point = 0;
        const json_t *line = NULL, *effect = NULL;
        json_array_foreach (json_object_get(curve, "lines"), label, line) {
            json_array_foreach (json_object_get(line, "effects"), point, effect) {
                reach[column.first] = fmax(reach[column.first], fabs(json_number_value(effect)));
            }
        }
        json_decref(curve);
    }
    struct column *ranked = columns_ranked(classifier->schema, reach);
    free(reach);
    return ranked;
}

void report_add_curves(json_t *content, const struct classifier *classifier,
                       const struct column *ranked) {
    struct range *ranges = ranges_of(classifier);
    struct column *own_ranking = ranked ? NULL : ranked_by_reach(classifier, ranges);
    json_t *curves = json_array();
    for (size_t i = 0; i < columns_count(classifier->schema) && i < MAX_CURVES; i++) {
        const struct column column = ranked ? ranked[i] : own_ranking[i];
        const struct range range = ranges[column.first];
        if (!is_text_column(column.entry) && (column.count > 1 || range.high > range.low)) {
            json_array_append_new(curves, curve_of(classifier, column, range, CURVE_POINTS));
        }
    }
    json_object_set_new(content, "curves", curves);
    free(own_ranking);
    free(ranges);
}
