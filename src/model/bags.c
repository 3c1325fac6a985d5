#include "model/bags.h"

#include "model/missing_sites.h"

enum { SLOTS_AT_ONCE = 64 };

void bags_build(struct bags *bags, struct network *network, float lr_scale) {
    const struct network_config *config = &network->config;
    *bags = (struct bags){config->sizes.bags, config->sizes.slots, .width = bag_width(config)};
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

/* A row's entries in one bag. They are taken in groups, so that the memory is asked for a group's
 * slots all at once. */
struct contents {
    struct entry_walk walk;
    struct bag bag;
    size_t first_slot, count;
    bool was_missing;
    size_t slots[SLOTS_AT_ONCE];
    float amounts[SLOTS_AT_ONCE];
};

/* Bags are opened in order, from the first. */
static void open_bag(const struct bags *bags, size_t index, const void *row, psbc_type type,
                     struct contents *contents) {
    contents->first_slot = index > 0 ? contents->first_slot + (size_t)contents->bag.count + 1 : 0;
    const struct bag bag = contents->bag = bags->items[index];
    contents->walk = entries_in(row, type, (size_t)bag.first, (size_t)bag.count);
    contents->was_missing = false;
}

static bool take_group(const struct bags *bags, struct contents *contents) {
    const struct bag bag = contents->bag;
    for (contents->count = 0; contents->count < SLOTS_AT_ONCE && next_entry(&contents->walk);) {
        const float ratio = contents->walk.value / bag.limit;
        size_t slot = contents->walk.feature - (size_t)bag.first;
        float amount = ratio > 1 ? 1 : ratio < -1 ? -1 : ratio;
        if (isnan(ratio)) {
            if (contents->was_missing || isnan(missing_indicator(contents->walk.value))) {
                continue;
            }
            contents->was_missing = true;
            slot = (size_t)bag.count;
            amount = 1;
        }
        slot += contents->first_slot;
        __builtin_prefetch(bags->weights + slot * bags->width);
        contents->slots[contents->count] = slot;
        contents->amounts[contents->count++] = bag.gain * amount;
    }
    return contents->count > 0;
}

void bags_sum(const struct bags *bags, const void *row, psbc_type type, float *outputs) {
    struct contents contents;
    memset(outputs, 0, bags_outputs(bags) * sizeof *outputs);
    for (size_t b = 0; b < bags->count; b++, outputs += bags->width) {
        for (open_bag(bags, b, row, type, &contents); take_group(bags, &contents);) {
            for (size_t i = 0; i < contents.count; i++) {
                add_scaled(bags->width, contents.amounts[i],
                           bags->weights + contents.slots[i] * bags->width, outputs);
            }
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
    for (size_t b = 0; b < bags->count; b++, feed += bags->width * term_width) {
        const struct bag bag = bags->items[b];
        for (open_bag(bags, b, row, type, &contents); take_group(bags, &contents);) {
            for (size_t i = 0; i < contents.count; i++) {
                const size_t place = contents.slots[i] - contents.first_slot;
                const size_t part = place < (size_t)bag.count
                                        ? terms->part_of[(size_t)bag.first + place]
                                        : part_of_missing(bag, row, type, terms->part_of);
                const float *weights = bags->weights + contents.slots[i] * bags->width;
                for (size_t k = 0; k < bags->width; k++) {
                    add_scaled(term_width, contents.amounts[i] * weights[k], feed + k * term_width,
                               terms->values + part * term_width);
                }
            }
        }
    }
}

void bags_move(const struct bags *bags, const struct bag_step *step, const void *row,
               psbc_type type, const float *gradient) {
    struct contents contents;
    for (size_t b = 0; b < bags->count; b++, gradient += bags->width) {
        float square = 0;
        for (size_t k = 0; k < bags->width; k++) {
            square += (gradient[k] / step->unit) * (gradient[k] / step->unit) / (float)bags->width;
        }
        for (open_bag(bags, b, row, type, &contents); take_group(bags, &contents);) {
            float squares[SLOTS_AT_ONCE];
            for (size_t i = 0; i < contents.count; i++) {
                const float amount = contents.amounts[i];
                squares[i] = step->squares[contents.slots[i]] += amount * amount * square;
            }
            for (size_t i = 0; i < contents.count; i++) {
                add_scaled(bags->width,
                           -step->rate / step->unit * contents.amounts[i] /
                               sqrtf(BAG_PRIOR + squares[i]),
                           gradient, bags->weights + contents.slots[i] * bags->width);
            }
        }
    }
}
