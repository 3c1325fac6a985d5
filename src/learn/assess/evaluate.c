/* psbc_evaluate(). */
#include "learn/assess/confusion.h"
#include "learn/assess/tally.h"
#include "learn/threads/jobs.h"
#include "model/loss.h"

#include <stdlib.h>

struct evaluation {
    psbc_predictor *predictor;
    const psbc_data *data;
    int32_t *labels;
    json_t **pairs;
};

static json_t *ratio(size_t part, size_t whole) {
    return json_measure((double)part / (double)whole);
}

/* correct[0] is the committee's count, and the members' follow. */
static psbc_status count_pair(const psbc_predictor *predictor, size_t worker,
                              const struct committee *committee, const struct problem *problem,
                              struct subset subset, size_t *correct) {
    struct committee_output *verdict = &predictor->buffers[worker].verdict;
    const size_t tile = predictor_tile(predictor, subset.data->type);
    for (size_t first = 0; first < subset.count; first += tile) {
        const void *at[TILE + ROWS_AHEAD];
        const struct row_pointers rows =
            predictor_take(predictor, worker, subset_rows(subset, first, tile, at), at);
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
    status =
        status ? status : count_pair(e->predictor, worker, committee, &problem, subset, correct);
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

static psbc_status add_pairs(struct evaluation *e, json_t **figures) {
    const size_t count = e->predictor->model->committee_count;
    e->pairs = NEW(json_t *, count);
    if (!e->pairs) {
        return OUT_OF_MEMORY();
    }
    const psbc_status status = run_jobs(count, e->predictor->threads, evaluate_pair, e, NULL);
    json_t *pairs = json_array();
    for (size_t c = 0; c < count; c++) {
        pairs = json_push(pairs, e->pairs[c]);
    }
    free((void *)e->pairs);
    *figures = json_put(*figures, "pairs", pairs);
    return status;
}

static psbc_status evaluate(struct evaluation *e, json_t **figures) {
    const psbc_model *model = e->predictor->model;
    const struct truth truth = {
        {e->data, NULL, e->data->rows}, e->labels, model->classes, model->class_count, NULL};
    double seen = 0;
    TRY(tally_predictions(e->predictor, &truth, figures));
    TRY(sketch_overlap(&model->sketch, e->data, &seen));
    *figures = json_put(*figures, "training_fraction", json_measure(seen));
    return model->kind->pairwise ? add_pairs(e, figures) : PSBC_OK;
}

psbc_status psbc_evaluate(psbc_predictor *predictor, const psbc_data *data, char **json) {
    *json = NULL;
    TRY(data_check_match(predictor->model->schema, data));
    if (data->rows == 0) {
        return FAIL(PSBC_BAD_DATA, "there are no rows to evaluate");
    }
    struct evaluation e = {.predictor = predictor, .data = data};
    TRY(model_labels(predictor->model, data, &e.labels));
    json_t *figures = NULL;
    const psbc_status status = evaluate(&e, &figures);
    free(e.labels);
    if (status != PSBC_OK) {
        json_decref(figures);
        return status;
    }
    return confusion_to_text(figures, json);
}
