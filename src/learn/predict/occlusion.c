/* What drove a prediction: the effect of hiding each of a row's columns. */
#include "learn/predict/predictor.h"
#include "model/missing_sites.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { VARIANTS = 8 * TILE };

struct occlusion {
    psbc_predictor *predictor;
    size_t capacity;
    float *row, *variants; /* [features], and [capacity] copies that each lack a column */
    double *scores;        /* [capacity][classes] */
    double *effects;       /* [features] */
};

static void take_arrays(struct occlusion *o, struct arena *arena) {
    const psbc_model *model = o->predictor->model;
    o->row = TAKE(arena, float, model->schema->features);
    o->variants = TAKE(arena, float, o->capacity * model->schema->features);
    o->scores = TAKE(arena, double, o->capacity * model->class_count);
    o->effects = TAKE(arena, double, model->schema->features);
}

/* The caller frees o->row, which begins the allocation. */
static psbc_status occlusion_new(psbc_predictor *predictor, struct occlusion *o) {
    *o = (struct occlusion){
        predictor, .capacity = predictor->model->schema->features > 1 << 16 ? 1 : VARIANTS};
    struct arena arena = {0};
    take_arrays(o, &arena);
    if (!arena_commit(&arena)) {
        return OUT_OF_MEMORY();
    }
    take_arrays(o, &arena);
    return PSBC_OK;
}

/* Counted votes jump, so a lead is taken from the two classes' own pair, where there is one, and
 * otherwise from their probabilities. It goes to scores[count]. */
static psbc_status leads(struct occlusion *o, const float *rows, size_t count, size_t label,
                         size_t rival) {
    const psbc_model *model = o->predictor->model;
    if (model->kind->pairwise || model->class_count == 2) {
        TRY(predict_margins(o->predictor, model_committee_of(model, label, rival), rows, count,
                            o->scores));
        for (size_t i = 0; i < count; i++) {
            o->scores[i] = label > rival ? o->scores[i] : -o->scores[i];
        }
        return PSBC_OK;
    }
    TRY(psbc_predict_rows(o->predictor, rows, PSBC_FLOAT32, count, NULL, NULL, o->scores));
    for (size_t i = 0; i < count; i++) {
        const double *own = o->scores + i * model->class_count;
        o->scores[i] = log(fmax(own[label], 1e-300) / fmax(own[rival], 1e-300));
    }
    return PSBC_OK;
}

static psbc_status measure_effects(struct occlusion *o, size_t label, size_t rival,
                                   double *effects) {
    const struct schema *schema = o->predictor->model->schema;
    TRY(leads(o, o->row, 1, label, rival));
    const double whole = o->scores[0];
    for (size_t done = 0; done < schema->features;) {
        size_t count = 0;
        for (size_t f = done; count < o->capacity && f < schema->features; count++) {
            float *variant = memcpy(o->variants + count * schema->features, o->row,
                                    schema->features * sizeof(float));
            for (const size_t end = f + schema_column_width(schema, f); f < end; f++) {
                variant[f] = HIDDEN_VALUE;
            }
        }
        TRY(leads(o, o->variants, count, label, rival));
        for (size_t i = 0; i < count; i++) {
            const size_t width = schema_column_width(schema, done);
            for (const size_t end = done + width; done < end; done++) {
                effects[done] = (whole - o->scores[i]) / (double)width;
            }
        }
    }
    return PSBC_OK;
}

psbc_status psbc_explain(psbc_predictor *predictor, const psbc_data *data, size_t row, size_t label,
                         size_t rival, double *effects) {
    TRY(model_check_row(predictor->model, data, row));
    if (label == rival || size_max(label, rival) >= predictor->model->class_count) {
        return FAIL(PSBC_BAD_USAGE, "an explanation needs two different classes of the model");
    }
    struct occlusion o;
    TRY(occlusion_new(predictor, &o));
    psbc_status status = psbc_data_row(data, row, o.row);
    status = status ? status : measure_effects(&o, label, rival, effects);
    free(o.row);
    return status;
}

static psbc_status add_row_effects(struct occlusion *o, const psbc_data *data, size_t row,
                                   double *importances) {
    const psbc_model *model = o->predictor->model;
    TRY(psbc_data_row(data, row, o->row));
    TRY(psbc_predict_rows(o->predictor, o->row, PSBC_FLOAT32, 1, NULL, o->scores, NULL));
    const size_t label = argmax(o->scores, model->class_count);
    o->scores[label] = -INFINITY;
    TRY(measure_effects(o, label, argmax(o->scores, model->class_count), o->effects));
    for (size_t f = 0; f < model->schema->features; f++) {
        importances[f] += fabs(o->effects[f]);
    }
    return PSBC_OK;
}

psbc_status psbc_importances(psbc_predictor *predictor, const psbc_data *data, size_t max_rows,
                             double *importances) {
    const size_t features = predictor->model->schema->features;
    const size_t rows = size_min(data->rows, size_max(max_rows, 1));
    TRY(model_check_row(predictor->model, data, 0));
    struct occlusion o;
    TRY(occlusion_new(predictor, &o));
    memset(importances, 0, features * sizeof *importances);
    psbc_status status = PSBC_OK;
    for (size_t i = 0; status == PSBC_OK && i < rows; i++) {
        status = add_row_effects(&o, data, i * data->rows / rows, importances);
    }
    free(o.row);
    double total = 0;
    for (size_t f = 0; f < features; f++) {
        total += importances[f];
    }
    for (size_t f = 0; f < features; f++) {
        importances[f] = total > 0 ? importances[f] / total : 1 / (double)features;
    }
    return status;
}
