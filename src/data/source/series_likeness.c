#include "data/source/series_likeness.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

/* A fast wave can leave next neighbours unrelated, but not all of the next four. */
enum { MOST_LAG = 4, FEWEST_CELLS = 100, FEWEST_ROWS_FOR_SCALES = 8, MANY_STEPS = 64 };

/* Takes the mean off values that are `stride` apart, and returns their standard deviation. */
static double centre(double *values, size_t count, size_t stride) {
    double sum = 0;
    double present = 0;
    for (size_t i = 0; i < count; i++) {
        sum += isfinite(values[i * stride]) ? values[i * stride] : 0;
        present += isfinite(values[i * stride]) != 0;
    }
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        const double value = values[i * stride] -= sum / fmax(present, 1);
        squares += isfinite(value) ? value * value : 0;
    }
    return sqrt(squares / fmax(present, 1));
}

/* Returns the share of the columns whose spread is not within a factor of 2 of the one before. */
static double standardise(double *values, size_t rows, size_t width) {
    double previous = 0;
    double jumps = 0;
    double varying = 0;
    for (size_t column = 0; column < width; column++) {
        const double spread = centre(values + column, rows, width);
        for (size_t row = 0; row < rows; row++) {
            values[row * width + column] *= spread > 0 ? 1 / spread : NAN;
        }
        if (spread > 0) {
            jumps += previous > 0 && (spread > 2 * previous || previous > 2 * spread);
            varying++;
            previous = spread;
        }
    }
    return jumps / fmax(varying, 1);
}

/* The mean correlation of columns that are `lag` apart, and the number of pairs that it rests on.
 */
static double correlation(const double *values, size_t rows, size_t width, size_t lag,
                          double *pairs) {
    double products = 0;
    double squares = 0;
    *pairs = 0;
    for (size_t row = 0; row < rows; row++) {
        for (size_t column = lag; column < width; column++) {
            const double a = values[row * width + column - lag];
            const double b = values[row * width + column];
            if (isfinite(a * b)) {
                products += a * b;
                squares += (a * a + b * b) / 2;
                ++*pairs;
            }
        }
    }
    return squares > 0 ? products / squares : 0;
}

enum likeness series_likeness(double *values, size_t rows, size_t width) {
    const bool mixes_scales =
        standardise(values, rows, width) >= 0.2 && rows >= FEWEST_ROWS_FOR_SCALES;
    double pairs = 0;
    const double next = correlation(values, rows, width, 1, &pairs);
    if (pairs < FEWEST_CELLS) {
        return LIKE_EITHER;
    }
    const double by_chance = 4 / sqrt(pairs);
    /* What all of a row's cells share says nothing of their order. */
    for (size_t row = 0; row < rows; row++) {
        (void)centre(values + row * width, width, 1);
    }
    double order = 0;
    for (size_t lag = 1; lag <= MOST_LAG; lag++) {
        order =
            fmax(order, fabs(correlation(values, rows, width, lag, &pairs) + 1 / (double)width));
    }
    /* Among few columns, some related ones will happen to be neighbours. */
    if (order < fmax(by_chance, 1 / sqrt((double)width))) {
        return mixes_scales || next < by_chance ? LIKE_TABLE : LIKE_EITHER;
    }
    return !mixes_scales || (width >= MANY_STEPS && order > 0.5) ? LIKE_SERIES : LIKE_EITHER;
}

bool has_archive_name(const struct row_source *rows) {
    static const char *const parts[] = {"_TRAIN", "_TEST"};
    const char *slash = strrchr(rows->name, '/');
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        const char *part = strstr(slash ? slash : rows->name, parts[i]);
        found |= part && strchr(".", part[strlen(parts[i])]);
    }
    return found;
}

bool columns_are_assigned(const struct read_request *request) {
    static const enum option_id options[] = {OPTION_target,  OPTION_labels,       OPTION_ignore,
                                             OPTION_carry,   OPTION_categorical,  OPTION_text,
                                             OPTION_numeric, OPTION_weight_column};
    bool assigned =
        request_value(request, OPTION_no_target) || request_value(request, OPTION_many_classes);
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        assigned |= request_text(request, options[i]) != NULL;
    }
    return assigned;
}

bool is_for_series(const struct read_request *request) {
    const char *kind = request_text(request, OPTION_model);
    return request->model ? request->model->shape.type == DATA_SERIES
                          : kind && strcmp(kind, "series") == 0;
}
