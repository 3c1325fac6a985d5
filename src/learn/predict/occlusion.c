/* What drove a prediction: the effect of hiding each of a row's columns, or of an image's regions.
 */
#include "learn/predict/maps.h"
#include "learn/predict/term_occlusion.h"
#include "model/missing_sites.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { VARIANTS = 8 * TILE, MOST_VARIANT_VALUES = 1 << 24 };

/* Features that are hidden together: `lines` runs of `count`, an image's line apart. */
struct part {
    size_t first, count, lines;
    size_t next; /* the first feature of the next part */
};

/* A sparse row stays so, and only the columns that it has entries in are hidden. */
struct occlusion {
    psbc_predictor *predictor;
    const psbc_data *data;
    bool hides_entries;
    size_t capacity, most_values;
    float *variants;         /* [capacity][count]: copies of the row that each lack a part */
    float *row;              /* [count] */
    size_t count;            /* the features, or a sparse row's entries */
    const int32_t *features; /* of those entries */
    psbc_sparse_row *sparse; /* [capacity] */
    uint32_t *part_of;       /* [features], as in struct terms */
    struct part *parts;      /* [part_count], as `part_of` numbers them */
    size_t part_count;
    double *leads;   /* [1 + parts]: of the whole row, and then without each part */
    double *scores;  /* [classes] */
    double *effects; /* [features], for a model with maps */
    void *memory;
};

static void take_arrays(struct occlusion *o, struct arena *arena) {
    const psbc_model *model = o->predictor->model;
    o->row = TAKE(arena, float, o->most_values);
    o->variants = TAKE(arena, float, o->capacity * o->most_values);
    o->sparse = TAKE(arena, psbc_sparse_row, o->capacity);
    o->part_of = TAKE(arena, uint32_t, model->schema->features);
    o->parts = TAKE(arena, struct part, o->most_values);
    o->leads = TAKE(arena, double, 1 + o->most_values);
    o->scores = TAKE(arena, double, model->class_count);
    o->effects = TAKE(arena, double, model_has_maps(model) ? model->schema->features : 0);
}

/* The caller frees o->memory. */
static psbc_status occlusion_new(psbc_predictor *predictor, const psbc_data *data,
                                 struct occlusion *o) {
    *o = (struct occlusion){predictor, data,
                            .hides_entries = data->type == PSBC_SPARSE &&
                                             model_region_side(predictor->model) == 0};
    o->most_values = o->hides_entries ? 1 : data->schema->features;
    for (size_t row = 0; o->hides_entries && row < data->rows; row++) {
        o->most_values = size_max(o->most_values, psbc_data_sparse_rows(data)[row].count);
    }
    o->capacity = 1;
    for (size_t c = 0; c < predictor->model->committee_count; c++) {
        if (!has_column_terms(&predictor->model->committees[c]) &&
            !model_has_maps(predictor->model)) {
            o->capacity = size_clamp(MOST_VARIANT_VALUES / o->most_values, 1, VARIANTS);
        }
    }
    TRY_TAKE(o->memory, take_arrays, o);
    return PSBC_OK;
}

static psbc_status load_row(struct occlusion *o, size_t row) {
    if (!o->hides_entries) {
        o->count = o->data->schema->features;
        return psbc_data_row(o->data, row, o->row);
    }
    const psbc_sparse_row *entries = data_row(o->data, row);
    o->count = entries->count;
    o->features = entries->features;
    for (size_t i = 0; i < o->count; i++) {
        o->row[i] = entries->values[i];
    }
    return PSBC_OK;
}

/* values[count][o->count] in the form that the predictor takes. */
static const void *as_rows(struct occlusion *o, const float *values, size_t count,
                           psbc_type *type) {
    *type = o->hides_entries ? PSBC_SPARSE : PSBC_FLOAT32;
    for (size_t i = 0; i < count; i++) {
        o->sparse[i] = (psbc_sparse_row){o->features, values + i * o->count, o->count};
    }
    return o->hides_entries ? (const void *)o->sparse : values;
}

static size_t line_length(const struct schema *schema) {
    return schema->shape.width * schema->shape.channels;
}

static struct part part_at(const psbc_model *model, size_t first) {
    const struct schema *schema = model->schema;
    const size_t side = model_region_side(model);
    if (side == 0) {
        const size_t count = schema_column_around(schema, first).count;
        return (struct part){first, count, 1, first + count};
    }
    const size_t line = line_length(schema);
    const size_t count = size_min(side * schema->shape.channels, line - first % line);
    const size_t lines = size_min(side, schema->shape.height - first / line);
    return (struct part){first, count, lines,
                         first + count + ((first + count) % line == 0 ? (lines - 1) * line : 0)};
}

static size_t feature_of(const struct schema *schema, struct part part, size_t index) {
    return part.first + index / part.count * line_length(schema) + index % part.count;
}

static void mark_parts(const struct occlusion *o, bool numbered) {
    for (size_t p = 0; p < o->part_count; p++) {
        for (size_t i = 0; i < o->parts[p].lines * o->parts[p].count; i++) {
            o->part_of[feature_of(o->data->schema, o->parts[p], i)] =
                numbered ? (uint32_t)p + 1 : 0;
        }
    }
}

/* The part that starts at one of the row's values, and where the next one does. */
static struct part part_from(const struct occlusion *o, size_t *place) {
    if (!o->hides_entries) {
        const struct part part = part_at(o->predictor->model, *place);
        *place = part.next;
        return part;
    }
    const struct feature_run column =
        schema_column_around(o->data->schema, (size_t)o->features[*place]);
    const struct part part = {column.first, column.count, 1, column.first + column.count};
    while (*place < o->count && (size_t)o->features[*place] < part.next) {
        ++*place;
    }
    return part;
}

static bool has_same_parts(const struct occlusion *o) {
    size_t place = 0;
    for (size_t p = 0; p < o->part_count; p++) {
        if (place == o->count || part_from(o, &place).first != o->parts[p].first) {
            return false;
        }
    }
    return place == o->count;
}

/* A table's rows all have the same parts, so a text's many features are numbered only once. */
static void number_parts(struct occlusion *o) {
    if (!has_same_parts(o)) {
        mark_parts(o, false);
        o->part_count = 0;
        for (size_t place = 0; place < o->count;) {
            o->parts[o->part_count++] = part_from(o, &place);
        }
        mark_parts(o, true);
    }
}

/* In a sparse row, one hidden entry stands for its whole column. */
static void hide(const struct occlusion *o, struct part part, float *variant) {
    if (o->hides_entries) {
        const psbc_sparse_row row = {o->features, variant, o->count};
        const size_t first = sparse_place(&row, part.first);
        memset(variant + first, 0, (sparse_place(&row, part.next) - first) * sizeof *variant);
        variant[first] = HIDDEN_VALUE;
        return;
    }
    for (size_t i = 0; i < part.lines * part.count; i++) {
        variant[feature_of(o->data->schema, part, i)] = HIDDEN_VALUE;
    }
}

/* Predicts a copy of the row for each part, which any network can do. */
static psbc_status leads_by_variants(struct occlusion *o, struct contest contest) {
    for (size_t first = 0; first < o->part_count; first += o->capacity) {
        const size_t count = size_min(o->capacity, o->part_count - first);
        for (size_t i = 0; i < count; i++) {
            hide(o, o->parts[first + i],
                 memcpy(o->variants + i * o->count, o->row, o->count * sizeof(float)));
        }
        psbc_type type = PSBC_FLOAT32;
        const void *rows = as_rows(o, o->variants, count, &type);
        TRY(predict_leads(o->predictor, contest, rows, type, count, o->leads + 1 + first));
    }
    return PSBC_OK;
}

static psbc_status measure_leads(struct occlusion *o, struct contest contest) {
    number_parts(o);
    psbc_type type = PSBC_FLOAT32;
    const void *whole = as_rows(o, o->row, 1, &type);
    TRY(predict_leads(o->predictor, contest, whole, type, 1, o->leads));
    if (!has_column_terms(contest.committee)) {
        return leads_by_variants(o, contest);
    }
    const void *at[TILE + ROWS_AHEAD];
    for (size_t i = 0; i < COUNT_OF(at); i++) {
        at[i] = whole;
    }
    const struct row_pointers row =
        predictor_take(o->predictor, 0, (struct row_pointers){at, 1, type, ROWS_RAW}, at);
    return leads_by_terms(contest, &o->predictor->buffers->verdict, row, o->part_of, o->part_count,
                          o->leads);
}

static void share_out(const struct schema *schema, struct part part, double amount,
                      double *amounts) {
    const size_t size = part.lines * part.count;
    for (size_t i = 0; i < size; i++) {
        amounts[feature_of(schema, part, i)] = amount / (double)size;
    }
}

psbc_status psbc_explain(psbc_predictor *predictor, const psbc_data *data, size_t row, size_t label,
                         size_t rival, double *effects) {
    TRY(model_check_row(predictor->model, data, row));
    struct contest contest;
    TRY(contest_between(predictor->model, label, rival, &contest));
    if (model_has_maps(predictor->model)) {
        return effects_by_maps(predictor, data, row, label, rival, effects);
    }
    struct occlusion o;
    TRY(occlusion_new(predictor, data, &o));
    psbc_status status = load_row(&o, row);
    status = status ? status : measure_leads(&o, contest);
    memset(effects, 0, data->schema->features * sizeof *effects);
    for (size_t p = 0; status == PSBC_OK && p < o.part_count; p++) {
        share_out(data->schema, o.parts[p], o.leads[0] - o.leads[1 + p], effects);
    }
    free(o.memory);
    return status;
}

/* Between the row's two leading classes. Each part's first feature gathers its effect. */
static psbc_status add_part_effects(struct occlusion *o, size_t row, double *importances) {
    const psbc_model *model = o->predictor->model;
    TRY(load_row(o, row));
    psbc_type type = PSBC_FLOAT32;
    const void *whole = as_rows(o, o->row, 1, &type);
    TRY(psbc_predict_rows(o->predictor, whole, type, 1, NULL, o->scores, NULL));
    const size_t label = argmax(o->scores, model->class_count);
    o->scores[label] = -INFINITY;
    const size_t rival = argmax(o->scores, model->class_count);
    TRY(measure_leads(o, (struct contest){model_committee_of(model, label, rival), label, rival}));
    for (size_t p = 0; p < o->part_count; p++) {
        importances[o->parts[p].first] += fabs(o->leads[0] - o->leads[1 + p]);
    }
    return PSBC_OK;
}

static psbc_status add_map_effects(struct occlusion *o, size_t row, double *importances) {
    const psbc_model *model = o->predictor->model;
    TRY(effects_by_maps(o->predictor, o->data, row, NOWHERE, NOWHERE, o->effects));
    for (size_t f = 0; f < model->schema->features; f++) {
        importances[f] += fabs(o->effects[f]);
    }
    return PSBC_OK;
}

psbc_status psbc_importances(psbc_predictor *predictor, const psbc_data *data, size_t max_rows,
                             double *importances) {
    const size_t features = predictor->model->schema->features;
    const size_t rows = size_min(data->rows, size_max(max_rows, 1));
    const bool has_maps = model_has_maps(predictor->model);
    TRY(model_check_row(predictor->model, data, 0));
    struct occlusion o;
    TRY(occlusion_new(predictor, data, &o));
    memset(importances, 0, features * sizeof *importances);
    psbc_status status = PSBC_OK;
    for (size_t i = 0; status == PSBC_OK && i < rows; i++) {
        status =
            (has_maps ? add_map_effects : add_part_effects)(&o, i * data->rows / rows, importances);
    }
    free(o.memory);
    for (size_t first = 0; !has_maps && first < features;) {
        const struct part part = part_at(predictor->model, first);
        share_out(data->schema, part, importances[first], importances);
        first = part.next;
    }
    double total = 0;
    for (size_t f = 0; f < features; f++) {
        total += importances[f];
    }
    for (size_t f = 0; f < features; f++) {
        importances[f] = total > 0 ? importances[f] / total : 1 / (double)features;
    }
    return status;
}
