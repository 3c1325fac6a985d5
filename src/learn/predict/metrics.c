/* psbc_evaluate(). Every row counts once, whatever its weight. */
#include "base/json.h"
#include "learn/predict/predictor.h"
#include "learn/threads/jobs.h"
#include "model/loss.h"

#include <math.h>
#include <stdlib.h>

enum { CHUNK = 2048, CONFIDENCE_BINS = 15, MAX_CONFUSION_CLASSES = 4096 };

struct evaluation {
    psbc_predictor *predictor;
    const psbc_data *data;
    int32_t *labels;
    size_t *confusion; /* [true class][predicted class] */
    int32_t *predicted;
    double *probabilities; /* NULL if the kind has none */
    double log_loss;
    double overconfidence[CONFIDENCE_BINS];
    json_t **pairs;
};

static psbc_status count_rows(struct evaluation *e) {
    const size_t classes = e->predictor->model->class_count;
    for (size_t first = 0; first < e->data->rows; first += CHUNK) {
        const size_t count = size_min(CHUNK, e->data->rows - first);
        TRY(psbc_predict_rows(e->predictor, data_row(e->data, first), e->data->type, count,
                              e->predicted, NULL, e->probabilities));
        for (size_t i = 0; i < count; i++) {
            const size_t truth = (size_t)e->labels[first + i];
            const size_t guess = (size_t)e->predicted[i];
            e->confusion[truth * classes + guess]++;
            if (e->probabilities) {
                const double confidence = e->probabilities[i * classes + guess];
                const size_t bin =
                    size_min((size_t)(confidence * CONFIDENCE_BINS), CONFIDENCE_BINS - 1);
                e->overconfidence[bin] += confidence - (truth == guess);
                e->log_loss -= log(fmax(e->probabilities[i * classes + truth], 1e-15));
            }
        }
    }
    return PSBC_OK;
}

static json_t *ratio(size_t part, size_t whole) {
    return json_measure((double)part / (double)whole);
}

/* correct[0] is the committee's count, and the members' follow. */
static psbc_status count_pair(const struct committee *committee, const struct problem *problem,
                              struct subset subset, struct committee_output *verdict,
                              size_t *correct) {
    for (size_t first = 0; first < subset.count; first += TILE) {
        const void *at[TILE + ROWS_AHEAD];
        const struct row_pointers rows = subset_rows(subset, first, TILE, at);
        TRY(committee_predict(verdict, committee, rows));
        for (size_t i = 0; i < rows.count; i++) {
            const size_t target = target_of(problem, subset.rows[first + i]);
            correct[0] += verdict->choices[i] == target;
            for (size_t m = 0; m < committee->count; m++) {
                correct[m + 1] += predicted_class(verdict->outputs + m * TILE + i, 1) == target;
            }
        }
    }
    return PSBC_OK;
}

static psbc_status evaluate_pair(void *context, size_t index, size_t worker) {
    const struct evaluation *e = context;
    const psbc_model *model = e->predictor->model;
    const struct committee *committee = &model->committees[index];
    const struct problem problem = model_problem(model, index, e->labels, NULL);
    uint32_t *rows = malloc(e->data->rows * sizeof *rows);
    size_t *correct = NEW(size_t, committee->count + 1);
    psbc_status status = rows && correct ? PSBC_OK : OUT_OF_MEMORY();
    struct subset subset = {e->data, rows, 0};
    for (uint32_t row = 0; status == PSBC_OK && row < e->data->rows; row++) {
        if (class_of(&problem, target_of(&problem, row)) == (size_t)e->labels[row]) {
            rows[subset.count++] = row;
        }
    }
    status = status ? status
                    : count_pair(committee, &problem, subset,
                                 &e->predictor->buffers[worker].verdict, correct);
    if (status == PSBC_OK) {
        json_t *members = json_array();
        for (size_t m = 0; m < committee->count; m++) {
            members = json_push(members, ratio(correct[m + 1], subset.count));
        }
        e->pairs[index] =
            json_pack("{s[ss] so so so}", "classes", model->classes[committee->pair[0]],
                      model->classes[committee->pair[1]], "rows", json_count(subset.count),
                      "accuracy", ratio(correct[0], subset.count), "members", members);
    }
    free(rows);
    free(correct);
    return status;
}

/* The mean F1 leaves out classes that are neither present nor predicted. */
static json_t *summarise(const struct evaluation *e) {
    const psbc_model *model = e->predictor->model;
    const size_t classes = model->class_count;
    json_t *confusion = json_array();
    json_t *per_class = json_array();
    size_t correct = 0;
    size_t scored = 0;
    double f1_sum = 0;
    for (size_t k = 0; k < classes; k++) {
        const size_t hits = e->confusion[k * classes + k];
        size_t present = 0;
        size_t predicted = 0;
        json_t *line = json_array();
        for (size_t j = 0; j < classes; j++) {
            present += e->confusion[k * classes + j];
            predicted += e->confusion[j * classes + k];
            line = json_push(line, json_count(e->confusion[k * classes + j]));
        }
        const double f1 = 2 * (double)hits / (double)size_max(present + predicted, 1);
        confusion = json_push(confusion, line);
        per_class = json_push(per_class, json_pack("{ss so so so sf}", "class", model->classes[k],
                                                   "rows", json_count(present), "precision",
                                                   ratio(hits, size_max(predicted, 1)), "recall",
                                                   ratio(hits, size_max(present, 1)), "f1", f1));
        correct += hits;
        scored += present + predicted > 0;
        f1_sum += f1;
    }
    double miscalibration = 0;
    for (size_t bin = 0; bin < CONFIDENCE_BINS; bin++) {
        miscalibration += fabs(e->overconfidence[bin]);
    }
    const double per_row = e->probabilities ? 1 / (double)e->data->rows : NAN;
    return json_pack("{so so so so so so sf so so}", "rows", json_count(e->data->rows), "correct",
                     json_count(correct), "accuracy", ratio(correct, e->data->rows), "classes",
                     json_strings(model->classes, classes), "confusion", confusion, "per_class",
                     per_class, "macro_f1", f1_sum / (double)scored, "log_loss",
                     json_measure(e->log_loss * per_row), "calibration_error",
                     json_measure(miscalibration * per_row));
}

static void take_arrays(struct evaluation *e, struct arena *arena) {
    const psbc_model *model = e->predictor->model;
    e->confusion = TAKE(arena, size_t, model->class_count * model->class_count);
    e->predicted = TAKE(arena, int32_t, CHUNK);
    e->pairs = TAKE(arena, json_t *, model->committee_count);
    if (model->kind->has_probabilities) {
        e->probabilities = TAKE(arena, double, CHUNK * model->class_count);
    }
}

static psbc_status evaluate(struct evaluation *e, char **json) {
    const psbc_model *model = e->predictor->model;
    TRY(count_rows(e));
    if (!model->kind->pairwise) {
        return json_to_text(summarise(e), json);
    }
    const psbc_status status =
        run_jobs(model->committee_count, e->predictor->threads, evaluate_pair, e, NULL);
    json_t *pairs = json_array();
    for (size_t c = 0; c < model->committee_count; c++) {
        pairs = json_push(pairs, e->pairs[c]);
    }
    return status ? status : json_to_text(json_put(summarise(e), "pairs", pairs), json);
}

psbc_status psbc_evaluate(psbc_predictor *predictor, const psbc_data *data, char **json) {
    *json = NULL;
    TRY(schema_check_match(predictor->model->schema, data->schema));
    if (data->rows == 0) {
        return FAIL(PSBC_BAD_DATA, "there are no rows to evaluate");
    }
    if (predictor->model->class_count > MAX_CONFUSION_CLASSES) {
        return FAIL(PSBC_BAD_USAGE, "a confusion matrix takes at most %d classes; use predict",
                    MAX_CONFUSION_CLASSES);
    }
    struct evaluation e = {.predictor = predictor, .data = data};
    TRY(model_labels(predictor->model, data, &e.labels));
    struct arena arena = {0};
    take_arrays(&e, &arena);
    psbc_status status = arena_commit(&arena) ? PSBC_OK : OUT_OF_MEMORY();
    if (status == PSBC_OK) {
        take_arrays(&e, &arena);
        status = evaluate(&e, json);
    }
    free(arena.base);
    free(e.labels);
    return status;
}
