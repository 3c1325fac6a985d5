/* Banded matrices applied to fields [features][TILE]. */

/* Calls function(width, ...) with the width as a constant. */
#define FOR_WIDTH(width, function, ...)                                                            \
    ((width) == 1   ? function(1, __VA_ARGS__)                                                     \
     : (width) == 2 ? function(2, __VA_ARGS__)                                                     \
                    : function(MAX_BANDWIDTH, __VA_ARGS__))

INLINE const float *diagonal_at(size_t width, struct band band, size_t i) {
    return band.entries + i * (2 * width + 1) + width;
}

/* One step of a triangular substitution. The last `width` unknowns stay in registers. */
INLINE void substitute(size_t width, bool upward, const float *diagonal, vec recent[][TILE_VECTORS],
                       vec x[TILE_VECTORS]) {
    UNROLL for (size_t v = 0; v < TILE_VECTORS; v++) {
        x[v] = upward ? x[v] * *diagonal : x[v];
        UNROLL for (size_t back = 0; back < width; back++) {
            const size_t k = width - back;
            const vec entry = vec_broadcast(upward ? diagonal + k : diagonal - k);
            x[v] = vec_fma(entry, recent[k - 1][v], x[v]);
            recent[k - 1][v] = k > 1 ? recent[k - 2][v] : x[v];
        }
    }
}

/* With a layer, the right-hand side is its reaction instead of the field. */
INLINE void sweep_down(size_t width, struct band band, const struct layer *layer, float *field) {
    vec recent[MAX_BANDWIDTH][TILE_VECTORS] = {{{0}}};
    UNROLL_TWICE for (size_t i = 0; i < band.size; i++) {
        const size_t feature = (size_t)band.order[i];
        vec x[TILE_VECTORS];
        if (layer) {
            react_feature(*layer, feature, x);
        } else {
            load_feature(field, feature, x);
        }
        substitute(width, false, diagonal_at(width, band, i), recent, x);
        store_feature(field, feature, x);
    }
}

INLINE void solve_at(size_t width, struct band band, const struct layer *layer, float *field) {
    sweep_down(width, band, layer, field);
    vec recent[MAX_BANDWIDTH][TILE_VECTORS] = {{{0}}};
    for (size_t i = band.size; i-- > 0;) {
        const size_t feature = (size_t)band.order[i];
        vec x[TILE_VECTORS];
        load_feature(field, feature, x);
        substitute(width, true, diagonal_at(width, band, i), recent, x);
        store_feature(field, feature, x);
    }
}

static void band_solve(const struct band *factors, float *field) {
    FOR_WIDTH(factors->width, solve_at, *factors, NULL, field);
}

static void react_and_solve(const struct band *factors, const struct layer *layer, float *after) {
    const struct layer local = *layer;
    FOR_WIDTH(factors->width, solve_at, *factors, &local, after);
}

enum { PIECES = 4 };

/* One step of one line's sweep. */
INLINE void substitute_one(size_t width, bool upward, bool stores, struct band band, size_t step,
                           float *values, vec recent[][TILE_VECTORS]) {
    const size_t i = upward ? band.size - 1 - step : step;
    float *value = values + band.order[i];
    vec x[TILE_VECTORS] = {vec_set(*value)};
    substitute(width, upward, diagonal_at(width, band, i), recent, x);
    if (stores) {
        *value = x[0][0];
    }
}

/* Each step waits for the one before, so the line is cut into pieces that are swept side by side.
 * A piece first takes a run-up of the band's reach. The last one also has what is left over. */
INLINE void sweep_one(size_t width, bool upward, struct band band, float *values) {
    const bool cuts = band.reach > 0 && band.reach * 2 * PIECES <= band.size;
    const size_t length = cuts ? band.size / PIECES : 0;
    vec recent[PIECES][MAX_BANDWIDTH][TILE_VECTORS] = {{{{0}}}};
    for (size_t before = cuts ? band.reach : 0; before > 0; before--) {
        UNROLL for (size_t p = 1; p < PIECES; p++) {
            substitute_one(width, upward, false, band, p * length - before, values, recent[p]);
        }
    }
    for (size_t step = 0; step < length; step++) {
        UNROLL for (size_t p = 0; p < PIECES; p++) {
            substitute_one(width, upward, true, band, p * length + step, values, recent[p]);
        }
    }
    for (size_t step = PIECES * length; step < band.size; step++) {
        substitute_one(width, upward, true, band, step, values, recent[PIECES - 1]);
    }
}

static void band_solve_one(const struct band *factors, float *values) {
    FOR_WIDTH(factors->width, sweep_one, false, *factors, values);
    FOR_WIDTH(factors->width, sweep_one, true, *factors, values);
}

/* sums[feature] += factor times the sum of its total's lanes, for the unknowns from `first` on. */
INLINE void add_by_order(struct band band, size_t first, float factor, vec totals[LANES],
                         float *sums) {
    const size_t count = size_min(LANES, band.size - first);
    for (size_t i = count; i < LANES; i++) {
        totals[i] = vec_set(0);
    }
    const vec added = sum_each(totals) * factor;
    if (band.in_order) {
        vec_add_to(sums + first, added);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        sums[band.order[first + i]] += added[i];
    }
}

/* The solution goes on back through the layer's reaction, and is stored if it is to be kept. */
INLINE void sweep_up_and_back(size_t width, struct band band, struct layer layer, bool keep,
                              float *adjoint, float *dt_alpha_sums) {
    vec recent[MAX_BANDWIDTH][TILE_VECTORS] = {{{0}}};
    for (size_t end = round_up(band.size, LANES); end > 0; end -= LANES) {
        const size_t first = end - LANES;
        vec totals[LANES];
        UNROLL_TWICE for (size_t i = size_min(LANES, band.size - first); i-- > 0;) {
            const size_t feature = (size_t)band.order[first + i];
            vec x[TILE_VECTORS];
            load_feature(adjoint, feature, x);
            substitute(width, true, diagonal_at(width, band, first + i), recent, x);
            totals[i] = react_feature_back(layer, feature, x);
            if (keep) {
                store_feature(adjoint, feature, x);
            }
        }
        add_by_order(band, first, -1, totals, dt_alpha_sums);
    }
}

INLINE void solve_back_at(size_t width, struct band band, struct layer layer, float *adjoint,
                          float *dt_alpha_sums) {
    sweep_down(width, band, NULL, adjoint);
    sweep_up_and_back(width, band, layer, true, adjoint, dt_alpha_sums);
}

static void solve_and_react_back(const struct band *factors, const struct layer *layer,
                                 float *adjoint, float *dt_alpha_sums) {
    FOR_WIDTH(factors->width, solve_back_at, *factors, *layer, adjoint, dt_alpha_sums);
}

INLINE size_t band_first(const struct band *band, size_t i) {
    return i - size_min(i, band->width);
}

INLINE size_t band_end(const struct band *band, size_t i) {
    return size_min(i + band->width + 1, band->size);
}

INLINE float *band_entry(const struct band *band, size_t i, size_t j) {
    return band->entries + i * 2 * band->width + band->width + j;
}

static void band_multiply_add(const struct band *matrix, float factor, const float *field,
                              float *out) {
    for (size_t i = 0; i < matrix->size; i++) {
        vec sums[TILE_VECTORS] = {{0}};
        for (size_t j = band_first(matrix, i); j < band_end(matrix, i); j++) {
            const float *x = field + (size_t)matrix->order[j] * TILE;
            const vec entry = vec_set(factor * *band_entry(matrix, i, j));
            UNROLL for (size_t v = 0; v < TILE_VECTORS; v++) {
                sums[v] = vec_fma(entry, vec_load(x + v * LANES), sums[v]);
            }
        }
        UNROLL for (size_t v = 0; v < TILE_VECTORS; v++) {
            vec_add_to(out + (size_t)matrix->order[i] * TILE + v * LANES, sums[v]);
        }
    }
}

static void band_outer(const struct band *sums, float weight, const float *left,
                       const float *right) {
    for (size_t i = 0; i < sums->size; i++) {
        const float *a = left + (size_t)sums->order[i] * TILE;
        for (size_t j = band_first(sums, i); j < band_end(sums, i); j++) {
            const float *b = right + (size_t)sums->order[j] * TILE;
            vec total = {0};
            UNROLL for (size_t row = 0; row < TILE; row += LANES) {
                total = vec_fma(vec_load(a + row), vec_load(b + row), total);
            }
            *band_entry(sums, i, j) += weight * vec_sum(total);
        }
    }
}
