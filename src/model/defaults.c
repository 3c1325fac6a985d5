#include "model/defaults.h"

#include "learn/train/augment.h"
#include "model/paper/blocks.h"

#include <math.h>
#include <string.h>

static void default_count(size_t *setting, size_t value) {
    *setting = *setting == AUTO ? value : *setting;
}

static void default_real(double *setting, double value) {
    *setting = isnan(*setting) ? value : *setting;
}

static size_t between(size_t value, size_t low, size_t high) {
    return size_min(size_max(value, low), high);
}

/* Small sets take more epochs, so that the optimiser still gets its steps. */
static size_t epochs_for(const struct settings *settings, size_t rows, size_t steps, size_t fewest,
                         size_t most) {
    return between(divide_up(steps, divide_up(rows, settings->batch_size)), fewest, most);
}

/* Falls with the square root of the rows, and is rounded so that it reads well. */
static double decay_for(size_t rows, double scale, double most) {
    return round(1000 * fmin(most, scale / sqrt((double)rows))) / 1000;
}

static psbc_status resolve_basis(struct network_config *config, const psbc_options *options) {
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
        const bool as_published = settings->model == MODEL_PAPER && config->shape.height > 0;
        npt = given > 0 ? options->bases[0].columns
                        : divide_up(config->features, as_published ? 4 : 1);
    }
    default_count(&settings->npt, npt);
    return PSBC_OK;
}

/* The points of the published grid that cross-validate best on each kind of data. */
static void resolve_paper_rates(struct settings *settings, bool images) {
    if (images && isnan(settings->lr)) {
        default_real(&settings->lr_u, 0.1);
        default_real(&settings->lr_p, 0.001);
    }
    default_real(&settings->lr, 0.01);
}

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
    default_real(&settings->weight_decay, decay_for(rows, 5, 0.3));
    default_real(&settings->label_smoothing, 0.03);
    default_real(&settings->dropout, 0);
}

static void resolve_table_mixture(struct network_config *config, size_t rows) {
    struct settings *settings = &config->settings;
    const size_t thresholds =
        size_min(between((size_t)sqrt((double)rows) / 6, 4, 24), 2048 / config->features);
    default_count(&settings->layers, 3);
    default_count(&settings->species, rows < 5000 ? 64 : 128);
    default_count(&settings->pool, 1);
    default_count(&settings->thresholds, thresholds > 1 ? thresholds : 0);
    default_count(&settings->batch_size, rows < 2000 ? 32 : rows < 200000 ? 128 : 512);
    default_count(&settings->epochs, size_max(epochs_for(settings, rows, 4000, 5, 60),
                                              epochs_for(settings, rows, 1000, 1, 200)));
    default_count(&settings->committee, rows < 2000 ? 4 : rows < 5000 ? 2 : 1);
    default_real(&settings->lr, 0.01);
    default_real(&settings->weight_decay, decay_for(rows, 27, 1.2));
    default_real(&settings->label_smoothing, 0.01);
    default_real(&settings->dropout, rows < 5000 ? 0.2 : rows < 50000 ? 0.15 : 0.05);
}

/* On a table a batch is so cheap that Muon's products would take most of the time. */
static psbc_status resolve_optimizer(struct settings *settings, bool images) {
    const bool mixture = settings->model == MODEL_MIXTURE;
    if (settings->optimizer == OPTIMIZER_MUON && !mixture) {
        return FAIL(PSBC_BAD_USAGE, "--optimizer muon needs --model mixture");
    }
    if (settings->optimizer == OPTIMIZER_AUTO) {
        settings->optimizer = mixture && images ? OPTIMIZER_MUON : OPTIMIZER_ADAM;
    }
    return PSBC_OK;
}

psbc_status resolve_auto(struct network_config *config, size_t rows, const psbc_options *options) {
    struct settings *settings = &config->settings;
    const bool images = config->shape.height > 0;
    rows = size_max(rows, 1);
    if (augments(settings) && !images) {
        return FAIL(PSBC_BAD_USAGE, "--shift and --flip need images; give their size with --shape");
    }
    TRY(resolve_optimizer(settings, images));
    if (settings->model != MODEL_MIXTURE) {
        TRY(resolve_basis(config, options));
        resolve_paper_rates(settings, images);
        default_count(&settings->epochs, epochs_for(settings, rows, 1500, 5, 300));
    } else if (options && options->basis_count > 0) {
        return FAIL(PSBC_BAD_USAGE, "a basis does not apply to --model mixture");
    } else if (images) {
        resolve_image_mixture(config, rows);
    } else {
        resolve_table_mixture(config, rows);
    }
    default_real(&settings->lr_u, settings->lr);
    default_real(&settings->lr_p, settings->lr);
    default_real(&settings->lr_diffusion, settings->lr);
    default_count(&settings->patience, settings->validation > 0 ? 10 : 0);
    return PSBC_OK;
}
