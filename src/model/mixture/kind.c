/* The kind `mixture`. docs/models.md tells how the rules for "auto" were chosen. */
#include "model/defaults.h"
#include "model/linear_path.h"
#include "model/loss.h"
#include "model/mixture/release_0_1/image_mixture.h"
#include "model/mixture/staged/staged_defaults.h"
#include "model/mixture/staged/staged_mixture.h"
#include "model/mixture/table/networks.h"
#include "model/mixture/table/table_defaults.h"

static void resolve_image_mixture(struct network_config *config, size_t rows) {
    struct settings *settings = &config->settings;
    const struct shape shape = config->shape;
    const size_t patch_values = settings->patch * settings->patch * shape.channels;
    const double sites =
        (double)(shape.height * shape.width) / (double)(settings->patch * settings->patch);
    default_count(&settings->layers, 4);
    default_count(&settings->species, size_max(48, round_up(patch_values, PAD)));
    default_count(&settings->pool, size_max((size_t)lround(sqrt(sites) / 7), 1));
    default_count(&settings->thresholds, 0);
    default_count(&settings->batch_size, 32);
    default_count(&settings->epochs, epochs_for(settings, rows, 9000, 3, 40));
    default_count(&settings->committee, 1);
    default_real(&settings->lr, 0.03);
    default_real(&settings->weight_decay, decay_by_rows(rows, 5, 0.3));
    default_real(&settings->label_smoothing, 0.03);
    default_real(&settings->dropout, 0);
}

static psbc_status resolve_mixture(struct network_config *config, size_t rows,
                                   const psbc_options *options) {
    (void)options;
    const bool is_table = config->shape.type == DATA_TABLE;
    struct settings *settings = &config->settings;
    if (!is_table) {
        settings->optimizer =
            settings->optimizer == OPTIMIZER_AUTO ? OPTIMIZER_MUON : settings->optimizer;
        default_count(&settings->embedding, 0);
    }
    if (has_stages(config)) {
        default_count(&settings->thresholds, 0);
        return resolve_staged_mixture(config, rows);
    }
    memcpy(settings->stages, "none", sizeof "none");
    default_count(&settings->patch, 2);
    default_real(&settings->calibration, 0);
    default_real(&settings->skip_below, 0);
    default_flag(&settings->average_flips, false);
    default_flag(&settings->average_shifts, false);
    (is_table ? resolve_table_mixture : resolve_image_mixture)(config, rows);
    return PSBC_OK;
}

static const char *why_unused(const struct network_config *config, enum option_id id) {
    if (id == OPTION_stages && config->shape.type != DATA_IMAGE) {
        return "except on images";
    }
    if ((id == OPTION_average_flips || id == OPTION_average_shifts) && !has_stages(config)) {
        return "except on a mixture with stages, which is for images";
    }
    if (config->shape.type != DATA_TABLE) {
        return id == OPTION_thresholds || id == OPTION_embedding ? "on images or series" : NULL;
    }
    return id == OPTION_patch || id == OPTION_pool || id == OPTION_lr_diffusion
               ? "on a table; {shape} marks rows as images or series"
               : NULL;
}

static const struct network_ops *mixture_network(const struct network_config *config) {
    if (config->is_linear_path) {
        return &linear_path_ops;
    }
    if (config->shape.type != DATA_TABLE) {
        return has_stages(config) ? &staged_mixture_ops : &image_mixture_ops;
    }
    return has_embedding(config) ? &embedded_mixture_ops : &direct_mixture_ops;
}

static bool decay_pilots(const struct network_config *config, size_t rows,
                         struct decay_pilots *pilots) {
    return (has_stages(config) ? staged_judging_pilots : table_decay_pilots)(config, rows, pilots);
}

const struct model_kind mixture_kind = {
    .name = "mixture",
    .options = (const struct kind_option[]){{OPTION_species, NULL},
                                            {OPTION_stages, NULL},
                                            {OPTION_patch, NULL},
                                            {OPTION_pool, NULL},
                                            {OPTION_thresholds, NULL},
                                            {OPTION_embedding, NULL},
                                            {OPTION_linear, NULL},
                                            {OPTION_warmup, "0.1"},
                                            {OPTION_label_smoothing, NULL},
                                            {OPTION_dropout, NULL},
                                            {OPTION_calibration, NULL},
                                            {OPTION_skip_below, NULL},
                                            {OPTION_average_flips, NULL},
                                            {OPTION_average_shifts, NULL},
                                            END_OF_OPTIONS},
    .grid = "weight_decay=0.03,0.3,1.5;dropout=0,0.2",
    .has_probabilities = true,
    .loss = cross_entropy_loss,
    .adam = {.beta1 = 0.9F, .beta2 = 0.99F, .epsilon = 1e-7F},
    .network_for = mixture_network,
    .resolve_auto = resolve_mixture,
    .augmentation_pilot = staged_augmentation_pilot,
    .decay_pilots = decay_pilots,
    .why_unused = why_unused,
};
