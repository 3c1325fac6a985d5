#include "learn/predict/predictor.h"

#include "learn/threads/jobs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct request {
    psbc_predictor *predictor;
    const char *values;
    psbc_type type;
    size_t rows;
    int32_t *labels;
    double *scores, *probabilities;
};

static void take_lanes(psbc_predictor *predictor, struct arena *arena) {
    const psbc_model *model = predictor->model;
    predictor->lanes = TAKE(arena, struct lane, predictor->threads);
    for (size_t i = 0; i < predictor->threads; i++) {
        struct lane measured;
        struct lane *lane = predictor->lanes ? &predictor->lanes[i] : &measured;
        ballot_build(&lane->ballot, model->committees, model->committee_count, arena);
        lane->scores = TAKE(arena, double, TILE * model->class_count);
        lane->probabilities = TAKE(arena, double, TILE * model->class_count);
        lane->odds = TAKE(arena, double, TILE * model->class_count);
    }
}

psbc_status psbc_predictor_new(const psbc_model *model, size_t threads,
                               psbc_predictor **predictor) {
    psbc_predictor made = {
        model, size_min(thread_count(threads), (size_t)option_table[OPTION_threads].max), NULL,
        NULL};
    struct arena arena = {0};
    take_lanes(&made, &arena);
    made.memory = arena_commit(&arena);
    if (made.memory) {
        take_lanes(&made, &arena);
    }
    *predictor = made.memory ? memory_copy(&made, 1, sizeof made) : NULL;
    if (!*predictor) {
        free(made.memory);
        return OUT_OF_MEMORY();
    }
    return PSBC_OK;
}

static void spell_out_margins(const psbc_model *model, struct lane *lane, size_t count) {
    const double centre = model->kind == MODEL_PAPER ? 0.5 : 0;
    for (size_t i = 0; i < 2 * count; i++) {
        const double margin = (i % 2 ? 1 : -1) * lane->ballot.margins[i / 2];
        lane->scores[i] = centre + margin;
        lane->probabilities[i] = 1 / (1 + exp(-margin));
    }
}

static psbc_status predict_tile(void *context, size_t tile, size_t worker) {
    const struct request *request = context;
    const psbc_model *model = request->predictor->model;
    struct lane *lane = &request->predictor->lanes[worker];
    const size_t classes = model->class_count;
    const size_t stride = model->schema->features * type_size(request->type);
    const size_t first = tile * TILE;
    const void *at[TILE + ROWS_AHEAD];
    const struct rows rows = {at, size_min(TILE, request->rows - first), request->type, ROWS_RAW};
    for (size_t i = 0; i < rows.count + ROWS_AHEAD; i++) {
        at[i] = request->values + size_min(first + i, request->rows - 1) * stride;
    }
    const bool pairs = model->committee_count > 1;
    TRY(pairs ? poll_pairs(model, lane, rows)
              : ballot_cast(&lane->ballot, model->committees, rows));
    if (classes == 2) {
        spell_out_margins(model, lane, rows.count);
    }
    const bool in_lane = pairs || classes == 2;
    const size_t bytes = rows.count * classes * sizeof(double);
    for (size_t i = 0; request->labels && i < rows.count; i++) {
        request->labels[first + i] =
            (int32_t)(pairs ? highest_of(lane->scores + i * classes, classes)
                            : lane->ballot.choices[i]);
    }
    if (request->scores) {
        memcpy(request->scores + first * classes, in_lane ? lane->scores : lane->ballot.scores,
               bytes);
    }
    if (request->probabilities) {
        memcpy(request->probabilities + first * classes,
               in_lane ? lane->probabilities : lane->ballot.probabilities, bytes);
    }
    return PSBC_OK;
}

psbc_status psbc_predict_rows(psbc_predictor *predictor, const void *values, psbc_type type,
                              size_t rows, int32_t *labels, double *scores, double *probabilities) {
    if (probabilities && predictor->model->kind == MODEL_PAPER) {
        return FAIL(PSBC_BAD_USAGE, "the paper's model gives scores, not probabilities; "
                                    "--model additive and --model mixture give both");
    }
    if (type != PSBC_UINT8 && type != PSBC_FLOAT32) {
        return FAIL(PSBC_BAD_USAGE, "%d is not a psbc_type", (int)type);
    }
    struct request request = {predictor, values, type, rows, labels, scores, probabilities};
    return run_jobs(divide_up(rows, TILE), predictor->threads, predict_tile, &request, NULL);
}

psbc_status psbc_predict(psbc_predictor *predictor, const psbc_data *data, int32_t *labels,
                         double *scores, double *probabilities) {
    TRY(schema_check_match(predictor->model->schema, data->schema));
    return psbc_predict_rows(predictor, data->values, data->type, data->rows, labels, scores,
                             probabilities);
}

void psbc_predictor_free(psbc_predictor *predictor) {
    if (predictor) {
        free(predictor->memory);
        free(predictor);
    }
}
