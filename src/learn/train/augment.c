#include "learn/train/augment.h"

struct move random_move(const struct network_config *config, struct random *random) {
    const struct settings *settings = &config->settings;
    struct move move = {0};
    move.down =
        (ptrdiff_t)random_below(random, 2 * settings->shift + 1) - (ptrdiff_t)settings->shift;
    move.across =
        (ptrdiff_t)random_below(random, 2 * settings->shift + 1) - (ptrdiff_t)settings->shift;
    move.mirror = settings->flip && random_below(random, 2);
    if (settings->rotate) {
        const bool is_square = config->shape.height == config->shape.width;
        move.quarter_turns = is_square ? random_below(random, 4) : 2 * random_below(random, 2);
    }
    return move;
}
