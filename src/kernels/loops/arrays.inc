/* Arithmetic on whole arrays. The compiler vectorises the plain loops for each set. */

static void add_scaled(size_t count, float factor, const float *restrict values,
                       float *restrict out) {
    for (size_t i = 0; i < count; i++) {
        out[i] += factor * values[i];
    }
}

static void rescale(size_t count, float factor, float shift, const float *values, float *out) {
    for (size_t i = 0; i < count; i++) {
        out[i] = factor * values[i] + shift;
    }
}

static float dot(size_t count, const float *a, const float *b) {
    vec sum = {0};
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        sum = vec_fma(vec_load(a + i), vec_load(b + i), sum);
    }
    float total = vec_sum(sum);
    for (; i < count; i++) {
        total += a[i] * b[i];
    }
    return total;
}

/* Calls function(length, ...), with the length as a constant where shuffles can serve it. */
#define FOR_LENGTH(length, function, ...)                                                          \
    ((length) == 1   ? function(1, __VA_ARGS__)                                                    \
     : (length) == 2 ? function(2, __VA_ARGS__)                                                    \
     : (length) == 4 ? function(4, __VA_ARGS__)                                                    \
                     : function(length, __VA_ARGS__))

INLINE void repeat_by(size_t length, size_t count, float factor, float shift,
                      const float *restrict values, float *restrict out) {
    for (size_t run = 0; run < count; run++) {
        const float value = factor * values[run] + shift;
        for (size_t i = 0; i < length; i++) {
            out[run * length + i] = value;
        }
    }
}

static void repeat(size_t count, size_t length, float factor, float shift, const float *values,
                   float *out) {
    FOR_LENGTH(length, repeat_by, count, factor, shift, values, out);
}

INLINE void sum_runs_of(size_t length, size_t count, float factor, const float *restrict values,
                        float *restrict out) {
    for (size_t run = 0; run < count; run++) {
        float sum = values[run * length];
        for (size_t i = 1; i < length; i++) {
            sum += values[run * length + i];
        }
        out[run] += factor * sum;
    }
}

static void sum_runs(size_t count, size_t length, float factor, const float *values, float *out) {
    FOR_LENGTH(length, sum_runs_of, count, factor, values, out);
}

static void widen_range(size_t count, const float *values, float *range) {
    enum { CHAINS = 4 };
    vec low[CHAINS];
    vec high[CHAINS];
    UNROLL for (size_t c = 0; c < CHAINS; c++) {
        low[c] = vec_set(range[0]);
        high[c] = vec_set(range[1]);
    }
    /* Vectors past the end move back to it. */
    for (size_t i = 0; count >= LANES && i < count; i += (size_t)CHAINS * LANES) {
        UNROLL for (size_t c = 0; c < CHAINS; c++) {
            const vec some = vec_load(values + size_min(i + c * LANES, count - LANES));
            low[c] = vec_min(some, low[c]);
            high[c] = vec_max(some, high[c]);
        }
    }
    for (size_t i = 0; count < LANES && i < count; i++) {
        low[0] = vec_min(vec_set(values[i]), low[0]);
        high[0] = vec_max(vec_set(values[i]), high[0]);
    }
    vec lows = vec_min(vec_min(low[0], low[1]), vec_min(low[2], low[3]));
    vec highs = vec_max(vec_max(high[0], high[1]), vec_max(high[2], high[3]));
    UNROLL for (int round = 0; round < __builtin_ctz(LANES); round++) {
        lows = vec_min(SHUFFLE(lows, lows, ZIP(0)), SHUFFLE(lows, lows, ZIP(LANES / 2)));
        highs = vec_max(SHUFFLE(highs, highs, ZIP(0)), SHUFFLE(highs, highs, ZIP(LANES / 2)));
    }
    range[0] = lows[0];
    range[1] = highs[0];
}

INLINE vec placed_in_ranges(vec values, vec min, vec slopes, vec fills) {
    // NOLINTNEXTLINE(misc-redundant-expression): true for NaN
    const mask is_missing = values != values;
    const vec field = vec_clamp((values - min) * slopes, vec_set(0), vec_set(1));
    return (vec)((is_missing & (mask)fills) | (~is_missing & (mask)field));
}

static void place_in_ranges(size_t count, const float *min, const float *slopes, const float *fills,
                            float *values) {
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        vec_store(values + i, placed_in_ranges(vec_load(values + i), vec_load(min + i),
                                               vec_load(slopes + i), vec_load(fills + i)));
    }
    for (; i < count; i++) {
        values[i] = placed_in_ranges(vec_set(values[i]), vec_set(min[i]), vec_set(slopes[i]),
                                     vec_set(fills[i]))[0];
    }
}

/* A hash of each value's place decides, so the backward pass can repeat the choice. */
static void dropout(size_t count, uint32_t seed, float share, float *values) {
    const int32_t cut = (int32_t)(share * 0x1p24F);
    const float boost = 1 / (1 - share);
    typedef uint32_t hashes __attribute__((vector_size(sizeof(vec))));
    hashes places;
    for (uint32_t lane = 0; lane < LANES; lane++) {
        places[lane] = seed + lane;
    }
    for (size_t i = 0; i < count; i += LANES, places += LANES) {
        hashes hash = places * 0x9e3779b1U;
        hash = (hash ^ (hash >> 15)) * 0x85ebca6bU;
        const vec factor = vec_select((mask)(hash >> 8) >= cut, vec_set(boost), vec_set(0));
        vec_store(values + i, vec_load(values + i) * factor);
    }
}
