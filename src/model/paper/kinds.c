/* The two kinds that run the paper's equations: `paper` as it was published, and `additive` with a
 * logistic read-out. */
#include "model/defaults.h"
#include "model/loss.h"
#include "model/paper/binary.h"
#include "model/paper/blocks.h"

#include <string.h>

/* clang-format off */
#define TWO_CLASS_OPTIONS \
    {OPTION_layers, "2"}, {OPTION_share, NULL}, {OPTION_npt, NULL}, {OPTION_block_shape, NULL}, \
    {OPTION_basis, NULL}, {OPTION_phase, NULL}, {OPTION_eps, NULL}, {OPTION_boundary, NULL}, \
    {OPTION_diffusion, NULL}, {OPTION_train_diffusion, NULL}, {OPTION_theta, NULL}, \
    {OPTION_stencil_order, NULL}, {OPTION_batch_size, "32"}, {OPTION_optimizer, "adam"}, \
    {OPTION_weight_decay, "0"}, {OPTION_committee, "1"}
/* clang-format on */

/* By default a weight serves `run` features. */
static psbc_status resolve_basis(struct network_config *config, const psbc_options *options,
                                 size_t run) {
    struct settings *settings = &config->settings;
    const size_t given = options ? options->basis_count : 0;
    if (strcmp(settings->basis, "auto") == 0) {
        memcpy(settings->basis, "canonical", sizeof "canonical");
        for (size_t i = 0; i < given; i++) {
            memcpy(settings->basis + i * sizeof "given", i + 1 < given ? "given+" : "given",
                   sizeof "given");
        }
    }
    size_t npt = 0;
    TRY(blocks_in_image(settings->block_shape, config->shape, &npt));
    if (npt == 0) {
        npt = given > 0 ? options->bases[0].columns : divide_up(config->features, run);
    }
    default_count(&settings->npt, npt);
    return PSBC_OK;
}

static psbc_status resolve_optimizer(struct settings *settings) {
    if (settings->optimizer == OPTIMIZER_MUON) {
        return FAIL(PSBC_BAD_USAGE, "{optimizer='muon'} needs {model='mixture'}");
    }
    settings->optimizer =
        settings->optimizer == OPTIMIZER_AUTO ? OPTIMIZER_ADAM : settings->optimizer;
    return PSBC_OK;
}

static const char *why_unused(const struct network_config *config, enum option_id id) {
    const struct settings *settings = &config->settings;
    switch (id) {
    case OPTION_boundary:
    case OPTION_diffusion:
    case OPTION_theta:
    case OPTION_stencil_order:
        return settings->eps == 0 ? "while {eps} is 0" : NULL;
    case OPTION_lr_diffusion:
        return settings->train_diffusion == TRAIN_NOTHING ? "without {train_diffusion}" : NULL;
    case OPTION_share:
        return settings->layers == 1 ? "with one layer" : NULL;
    case OPTION_dt_p:
        return settings->phase == PHASE_NONE ? "with {phase='none'}" : NULL;
    case OPTION_lr_p: /* which also moves the gain of a kind with probabilities */
        return settings->phase == PHASE_NONE && !settings->kind->has_probabilities
                   ? "with {phase='none'}"
                   : NULL;
    default:
        return NULL;
    }
}

/* The rates are the points of the published grid that cross-validate best on each kind of data. */
static psbc_status resolve_paper(struct network_config *config, size_t rows,
                                 const psbc_options *options) {
    (void)rows;
    struct settings *settings = &config->settings;
    const bool is_table = config->shape.type == DATA_TABLE;
    if (!is_table && isnan(settings->lr)) {
        default_real(&settings->lr_u, 0.1);
        default_real(&settings->lr_p, 0.001);
    }
    default_real(&settings->lr, 0.01);
    TRY(resolve_optimizer(settings));
    return resolve_basis(config, options, is_table ? 1 : 4);
}

static const struct network_ops *paper_network(const struct network_config *config) {
    (void)config;
    return &paper_ops;
}

const struct model_kind paper_kind = {
    .name = "paper",
    .options = (const struct kind_option[]){TWO_CLASS_OPTIONS,
                                            {OPTION_dt_u, "0.2"},
                                            {OPTION_epochs, "20"},
                                            {OPTION_schedule, "exponential"},
                                            {OPTION_patience, "10"},
                                            {OPTION_vote, "hard"},
                                            {OPTION_search_epochs, "10"},
                                            END_OF_OPTIONS},
    .grid = "lr_u=0.001,0.01,0.1;lr_p=0.001,0.01,0.1", /* the published one */
    .pairwise = true,
    .neutral_score = 0.5,
    .has_weights_document = true,
    .loss = squared_error_loss,
    .adam = {.beta1 = 0.9F, .beta2 = 0.999F, .epsilon = 1e-7F},
    .network_for = paper_network,
    .resolve_auto = resolve_paper,
    .why_unused = why_unused,
};

static psbc_status resolve_additive(struct network_config *config, size_t rows,
                                    const psbc_options *options) {
    struct settings *settings = &config->settings;
    default_count(&settings->epochs, epochs_for(settings, rows, 1500, 5, 300));
    TRY(resolve_optimizer(settings));
    return resolve_basis(config, options, 1);
}

static const struct network_ops *additive_network(const struct network_config *config) {
    (void)config;
    return &additive_ops;
}

const struct model_kind additive_kind = {
    .name = "additive",
    .options = (const struct kind_option[]){TWO_CLASS_OPTIONS,
                                            {OPTION_dt_u, "0.5"},
                                            {OPTION_lr, "0.02"},
                                            {OPTION_label_smoothing, "0"},
                                            END_OF_OPTIONS},
    .grid = "lr=0.005,0.02,0.08;weight_decay=0,0.1",
    .pairwise = true,
    .has_probabilities = true,
    .is_additive = true,
    .loss = logistic_loss,
    .adam = {.beta1 = 0.9F, .beta2 = 0.999F, .epsilon = 1e-7F},
    .network_for = additive_network,
    .resolve_auto = resolve_additive,
    .why_unused = why_unused,
};
