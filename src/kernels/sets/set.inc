/* All the kernels, as the set named SET. */

VECTOR_OP vec_clamp(vec a, vec low, vec high) {
    return vec_min(vec_max(a, low), high);
}

#if !defined(HAS_VEC_LIMIT)
VECTOR_OP vec_limit(vec a, float size) {
    return vec_clamp(a, vec_set(-size), vec_set(size));
}
#endif

#if !defined(HAS_COUNT_ABOVE)
/* Adds 1 in the lanes where a > b. */
INLINE mask count_above(mask counts, vec a, vec b) {
    return counts - (a > b);
}
#endif

#include "kernels/loops/arrays.inc"
#include "kernels/loops/cubic.inc"
#include "kernels/loops/rows.inc"
#include "kernels/loops/tiles.inc"

#include "kernels/loops/adam.inc"
#include "kernels/loops/bands.inc"
#include "kernels/loops/curves.inc"
#include "kernels/loops/last_layers.inc"
#include "kernels/loops/phases.inc"
#include "kernels/loops/pointwise.inc"
#include "kernels/loops/product.inc"
#include "kernels/loops/scales.inc"
#include "kernels/loops/slots.inc"
#include "kernels/loops/species.inc"
#include "kernels/loops/transformer.inc"

#define JOIN(a, b) a##b
#define SET_OBJECT(set) JOIN(kernels_, set)
#define QUOTE(text) #text
#define SET_NAME(set) QUOTE(set)

const struct kernels SET_OBJECT(SET) = {
    .name = SET_NAME(SET),
    .panel_columns = REGISTERS == 16 ? PAD : 4 * LANES,
    .scale_row = scale_row,
    .byte_moments = byte_moments,
    .pointwise_prepare = pointwise_prepare,
    .pointwise_stage = pointwise_stage,
    .pointwise_forward = pointwise_forward,
    .pointwise_backward = pointwise_backward,
    .tile_load = tile_load,
    .tile_react = tile_react,
    .tile_react_back = tile_react_back,
    .tile_read = tile_read,
    .tile_read_back = tile_read_back,
    .band_solve = band_solve,
    .band_solve_one = band_solve_one,
    .react_and_solve = react_and_solve,
    .solve_and_react_back = solve_and_react_back,
    .band_multiply_add = band_multiply_add,
    .band_outer = band_outer,
    .last_layers_forward = last_layers_forward,
    .last_layers_backward = last_layers_backward,
    .multiply = multiply,
    .dots = dots,
    .transpose = transpose,
    .locate = locate,
    .interpolate = interpolate,
    .interpolate_back = interpolate_back,
    .stencil = stencil,
    .stencil_back = stencil_back,
    .stencil_back_adding = stencil_back_adding,
    .species_moments = species_moments,
    .patankar = patankar,
    .patankar_back = patankar_back,
    .pool = pool,
    .pool_back = pool_back,
    .diffuse_to_scales = diffuse_to_scales,
    .contrast_gains = contrast_gains,
    .phase_balances = phase_balances,
    .adam = adam,
    .add_scaled = add_scaled,
    .rescale = rescale,
    .dot = dot,
    .repeat = repeat,
    .sum_runs = sum_runs,
    .widen_range = widen_range,
    .place_in_ranges = place_in_ranges,
    .sum_slots = sum_slots,
    .add_to_slots = add_to_slots,
    .shrink_amounts = shrink_amounts,
    .phase_step = phase_step,
    .phase_step_back = phase_step_back,
    .phase_signs = phase_signs,
    .phase_signs_back = phase_signs_back,
    .dropout = dropout,
    .layer_norm = layer_norm,
    .exponentiate = exponentiate,
    .gelu = gelu,
    .gate = gate,
    .add_product = add_product,
};
