#include "learn/predict/predictor.h"

#include "learn/threads/jobs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct prediction {
    psbc_predictor *predictor;
    const char *values;
    psbc_type type;
    size_t rows;
    int32_t *labels;
    double *scores, *probabilities;
    struct contest contest; /* for leads alone, which then go to `scores` */
    size_t tile;            /* rows in a job */
};

/* 0 where the networks or their encoder take sparse rows as they are. */
static size_t expanded_rows(const psbc_model *model) {
    enum { MOST_VALUES = 1 << 18 };
    return model->committees->members->network->ops->takes_sparse_rows || encoder_of(model->schema)
               ? 0
               : size_clamp(MOST_VALUES / model->schema->features, 1, TILE);
}

static bool is_expanded(const psbc_model *model, psbc_type type) {
    return needs_expanding(model->committees->members->network->ops, type) &&
           expanded_rows(model) > 0;
}

/* Networks that take one row at a time do much for each, so even a few rows are shared out. */
size_t predictor_tile(const psbc_predictor *predictor, psbc_type type) {
    const size_t expanded =
        is_expanded(predictor->model, type) ? expanded_rows(predictor->model) : 0;
    return predictor->model->committees->members->network->tile == 1 ? 1
           : expanded                                                ? expanded
                                                                     : TILE;
}

struct row_pointers predictor_take(const psbc_predictor *predictor, size_t worker,
                                   struct row_pointers rows, const void **at) {
    const struct schema *schema = predictor->model->schema;
    if (encoder_of(schema) && rows.type != ROWS_ENCODED) {
        const struct encoder_work *work = &predictor->buffers[worker].encoder;
        image_encode(encoder_of(schema), at[0], rows.type, work, work->row);
        at[0] = work->row;
        return (struct row_pointers){at, 1, ROWS_ENCODED, ROWS_RAW};
    }
    if (!is_expanded(predictor->model, rows.type)) {
        return rows;
    }
    for (size_t i = 0; i < rows.count + ROWS_AHEAD; i++) {
        float *row =
            predictor->buffers[worker].expanded + size_min(i, rows.count - 1) * schema->features;
        if (i < rows.count) {
            row_expand(schema, at[i], rows.type, row);
        }
        at[i] = row;
    }
    return (struct row_pointers){at, rows.count, PSBC_FLOAT32, ROWS_RAW};
}

static void take_buffers(psbc_predictor *predictor, struct arena *arena) {
    const psbc_model *model = predictor->model;
    predictor->buffers = TAKE(arena, struct thread_buffers, predictor->threads);
    for (size_t i = 0; i < predictor->threads; i++) {
        struct thread_buffers measured;
        struct thread_buffers *buffers = predictor->buffers ? &predictor->buffers[i] : &measured;
        committee_output_build(&buffers->verdict, model->committees, model->committee_count, arena);
        buffers->expanded = TAKE(arena, float, expanded_rows(model) * model->schema->features);
        if (encoder_of(model->schema)) {
            buffers->encoder = encoder_work_take(encoder_of(model->schema), arena);
        }
        buffers->scores = TAKE(arena, double, TILE * model->class_count);
        buffers->probabilities = TAKE(arena, double, TILE * model->class_count);
        buffers->odds = TAKE(arena, double, TILE * model->class_count);
    }
}

psbc_status psbc_predictor_new(const psbc_model *model, size_t threads,
                               psbc_predictor **predictor) {
    psbc_predictor made = {
        model, size_min(thread_count(threads), (size_t)option_table[OPTION_threads].max), NULL,
        NULL};
    struct arena arena = {0};
    take_buffers(&made, &arena);
    made.memory = arena_commit(&arena);
    if (made.memory) {
        take_buffers(&made, &arena);
    }
    *predictor = made.memory ? memory_copy(&made, 1, sizeof made) : NULL;
    if (!*predictor) {
        free(made.memory);
        return OUT_OF_MEMORY();
    }
    return PSBC_OK;
}

static void margins_to_scores(const psbc_model *model, struct thread_buffers *buffers,
                              size_t count) {
    const double centre = model->kind->neutral_score;
    for (size_t i = 0; i < 2 * count; i++) {
        const double margin = (i % 2 ? 1 : -1) * buffers->verdict.margins[i / 2];
        buffers->scores[i] = centre + margin;
        buffers->probabilities[i] = 1 / (1 + exp(-margin));
    }
}

static struct row_pointers tile_at(const struct prediction *prediction, size_t first, size_t worker,
                                   const void *at[TILE + ROWS_AHEAD]) {
    const size_t stride = row_stride(prediction->type, prediction->predictor->model->schema);
    const size_t count = size_min(prediction->tile, prediction->rows - first);
    for (size_t i = 0; i < count + ROWS_AHEAD; i++) {
        at[i] = prediction->values + size_min(first + i, prediction->rows - 1) * stride;
    }
    return predictor_take(prediction->predictor, worker,
                          (struct row_pointers){at, count, prediction->type, ROWS_RAW}, at);
}

static psbc_status run_tiles(struct prediction *prediction, job_fn job) {
    const psbc_predictor *predictor = prediction->predictor;
    prediction->tile = predictor_tile(predictor, prediction->type);
    return run_jobs(divide_up(prediction->rows, prediction->tile), predictor->threads, job,
                    prediction, NULL);
}

psbc_status contest_between(const psbc_model *model, size_t label, size_t rival,
                            struct contest *contest) {
    if (label == rival || size_max(label, rival) >= model->class_count) {
        return FAIL(PSBC_BAD_USAGE, "an explanation needs two different classes of the model");
    }
    *contest = (struct contest){model_committee_of(model, label, rival), label, rival};
    return PSBC_OK;
}

/* Counted votes jump, so a lead is taken from the two classes' own margin, where there is one, and
 * otherwise from their probabilities. */
double contest_lead(struct contest contest, const struct committee_output *verdict, size_t row) {
    const size_t outputs = contest.committee->members->network->outputs;
    if (outputs <= 2) {
        return contest.label > contest.rival ? verdict->margins[row] : -verdict->margins[row];
    }
    const double *own = verdict->probabilities + row * outputs;
    return log(fmax(own[contest.label], 1e-300) / fmax(own[contest.rival], 1e-300));
}

static psbc_status leads_of_tile(void *context, size_t tile, size_t worker) {
    const struct prediction *prediction = context;
    struct committee_output *verdict = &prediction->predictor->buffers[worker].verdict;
    const void *at[TILE + ROWS_AHEAD];
    const struct row_pointers rows = tile_at(prediction, tile * prediction->tile, worker, at);
    TRY(committee_predict(verdict, prediction->contest.committee, rows));
    for (size_t i = 0; i < rows.count; i++) {
        prediction->scores[tile * prediction->tile + i] =
            contest_lead(prediction->contest, verdict, i);
    }
    return PSBC_OK;
}

psbc_status predict_leads(psbc_predictor *predictor, struct contest contest, const void *values,
                          psbc_type type, size_t rows, double *leads) {
    struct prediction prediction = {predictor, values,          type,
                                    rows,      .scores = leads, .contest = contest};
    return run_tiles(&prediction, leads_of_tile);
}

static psbc_status predict_tile(void *context, size_t tile, size_t worker) {
    const struct prediction *prediction = context;
    const psbc_model *model = prediction->predictor->model;
    struct thread_buffers *buffers = &prediction->predictor->buffers[worker];
    const size_t classes = model->class_count;
    const size_t first = tile * prediction->tile;
    const void *at[TILE + ROWS_AHEAD] = {0};
    const struct row_pointers rows = tile_at(prediction, first, worker, at);
    const bool pairs = model->committee_count > 1;
    TRY(pairs ? one_vs_one_predict(model, buffers, rows)
              : committee_predict(&buffers->verdict, model->committees, rows));
    if (classes == 2) {
        margins_to_scores(model, buffers, rows.count);
    }
    const bool in_buffers = pairs || classes == 2;
    const size_t bytes = rows.count * classes * sizeof(double);
    for (size_t i = 0; prediction->labels && i < rows.count; i++) {
        prediction->labels[first + i] =
            (int32_t)(pairs ? argmax(buffers->scores + i * classes, classes)
                            : buffers->verdict.choices[i]);
    }
    if (prediction->scores) {
        memcpy(prediction->scores + first * classes,
               in_buffers ? buffers->scores : buffers->verdict.scores, bytes);
    }
    if (prediction->probabilities) {
        memcpy(prediction->probabilities + first * classes,
               in_buffers ? buffers->probabilities : buffers->verdict.probabilities, bytes);
    }
    return PSBC_OK;
}

psbc_status predict_rows(psbc_predictor *predictor, const void *values, psbc_type type, size_t rows,
                         int32_t *labels, double *scores, double *probabilities) {
    if (probabilities && !predictor->model->kind->has_probabilities) {
        return FAIL(PSBC_BAD_USAGE, "the paper's model gives scores, not probabilities; "
                                    "{model='additive'} and {model='mixture'} give both");
    }
    struct prediction prediction = {
        predictor, values, type, rows, labels, scores, .probabilities = probabilities};
    return run_tiles(&prediction, predict_tile);
}

psbc_status predict_subset(const psbc_model *model, size_t threads, struct subset subset,
                           bool wants_probabilities, float *outputs) {
    enum { CHUNK_BYTES = 1 << 22 };
    const size_t classes = model->class_count;
    const size_t stride = row_stride(subset.data->type, subset.data->schema);
    const size_t chunk =
        size_min(divide_up(CHUNK_BYTES, stride + classes * sizeof(double)), subset.count);
    char *rows = NEW(char, chunk *stride);
    double *values = NEW(double, chunk *classes);
    psbc_predictor *predictor = NULL;
    psbc_status status =
        rows && values ? psbc_predictor_new(model, threads, &predictor) : OUT_OF_MEMORY();
    for (size_t first = 0; status == PSBC_OK && first < subset.count; first += chunk) {
        const size_t count = size_min(chunk, subset.count - first);
        for (size_t i = 0; i < count; i++) {
            memcpy(rows + i * stride, data_row(subset.data, subset.rows[first + i]), stride);
        }
        status =
            predict_rows(predictor, rows, subset.data->type, count, NULL,
                         wants_probabilities ? NULL : values, wants_probabilities ? values : NULL);
        for (size_t i = 0; i < count * classes; i++) {
            outputs[first * classes + i] = (float)values[i];
        }
    }
    psbc_predictor_free(predictor);
    free(values);
    free(rows);
    return status;
}

psbc_status psbc_predict_rows(psbc_predictor *predictor, const void *values, psbc_type type,
                              size_t rows, int32_t *labels, double *scores, double *probabilities) {
    TRY(rows_check_form(values, type, rows, predictor->model->schema->features));
    return predict_rows(predictor, values, type, rows, labels, scores, probabilities);
}

static void withdraw(size_t classes, size_t row, int32_t *labels, double *scores,
                     double *probabilities) {
    if (labels) {
        labels[row] = -1;
    }
    for (size_t i = row * classes; i < (row + 1) * classes; i++) {
        if (scores) {
            scores[i] = NAN;
        }
        if (probabilities) {
            probabilities[i] = NAN;
        }
    }
}

psbc_status psbc_predict(psbc_predictor *predictor, const psbc_data *data, int32_t *labels,
                         double *scores, double *probabilities) {
    TRY(data_check_match(predictor->model->schema, data));
    TRY(predict_rows(predictor, data->values, data->type, data->rows, labels, scores,
                     probabilities));
    for (size_t row = 0; data->unreadable && row < data->rows; row++) {
        if (data->unreadable[row]) {
            withdraw(predictor->model->class_count, row, labels, scores, probabilities);
        }
    }
    return PSBC_OK;
}

void psbc_predictor_free(psbc_predictor *predictor) {
    if (predictor) {
        free(predictor->memory);
        free(predictor);
    }
}
