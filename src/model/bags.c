#include "model/bags.h"

#include "model/missing_sites.h"

void bags_build(struct bags *bags, struct network *network, float lr_scale) {
    const struct network_config *config = &network->config;
    *bags = (struct bags){network->kernels, config->sizes.bags, config->sizes.slots,
                          .width = bag_width(config)};
    if (bags->count == 0) {
        return;
    }
    bags->weights = network_declare(network, (struct tensor){"bag_weights",
                                                             {bags->slots, bags->width},
                                                             RATE_U,
                                                             .lr_scale = lr_scale,
                                                             .decays = true,
                                                             .is_looked_up = true});
    bags->items = (struct bag *)network_declare(
        network,
        (struct tensor){"bags", .shape = {bags->count, sizeof(struct bag) / sizeof(float)}});
    network->bags = bags;
}

psbc_status bags_check(const struct bags *bags, size_t features) {
    size_t slots = 0;
    for (size_t b = 0; b < bags->count; b++) {
        const struct bag bag = bags->items[b];
        if (bag.first < 0 || bag.count < 1 || (double)bag.first + bag.count > (double)features ||
            bag.limit <= 0) {
            return FAIL(PSBC_BAD_DATA, "bag %zu is not valid", b + 1);
        }
        slots += (size_t)bag.count + 1;
    }
    return slots == bags->slots ? PSBC_OK : FAIL(PSBC_BAD_DATA, "the bags do not fill their slots");
}

/* A row's entries in one bag, which are taken some at a time. */
struct contents {
    struct entry_walk walk;
    struct bag bag;
    size_t first_slot;
    size_t end; /* in a sparse row, the entry after the bag's last */
    bool was_missing;
    struct picked_slots picked;
};

/* Bags are opened in order, from the first. */
static void open_bag(const struct bags *bags, size_t index, const void *row, psbc_type type,
                     struct contents *contents) {
    contents->first_slot = index > 0 ? contents->first_slot + (size_t)contents->bag.count + 1 : 0;
    const struct bag bag = contents->bag = bags->items[index];
    contents->walk = entries_in(row, type, (size_t)bag.first, (size_t)bag.count);
    contents->end = type == PSBC_SPARSE ? sparse_place(row, contents->walk.end) : 0;
    contents->was_missing = false;
    contents->picked.width = bags->width;
}

static inline float amount_of(struct bag bag, float value) {
    const float ratio = value / bag.limit;
    const float most = ratio > 1 ? 1 : ratio;
    return bag.gain * (most < -1 ? -1 : most);
}

/* Takes a sparse row's next entries in a loop that vectorises, unless one is missing. */
static bool pick_run(struct contents *contents) {
    const psbc_sparse_row *row = contents->walk.row;
    const struct bag bag = contents->bag;
    const size_t count = size_min(contents->end - contents->walk.next, MOST_PICKED);
    const uint32_t shift = (uint32_t)contents->first_slot - (uint32_t)bag.first;
    const int32_t *restrict features = row->features + contents->walk.next;
    const float *restrict values = row->values + contents->walk.next;
    int any_missing = 0;
    for (size_t i = 0; i < count; i++) {
        any_missing |= isnan(values[i]) != 0;
        contents->picked.slots[i] = (uint32_t)features[i] + shift;
        contents->picked.amounts[i] = amount_of(bag, values[i]);
    }
    contents->picked.count = count;
    contents->walk.next += any_missing ? 0 : count;
    return !any_missing;
}

static void pick_one_by_one(struct contents *contents) {
    struct picked_slots *picked = &contents->picked;
    const struct bag bag = contents->bag;
    for (picked->count = 0; picked->count < MOST_PICKED && next_entry(&contents->walk);) {
        const float value = contents->walk.value;
        if (isnan(value) && (contents->was_missing || isnan(missing_indicator(value)))) {
            continue;
        }
        const size_t place =
            isnan(value) ? (size_t)bag.count : contents->walk.feature - (size_t)bag.first;
        contents->was_missing |= isnan(value) != 0;
        picked->slots[picked->count] = (uint32_t)(contents->first_slot + place);
        picked->amounts[picked->count++] = isnan(value) ? bag.gain : amount_of(bag, value);
    }
}

static bool pick_slots(struct contents *contents) {
    if (contents->walk.next >= contents->end || !pick_run(contents)) {
        pick_one_by_one(contents);
    }
    return contents->picked.count > 0;
}

float bags_sum(const struct bags *bags, const void *row, psbc_type type, float *outputs) {
    struct contents contents;
    const struct picked_slots *picked = &contents.picked;
    float squares = 0;
    memset(outputs, 0, bags_outputs(bags) * sizeof *outputs);
    for (size_t b = 0; b < bags->count; b++, outputs += bags->width) {
        for (open_bag(bags, b, row, type, &contents); pick_slots(&contents);) {
            bags->kernels->sum_slots(picked, bags->weights, outputs);
            squares += bags->kernels->dot(picked->count, picked->amounts, picked->amounts);
        }
    }
    return squares;
}

void bags_add(const struct bags *bags, const void *row, psbc_type type, const float *values) {
    struct contents contents;
    for (size_t b = 0; b < bags->count; b++) {
        for (open_bag(bags, b, row, type, &contents); pick_slots(&contents);) {
            bags->kernels->add_to_slots(&contents.picked, values, bags->weights);
        }
    }
}

/* The slot for missing values is lost only when all of them are hidden, so it has no part unless
 * they share one. */
static size_t part_of_missing(struct bag bag, const void *row, psbc_type type,
                              const uint32_t *part_of) {
    size_t part = SIZE_MAX;
    for (struct entry_walk walk = entries_in(row, type, (size_t)bag.first, (size_t)bag.count);
         next_entry(&walk);) {
        if (isnan(walk.value)) {
            part = part == SIZE_MAX || part == part_of[walk.feature] ? part_of[walk.feature] : 0;
        }
    }
    return part;
}

void bags_terms(const struct bags *bags, const void *row, psbc_type type, const float *feed,
                size_t term_width, const struct terms *terms) {
    struct contents contents;
    const struct picked_slots *picked = &contents.picked;
    for (size_t b = 0; b < bags->count; b++) {
        const struct bag bag = bags->items[b];
        for (open_bag(bags, b, row, type, &contents); pick_slots(&contents);) {
            for (size_t i = 0; i < picked->count; i++) {
                const size_t place = picked->slots[i] - contents.first_slot;
                const size_t part = place < (size_t)bag.count
                                        ? terms->part_of[(size_t)bag.first + place]
                                        : part_of_missing(bag, row, type, terms->part_of);
                const float *weights = bags->weights + picked->slots[i] * bags->width;
                float *own = terms->values + part * term_width;
                for (size_t k = 0; feed && k < bags->width; k++) {
                    add_scaled(term_width, picked->amounts[i] * weights[k],
                               feed + (b * bags->width + k) * term_width, own);
                }
                add_scaled(feed ? 0 : term_width, picked->amounts[i], weights, own);
            }
        }
    }
}

void bags_move(const struct bags *bags, const struct bag_step *step, const void *row,
               psbc_type type, const float *gradient) {
    struct contents contents;
    for (size_t b = 0; b < bags->count; b++, gradient += bags->width) {
        float move[WIDEST_BAG];
        float square = 0;
        for (size_t k = 0; k < bags->width; k++) {
            const float relative = gradient[k] / step->unit;
            square += relative * relative / (float)bags->width;
            move[k] = -step->rate * relative;
        }
        for (open_bag(bags, b, row, type, &contents); pick_slots(&contents);) {
            bags->kernels->shrink_amounts(&contents.picked, square, BAG_PRIOR, step->squares);
            bags->kernels->add_to_slots(&contents.picked, move, bags->weights);
        }
    }
}
