#include "columns.h"

#include "failure.h"
#include "regions.h"
#include "values.h"
#include "words.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { SECONDS_A_DAY = 86400 };

size_t columns_count(const json_t *schema) {
    if (has_regions(schema)) {
        return region_count(schema);
    }
    const json_t *columns = json_object_get(schema, "columns");
    return json_is_array(columns) ? json_array_size(columns) : count_at(schema, "features");
}

struct column column_at(const json_t *schema, size_t index) {
    if (has_regions(schema)) {
        return region_at(schema, index);
    }
    const json_t *entry = json_array_get(json_object_get(schema, "columns"), index);
    return (struct column){.index = index,
                           .first = entry ? count_at(entry, "first") : index,
                           .count = entry ? count_at(entry, "count") : 1,
                           .lines = 1,
                           .entry = entry};
}

json_t *column_name(const json_t *schema, struct column column) {
    if (has_regions(schema)) {
        return region_name(schema, column);
    }
    if (column.entry) {
        return json_string(text_at(column.entry, "name"));
    }
    if (!has_type(schema, "image")) {
        return json_sprintf("feature %zu", column.index + 1);
    }
    const json_t *shape = json_object_get(schema, "shape");
    const size_t width = (size_t)json_integer_value(json_array_get(shape, 1));
    const size_t channels = (size_t)json_integer_value(json_array_get(shape, 2));
    const size_t pixel = column.index / channels, y = pixel / width + 1, x = pixel % width + 1;
    return channels == 1
               ? json_sprintf("pixel %zu,%zu", y, x)
               : json_sprintf("pixel %zu,%zu channel %zu", y, x, column.index % channels + 1);
}

/* The time of day is left out where float32 cannot tell it from midnight. */
static json_t *date_text(float value, double offset) {
    const double exact = value + offset, midnight = round(exact / SECONDS_A_DAY) * SECONDS_A_DAY;
    const bool whole_day = (float)(midnight - offset) == value;
    const time_t seconds = (time_t)llround(whole_day ? midnight : exact);
    struct tm parts;
    char text[48];
    return gmtime_r(&seconds, &parts) &&
                   strftime(text, sizeof text, whole_day ? "%F" : "%F %R", &parts)
               ? json_string(text)
               : json_real(exact);
}

json_t *column_number(struct column column, float value) {
    const double offset = number_at(column.entry, "offset");
    if (strcmp(text_at(column.entry, "kind"), "date") == 0) {
        return date_text(value, offset);
    }
    /* The fewest digits that give the same float32 are those that the file had. */
    char text[32];
    for (int digits = 6; digits <= 9; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtof(text, NULL) == value) {
            break;
        }
    }
    return json_real(strtod(text, NULL) + offset);
}

static size_t feature_of(struct column column, size_t index) {
    return column.first + index / column.count * column.line_length + index % column.count;
}

/* A region's is the mean of its values. */
static json_t *column_value(struct column column, const float *row, const json_t *texts) {
    if (is_text_column(column.entry)) {
        return text_excerpt(texts, text_at(column.entry, "name"));
    }
    if (!column.entry && column.lines * column.count > 1) {
        double sum = 0;
        for (size_t i = 0; i < column.lines * column.count; i++) {
            sum += row[feature_of(column, i)];
        }
        return isnan(sum)
                   ? json_null()
                   : column_number(column, (float)(sum / (double)(column.lines * column.count)));
    }
    const json_t *categories = json_object_get(column.entry, "categories");
    for (size_t i = 0; i < json_array_size(categories); i++) {
        if (row[column.first + i] == 1) {
            return json_copy(json_array_get(categories, i));
        }
    }
    const bool missing = json_is_array(categories) || isnan(row[column.first]);
    return missing ? json_null() : column_number(column, row[column.first]);
}

json_t *columns_of_row(const json_t *schema, const psbc_data *data, size_t row, size_t most) {
    enum { MOST_TEXT_BYTES = 2000 };
    float *values = allocate(psbc_data_features(data), sizeof *values);
    require(psbc_data_row(data, row, values));
    json_t *cells = json_array();
    for (size_t index = 0, others = 0; index < columns_count(schema); index++) {
        const struct column column = column_at(schema, index);
        const char *text = psbc_data_text(data, row, index);
        if (text || others++ < most) {
            json_array_append_new(cells, json_pack("{so so sb}", "name",
                                                   column_name(schema, column), "value",
                                                   text ? value_shortened(text, MOST_TEXT_BYTES)
                                                        : column_value(column, values, NULL),
                                                   "is_text", text != NULL));
        }
    }
    free(values);
    return cells;
}

static int by_size_of_amount(const void *first, const void *second) {
    const struct column *a = first, *b = second;
    if (fabs(a->amount) != fabs(b->amount)) {
        return fabs(a->amount) > fabs(b->amount) ? -1 : 1;
    }
    return (a->index > b->index) - (a->index < b->index);
}

struct column *columns_ranked(const json_t *schema, const double *amounts) {
    const size_t count = columns_count(schema);
    struct column *columns = allocate(count, sizeof *columns);
    for (size_t index = 0; index < count; index++) {
        columns[index] = column_at(schema, index);
        for (size_t i = 0; i < columns[index].lines * columns[index].count; i++) {
            columns[index].amount += amounts[feature_of(columns[index], i)];
        }
    }
    qsort(columns, count, sizeof *columns, by_size_of_amount);
    return columns;
}

json_t *columns_driving(const struct classifier *classifier, const psbc_data *data, size_t row,
                        size_t label, size_t rival, const json_t *texts, size_t most) {
    float *values = allocate(classifier->features, sizeof *values);
    double *effects = allocate(classifier->features, sizeof *effects);
    require(psbc_explain(classifier->predictor, data, row, label, rival, effects));
    require(psbc_data_row(data, row, values));
    struct column *columns = columns_ranked(classifier->schema, effects);
    json_t *drivers = json_array();
    for (size_t i = 0; i < most && i < columns_count(classifier->schema); i++) {
        json_array_append_new(drivers, json_pack("{so so so}", "feature",
                                                 column_name(classifier->schema, columns[i]),
                                                 "value", column_value(columns[i], values, texts),
                                                 "effect", value_number(columns[i].amount)));
    }
    free(columns);
    free(effects);
    free(values);
    return drivers;
}
