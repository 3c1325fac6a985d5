#include "learn/search/augmentation.h"

#include "learn/search/trials.h"
#include "learn/train/calibration.h"
#include "learn/train/logits.h"
#include "model/defaults.h"
#include "model/loss.h"

#include <stdlib.h>

enum { MOST_HELD = 2000, FEWEST_HELD = 8 };
enum { PLAIN, SHIFTED, PILOTS };

#define HELD_FRACTION 0.25
/* A rise in the log loss counts from this many standard errors. */
#define SIGNIFICANT 3.0
/* It is harm if it takes back this fraction of what the plain pilot learned. A smaller rise comes
 * from things such as the side that shadows fall on, and the move still does more good than harm.
 */
#define TOLERATED_FRACTION 0.15
/* A rise of this fraction is harm even within noise: few rows must not excuse it. */
#define LARGE_FRACTION 0.6
/* It is harm too if one class alone rises by this much. A moved row that looks like another class
 * costs well over 1. Two classes that shifts confuse cost at most log 2. */
#define TOLERATED_FOR_MOVED_CLASS 1.0
#define TOLERATED_FOR_SHIFTED_CLASS 0.35

struct pilots {
    struct plan *plan;
    struct fit fit;
    struct subset held;
    struct trial trials[PILOTS];
    double *class_factors;      /* each class counts alike, so that a rare one is not overlooked */
    double baseline[MOST_HELD]; /* the plain pilot's loss on each held-out row */
    double learned;             /* by how much that is below a guess's, on average */
};

/* Sums over some held-out rows. */
struct loss_sums {
    double count, sum, squares;
};

static psbc_status pose_pilot(void *context, size_t index, struct trial *pilot) {
    const struct pilots *pilots = context;
    pilot->fit = pilots->fit;
    pilot->fit.config.settings.shift *= index == SHIFTED;
    return PSBC_OK;
}

/* A pilot on few rows is too sure of itself, which would hide what it has learned. So its logits
 * are softened as the unmoved rows ask, and those come first. */
static psbc_status held_losses(struct pilots *pilots, size_t pilot, struct move move,
                               double *losses) {
    const struct problem *problem = &pilots->fit.problem;
    struct member *member = pilots->trials[pilot].committee.members;
    float *logits = NEW(float, pilots->held.count * problem->classes);
    float *unused = NEW(float, problem->classes);
    const psbc_status status =
        unused ? subset_logits(member->network, pilots->held, &move,
                               thread_count(pilots->plan->settings.threads), logits)
               : OUT_OF_MEMORY();
    if (status == PSBC_OK && !move.mirror && move.quarter_turns == 0) {
        member->temperature =
            fmax(best_temperature(problem, pilots->class_factors, pilots->held, logits), 1);
    }
    for (size_t i = 0; status == PSBC_OK && i < pilots->held.count; i++) {
        float *own = logits + i * problem->classes;
        member->network->kernels->rescale(problem->classes, (float)(1 / member->temperature), 0,
                                          own, own);
        const struct targets targets = {{target_of(problem, pilots->held.rows[i])}, {1}, 0};
        losses[i] = cross_entropy_loss(1, problem->classes, own, &targets, 1, unused);
    }
    free(unused);
    free(logits);
    return status;
}

static void add_loss(struct loss_sums *sums, double loss) {
    sums->count++;
    sums->sum += loss;
    sums->squares += loss * loss;
}

static double mean_of(struct loss_sums sums) {
    return sums.sum / sums.count;
}

static double standard_error(struct loss_sums sums) {
    return sqrt(fmax(sums.squares / sums.count - mean_of(sums) * mean_of(sums), 0) /
                (sums.count - 1));
}

static bool exceeds(struct loss_sums rise, double tolerated) {
    return rise.count > 2 && mean_of(rise) > fmax(tolerated, SIGNIFICANT * standard_error(rise));
}

/* Compares a pilot's loss on the moved rows with the plain one's on the rows as they are. */
static psbc_status is_harmless(struct pilots *pilots, size_t pilot, struct move move,
                               bool *harmless) {
    const struct problem *problem = &pilots->fit.problem;
    double losses[MOST_HELD];
    TRY(held_losses(pilots, pilot, move, losses));
    struct loss_sums all = {0};
    struct loss_sums *by_class = NEW(struct loss_sums, problem->classes);
    if (!by_class) {
        return OUT_OF_MEMORY();
    }
    for (size_t i = 0; i < pilots->held.count; i++) {
        const size_t target = target_of(problem, pilots->held.rows[i]);
        add_loss(&by_class[target], losses[i] - pilots->baseline[i]);
        add_loss(&all, pilots->class_factors[target] * (losses[i] - pilots->baseline[i]));
    }
    *harmless = !exceeds(all, TOLERATED_FRACTION * pilots->learned) &&
                mean_of(all) <= LARGE_FRACTION * pilots->learned;
    for (size_t k = 0; k < problem->classes; k++) {
        *harmless &= !exceeds(by_class[k], pilot == PLAIN ? TOLERATED_FOR_MOVED_CLASS
                                                          : TOLERATED_FOR_SHIFTED_CLASS);
    }
    free(by_class);
    return PSBC_OK;
}

static psbc_status judge(struct pilots *pilots, struct settings *settings) {
    const struct problem *problem = &pilots->fit.problem;
    TRY(held_losses(pilots, PLAIN, (struct move){0}, pilots->baseline));
    struct loss_sums learned = {0};
    for (size_t i = 0; i < pilots->held.count; i++) {
        add_loss(&learned, pilots->class_factors[target_of(problem, pilots->held.rows[i])] *
                               (log((double)problem->classes) - pilots->baseline[i]));
    }
    pilots->learned = mean_of(learned);
    if (pilots->learned <= standard_error(learned)) {
        return PSBC_OK; /* a pilot that is no better than a guess could not show any harm */
    }
    const struct shape shape = pilots->fit.config.shape;
    bool flips = false;
    bool inverts = false;
    bool turns = shape.height != shape.width; /* such images only ever take half turns */
    bool shifts = false;
    TRY(is_harmless(pilots, PLAIN, (struct move){.mirror = true}, &flips));
    TRY(is_harmless(pilots, PLAIN, (struct move){.quarter_turns = 2}, &inverts));
    TRY(inverts && !turns ? is_harmless(pilots, PLAIN, (struct move){.quarter_turns = 1}, &turns)
                          : PSBC_OK);
    TRY(pilots->trials[SHIFTED].committee.count
            ? is_harmless(pilots, SHIFTED, (struct move){0}, &shifts)
            : PSBC_OK);
    default_flag(&settings->flip, flips);
    default_flag(&settings->rotate, inverts && turns);
    default_count(&settings->shift, shifts ? pilots->fit.config.settings.shift : 0);
    return PSBC_OK;
}

static psbc_status run_pilots(struct pilots *pilots, const struct network_config *small,
                              size_t most_rows) {
    struct plan *plan = pilots->plan;
    struct fit *fit = &pilots->fit;
    const struct holdout holdout = {plan_stream(plan->settings.seed, 0, FOR_AUGMENTATION),
                                    .fraction =
                                        fmin(HELD_FRACTION, MOST_HELD / (double)plan->model->rows)};
    TRY(trial_begin(plan, 0, 0, holdout, pilots->trials));
    pilots->held = pilots->trials->split.held;
    pilots->held.count = size_min(pilots->held.count, MOST_HELD);
    if (pilots->held.count < FEWEST_HELD) {
        return PSBC_OK;
    }
    *fit = pilots->trials->fit;
    fit->config = *small;
    fit->random = fit->row_random = holdout.random;
    fit->subset.count = size_min(fit->subset.count, most_rows); /* they are shuffled */
    fit->config.settings.class_weight = "balanced";
    TRY(resolve_auto(&fit->config, fit->subset.count, NULL));
    TRY(class_factors(&fit->problem, pilots->held, "balanced", pilots->class_factors));
    const size_t count =
        plan->settings.shift == AUTO && fit->config.settings.shift > 0 ? PILOTS : 1;
    TRY(trials_run((struct trials){plan, "trying augmentation", count, 1, pose_pilot,
                                   .pilots = pilots->trials, pilots}));
    return judge(pilots, &plan->settings);
}

psbc_status choose_augmentation(struct plan *plan) {
    const struct settings *settings = &plan->settings;
    const struct network_config config = model_config(plan->model, settings);
    struct network_config small;
    if (plan->start || !settings->kind->augmentation_pilot ||
        (settings->shift != AUTO && settings->flip != FLAG_AUTO && settings->rotate != FLAG_AUTO)) {
        return PSBC_OK;
    }
    const size_t most_rows = settings->kind->augmentation_pilot(&config, plan->model->rows, &small);
    if (most_rows == 0) {
        return PSBC_OK;
    }
    struct pilots pilots = {plan, .class_factors = NEW(double, plan->model->class_count)};
    const psbc_status status =
        pilots.class_factors ? run_pilots(&pilots, &small, most_rows) : OUT_OF_MEMORY();
    for (size_t i = 0; i < PILOTS; i++) {
        trial_clear(&pilots.trials[i]);
    }
    free(pilots.class_factors);
    return status;
}
