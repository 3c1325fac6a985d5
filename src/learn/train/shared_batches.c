#include "learn/train/shared_batches.h"

bool can_share_batches(const struct network_config *config) {
    enum { MOST_FEATURES = 4096 }; /* a tile of longer rows does not stay in the second cache */
    const struct settings *settings = &config->settings;
    const struct network_ops *ops = network_ops_for(config);
    return config->features <= MOST_FEATURES && ops->takes_staged_rows &&
           ops->takes_staged_rows(config) && settings->batch_size <= TILE && !augments(settings);
}

bool may_differ_in_shared_batches(enum option_id option) {
    static const enum option_id options[] = {
        OPTION_epochs, OPTION_optimizer,    OPTION_lr,         OPTION_lr_u,
        OPTION_lr_p,   OPTION_schedule,     OPTION_lr_decay,   OPTION_decay_every,
        OPTION_warmup, OPTION_weight_decay, OPTION_decay_unit, OPTION_label_smoothing};
    bool listed = false;
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        listed |= option == options[i];
    }
    return listed;
}
