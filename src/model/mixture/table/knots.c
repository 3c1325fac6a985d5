#include "model/mixture/table/knots.h"

#include <math.h>
#include <string.h>

/* Knots come from at most this many evenly spaced rows. */
enum { MOST_ROWS = 16384, DIGITS = 256 };

enum { ROUGH_FACTOR = 8, MOST_ROUGH_KNOTS = 257, FEWEST_ROWS_A_KNOT = 32, MOST_TALLIED = 32 };

/* In standard deviations. So far beyond chance, a few labels more or less hardly ever decide it,
 * and rows that are held out later still judge fairly. */
#define ROUGH_FROM 8

size_t most_knots(size_t usual, size_t rows) {
    const size_t most = size_min(MOST_ROUGH_KNOTS, rows / FEWEST_ROWS_A_KNOT);
    return size_max(usual, size_min(ROUGH_FACTOR * (usual - 1) + 1, most));
}

struct knot_room knot_room_take(struct arena *arena, struct subset subset) {
    struct knot_room room = {.rows = size_min(subset.count, MOST_ROWS),
                             .classes = size_min(subset.data->class_count, MOST_TALLIED)};
    room.tallies = TAKE(arena, uint32_t, MOST_ROUGH_KNOTS * room.classes);
    room.keys = TAKE(arena, uint32_t, room.rows);
    room.spare = TAKE(arena, uint32_t, room.rows);
    return room;
}

/* A float's bits, changed so that they have its order. */
static uint32_t key_of(float value) {
    uint32_t bits = 0;
    value += 0.0F; /* which turns -0 into 0 */
    memcpy(&bits, &value, sizeof bits);
    return bits >> 31 ? ~bits : bits | 1U << 31;
}

static float value_of(uint32_t key) {
    const uint32_t bits = key >> 31 ? key & INT32_MAX : ~key;
    float value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* A radix sort: with qsort() this would take as long as a small table's whole fit. */
static void sort_keys(struct knot_room *room, size_t count) {
    for (unsigned shift = 0; shift < 32; shift += 8) {
        uint32_t starts[DIGITS + 1] = {0};
        for (size_t i = 0; i < count; i++) {
            starts[(room->keys[i] >> shift) % DIGITS + 1]++;
        }
        for (size_t digit = 0; digit < DIGITS; digit++) {
            starts[digit + 1] += starts[digit];
        }
        for (size_t i = 0; i < count; i++) {
            room->spare[starts[(room->keys[i] >> shift) % DIGITS]++] = room->keys[i];
        }
        uint32_t *sorted = room->spare;
        room->spare = room->keys;
        room->keys = sorted;
    }
}

/* Leaves each of the sorted keys once, with its number of rows in `spare`. */
static size_t count_runs(const struct knot_room *room, size_t count) {
    size_t distinct = 0;
    for (size_t i = 0; i < count; i++) {
        if (distinct == 0 || room->keys[i] != room->keys[distinct - 1]) {
            room->keys[distinct] = room->keys[i];
            room->spare[distinct++] = 0;
        }
        room->spare[distinct - 1]++;
    }
    return distinct;
}

/* A value counts by the root of its rows, so that a very common one does not use the knots up.
 * They lie closer towards the ends, where rare classes tend to be. */
static size_t place_knots(const struct knot_room *room, size_t distinct, size_t most,
                          float *knots) {
    double total = 0;
    for (size_t i = 0; i < distinct; i++) {
        total += sqrtf((float)room->spare[i]);
    }
    size_t count = 0;
    double passed = 0;
    double wanted = 0;
    for (size_t i = 0; i < distinct; i++) {
        passed += sqrtf((float)room->spare[i]);
        if (distinct - i <= most - count || (passed >= wanted && count + 1 < most)) {
            knots[count++] = value_of(room->keys[i]);
            const double even = (double)count / (double)(most - 1);
            wanted = total * (even + (1 - cos(M_PI * even)) / 2) / 2;
        }
    }
    return count;
}

/* Counts the rows of each class from each knot to the next. Very many classes share tallies. */
static void tally_classes(struct subset subset, size_t feature, const float *knots, size_t count,
                          const struct knot_room *room) {
    memset(room->tallies, 0, count * room->classes * sizeof *room->tallies);
    for (size_t i = 0; i < room->rows; i++) {
        const size_t index = i * subset.count / room->rows;
        const float value = subset_value(subset, index, feature);
        const size_t label = (size_t)subset.data->labels[subset.rows[index]] % room->classes;
        size_t k = 0;
        for (size_t left = count; left > 1; left -= left / 2) {
            k += value >= knots[k + left / 2] ? left / 2 : 0;
        }
        room->tallies[k * room->classes + label] += !isnan(value);
    }
}

/* Sums Pearson's chi-squared between each stretch and the next. Where the classes' shares change
 * slowly, its mean is its degrees of freedom, and its variance about three times that. */
static bool is_rough(const struct knot_room *room, size_t count) {
    double excess = 0;
    double freedom = 0;
    for (size_t k = 0; k + 1 < count; k++) {
        const uint32_t *left = room->tallies + k * room->classes;
        const uint32_t *right = left + room->classes;
        double left_rows = 0;
        double right_rows = 0;
        for (size_t c = 0; c < room->classes; c++) {
            left_rows += left[c];
            right_rows += right[c];
        }
        double seen = 0;
        for (size_t c = 0; c < room->classes; c++) {
            const double gap = left[c] / left_rows - right[c] / right_rows;
            excess += gap * gap * left_rows * right_rows / fmax(left[c] + right[c], 1);
            seen += left[c] + right[c] > 0;
        }
        excess -= seen - 1;
        freedom += seen - 1;
    }
    return excess > ROUGH_FROM * sqrt(3 * freedom);
}

size_t choose_knots(struct subset subset, size_t feature, size_t usual, struct knot_room *room,
                    float *knots, float *masses) {
    size_t present = 0;
    for (size_t i = 0; i < room->rows; i++) {
        const float value = subset_value(subset, i * subset.count / room->rows, feature);
        room->keys[present] = key_of(value);
        present += !isnan(value);
    }
    sort_keys(room, present);
    const size_t distinct = count_runs(room, present);
    size_t count = place_knots(room, distinct, most_knots(usual, subset.count), knots);
    if (count > usual) {
        tally_classes(subset, feature, knots, count, room);
        count = is_rough(room, count) ? count : place_knots(room, distinct, usual, knots);
    }
    memset(masses, 0, count * sizeof *masses);
    for (size_t i = 0, k = 0; i < distinct; i++) {
        const double value = value_of(room->keys[i]);
        k += k + 1 < count && value >= knots[k + 1];
        const double onward =
            k + 1 < count ? (value - knots[k]) / ((double)knots[k + 1] - knots[k]) : 0;
        const double mass = (double)room->spare[i] / (double)present;
        masses[k] += (float)(mass * (1 - onward));
        masses[size_min(k + 1, count - 1)] += (float)(mass * onward);
    }
    masses[count] = (float)(room->rows - present) / (float)room->rows;
    return count;
}
