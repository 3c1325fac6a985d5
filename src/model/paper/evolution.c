#include "model/paper/evolution.h"

#include "model/paper/reaction.h"

#include <stdlib.h>
#include <string.h>

/* The fused kernels have the cubic built in, so they must not run for any other term. */
static bool reaction_is_cubic(void) {
    static const double points[] = {-2.3, -0.1, 0.07, 0.31, 0.58, 0.93, 1.2, 3.4};
    bool same = true;
    for (size_t i = 0; i < COUNT_OF(points) * COUNT_OF(points); i++) {
        const double u = points[i / COUNT_OF(points)];
        const double alpha = points[i % COUNT_OF(points)];
        same &= fabs(reaction(u, alpha) - u * (1 - u) * (u - alpha)) < 1e-12;
    }
    return same;
}

const struct route *choose_route(void) {
    const char *asked = getenv("PSBC_PLAIN");
    const bool forced = asked && *asked && strcmp(asked, "0") != 0;
    return forced || !reaction_is_cubic() ? &plain_route : &fused_route;
}

psbc_status evolution_build(struct evolution *self, const struct route *route,
                            const struct network_config *config, struct arena *arena) {
    TRY(diffusion_build(&self->diffusion, config, arena));
    self->features = config->features;
    self->padded = round_up(self->features, PAD);
    self->layers = config->settings.layers;
    self->thresholds = TAKE(arena, float, self->layers * self->padded);
    self->readout = TAKE(arena, float, self->padded);
    self->readout_sums = self->layers * self->padded;
    self->diffusion_sums = self->readout_sums + self->padded;
    self->sum_count = self->diffusion_sums + self->diffusion.sum_count;
    if (route->build) {
        route->build(self, arena);
    }
    return PSBC_OK;
}

void evolution_prepare(struct evolution *self, const struct route *route,
                       const struct kernels *kernels, bool training) {
    diffusion_prepare(&self->diffusion, training);
    if (route->prepare) {
        route->prepare(self, kernels);
    }
}
