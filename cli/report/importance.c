#include "failure.h"
#include "report/pack.h"
#include "report/report.h"
#include "values.h"

#include <stdlib.h>

enum { MAX_RANKED = 20, MAX_ROWS = 200, PREDICTION_BUDGET = 20000, SERIES_VALUE_BUDGET = 10000000 };

static json_t *importance_of(const struct classifier *classifier, const double *shares,
                             const struct column *ranked) {
    json_t *leading = json_array();
    for (size_t i = 0; i < MAX_RANKED && i < columns_count(classifier->schema); i++) {
        json_array_append_new(leading, json_pack("{so so}", "feature",
                                                 column_name(classifier->schema, ranked[i]),
                                                 "share", value_number(ranked[i].amount)));
    }
    if (has_type(classifier->description, "table")) {
        return json_pack("{so}", "leading", leading);
    }
    float *map = allocate(classifier->features, sizeof *map);
    for (size_t i = 0; i < classifier->features; i++) {
        map[i] = (float)shares[i];
    }
    json_t *importance =
        json_pack("{so so}", "leading", leading, "map", pack_values(map, classifier->features));
    free(map);
    return importance;
}

struct column *report_add_importance(json_t *content, const struct classifier *classifier,
                                     const psbc_data *data) {
    const size_t columns = columns_count(classifier->schema);
    /* Only the columns that a sparse row has entries in are hidden, however wide it is. */
    const psbc_sparse_row *sparse = psbc_data_sparse_rows(data);
    const bool looks_up =
        count_at(json_object_get(classifier->description, "settings"), "embedding") > 0;
    const size_t parts =
        sparse && looks_up && sparse->count < columns ? sparse->count + 1 : columns;
    const size_t rows = true_at(classifier->description, "has_scales")
                            ? SERIES_VALUE_BUDGET / classifier->features / columns
                            : PREDICTION_BUDGET / parts;
    if (parts > MAX_MEASURED_COLUMNS) {
        return NULL;
    }
    double *shares = allocate(classifier->features, sizeof *shares);
    require(
        psbc_importances(classifier->predictor, data, rows < MAX_ROWS ? rows : MAX_ROWS, shares));
    struct column *ranked = columns_ranked(classifier->schema, shares);
    json_object_set_new(content, "importance", importance_of(classifier, shares, ranked));
    free(shares);
    return ranked;
}
