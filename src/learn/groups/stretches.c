#include "learn/groups/stretches.h"

#include "base/random.h"
#include "data/wording.h"

#include <math.h>
#include <stdlib.h>

enum {
    FEWEST_CHANGES = 20,  /* that shuffled labels would have, for runs to be told from chance */
    TIMES_AS_LONG = 3,    /* as in shuffled labels, at least */
    LONG_RUN_SHARE = 3,   /* a long run has over one in this many of its class's rows */
    PIECES_OF_CLASS = 5,  /* a long run is cut into pieces of one in this many */
    MOST_STRETCHES = 100, /* of short runs */
    MOST_COLUMNS = 256,
    SAMPLED_STEPS = 256
};

/* Of the steps from a row to the next, in a column that drifts. */
#define SMALL_STEP_FRACTION 0.85

struct moment {
    float time;
    uint32_t rank, row; /* the rank settles ties */
};

struct timeline {
    struct subset subset;
    size_t *class_rows;
    struct moment *moments; /* [subset] */
};

struct runs {
    size_t count;
    bool are_lasting; /* much longer than by chance */
    bool recur;       /* most rows are in runs that can be held out whole */
};

static void take_arrays(struct timeline *line, struct arena *arena) {
    line->class_rows = TAKE(arena, size_t, line->subset.data->class_count);
    line->moments = TAKE(arena, struct moment, line->subset.count);
}

static int32_t label_at(const struct timeline *line, size_t index) {
    return line->subset.data->labels[line->moments[index].row];
}

static size_t end_of_run(const struct timeline *line, size_t start) {
    size_t end = start + 1;
    while (end < line->subset.count && label_at(line, end) == label_at(line, start)) {
        end++;
    }
    return end;
}

static bool is_long(const struct timeline *line, size_t start, size_t end) {
    return LONG_RUN_SHARE * (end - start) > line->class_rows[label_at(line, start)];
}

static struct runs measure_runs(const struct timeline *line) {
    const double rows = (double)line->subset.count;
    double changes_by_chance = rows;
    for (size_t k = 0; k < line->subset.data->class_count; k++) {
        changes_by_chance -= (double)line->class_rows[k] * (double)line->class_rows[k] / rows;
    }
    size_t count = 0;
    size_t in_long_runs = 0;
    for (size_t start = 0, end = 0; start < line->subset.count; start = end, count++) {
        end = end_of_run(line, start);
        in_long_runs += is_long(line, start, end) ? end - start : 0;
    }
    return (struct runs){count,
                         changes_by_chance >= FEWEST_CHANGES &&
                             TIMES_AS_LONG * (double)count < changes_by_chance,
                         3 * in_long_runs < 2 * line->subset.count};
}

static void order_by_file(const struct timeline *line) {
    for (size_t i = 0; i < line->subset.count; i++) {
        line->moments[i] = (struct moment){.row = line->subset.rows[i]};
    }
}

static int earlier_first(const void *first, const void *second) {
    const struct moment *a = first;
    const struct moment *b = second;
    return a->time != b->time ? (a->time > b->time) - (a->time < b->time)
                              : (a->rank > b->rank) - (a->rank < b->rank);
}

/* Ties are shuffled, or a file that is sorted by class would seem to have runs within each day. */
static void order_by_column(const struct timeline *line, size_t feature) {
    struct random random = {0};
    for (size_t i = 0; i < line->subset.count; i++) {
        const float time = subset_value(line->subset, i, feature);
        line->moments[i] = (struct moment){isnan(time) ? INFINITY : time,
                                           (uint32_t)random_bits(&random), line->subset.rows[i]};
    }
    qsort(line->moments, line->subset.count, sizeof *line->moments, earlier_first);
}

/* Whether the column only rises or only falls through the file, and does so often. */
static bool ticks(struct subset subset, size_t feature) {
    size_t rises = 0;
    size_t falls = 0;
    float last = NAN;
    for (size_t i = 0; i < subset.count && !(rises && falls); i++) {
        const float value = subset_value(subset, i, feature);
        rises += value > last;
        falls += value < last;
        last = isnan(value) ? last : value;
    }
    return !(rises && falls) && rises + falls >= FEWEST_CHANGES;
}

/* Whether the column mostly changes from a row to the next, but by less than to a distant row. */
static bool drifts(struct subset subset, size_t feature) {
    struct random random = {0};
    size_t steps = 0;
    size_t small_steps = 0;
    for (size_t s = 0; s < SAMPLED_STEPS; s++) {
        const size_t i = random_below(&random, subset.count - 1);
        const float value = subset_value(subset, i, feature);
        const float step = fabsf(subset_value(subset, i + 1, feature) - value);
        const float leap =
            fabsf(subset_value(subset, random_below(&random, subset.count), feature) - value);
        steps += step > 0;
        small_steps += step > 0 && step < leap;
    }
    return 2 * steps > SAMPLED_STEPS && (double)small_steps > SMALL_STEP_FRACTION * (double)steps;
}

/* Leaves the moments in the order of time. `clock` is the column that tells it, or NOWHERE. A table
 * that is sorted by a telling number has long runs too, so only dates are trusted with those. */
static bool find_clock(const struct timeline *line, size_t *clock) {
    const struct schema *schema = line->subset.data->schema;
    const size_t inputs = size_min(schema_inputs(schema), MOST_COLUMNS);
    order_by_file(line);
    const struct runs in_file = measure_runs(line);
    for (*clock = 0; in_file.are_lasting && *clock < inputs; ++*clock) {
        const enum column_kind kind = schema_kind_of(schema, *clock);
        if ((kind == COLUMN_DATE || (kind == COLUMN_NUMERIC && in_file.recur)) &&
            ticks(line->subset, schema_column_run(schema, *clock).first)) {
            return true;
        }
    }
    for (*clock = 0; *clock < inputs; ++*clock) {
        if (schema_kind_of(schema, *clock) == COLUMN_DATE) {
            order_by_column(line, schema_column_run(schema, *clock).first);
            const struct runs runs = measure_runs(line);
            if (runs.are_lasting && runs.recur) {
                return true;
            }
        }
    }
    *clock = NOWHERE;
    order_by_file(line);
    for (size_t i = 0; in_file.are_lasting && in_file.recur && i < inputs; i++) {
        if (is_number_column(schema, i) &&
            drifts(line->subset, schema_column_run(schema, i).first)) {
            return true;
        }
    }
    return false;
}

/* A stretch ends where a run does. But a long run is cut, so that every split leaves some of its
 * class to learn from. */
static void cut_stretches(const struct timeline *line, uint32_t *partners) {
    const size_t least = line->subset.count / MOST_STRETCHES;
    for (size_t start = 0, end = 0, first = 0; start < line->subset.count; start = end) {
        end = end_of_run(line, start);
        const bool is_cut = is_long(line, start, end);
        const size_t piece = divide_up(line->class_rows[label_at(line, start)], PIECES_OF_CLASS);
        first = is_cut || start - first >= least ? start : first;
        for (size_t i = start; i < end; i++) {
            first = is_cut && i - first >= piece ? i : first;
            partners[line->moments[i].row] = line->moments[first].row;
        }
    }
}

static void tell_stretches(const struct timeline *line, size_t clock, const psbc_options *options) {
    const struct runs runs = measure_runs(line);
    const struct schema *schema = line->subset.data->schema;
    options_notice(
        options,
        "the labels come in %zu runs along %s, as in a log, so whole stretches of time are held "
        "out%s%s",
        runs.count, clock == NOWHERE ? "the rows" : input_phrase(schema, clock).text,
        runs.recur ? "" : "; so few runs had to be cut, and the figures may still flatter",
        clock == NOWHERE ? "" : "; leave that column out if new rows will come from a later time");
}

psbc_status find_stretches(struct subset subset, const psbc_options *options, uint32_t *partners) {
    if (subset.data->schema->shape.type != DATA_TABLE || subset.count < FEWEST_CHANGES) {
        return PSBC_OK;
    }
    struct timeline line = {.subset = subset};
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &line);
    for (size_t i = 0; i < subset.count; i++) {
        line.class_rows[subset.data->labels[subset.rows[i]]]++;
    }
    size_t clock = NOWHERE;
    if (find_clock(&line, &clock)) {
        cut_stretches(&line, partners);
        tell_stretches(&line, clock, options);
    }
    free(memory);
    return PSBC_OK;
}
