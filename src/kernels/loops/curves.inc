/* Piecewise linear curves. A sum over ramps has only two terms that vary, so it is a look-up. */

typedef float curve_point
    __attribute__((vector_size(CURVE_WIDTH * sizeof(float)), aligned(sizeof(float))));

static void locate(size_t count, const float *knots, const float *slopes, const float *values,
                   struct places *places) {
    for (size_t i = 0; i < TILE; i += LANES) {
        const vec x = vec_load(values + i);
        mask passed = {0};
        vec knot = vec_set(knots[0]);
        vec slope = vec_set(slopes[0]);
        for (size_t k = 1; k + 1 < count; k++) {
            const mask beyond = x >= vec_set(knots[k]);
            passed -= beyond;
            knot = vec_select(beyond, vec_set(knots[k]), knot);
            slope = vec_select(beyond, vec_set(slopes[k]), slope);
        }
        memcpy(places->points + i, &passed, sizeof passed);
        vec_store(places->fractions + i, vec_clamp((x - knot) * slope, vec_set(0), vec_set(1)));
    }
}

static void interpolate(size_t rows, const struct places *places, const float *curve, float *out,
                        size_t out_row) {
    for (size_t i = 0; i < rows; i++, out += out_row) {
        const curve_point *from = (const curve_point *)curve + places->points[i];
        *(curve_point *)out = from[0] + places->fractions[i] * (from[1] - from[0]);
    }
}

static void interpolate_back(size_t rows, const struct places *places, const float *adjoint,
                             size_t adjoint_row, float *curve_sums) {
    for (size_t i = 0; i < rows; i++, adjoint += adjoint_row) {
        curve_point *from = (curve_point *)curve_sums + places->points[i];
        const curve_point whole = *(const curve_point *)adjoint;
        const curve_point onward = places->fractions[i] * whole;
        from[0] += whole - onward;
        from[1] += onward;
    }
}
