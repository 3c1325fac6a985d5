#include "model/mixture/table/table_defaults.h"

#include "model/defaults.h"

static void resolve_direct(struct network_config *config, size_t rows) {
    struct settings *settings = &config->settings;
    const size_t thresholds =
        size_min(size_clamp((size_t)sqrt((double)rows) / 6, 4, 24), 2048 / config->features);
    default_count(&settings->layers, 3);
    default_count(&settings->species, rows < 5000 ? 64 : 128);
    default_count(&settings->thresholds, thresholds > 1 ? thresholds : 0);
    default_count(&settings->batch_size, rows < 2000 ? 32 : rows < 200000 ? 128 : 512);
    default_count(&settings->epochs, size_max(epochs_for(settings, rows, 4000, 5, 60),
                                              epochs_for(settings, rows, 1000, 1, 200)));
    default_count(&settings->committee, rows < 2000 ? 4 : rows < 5000 ? 2 : 1);
    default_real(&settings->lr, 0.01);
    default_real(&settings->weight_decay, decay_by_rows(rows, 27, 1.2));
    default_real(&settings->label_smoothing, 0.01);
    default_real(&settings->dropout, rows < 5000 ? 0.2 : rows < 50000 ? 0.15 : 0.05);
}

enum {
    MOST_DECAY = 6,
    FEWEST_STEPS = 32,
    LONG_FROM_STEPS = 1200,
    EMBEDDED_VALUES = 160, /* over all the columns, unless that leaves each fewer than 2 */
    FEWEST_FOLDS = 6,
    MOST_HELD_BY_A_PILOT = 1500,
    KEPT_FROM_FOLDS = 8, /* then a pilot lacks too few rows for a new fit to be worth its time */
};

static const struct effort_rule {
    double settling_steps;  /* at a weight decay of 1 */
    double steps_over_root; /* the most steps, over the root of the rows */
    double long_over_root;  /* from this many on, a fit can use more species */
    size_t small_committee, committee;
    size_t held_rows; /* that the pilots are to have between them */
} effort_rules[] = {[EFFORT_LOW] = {120, 8, INFINITY, 1, 1, 0},
                    [EFFORT_MEDIUM] = {190, 28, 12, 4, 2, 600},
                    [EFFORT_HIGH] = {480, 100, 0, 8, 8, 2400}};

/* Weights settle where the decay balances their gradient, after a time that goes as 1 / decay.
 * Rows that take little decay have more to teach, so the steps grow a little faster than that. */
#define SETTLING_POWER 1.2

static double first_decay(size_t rows) {
    return decay_by_rows(rows, 65, MOST_DECAY);
}

static double most_steps(const struct effort_rule *rule, size_t rows) {
    return fmax(rule->steps_over_root * sqrt((double)rows), FEWEST_STEPS);
}

/* The weight decay sets the rest: less of it takes more steps, and can use more species. */
static void resolve_embedded(struct network_config *config, size_t rows) {
    struct settings *settings = &config->settings;
    const struct effort_rule *rule = &effort_rules[settings->effort];
    default_real(&settings->weight_decay, first_decay(rows));
    const double settling =
        rule->settling_steps / pow(fmax(settings->weight_decay, 1e-6), SETTLING_POWER);
    const size_t steps = (size_t)fmin(fmax(settling, FEWEST_STEPS), most_steps(rule, rows));
    const bool is_long =
        rows >= 2000 &&
        (double)steps >= fmax(LONG_FROM_STEPS, rule->long_over_root * sqrt((double)rows));
    const size_t batch = size_clamp(rows / 4, 32, rows < 200000 ? 256 : 512);
    default_count(&settings->layers, 3);
    default_count(&settings->species, is_long ? 96 : rows < 1000 ? 32 : 64);
    default_count(&settings->embedding,
                  size_clamp(EMBEDDED_VALUES / config->columns, 2, CURVE_WIDTH));
    default_count(&settings->thresholds, size_clamp((size_t)sqrt((double)rows) / 3, 4, 32));
    /* Of equal sizes, since Muon would give a last few rows as long a step as the others. */
    default_count(&settings->batch_size, divide_up(rows, divide_up(rows, batch)));
    default_count(&settings->epochs, epochs_for(settings, rows, steps, 1, 1000));
    default_count(&settings->committee, rows < 2000 ? rule->small_committee : rule->committee);
    default_real(&settings->lr, 0.03);
    default_real(&settings->label_smoothing, 0);
    default_real(&settings->dropout, 0.15);
}

void resolve_table_mixture(struct network_config *config, size_t rows) {
    struct settings *settings = &config->settings;
    /* Without an embedding the feed is large, and Muon's products would take most of the time. */
    if (settings->optimizer == OPTIMIZER_AUTO) {
        settings->optimizer = has_embedding(config) ? OPTIMIZER_MUON : OPTIMIZER_ADAM;
    }
    default_count(&settings->pool, 1);
    (has_embedding(config) ? resolve_embedded : resolve_direct)(config, rows);
}

bool table_decay_pilots(const struct network_config *config, size_t rows,
                        struct decay_pilots *pilots) {
    const int effort = config->settings.effort;
    const struct effort_rule *rule = &effort_rules[effort];
    const double least = pow(rule->settling_steps / most_steps(rule, rows), 1 / SETTLING_POWER);
    const size_t folds = size_max(FEWEST_FOLDS, divide_up(rows, MOST_HELD_BY_A_PILOT));
    /* Small tables take more pilots, to hold out enough rows between them. */
    const size_t wanted = round_up(divide_up(rule->held_rows * folds, rows), 2);
    *pilots = (struct decay_pilots){
        .first = first_decay(rows),
        .least = fmin(least, first_decay(rows)),
        .most = MOST_DECAY,
        .folds = folds,
        .count = effort == EFFORT_LOW ? 1 : size_min(wanted, size_min(folds, MOST_PILOTS)),
        .may_serve = folds >= KEPT_FROM_FOLDS || (effort == EFFORT_LOW && rows >= 2000),
        .may_straighten = config->settings.thresholds == AUTO};
    return has_embedding(config);
}
