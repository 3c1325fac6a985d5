#include "model/defaults.h"

psbc_status resolve_auto(struct network_config *config, size_t rows, const psbc_options *options) {
    struct settings *settings = &config->settings;
    if (augments(settings) && config->shape.type == DATA_TABLE) {
        return FAIL(
            PSBC_BAD_USAGE, "%s images; give their size with {shape}",
            phrase_spelled(settings->rotate > 0 ? "{rotate} needs" : "{shift} and {flip} need")
                .text);
    }
    if (options && options->basis_count > 0 && !setting_default(settings->kind, OPTION_basis)) {
        return FAIL(PSBC_BAD_USAGE, "a basis does not apply to {model='%s'}", settings->kind->name);
    }
    /* Where pilot fits choose the augmentation, they have done so by now. */
    default_count(&settings->shift, 0);
    default_flag(&settings->flip, false);
    default_flag(&settings->rotate, false);
    TRY(settings->kind->resolve_auto(config, size_max(rows, 1), options));
    default_real(&settings->lr_u, settings->lr);
    default_real(&settings->lr_p, settings->lr);
    default_real(&settings->lr_diffusion, settings->lr);
    default_count(&settings->patience, settings->validation > 0 ? 10 : 0);
    return PSBC_OK;
}

size_t epochs_for(const struct settings *settings, size_t rows, size_t steps, size_t fewest,
                  size_t most) {
    return size_clamp(divide_up(steps, divide_up(rows, settings->batch_size)), fewest, most);
}

double decay_by_rows(size_t rows, double scale, double most) {
    return round(1000 * fmin(most, scale / sqrt((double)rows))) / 1000;
}
