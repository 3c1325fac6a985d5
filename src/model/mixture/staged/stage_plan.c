#include "model/mixture/staged/stage_plan.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool has_stages(const struct network_config *config) {
    return config->shape.type == DATA_IMAGE && strcmp(config->settings.stages, "none") != 0;
}

/* 0 unless it is a number that the option takes. */
static size_t take_number(const char **text, enum option_id option) {
    const size_t digits = strspn(*text, "0123456789");
    const size_t number = digits > 0 ? strtoul(*text, NULL, 10) : 0;
    *text += digits;
    return (double)number <= option_table[option].max ? number : 0;
}

psbc_status stage_plan_parse(const char *text, struct stage_plan *plan) {
    *plan = (struct stage_plan){0};
    size_t fewest = PAD;
    for (const char *at = text; plan->count < MAX_STAGES; at++) {
        struct stage_size *size = &plan->sizes[plan->count++];
        size->species = take_number(&at, OPTION_species);
        if (*at == 'x' || *at == 'X') {
            at++;
            size->layers = take_number(&at, OPTION_layers);
        }
        if (size->species < fewest || size->species % PAD != 0 || size->layers == 0 ||
            (*at && *at != '+')) {
            break;
        }
        if (!*at) {
            return PSBC_OK;
        }
        fewest = size->species;
    }
    return FAIL(PSBC_BAD_USAGE,
                "{stages} takes auto, none, or up to %d of SPECIESxLAYERS joined by +, as in "
                "48x1+96x2, with species that are multiples of %d and never fall; not '%s'",
                MAX_STAGES, PAD, text);
}

void stage_plan_write(const struct stage_plan *plan, char text[WORD_CAPACITY]) {
    for (size_t i = 0, length = 0; i < plan->count; i++) {
        length += (size_t)snprintf(text + length, WORD_CAPACITY - length, "%s%zux%zu", i ? "+" : "",
                                   plan->sizes[i].species, plan->sizes[i].layers);
    }
}

size_t stage_plan_layers(const struct stage_plan *plan) {
    size_t layers = 0;
    for (size_t i = 0; i < plan->count; i++) {
        layers += plan->sizes[i].layers;
    }
    return layers;
}

struct grid stage_grid(const struct network_config *config, const struct stage_plan *plan,
                       size_t stage) {
    const size_t side = config->settings.patch << stage;
    return (struct grid){divide_up(config->shape.height, side),
                         divide_up(config->shape.width, side), plan->sizes[stage].species};
}
