/* Rows of a table of weights, picked by number. Each set gives the same bits, as none fuses. */

enum { EIGHT = 8, EIGHTS_AT_ONCE = 4 };
typedef float eight __attribute__((vector_size(EIGHT * sizeof(float)), aligned(sizeof(float))));

INLINE void sum_eights(size_t eights, const struct picked_slots *picked, const float *weights,
                       float *out) {
    eight sums[EIGHTS_AT_ONCE];
    UNROLL for (size_t k = 0; k < eights; k++) {
        sums[k] = ((eight *)out)[k];
    }
    for (size_t i = 0; i < picked->count; i++) {
        const eight *slot = (const eight *)(weights + picked->slots[i] * picked->width);
        UNROLL for (size_t k = 0; k < eights; k++) {
            sums[k] += picked->amounts[i] * slot[k];
        }
    }
    UNROLL for (size_t k = 0; k < eights; k++) {
        ((eight *)out)[k] = sums[k];
    }
}

static void sum_slots(const struct picked_slots *picked, const float *weights, float *out) {
    for (size_t at = 0, eights = 0; at < picked->width; at += eights * EIGHT) {
        const size_t left = (picked->width - at) / EIGHT;
        if (left >= EIGHTS_AT_ONCE) {
            sum_eights(eights = EIGHTS_AT_ONCE, picked, weights + at, out + at);
        } else if (left >= 2) {
            sum_eights(eights = 2, picked, weights + at, out + at);
        } else {
            sum_eights(eights = 1, picked, weights + at, out + at);
        }
    }
}

static void add_to_slots(const struct picked_slots *picked, const float *values, float *weights) {
    for (size_t at = 0; at < picked->width; at += EIGHT) {
        const eight some = *(const eight *)(values + at);
        bool moves = false;
        for (size_t k = 0; k < EIGHT; k++) {
            moves |= some[k] != 0;
        }
        for (size_t i = 0, count = moves ? picked->count : 0, width = picked->width; i < count;
             i++) {
            *(eight *)(weights + picked->slots[i] * width + at) += picked->amounts[i] * some;
        }
    }
}

static void shrink_amounts(struct picked_slots *picked, float square, float prior, float *squares) {
    const size_t count = picked->count;
    float *amounts = picked->amounts;
    float totals[MOST_PICKED + LANES];
    for (size_t i = 0; i < count; i++) {
        totals[i] = prior + (squares[picked->slots[i]] += amounts[i] * amounts[i] * square);
    }
    vec_store(totals + count, vec_set(1));
    for (size_t i = 0; i < count; i += LANES) {
        vec_store(totals + i, vec_sqrt(vec_load(totals + i)));
    }
    for (size_t i = 0; i < count; i++) {
        amounts[i] /= totals[i];
    }
}
