/* The mixture on images: nucleation, stages on ever coarser grids, and a read-out of the means over
 * blocks of the last. */
#ifndef PSBC_MODEL_MIXTURE_STAGED_STAGED_MIXTURE_H
#define PSBC_MODEL_MIXTURE_STAGED_STAGED_MIXTURE_H

#include "model/mixture/parts/readout.h"
#include "model/mixture/staged/nucleation.h"
#include "model/mixture/staged/stage.h"
#include "model/mixture/staged/stage_plan.h"

extern const struct network_ops staged_mixture_ops;

struct staged_mixture {
    struct network network;
    struct nucleation nucleation;
    struct stage stages[MAX_STAGES];
    size_t pool_high, pool_wide, block_count;
    struct standardiser standardiser; /* of the blocks */
    struct readout readout;
    /* Where each part's sums start; the nucleation's come first. */
    size_t stage_sums[MAX_STAGES], standardiser_sums, readout_sums;
};

struct staged_work {
    struct nucleation_work nucleation;
    struct stage_work stages[MAX_STAGES];
    float *spare, *adjoint; /* room for a field of any stage */
    float *means, *blocks;
    float *moved, *moved_logits; /* another view of the image, and its result */
    size_t size;
};

static inline const struct stage *last_stage(const struct staged_mixture *self) {
    return &self->stages[self->network.stage_count - 1];
}

/* With NULL `memory`, only measures. */
static inline struct staged_work staged_work_of(const struct staged_mixture *self, enum pass pass,
                                                float *memory) {
    struct arena arena = {(char *)memory, 0};
    struct staged_work work = {.nucleation = nucleation_take_work(&self->nucleation, &arena)};
    size_t largest = 0;
    for (size_t i = 0; i < self->network.stage_count; i++) {
        work.stages[i] = stage_take_work(&self->stages[i], pass, &arena);
        largest = size_max(largest, grid_values(self->stages[i].grid));
    }
    work.spare = TAKE(&arena, float, largest);
    work.adjoint = TAKE(&arena, float, pass == PASS_TRAIN ? largest : 0);
    work.means = TAKE(&arena, float, self->readout.width);
    work.blocks = TAKE(&arena, float, self->readout.width);
    const struct network_config *config = &self->network.config;
    const bool averages = config->settings.average_flips || config->settings.average_shifts;
    work.moved = TAKE(&arena, float, averages &&pass == PASS_PREDICT ? config->features : 0);
    work.moved_logits = TAKE(&arena, float, self->network.outputs);
    work.size = arena.used / sizeof(float);
    return work;
}

#endif
