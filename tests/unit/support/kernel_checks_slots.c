/* The kernels that read and move some rows of a table of weights. */
#include "base/memory.h"
#include "kernel_checks.h"

#include <math.h>
#include <string.h>

enum { SLOTS = 263, STRIDE = 100 }; /* SLOTS is prime, so the stride picks no slot twice */

/* The first pick is the last slot, which ends at an unreadable page. */
static struct picked_slots pick(size_t count, size_t width) {
    struct picked_slots picked = {.count = count, .width = width};
    memcpy(picked.amounts, noise(MOST_PICKED), sizeof picked.amounts);
    for (size_t i = 0; i < MOST_PICKED; i++) {
        picked.slots[i] = (uint32_t)((SLOTS - 1 + i * STRIDE) % SLOTS);
    }
    return picked;
}

static double amount_in(const struct picked_slots *picked, size_t slot) {
    for (size_t i = 0; i < picked->count; i++) {
        if (picked->slots[i] == slot) {
            return picked->amounts[i];
        }
    }
    return 0;
}

static void check_sum(const struct kernels *k, const struct picked_slots *picked) {
    const size_t width = picked->width;
    const float *weights = noise(SLOTS * width);
    const float *start = noise(width);
    float *out = copy_of(start, width);
    k->sum_slots(picked, weights, out);
    for (size_t at = 0; at < width; at++) {
        double sum = start[at];
        for (size_t i = 0; i < picked->count; i++) {
            sum += (double)picked->amounts[i] * weights[picked->slots[i] * width + at];
        }
        expect_near("sum_slots", out[at], sum);
    }
}

/* The kernel skips eight zeros, so the second eight are that and the third have one other value. */
static void check_addition(const struct kernels *k, const struct picked_slots *picked) {
    const size_t width = picked->width;
    const float *start = noise(SLOTS * width);
    float *weights = copy_of(start, SLOTS * width);
    float *values = noise(width);
    for (size_t at = 8; at < size_min(width, 24); at++) {
        values[at] = at == 16 + picked->count % 8 ? values[at] : 0;
    }
    k->add_to_slots(picked, values, weights);
    for (size_t slot = 0; slot < SLOTS; slot++) {
        const double amount = amount_in(picked, slot);
        for (size_t at = slot * width; at < (slot + 1) * width; at++) {
            expect_near("add_to_slots", weights[at], start[at] + amount * values[at % width]);
        }
    }
}

static void check_shrinking(const struct kernels *k, const struct picked_slots *picked) {
    const float *start = noise(SLOTS);
    float *squares = copy_of(start, SLOTS);
    struct picked_slots shrunk = *picked;
    k->shrink_amounts(&shrunk, 3, 2, squares);
    for (size_t slot = 0; slot < SLOTS; slot++) {
        const double amount = amount_in(picked, slot);
        const double square = start[slot] + 3 * amount * amount;
        expect_near("shrink_amounts", squares[slot], square);
        expect_near("shrink_amounts", amount_in(&shrunk, slot), amount / sqrt(2 + square));
    }
}

size_t check_slot_kernels(const struct kernels *kernels) {
    static const size_t counts[] = {0, 1, 3, 4, 7, 8, 15, 16, 17, 70, MOST_PICKED - 1, MOST_PICKED};
    static const size_t widths[] = {8, 16, 24, 32, 56, 72};
    size_t mismatches = 0;
    for (size_t i = 0; i < COUNT_OF(counts) * COUNT_OF(widths); i++) {
        const struct picked_slots picked =
            pick(counts[i / COUNT_OF(widths)], widths[i % COUNT_OF(widths)]);
        check_sum(kernels, &picked);
        check_addition(kernels, &picked);
        check_shrinking(kernels, &picked);
        mismatches += check_done();
    }
    return mismatches;
}
