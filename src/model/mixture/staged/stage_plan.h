/* How many species and layers each stage has, as option stages writes it: "48x1+96x2+128x2". */
#ifndef PSBC_MODEL_MIXTURE_STAGED_STAGE_PLAN_H
#define PSBC_MODEL_MIXTURE_STAGED_STAGE_PLAN_H

#include "model/network.h"

enum { MAX_STAGES = 6 };

struct stage_plan {
    size_t count;
    struct stage_size {
        size_t species, layers;
    } sizes[MAX_STAGES];
};

/* Whether the mixture has stages under these settings, which may still say "auto". */
bool has_stages(const struct network_config *config);
psbc_status stage_plan_parse(const char *text, struct stage_plan *plan);
void stage_plan_write(const struct stage_plan *plan, char text[WORD_CAPACITY]);
size_t stage_plan_layers(const struct stage_plan *plan);
/* The first stage has a site for each patch, and each later one for 2x2 sites of the one before. */
struct grid stage_grid(const struct network_config *config, const struct stage_plan *plan,
                       size_t stage);

#endif
