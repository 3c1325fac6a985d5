/* Sums over many rare features: the words of a text, or a column's thousands of categories.
 *
 * A bag is a run of features. Each has a slot of `width` weights, and one more slot stands for a
 * missing value. The bag's output is the sum of the slots, each times
 *
 *     amount = gain clamp(value / limit, -1, 1).
 *
 * A row touches few slots, so only those are read, and only those move. */
#ifndef PSBC_MODEL_BAGS_H
#define PSBC_MODEL_BAGS_H

#include "model/network.h"

/* As it is stored: the counts are whole numbers. */
struct bag {
    float first, count, limit, gain;
};

struct bags {
    const struct kernels *kernels;
    size_t count, slots, width;
    float *weights;    /* tensor [slots][width] */
    struct bag *items; /* tensor [count] */
};

enum { NARROWEST_BAG = 8, WIDEST_BAG = 32, MOST_UNBAGGED_CATEGORIES = 64 };

static inline bool is_bag_column(const struct schema *schema, size_t input) {
    return schema_kind_of(schema, input) == COLUMN_TEXT ||
           schema_column_run(schema, input).count > MOST_UNBAGGED_CATEGORIES;
}

/* A value for each class, so that the bag can be as good as a linear model. */
static inline size_t bag_width(const struct network_config *config) {
    const size_t width = round_up(config->classes, NARROWEST_BAG);
    return config->is_linear_path ? width : size_min(width, WIDEST_BAG);
}

static inline size_t bags_outputs(const struct bags *bags) {
    return bags ? bags->count * bags->width : 0;
}

/* out += factor values, where the width is a multiple of NARROWEST_BAG. */
static inline void add_scaled(size_t width, float factor, const float *restrict values,
                              float *restrict out) {
    for (size_t first = 0; first < width; first += NARROWEST_BAG) {
        for (size_t k = first; k < first + NARROWEST_BAG; k++) {
            out[k] += factor * values[k];
        }
    }
}

/* Declares the weights, which must follow all other trained tensors, and then the items. */
void bags_build(struct bags *bags, struct network *network, float lr_scale);
/* Checks the items, which may come from a file. */
psbc_status bags_check(const struct bags *bags, size_t features);
/* Fills outputs[count][width], and returns the sum of the amounts' squares. */
float bags_sum(const struct bags *bags, const void *row, psbc_type type, float *outputs);
/* Adds amount times values[width] to each slot of the row. */
void bags_add(const struct bags *bags, const void *row, psbc_type type, const float *values);
/* Adds each entry's share of those outputs, times feed[count][width][term_width], to its part. With
 * no feed the two widths are the same, and the share is added as it is. */
void bags_terms(const struct bags *bags, const void *row, psbc_type type, const float *feed,
                size_t term_width, const struct terms *terms);

/* One step of AdaGrad (Duchi and others, 2011), with one sum of squares for each slot. Every sum
 * counts from a prior, so that a feature that is seen once moves little. */
#define BAG_PRIOR 8 /* in rows of the usual gradient */

struct bag_step {
    float rate;
    float unit;     /* the usual size of an entry of a row's gradient */
    float *squares; /* [slots] */
};

/* Moves the slots of one row down gradient[count][width]. */
void bags_move(const struct bags *bags, const struct bag_step *step, const void *row,
               psbc_type type, const float *gradient);

#endif
