/* The data and the effort set an amount of work. The size of the network grows slowly with that,
 * and the epochs spend it. */
#include "model/mixture/staged/staged_defaults.h"

#include "model/defaults.h"
#include "model/mixture/staged/stage_plan.h"
#include "model/mixture/staged/windows.h"

#include <string.h>

enum { LAST_SIDE = 4, MOST_EPOCHS = 200 };
/* From this many images on, 250 to 1,000 of them can be spared for the calibration and the closing
 * figure. Fewer are all trained on, and pilots judge about JUDGED_ROWS of them. */
enum { CALIBRATED_FROM = 2500, JUDGED_ROWS = 600, JUDGING_FOLDS = 4, ENOUGH_EPOCHS = 30 };
enum { PILOT_ROWS = 16000, FEWEST_PILOT_STEPS = 120, MOST_PILOT_EPOCHS = 40 };

/* Work counts the multiply-adds of forward passes. This much is one unit: that of medium effort on
 * 50,000 images of 32x32x3. */
#define WORK_UNIT 4e12
#define UNIT_ROWS 50000.0
#define UNIT_VALUES 3072.0
/* A layer's stencil and step cost as much for each value as this many multiply-adds. */
#define STEP_COST 40.0
#define FINE_GRID_WORK 2e8
#define LONG_FIT 8e5 /* rows seen */
/* Each pilot takes this fraction of the work of medium effort, or of less if that is asked for. */
#define PILOT_WORK 0.03

/* Larger images get larger patches, so beyond the unit their work grows slowly. */
static double work_for(const struct network_config *config, size_t rows) {
    static const double efforts[] = {0.07, 1, 10};
    const double size = (double)config->features / UNIT_VALUES;
    return efforts[config->settings.effort] * sqrt((double)rows / UNIT_ROWS) *
           pow(size, size < 1 ? 0.85 : 0.25);
}

static double side_of(struct shape shape) {
    return sqrt((double)(shape.height * shape.width));
}

/* For a first grid of about 16x16 sites, or 32x32 where the rows are so few that the work would
 * otherwise go on very many epochs. Powers of two, and those times three, divide into cells. */
static size_t patch_for(struct shape shape, double work_per_row) {
    const double most_sites = side_of(shape) > 40 && work_per_row > FINE_GRID_WORK ? 40 : 20;
    static const size_t patches[] = {1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64};
    size_t i = 0;
    while (i + 1 < COUNT_OF(patches) && side_of(shape) / (double)patches[i] > most_sites) {
        i++;
    }
    return patches[i];
}

static size_t rounded_species(double species) {
    return PAD * size_max((size_t)lround(species / PAD), 1);
}

/* Past one unit the weights outgrow the second cache, so more epochs gain more than more species.
 */
static size_t species_for(double work) {
    return rounded_species(fmin(fmax(192 * pow(work, work < 1 ? 0.2 : 0.1), 64), 384));
}

/* Beyond one for each stage. At low effort they come singly, since there is less time to train
 * them.
 */
static size_t extra_layers(double work, int effort) {
    static const double thresholds[] = {0.02, 0.6, 12};
    size_t layers = 0;
    for (size_t i = 0; i < COUNT_OF(thresholds); i++) {
        layers += work < thresholds[i] ? 0 : effort == EFFORT_LOW ? 1 : 2;
    }
    return layers;
}

/* Stages follow until the grid is about 4x4, with most of the layers and species in the last two.
 */
static struct stage_plan plan_for(const struct network_config *config, double work) {
    const struct settings *settings = &config->settings;
    struct stage_plan plan = {.count = 1};
    while (plan.count < size_min(MAX_STAGES, settings->layers) &&
           side_of(config->shape) / (double)(settings->patch << (plan.count - 1)) >
               1.25 * LAST_SIDE) {
        plan.count++;
    }
    const size_t layers = settings->layers != AUTO
                              ? settings->layers
                              : plan.count + extra_layers(work, settings->effort);
    const size_t species = settings->species != AUTO ? settings->species : species_for(work);
    for (size_t i = 0; i < plan.count; i++) {
        const size_t later = plan.count - 1 - i;
        const double fraction = 4.0 / 3 / (double)((size_t)1 << later); /* 2/3, 1/3, 1/6, ... */
        plan.sizes[i] = (struct stage_size){
            later == 0 ? species : rounded_species(fraction * (double)species), 1};
    }
    /* The other layers are dealt out to the last three stages, starting with the last but one. */
    static const size_t turns[] = {1, 0, 1, 2, 0, 1};
    for (size_t n = 0; n < layers - plan.count; n++) {
        plan.sizes[plan.count - 1 - size_min(turns[n % COUNT_OF(turns)], plan.count - 1)].layers++;
    }
    return plan;
}

static double cost_of_row(const struct network_config *config, const struct stage_plan *plan) {
    double cost =
        (double)grid_values(stage_grid(config, plan, 0)) *
        ((double)window_values(config->settings.patch, config->shape.channels) + STEP_COST / 2);
    for (size_t i = 0; i < plan->count; i++) {
        cost += (double)grid_values(stage_grid(config, plan, i)) * (double)plan->sizes[i].layers *
                ((double)plan->sizes[i].species + STEP_COST);
    }
    return cost + STEP_COST / 2 * (double)config->features;
}

static size_t batch_size_for(double passes) {
    return passes < 3e4 ? 32 : passes < 2e5 ? 64 : passes < LONG_FIT ? 128 : 256;
}

/* A long fit decays no more in all than a shorter one. It is rounded so that it reads well. */
static double decay_for(double passes, size_t batch_size) {
    const double steps = passes / (double)batch_size;
    return passes < LONG_FIT ? 0.1 : round(1000 * fmin(0.1, fmax(350 / steps, 0.01))) / 1000;
}

static psbc_status resolve_for_work(struct network_config *config, size_t rows, double work) {
    struct settings *settings = &config->settings;
    struct stage_plan plan;
    if (settings->species != AUTO && settings->species % PAD != 0) {
        return FAIL(PSBC_BAD_USAGE, "{species} takes a multiple of %d, not %zu", PAD,
                    settings->species);
    }
    default_count(&settings->patch, patch_for(config->shape, work * WORK_UNIT / (double)rows));
    if (strcmp(settings->stages, "auto") == 0) {
        plan = plan_for(config, work);
    } else {
        TRY(stage_plan_parse(settings->stages, &plan));
    }
    stage_plan_write(&plan, settings->stages);
    const struct grid last = stage_grid(config, &plan, plan.count - 1);
    default_count(&settings->layers, stage_plan_layers(&plan));
    default_count(&settings->species, last.species);
    const double seen = work * WORK_UNIT / cost_of_row(config, &plan);
    default_count(&settings->epochs,
                  size_clamp((size_t)lround(seen / (double)rows), 1, MOST_EPOCHS));
    /* A glance at each image teaches where things are, but not yet that they may move. */
    const bool is_glance = settings->effort == EFFORT_LOW && settings->epochs == 1;
    default_count(&settings->pool, is_glance ? 1 : divide_up(size_min(last.height, last.width), 2));
    const double passes = (double)settings->epochs * (double)rows;
    default_count(&settings->batch_size, batch_size_for(passes));
    default_count(&settings->committee, 1);
    default_real(&settings->lr, 0.03);
    default_real(&settings->weight_decay, decay_for(passes, settings->batch_size));
    default_real(&settings->label_smoothing, 0.1);
    default_real(&settings->dropout, 0);
    default_real(&settings->skip_below, 0.5);
    default_real(&settings->calibration, rows < CALIBRATED_FROM
                                             ? 0
                                             : fmin(fmax(0.05, round(2.5e6 / (double)rows) / 1e4),
                                                    round(1e7 / (double)rows) / 1e4));
    default_flag(&settings->average_flips, settings->flip && settings->effort != EFFORT_LOW);
    default_flag(&settings->average_shifts, settings->shift > 0 && settings->effort == EFFORT_HIGH);
    return PSBC_OK;
}

psbc_status resolve_staged_mixture(struct network_config *config, size_t rows) {
    return resolve_for_work(config, rows, work_for(config, rows));
}

/* A fit of few epochs has no time to learn large shifts, and little need of them. */
static size_t shift_for(const struct network_config *config) {
    const struct settings *settings = &config->settings;
    const double parts = settings->epochs < 12             ? 28
                         : settings->epochs < 32           ? 16
                         : settings->effort == EFFORT_HIGH ? 10
                                                           : 14;
    return (size_t)(side_of(config->shape) / parts);
}

size_t staged_augmentation_pilot(const struct network_config *config, size_t rows,
                                 struct network_config *pilot) {
    struct network_config full = *config;
    if (!has_stages(config) || resolve_staged_mixture(&full, rows) != PSBC_OK) {
        return 0;
    }
    *pilot = *config;
    settings_defaults(config->settings.kind, &pilot->settings);
    struct settings *settings = &pilot->settings;
    settings->shift = shift_for(&full);
    settings->flip = settings->rotate = false;
    settings->calibration = 0;
    settings->pool = 1; /* so that it can tell where things are */
    const size_t most_rows = config->settings.effort == EFFORT_LOW ? PILOT_ROWS / 4 : PILOT_ROWS;
    const size_t pilot_rows = size_min(rows * 3 / 4 + 1, most_rows);
    if (resolve_for_work(pilot, pilot_rows,
                         PILOT_WORK * fmin(work_for(config, rows), work_for(pilot, rows))) !=
        PSBC_OK) {
        return 0;
    }
    settings->epochs =
        size_max(settings->epochs,
                 epochs_for(settings, pilot_rows, FEWEST_PILOT_STEPS, 1, MOST_PILOT_EPOCHS));
    return most_rows;
}

bool staged_judging_pilots(const struct network_config *config, size_t rows,
                           struct decay_pilots *pilots) {
    struct network_config full = *config;
    if (rows >= CALIBRATED_FROM || resolve_staged_mixture(&full, rows) != PSBC_OK) {
        return false;
    }
    const size_t epochs = full.settings.epochs;
    const size_t judged = full.settings.effort == EFFORT_LOW ? JUDGED_ROWS / 2 : JUDGED_ROWS;
    *pilots = (struct decay_pilots){
        .epochs = size_min(epochs, size_max(epochs / 3, ENOUGH_EPOCHS)),
        .folds = JUDGING_FOLDS,
        .count = size_min(divide_up(judged * JUDGING_FOLDS, rows), JUDGING_FOLDS)};
    return true;
}
