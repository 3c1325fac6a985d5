#include "data/survey.h"

#include "base/json.h"
#include "base/memory.h"
#include "base/order.h"
#include "data/variables.h"
#include "data/wording.h"

#include <float.h>
#include <math.h>

enum { LOWEST, HIGHEST, LEAST_SIZE, MOST_SIZE, RANGE_ENDS };
enum {
    SURVEYED_ROWS = 512,
    TRIMMED_SHARE = 200, /* a range leaves out one row in this many at either end */
    FLAT_SHARE = 100,    /* flat rows are ordinary from one in this many */
    COMPARED_ROWS = 64,
    ENOUGH_ROWS = 8
};

/* How many times too large or too small most rows must be, with enough of them and with fewer. */
#define FACTOR 3
#define FACTOR_FOR_FEW 30

static bool read_range(const json_t *survey, size_t index, float range[RANGE_ENDS]) {
    const json_t *list = json_array_get(json_object_get(survey, "ranges"), index);
    for (size_t end = 0; end < RANGE_ENDS; end++) {
        range[end] =
            (float)fmax(fmin(json_number_value(json_array_get(list, end)), FLT_MAX), -FLT_MAX);
    }
    return json_array_size(list) == RANGE_ENDS;
}

static float trimmed_end(float *values, size_t count, bool is_upper) {
    const size_t trimmed = count / TRIMMED_SHARE;
    return count ? value_at_rank(values, count, is_upper ? count - 1 - trimmed : trimmed) : 0;
}

static bool measure_range(const psbc_data *data, const uint32_t *rows, size_t count,
                          struct variable variable, float range[RANGE_ENDS]) {
    float lows[SURVEYED_ROWS];
    float highs[SURVEYED_ROWS];
    float sizes[SURVEYED_ROWS];
    size_t present = 0;
    size_t sized = 0;
    const size_t sampled = size_min(count, SURVEYED_ROWS);
    for (size_t i = 0; i < sampled; i++) {
        const struct extent extent = extent_in(data, rows[i * count / sampled], variable);
        lows[present] = extent.low;
        highs[present] = extent.high;
        sizes[sized] = extent.size;
        present += !isnan(extent.size);
        sized += extent.size > 0;
    }
    range[LOWEST] = trimmed_end(lows, present, false);
    range[HIGHEST] = trimmed_end(highs, present, true);
    range[LEAST_SIZE] = trimmed_end(sizes, sized, false);
    range[MOST_SIZE] = trimmed_end(sizes, sized, true);
    /* The sample may have missed most of what a column that is nearly all 0 holds. */
    return sampled == count ? present > 0 : sized >= ENOUGH_ROWS || variable.kind != IS_COLUMN;
}

static void widen(float range[RANGE_ENDS], const float other[RANGE_ENDS]) {
    for (size_t end = 0; end < RANGE_ENDS; end++) {
        range[end] = (end == LOWEST || end == LEAST_SIZE ? fminf : fmaxf)(range[end], other[end]);
    }
}

/* Whether the steps between 32-bit numbers have swallowed what the variable does in a row. */
static bool is_rounded_away(const float range[RANGE_ENDS]) {
    const float step = FLT_EPSILON * fminf(fabsf(range[LOWEST]), fabsf(range[HIGHEST]));
    return range[MOST_SIZE] < 2 * step && (range[MOST_SIZE] > 0 || step >= 1);
}

static json_t *ranges_of(const struct schema *schema, const psbc_data *data, const uint32_t *rows,
                         size_t count, const json_t *earlier, const psbc_options *options) {
    json_t *ranges = json_array();
    for (size_t i = 0; i < variable_count(schema, data->type); i++) {
        const struct variable variable = variable_at(schema, data, i);
        float range[RANGE_ENDS];
        float before[RANGE_ENDS];
        const bool is_known = measure_range(data, rows, count, variable, range);
        const bool was_known = read_range(earlier, i, before);
        if (is_known && schema->shape.type != DATA_TABLE && is_rounded_away(range)) {
            options_notice(options,
                           "the values of %s vary too little beside their size, %g, for 32-bit "
                           "numbers to hold; subtract that offset first",
                           variable_phrase(schema, i, variable).text, (double)range[LOWEST]);
            options = NULL;
        }
        if (is_known && was_known) {
            widen(range, before);
        }
        ranges = json_push(ranges, is_known || was_known
                                       ? json_floats(is_known ? range : before, RANGE_ENDS)
                                       : json_null());
    }
    return ranges;
}

static void tell_empty_rows(const struct comparison *found, const char *consequence,
                            const psbc_options *options) {
    if (found->empty_rows > 0) {
        options_notice(options, "%zu of the %zu %s %s no information (the first is number %zu), %s",
                       found->empty_rows, found->rows, rows_noun(found->schema->shape.type),
                       found->empty_rows == 1 ? "holds" : "hold", found->first_empty + 1,
                       consequence);
    }
}

psbc_status survey_new(const struct schema *schema, const psbc_data *data, const uint32_t *rows,
                       size_t count, const json_t *earlier, const psbc_options *options,
                       json_t **survey) {
    struct comparison found = {schema, .rows = count, .first_empty = SIZE_MAX};
    size_t flat_rows = 0;
    for (size_t i = 0; i < count; i++) {
        const enum row_content content = row_content(schema, data, rows[i]);
        flat_rows += content == ROW_FLAT;
        found.empty_rows += content == ROW_EMPTY;
        found.first_empty = size_min(found.first_empty, content == ROW_EMPTY ? rows[i] : SIZE_MAX);
    }
    tell_empty_rows(&found, "as every value is missing", options);
    const bool has_flat_rows =
        FLAT_SHARE * flat_rows > count || json_is_true(json_object_get(earlier, "has_flat_rows"));
    *survey = json_pack("{so sb}", "ranges", ranges_of(schema, data, rows, count, earlier, options),
                        "has_flat_rows", has_flat_rows);
    return *survey ? PSBC_OK : OUT_OF_MEMORY();
}

json_t *survey_from_range(float low, float high) {
    const double span = (double)high - low;
    return json_pack("{s[[ffff]] sb}", "ranges", (double)low, (double)high, span / 10, span,
                     "has_flat_rows", true);
}

/* One small value, or one dark photograph, is no sign of another scale. */
static bool is_unlike(struct extent extent, const float range[RANGE_ENDS], bool are_enough,
                      bool may_be_small) {
    const double factor = are_enough ? FACTOR : FACTOR_FOR_FEW;
    const double level = ((double)extent.low + extent.high) / 2;
    const double reach = factor / FACTOR * ((double)range[HIGHEST] - range[LOWEST]);
    return level < range[LOWEST] - reach || level > range[HIGHEST] + reach ||
           extent.size > factor * range[MOST_SIZE] ||
           (factor * extent.size < range[LEAST_SIZE] && (are_enough || !may_be_small));
}

/* Whether most rows are unlike the training rows in a variable. `seen` gets their values' range. */
static bool differs(const struct comparison *self, const psbc_data *data, struct variable variable,
                    const float range[RANGE_ENDS], struct extent *seen) {
    struct extent extents[COMPARED_ROWS];
    const size_t sampled = size_min(data->rows, COMPARED_ROWS);
    size_t count = 0;
    *seen = (struct extent){INFINITY, -INFINITY, 0};
    for (size_t i = 0; i < sampled; i++) {
        extents[count] = extent_in(data, i * data->rows / sampled, variable);
        seen->low = fminf(seen->low, extents[count].low);
        seen->high = fmaxf(seen->high, extents[count].high);
        count += extents[count].size > 0;
    }
    size_t unlike = 0;
    for (size_t i = 0; i < count; i++) {
        unlike += is_unlike(extents[i], range, size_min(count, self->training_rows) >= ENOUGH_ROWS,
                            variable.kind == IS_COLUMN || data->type == PSBC_UINT8 ||
                                data->type == ROWS_ENCODED);
    }
    return 2 * unlike > count;
}

static void compare_scales(struct comparison *self, const psbc_data *data,
                           const psbc_options *options) {
    struct phrase first = {""};
    size_t count = 0;
    /* The whole row comes last, and says it best. */
    for (size_t i = variable_count(self->schema, data->type); i-- > 0;) {
        const struct variable variable = variable_at(self->schema, data, i);
        float range[RANGE_ENDS];
        struct extent seen;
        if (!read_range(self->survey, i, range) || range[LOWEST] >= range[HIGHEST] ||
            !differs(self, data, variable, range, &seen)) {
            continue;
        }
        const bool is_one = variable.kind == IS_COLUMN ||
                            (variable.kind == IS_CHANNEL && self->schema->shape.channels > 1);
        first = phrase("%s %s values from %.4g to %.4g, but the model was trained on values from "
                       "%.4g to %.4g",
                       variable_phrase(self->schema, i, variable).text, is_one ? "has" : "have",
                       seen.low + variable.offset, seen.high + variable.offset,
                       range[LOWEST] + variable.offset, range[HIGHEST] + variable.offset);
        count++;
        if (variable.kind == IS_ROW) {
            break;
        }
    }
    if (count > 0) {
        const char *noun =
            self->schema->shape.type == DATA_TABLE ? "other column" : "other channel";
        options_notice(
            options, "%s%s; give them on that scale, or the labels will be wrong", first.text,
            count > 1 ? phrase(", and likewise %s", phrase_count(count - 1, noun).text).text : "");
        self->has_told_scale = true;
    }
}

void comparison_add(struct comparison *self, const psbc_data *data, const psbc_options *options) {
    if (!options || !options->notice) {
        return;
    }
    if (!self->has_told_scale) {
        compare_scales(self, data, options);
    }
    const bool expects_flat = !json_is_false(json_object_get(self->survey, "has_flat_rows"));
    for (size_t row = 0; row < data->rows; row++, self->rows++) {
        const enum row_content content = row_content(self->schema, data, row);
        if ((content == ROW_EMPTY || (content == ROW_FLAT && !expects_flat)) &&
            !(data->unreadable && data->unreadable[row])) {
            self->first_empty = self->empty_rows++ ? self->first_empty : self->rows;
        }
    }
}

void comparison_finish(const struct comparison *self, const psbc_options *options) {
    tell_empty_rows(self, "so the label is only a guess", options);
}
