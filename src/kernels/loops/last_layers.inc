/* The last two layers of a network with one band, the last of whose solves is in the readout. Each
 * pass is the two sweeps of the remaining solve, with the reactions done on the way.
 *
 * In the symbols of cubic.inc, with z the last layer's input and s a row's output gradient:
 *
 *     margin = r . z' = -dt r . (z m) - r . dt_alpha / 4
 *     the gradient of r        = -dt sum(s z m + s a/4)
 *     that of the last dt_alpha = r sum(s z^2 - s/4)
 *     the adjoint of z         = r s dz'/dz */

INLINE void last_forward_at(size_t width, struct band band, struct reaction reaction,
                            const float *before, float *after, float *margins) {
    const size_t padded = round_up(band.size, PAD);
    const float *dt_alpha = reaction.dt_alpha + (reaction.layers - 1) * padded;
    const struct step step = step_of(reaction.dt);
    sweep_down(width, band, &(struct layer){band.size, reaction.dt, dt_alpha - padded, before},
               after);
    vec recent[MAX_BANDWIDTH][TILE_VECTORS] = {{{0}}};
    vec sums[TILE_VECTORS] = {{0}};
    UNROLL_TWICE for (size_t i = band.size; i-- > 0;) {
        const size_t feature = (size_t)band.order[i];
        const vec threshold = step.rate * vec_broadcast(dt_alpha + feature);
        const vec readout = vec_broadcast(reaction.readout + feature);
        vec z[TILE_VECTORS];
        load_feature(after, feature, z);
        substitute(width, true, diagonal_at(width, band, i), recent, z);
        store_feature(after, feature, z);
        UNROLL for (size_t v = 0; v < TILE_VECTORS; v++) {
            sums[v] = vec_fma(readout * z[v], monic_over_z(z[v], step, threshold), sums[v]);
        }
    }
    const vec constant = vec_set(dot(band.size, reaction.readout, dt_alpha) / -4);
    UNROLL for (size_t v = 0; v < TILE_VECTORS; v++) {
        vec_store(margins + v * LANES, vec_fma(-step.dt, sums[v], constant));
    }
}

static void last_layers_forward(const struct band *factors, const struct reaction *reaction,
                                const float *before, float *after, float *margins) {
    FOR_WIDTH(factors->width, last_forward_at, *factors, *reaction, before, after, margins);
}

/* Turns the last layer's input into its adjoint, and sweeps that down. */
INLINE void read_back_and_sweep(size_t width, struct band band, struct reaction reaction,
                                float *field, const float *output_gradients, float *sums) {
    const size_t padded = round_up(band.size, PAD);
    const float *dt_alpha = reaction.dt_alpha + (reaction.layers - 1) * padded;
    const struct step step = step_of(reaction.dt);
    vec recent[MAX_BANDWIDTH][TILE_VECTORS] = {{{0}}};
    vec gradient[TILE_VECTORS];
    vec quarter = {0};
    load_feature(output_gradients, 0, gradient);
    UNROLL for (size_t v = 0; v < TILE_VECTORS; v++) {
        quarter += gradient[v] / 4;
    }
    for (size_t first = 0; first < band.size; first += LANES) {
        vec of_dt_alpha[LANES];
        vec of_readout[LANES];
        const size_t count = size_min(LANES, band.size - first);
        UNROLL_TWICE for (size_t i = 0; i < count; i++) {
            const size_t feature = (size_t)band.order[first + i];
            const vec threshold = step.rate * vec_broadcast(dt_alpha + feature);
            const vec readout = vec_broadcast(reaction.readout + feature);
            vec square = -quarter;
            vec cubic = quarter * threshold;
            vec x[TILE_VECTORS];
            load_feature(field, feature, x);
            UNROLL for (size_t v = 0; v < TILE_VECTORS; v++) {
                const vec sz = gradient[v] * x[v];
                square = vec_fma(sz, x[v], square);
                cubic = vec_fma(sz, monic_over_z(x[v], step, threshold), cubic);
                x[v] = monic_adjoint(x[v], threshold, sz, gradient[v] * (step.linear / 3)) *
                       (readout * (-3 * step.dt));
            }
            of_dt_alpha[i] = readout * square;
            of_readout[i] = cubic;
            substitute(width, false, diagonal_at(width, band, first + i), recent, x);
            store_feature(field, feature, x);
        }
        add_by_order(band, first, 1, of_dt_alpha, sums + (reaction.layers - 1) * padded);
        add_by_order(band, first, -step.dt[0], of_readout, sums + reaction.layers * padded);
    }
}

INLINE void last_backward_at(size_t width, struct band band, struct reaction reaction,
                             const float *before, float *after, const float *output_gradients,
                             float *sums) {
    const size_t at = (reaction.layers - 2) * round_up(band.size, PAD);
    const struct layer layer = {band.size, reaction.dt, reaction.dt_alpha + at, before};
    read_back_and_sweep(width, band, reaction, after, output_gradients, sums);
    if (reaction.layers == 2) {
        sweep_up_and_back(width, band, layer, false, after, sums);
    } else {
        sweep_up_and_back(width, band, layer, true, after, sums + at);
    }
}

static void last_layers_backward(const struct band *factors, const struct reaction *reaction,
                                 const float *before, float *after, const float *output_gradients,
                                 float *sums) {
    FOR_WIDTH(factors->width, last_backward_at, *factors, *reaction, before, after,
              output_gradients, sums);
}
