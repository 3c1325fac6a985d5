#include "learn/search/leaks.h"

#include "base/options/options.h"
#include "data/wording.h"

#include <math.h>
#include <stdlib.h>

/* A small sample first rules most columns out. */
enum { SCREENED_ROWS = 96, JUDGED_ROWS = 1024, FEWEST_TO_EXPLAIN = 20 };

/* Of the mistakes that always guessing the commonest class makes. */
#define SCREENED_FRACTION 0.3
#define LEAK_FRACTION 0.03

struct labelled {
    float value;
    int32_t label;
};

static int by_value_and_label(const void *first, const void *second) {
    const struct labelled *a = first;
    const struct labelled *b = second;
    return a->value != b->value ? (a->value > b->value) - (a->value < b->value)
                                : (a->label > b->label) - (a->label < b->label);
}

/* A number, or a category's place; a missing cell is one more value. */
static float column_value(struct subset subset, size_t index, struct feature_run column) {
    struct entry_walk walk = entries_in(data_row(subset.data, subset.rows[index]),
                                        subset.data->type, column.first, column.count);
    const float value =
        next_entry(&walk) ? walk.value * (float)(walk.feature - column.first + 1) : 0;
    return isnan(value) ? INFINITY : value;
}

/* How many of the cells have the commonest `label`, where each label's lie together. */
static size_t majority(const struct labelled *cells, size_t count, int32_t *label) {
    size_t most = 0;
    for (size_t i = 0, run = 0; i < count; i++) {
        run = i > 0 && cells[i].label == cells[i - 1].label ? run + 1 : 1;
        if (run > most) {
            most = run;
            *label = cells[i].label;
        }
    }
    return most;
}

struct verdict {
    size_t baseline, mistakes; /* of guessing the commonest class, and of going by the column */
};

/* A value that recurs guesses its commonest label, and a lone one that of the value below. Each
 * class but the first may begin with one such mistake. */
static struct verdict judge(struct subset subset, struct feature_run column, size_t most) {
    struct labelled cells[JUDGED_ROWS];
    cells[0] = (struct labelled){0}; /* there is always a row, but the compiler cannot tell */
    const size_t count = size_min(subset.count, most);
    size_t changes = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t index = i * subset.count / count;
        cells[i] = (struct labelled){column_value(subset, index, column),
                                     subset.data->labels[subset.rows[index]]};
        changes += i > 0 && cells[i].label != cells[i - 1].label;
    }
    int32_t below = 0;
    const size_t baseline = count - majority(cells, count, &below);
    qsort(cells, count, sizeof *cells, by_value_and_label);
    size_t lone = 0;
    size_t recurring = 0;
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && cells[end].value == cells[start].value) {
            end++;
        }
        lone += end - start == 1 && start > 0 && cells[start].label != below;
        recurring += end - start - majority(cells + start, end - start, &below);
    }
    return (struct verdict){baseline - changes, recurring + lone - size_min(lone, changes)};
}

static bool gives_away(struct subset subset, struct feature_run column) {
    const struct verdict screened = judge(subset, column, SCREENED_ROWS);
    if ((double)screened.mistakes > SCREENED_FRACTION * (double)screened.baseline) {
        return false;
    }
    const struct verdict judged = judge(subset, column, JUDGED_ROWS);
    return judged.baseline >= FEWEST_TO_EXPLAIN &&
           (double)judged.mistakes <= LEAK_FRACTION * (double)judged.baseline;
}

/* Marks the columns that are not 0 in all the screened rows, which in sparse rows are few. */
static psbc_status mark_varying(struct subset subset, bool **varies) {
    const struct schema *schema = subset.data->schema;
    *varies = NEW(bool, schema->features);
    const size_t count = size_min(subset.count, SCREENED_ROWS);
    for (size_t i = 0; *varies && i < count; i++) {
        const void *row = data_row(subset.data, subset.rows[i * subset.count / count]);
        for (struct entry_walk walk = entries_in(row, subset.data->type, 0, schema->features);
             next_entry(&walk);) {
            (*varies)[schema_column_around(schema, walk.feature).first] = true;
        }
    }
    return *varies ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status notice_leaks(struct subset subset, const psbc_options *options) {
    const struct schema *schema = subset.data->schema;
    if (!options || !options->notice || schema->shape.type != DATA_TABLE ||
        schema_inputs(schema) < 2) {
        return PSBC_OK;
    }
    bool *varies = NULL;
    TRY(subset.data->type == PSBC_SPARSE ? mark_varying(subset, &varies) : PSBC_OK);
    for (size_t i = 0; i < schema_inputs(schema); i++) {
        const struct feature_run column = schema_column_run(schema, i);
        if ((!varies || varies[column.first]) && schema_kind_of(schema, i) != COLUMN_TEXT &&
            gives_away(subset, column)) {
            options_notice(options,
                           "%s by itself all but gives the label away; leave it out if it is not "
                           "known before the label is",
                           input_phrase(schema, i).text);
            break;
        }
    }
    free(varies);
    return PSBC_OK;
}
