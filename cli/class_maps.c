#include "class_maps.h"

#include "failure.h"
#include "output/table.h"
#include "values.h"

#include <math.h>
#include <stdlib.h>

json_t *class_maps_of(const struct classifier *classifier, const psbc_data *data, size_t row,
                      size_t label, size_t rival) {
    psbc_array *array = NULL;
    require(psbc_class_maps(classifier->predictor, data, row, &array));
    const size_t side = psbc_array_shape(array)[1], shown[] = {label, rival};
    json_t *maps = json_array();
    for (size_t i = 0; i < 2; i++) {
        const float *value = psbc_array_values(array) + shown[i] * side * side;
        json_t *lines = json_array();
        for (size_t y = 0; y < side; y++) {
            json_t *line = json_array();
            for (size_t x = 0; x < side; x++) {
                json_array_append_new(line, value_number(*value++));
            }
            json_array_append_new(lines, line);
        }
        json_array_append_new(maps, json_pack("{ss so}", "class",
                                              psbc_model_class(classifier->model, shown[i]), "map",
                                              lines));
    }
    psbc_array_free(array);
    return maps;
}

static const json_t *line_of(const json_t *maps, size_t index, size_t y) {
    return json_array_get(json_object_get(json_array_get(maps, index), "map"), y);
}

void class_maps_print(const json_t *maps) {
    static const char shades[] = ".:+#";
    const size_t side = json_array_size(line_of(maps, 0, 0)), darkest = sizeof shades - 2;
    double largest = 1e-30;
    for (size_t i = 0; i < 2 * side * side; i++) {
        largest = fmax(largest, json_number_value(json_array_get(line_of(maps, i % 2, i / 2 / side),
                                                                 i / 2 % side)));
    }
    puts("\nWhere each class is seen, from not at all (.) to most (#):");
    struct table table = {.text_columns = 2};
    table_heading(&table, (const char *const[]){text_at(json_array_get(maps, 0), "class"),
                                                text_at(json_array_get(maps, 1), "class"), NULL});
    char *text = allocate(2 * side + 1, 1);
    for (size_t y = 0; y < side; y++) {
        table_row(&table);
        for (size_t index = 0; index < 2; index++) {
            /* Two characters make a square. */
            for (size_t x = 0; x < 2 * side; x++) {
                const double share =
                    json_number_value(json_array_get(line_of(maps, index, y), x / 2)) / largest;
                text[x] = shades[lround(fmax(share, 0) * (double)darkest)];
            }
            table_cell(&table, "%s", text);
        }
    }
    free(text);
    table_print(&table);
}
