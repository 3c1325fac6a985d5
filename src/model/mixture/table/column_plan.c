#include "model/mixture/table/column_plan.h"

#include "model/mixture/table/knots.h"

#include <math.h>
#include <stdlib.h>

enum { COMMON_FROM_ONE_IN = 4 }; /* a feature that so many of its rows have gets a curve too */

/* A bag's amounts are clamped at this many times the mean size of its values. */
#define LIMIT_OVER_MEAN 4

struct planner {
    const struct network_config *config;
    struct subset subset;
    struct column_plan *plan;
    uint32_t *counts; /* [features]: the rows where each is neither 0 nor missing */
    bool is_sparse;
};

static struct entry_walk entries_of(struct subset subset, size_t index) {
    return entries_in(data_row(subset.data, subset.rows[index]), subset.data->type, 0,
                      subset.data->schema->features);
}

static void count_entries(struct planner *self) {
    const struct schema *schema = self->subset.data->schema;
    const bool is_wide =
        schema->features > MOST_ALWAYS_DENSE && schema_inputs(schema) == schema->features;
    size_t total = 0;
    for (size_t i = 0; (is_wide || !schema_is_raw(schema)) && i < self->subset.count; i++) {
        for (struct entry_walk walk = entries_of(self->subset, i); next_entry(&walk); total++) {
            self->counts[walk.feature] += !isnan(walk.value);
        }
    }
    self->is_sparse = is_wide && total < self->subset.count * schema->features / SPARSE_FROM_ONE_IN;
}

static bool is_common(const struct planner *self, size_t feature) {
    return (size_t)self->counts[feature] * COMMON_FROM_ONE_IN >= self->subset.count;
}

static size_t usual_knots(const struct network_config *config) {
    return size_max(config->settings.thresholds, 1) + 1;
}

/* The most points that a column's curve can have; 0 if it gets none. */
static size_t most_points(const struct schema *schema, size_t input, size_t knots) {
    const size_t width = schema_column_run(schema, input).count;
    if (!is_number_column(schema, input)) {
        return is_bag_column(schema, input) ? 0 : width + 1;
    }
    return knots + 1;
}

static void add_bag(struct column_plan *plan, struct feature_run features, double limit,
                    double gain) {
    plan->bags[plan->sizes.bags++] =
        (struct bag){(float)features.first, (float)features.count, (float)limit, (float)gain};
    plan->sizes.slots += features.count + 1;
}

/* The gain gives a row's amounts a length of about 1. Common features may be on any scale, so they
 * have no say in the limit. */
static void add_bag_of_all(const struct planner *self) {
    double sum = 0;
    double count = 0;
    for (size_t i = 0; i < self->subset.count; i++) {
        for (struct entry_walk walk = entries_of(self->subset, i); next_entry(&walk);) {
            const bool counts = !isnan(walk.value) && !is_common(self, walk.feature);
            sum += counts ? fabsf(walk.value) : 0;
            count += counts;
        }
    }
    const double limit = count > 0 ? fmin(fmax(LIMIT_OVER_MEAN * sum / count, 1e-30), 1e38) : 1;
    add_bag(self->plan, (struct feature_run){0, self->config->features}, limit,
            LIMIT_OVER_MEAN / sqrt(fmax(count / (double)self->subset.count, 1)));
}

/* Returns how many categories the rows have. */
static size_t weigh_categories(const struct planner *self, struct feature_run column,
                               float *masses) {
    size_t present = 0;
    size_t seen = 0;
    for (size_t k = 0; k < column.count; k++) {
        present += self->counts[column.first + k];
        seen += self->counts[column.first + k] > 0;
    }
    for (size_t k = 0; k < column.count; k++) {
        masses[k] = (float)self->counts[column.first + k] / (float)size_max(present, 1);
    }
    masses[column.count] = present < self->subset.count
                               ? (float)(self->subset.count - present) / (float)self->subset.count
                               : 0;
    return seen;
}

/* A column that is the same in every row gets none. */
static void add_curve(const struct planner *self, size_t input, struct knot_room *room) {
    struct column_plan *plan = self->plan;
    const struct schema *schema = self->subset.data->schema;
    const struct feature_run column = schema_column_run(schema, input);
    const bool categorical = !is_number_column(schema, input);
    float *masses = plan->masses + plan->sizes.points;
    const size_t seen = categorical
                            ? weigh_categories(self, column, masses)
                            : choose_knots(self->subset, column.first, usual_knots(self->config),
                                           room, plan->knots + plan->sizes.points, masses);
    const size_t levels = categorical ? column.count : seen;
    const bool has_missing = masses[levels] > 0;
    if (seen + has_missing < 2) {
        return;
    }
    const size_t width = levels - !(categorical && levels > 2) + has_missing;
    plan->curves[plan->sizes.curves++] =
        (struct curve){(float)column.first, categorical ? (float)levels : 0, (float)(levels + 1),
                       (float)size_min(width, self->config->settings.embedding)};
    plan->sizes.points += levels + 1;
}

static bool gets_curve(const struct planner *self, size_t input) {
    return most_points(self->subset.data->schema, input, usual_knots(self->config)) > 0 &&
           (!self->is_sparse || is_common(self, input));
}

static void take_arrays(const struct planner *self, struct knot_room *room, struct arena *arena) {
    const struct schema *schema = self->subset.data->schema;
    const size_t knots = most_knots(usual_knots(self->config), self->subset.count);
    size_t curves = 0;
    size_t points = 0;
    for (size_t input = 0; input < schema_inputs(schema); input++) {
        curves += gets_curve(self, input);
        points += gets_curve(self, input) ? most_points(schema, input, knots) : 0;
    }
    self->plan->curves = TAKE(arena, struct curve, curves);
    self->plan->knots = TAKE(arena, float, points);
    self->plan->masses = TAKE(arena, float, points);
    self->plan->bags =
        TAKE(arena, struct bag, self->is_sparse ? 1 : schema_inputs(schema) - curves);
    *room = knot_room_take(arena, self->subset);
}

static psbc_status plan_all(struct planner *self) {
    struct column_plan *plan = self->plan;
    const struct schema *schema = self->subset.data->schema;
    struct knot_room room;
    struct arena arena = {0};
    count_entries(self);
    take_arrays(self, &room, &arena);
    plan->memory = arena_commit(&arena);
    if (!plan->memory) {
        return OUT_OF_MEMORY();
    }
    take_arrays(self, &room, &arena);
    for (size_t input = 0; input < schema_inputs(schema); input++) {
        if (gets_curve(self, input)) {
            add_curve(self, input, &room);
        } else if (!self->is_sparse) {
            add_bag(plan, schema_column_run(schema, input), 1, 1);
        }
    }
    if (self->is_sparse) {
        add_bag_of_all(self);
    }
    size_t values = plan->sizes.bags * bag_width(self->config);
    for (size_t c = 0; c < plan->sizes.curves; c++) {
        values += (size_t)plan->curves[c].width;
    }
    plan->sizes.inputs = round_up(size_max(values, 1), PAD);
    return PSBC_OK;
}

psbc_status plan_columns(const struct network_config *config, struct subset subset,
                         struct column_plan *plan) {
    *plan = (struct column_plan){0};
    struct planner planner = {config, subset, plan, .counts = NEW(uint32_t, config->features)};
    const psbc_status status = planner.counts ? plan_all(&planner) : OUT_OF_MEMORY();
    free(planner.counts);
    return status;
}

struct fitted_sizes most_planned_sizes(const struct network_config *config, const psbc_data *data) {
    const struct schema *schema = data->schema;
    const bool is_sparse = data->type == PSBC_SPARSE && !schema->columns;
    struct fitted_sizes sizes = {.bags = is_sparse, .slots = is_sparse ? schema->features + 1 : 0};
    for (size_t input = 0; !is_sparse && input < schema_inputs(schema); input++) {
        const size_t points = most_points(schema, input, usual_knots(config));
        sizes.curves += points > 0;
        sizes.points += points;
        sizes.bags += points == 0;
        sizes.slots += points == 0 ? schema_column_run(schema, input).count + 1 : 0;
    }
    sizes.inputs =
        round_up(sizes.curves * config->settings.embedding + sizes.bags * bag_width(config), PAD);
    return sizes;
}
