/* The mixture's steps on fields [height][width][species]. Outside the grid z is 0. */

/* Moves the five points one site to the right. */
INLINE void slide(vec points[STENCIL_POINTS], const float *site, size_t row, vec right) {
    points[1] = points[0];
    points[0] = points[2];
    points[2] = right;
    points[3] = vec_load(site - row);
    points[4] = vec_load(site + row);
}

VECTOR_OP weigh(const vec weights[STENCIL_POINTS], const vec points[STENCIL_POINTS]) {
    vec sum = weights[0] * points[0];
    UNROLL for (size_t d = 1; d < STENCIL_POINTS; d++) {
        sum = vec_fma(weights[d], points[d], sum);
    }
    return sum;
}

enum stencil_pass { FORWARD, BACK, BACK_ADDING };

INLINE void stencil_site(enum stencil_pass pass, const vec w[STENCIL_POINTS],
                         const vec points[STENCIL_POINTS], const float *field, float *out,
                         vec sums[STENCIL_POINTS]) {
    vec_store(out, pass == BACK_ADDING ? vec_load(out) + weigh(w, points) : weigh(w, points));
    UNROLL for (size_t d = 0; pass != FORWARD && d < STENCIL_POINTS; d++) {
        sums[d] = vec_fma(vec_load(field), points[d], sums[d]);
    }
}

/* Going back, the transposed stencil takes each weight from the opposite side. */
INLINE void stencil_either_way(enum stencil_pass pass, struct grid grid, const float *weights,
                               const float *in, const float *field, float *out,
                               float *weight_sums) {
    static const size_t opposite[STENCIL_POINTS] = {0, 2, 1, 4, 3};
    const bool back = pass != FORWARD;
    const size_t row = grid.width * grid.species;
    for (size_t c = 0; c < grid.species; c += LANES) {
        vec w[STENCIL_POINTS];
        vec sums[STENCIL_POINTS] = {{0}};
        UNROLL for (size_t d = 0; d < STENCIL_POINTS; d++) {
            w[d] = vec_load(weights + (back ? opposite[d] : d) * grid.species + c);
        }
        for (size_t y = 0; y < grid.height; y++) {
            size_t at = y * row + c;
            vec points[STENCIL_POINTS] = {{0}, {0}, vec_load(in + at)};
            for (const size_t last = at + row - grid.species; at < last; at += grid.species) {
                slide(points, in + at, row, vec_load(in + at + grid.species));
                stencil_site(pass, w, points, field + at, out + at, sums);
            }
            slide(points, in + at, row, vec_set(0));
            stencil_site(pass, w, points, field + at, out + at, sums);
        }
        UNROLL for (size_t d = 0; back && d < STENCIL_POINTS; d++) {
            vec_add_to(weight_sums + opposite[d] * grid.species + c, sums[d]);
        }
    }
}

static void stencil(struct grid grid, const float *weights, const float *field, float *out) {
    stencil_either_way(FORWARD, grid, weights, field, field, out, NULL);
}

static void stencil_back(struct grid grid, const float *weights, const float *field,
                         const float *out_adjoint, float *adjoint, float *weight_sums) {
    stencil_either_way(BACK, grid, weights, out_adjoint, field, adjoint, weight_sums);
}

static void stencil_back_adding(struct grid grid, const float *weights, const float *field,
                                const float *out_adjoint, float *adjoint, float *weight_sums) {
    stencil_either_way(BACK_ADDING, grid, weights, out_adjoint, field, adjoint, weight_sums);
}

static void species_moments(size_t sites, size_t species, const float *field, const float *centre,
                            float *sums) {
    for (size_t c = 0; c < species; c += LANES) {
        vec sum = {0};
        vec squares = {0};
        for (size_t at = c; at < sites * species; at += species) {
            const vec difference = vec_load(field + at) - vec_load(centre + c);
            sum += difference;
            squares = vec_fma(difference, difference, squares);
        }
        vec_add_to(sums + c, sum);
        vec_add_to(sums + species + c, squares);
    }
}

VECTOR_OP limited(vec drive) {
    return vec_clamp(drive, vec_set(-DRIVE_LIMIT), vec_set(DRIVE_LIMIT));
}

/* Centred, the step is z' = (z h + s/4) / (h + z s) with h = 1 + |s|/2. */
static void patankar(size_t count, const float *field, const float *drive, float *next) {
    for (size_t at = 0; at < count; at += LANES) {
        const vec z = vec_load(field + at);
        const vec s = limited(vec_load(drive + at));
        const vec h = vec_fma(vec_abs(s), vec_set(0.5F), vec_set(1));
        const vec moved = vec_divide(vec_fma(z, h, s * 0.25F), vec_fma(z, s, h));
        /* The clamp only removes rounding. */
        vec_store(next + at, vec_clamp(moved, vec_set(-0.5F), vec_set(0.5F)));
    }
}

/* With d = h + z s: dz'/dz = (1 + |s|) / d^2 and dz'/ds = u (1 - u) / d^2. */
static void patankar_back(size_t sites, size_t species, const float *field, const float *drive,
                          const float *next_adjoint, float *adjoint, float *drive_adjoint,
                          float *sums) {
    for (size_t c = 0; c < species; c += LANES) {
        vec sum = {0};
        for (size_t at = c; at < sites * species; at += species) {
            const vec z = vec_load(field + at);
            const vec s = limited(vec_load(drive + at));
            const vec d = vec_fma(z, s, vec_fma(vec_abs(s), vec_set(0.5F), vec_set(1)));
            const vec common = vec_divide(vec_load(next_adjoint + at), d * d);
            const vec of_drive = common * spread_of(z);
            vec_store(adjoint + at, vec_fma(common, vec_abs(s), common));
            vec_store(drive_adjoint + at, of_drive);
            sum += of_drive;
        }
        vec_add_to(sums + c, sum);
    }
}

INLINE void pool_either_way(bool back, struct grid grid, size_t high, size_t wide, float weight,
                            const float *in, float *out) {
    const size_t blocks_wide = divide_up(grid.width, wide);
    for (size_t y = 0; y < grid.height; y++) {
        size_t block = y / high * blocks_wide * grid.species;
        for (size_t left = 0; left < grid.width; left += wide, block += grid.species) {
            for (size_t x = left; x < size_min(left + wide, grid.width); x++) {
                const size_t site = (y * grid.width + x) * grid.species;
                for (size_t c = 0; c < grid.species; c += LANES) {
                    if (back) {
                        vec_store(out + site + c, vec_load(in + block + c) * weight);
                    } else {
                        vec_add_to(out + block + c, vec_load(in + site + c) * weight);
                    }
                }
            }
        }
    }
}

static void pool(struct grid grid, size_t high, size_t wide, float weight, const float *field,
                 float *blocks) {
    const size_t count = divide_up(grid.height, high) * divide_up(grid.width, wide);
    memset(blocks, 0, count * grid.species * sizeof *blocks);
    pool_either_way(false, grid, high, wide, weight, field, blocks);
}

static void pool_back(struct grid grid, size_t high, size_t wide, float weight, const float *blocks,
                      float *field) {
    pool_either_way(true, grid, high, wide, weight, blocks, field);
}
