#include "learn/unlabelled/opinions.h"

#include "learn/groups/groups.h"
#include "learn/predict/predictor.h"
#include "learn/search/kind_choice.h"
#include "learn/search/run.h"
#include "learn/train/calibration.h"
#include "learn/train/split.h"
#include "model/loss.h"

#include <string.h>

/* With one label of each class the graph has this share. A model learns faster from more labels, so
 * the share falls with their root. That guess counts for as much as so many judged rows. */
#define FIRST_TRUST 0.65
#define FIRST_TRUST_ROWS 100
/* Brings standardised scores to where a temperature in the usual range can calibrate them. */
#define NOMINAL_GAIN 5.0F

#define NO_FOLD UINT32_MAX

enum {
    MANY_LABELS = 2000 /* then a fold's model is good enough at low effort */
};

struct forming {
    struct opinions *self;
    psbc_options options; /* for the fit on all the labels */
    uint32_t *fold_of;    /* [data rows] */
    uint32_t *class_fold; /* [classes] */
    float *fold_weights;  /* [data rows] */
    int32_t *sources;     /* [points] */
    float *spread;        /* [points][classes] */
    /* The points that have been given scores, in that order: the judged and then the unlabelled. */
    uint32_t *points, *rows;
    float *of_model, *of_graph;
    size_t count;
    double *even_factors; /* [classes], all 1 */
};

static void take_kept(struct opinions *self, struct arena *arena) {
    const size_t rows = self->whole.data.rows;
    self->known.labels = TAKE(arena, int32_t, rows);
    self->known.weights = TAKE(arena, float, rows);
    self->subset.rows = TAKE(arena, uint32_t, rows);
    self->labels = TAKE(arena, int32_t, rows);
    self->is_judged = TAKE(arena, bool, rows);
    self->scores = TAKE(arena, float, rows * self->classes);
}

static void take_arrays(struct forming *f, struct arena *arena) {
    const size_t points = f->self->subset.count;
    const size_t classes = f->self->classes;
    f->fold_of = TAKE(arena, uint32_t, f->self->known.rows);
    f->class_fold = TAKE(arena, uint32_t, classes);
    f->fold_weights = TAKE(arena, float, f->self->known.rows);
    f->sources = TAKE(arena, int32_t, points);
    f->spread = TAKE(arena, float, points *classes);
    f->points = TAKE(arena, uint32_t, points);
    f->rows = TAKE(arena, uint32_t, points);
    f->of_model = TAKE(arena, float, points *classes);
    f->of_graph = TAKE(arena, float, points *classes);
    f->even_factors = TAKE(arena, double, classes);
}

static psbc_status list_points(struct opinions *self) {
    const psbc_data *data = &self->whole.data;
    self->known = *data;
    self->classes = data->class_count;
    TRY_TAKE(self->memory, take_kept, self);
    uint32_t *rows = (uint32_t *)self->subset.rows;
    self->subset.data = &self->known;
    for (uint32_t row = 0; row < data->rows; row++) {
        const float weight = data->weights ? data->weights[row] : 1;
        const bool is_labelled = data->labels[row] != NO_LABEL;
        self->known.labels[row] = is_labelled ? data->labels[row] : 0;
        self->known.weights[row] = is_labelled ? weight : 0;
        if (weight > 0) {
            self->labels[self->subset.count] = data->labels[row];
            rows[self->subset.count++] = row;
            self->unlabelled += !is_labelled;
        }
    }
    return PSBC_OK;
}

/* A class that lies wholly in one fold could only be judged wrong, so its rows are never held. */
static psbc_status deal_labelled_rows(struct forming *f) {
    struct opinions *self = f->self;
    struct subset labelled = {&self->known, f->rows, 0};
    for (size_t point = 0; point < self->subset.count; point++) {
        f->rows[labelled.count] = self->subset.rows[point];
        f->fold_of[self->subset.rows[point]] = NO_FOLD;
        labelled.count += self->labels[point] != NO_LABEL;
    }
    const struct problem problem = {self->known.labels, .classes = self->classes, .pair = {0, 1}};
    /* A fold that took labels from only some classes would put those at a disadvantage. */
    const size_t folds = size_clamp(labelled.count / self->classes, 2, self->settings.folds);
    const struct holdout holdout = {{self->settings.seed}, .folds = folds};
    TRY(deal_folds(&problem, labelled, holdout, f->fold_of));
    memset(f->class_fold, UINT8_MAX, self->classes * sizeof *f->class_fold);
    for (size_t i = 0; i < labelled.count; i++) {
        f->class_fold[problem.labels[f->rows[i]]] = f->fold_of[f->rows[i]];
    }
    for (size_t k = 0; k < self->classes; k++) {
        if (f->class_fold[k] == NO_FOLD) {
            return FAIL(PSBC_BAD_DATA, "class '%s' has no rows", self->known.classes[k]);
        }
    }
    for (size_t i = 0; i < labelled.count; i++) {
        uint32_t *fold = &f->class_fold[problem.labels[f->rows[i]]];
        *fold = *fold == f->fold_of[f->rows[i]] ? *fold : NO_FOLD;
    }
    for (size_t i = 0; i < labelled.count; i++) {
        if (f->class_fold[problem.labels[f->rows[i]]] != NO_FOLD) {
            f->fold_of[f->rows[i]] = NO_FOLD;
        }
    }
    return PSBC_OK;
}

static psbc_status build_graph(struct opinions *self) {
    struct crew crew;
    TRY(crew_begin(&self->whole.options, "finding neighbours", &self->progress, &crew));
    return graph_build(crew, self->subset,
                       self->model ? self->model->committees->members->network : NULL,
                       &self->graph);
}

/* Gives both opinions to the points that were listed from `first` on. */
static psbc_status score_points(struct forming *f, const psbc_model *model, size_t first) {
    struct opinions *self = f->self;
    const size_t classes = self->classes;
    const struct subset rows = {&self->known, f->rows + first, f->count - first};
    TRY(predict_subset(model, self->settings.threads, rows, false, f->of_model + first * classes));
    standardise_scores(rows.count, classes, NULL, f->of_model + first * classes);
    TRY(self->graph.edges ? PSBC_OK : build_graph(self));
    TRY(spread_labels(&self->graph, (struct sources){f->sources, classes}, f->spread));
    for (size_t i = first; i < f->count; i++) {
        memcpy(f->of_graph + i * classes, f->spread + f->points[i] * classes,
               classes * sizeof(float));
    }
    return PSBC_OK;
}

static void list_point(struct forming *f, uint32_t point) {
    f->points[f->count] = point;
    f->rows[f->count++] = f->self->subset.rows[point];
}

static psbc_options options_of_fold(const struct forming *f) {
    const struct opinions *self = f->self;
    psbc_options options = f->options;
    options.notice = self->model ? NULL : options.notice;
    if (self->subset.count - self->unlabelled > MANY_LABELS && !options.text[OPTION_effort]) {
        options.text[OPTION_effort] = (char *)"low";
        options.notice = NULL;
    }
    /* Calibrating would double an image network's time, and standardising undoes it. */
    if (self->known.schema->shape.type == DATA_IMAGE &&
        setting_default(self->settings.kind, OPTION_calibration)) {
        options.text[OPTION_calibration] = (char *)"0";
    }
    return options;
}

static psbc_status judge_fold(struct forming *f, size_t fold) {
    struct opinions *self = f->self;
    const size_t first = f->count;
    psbc_data kept = self->known;
    kept.weights = f->fold_weights;
    for (uint32_t point = 0; point < self->subset.count; point++) {
        const uint32_t row = self->subset.rows[point];
        const bool is_held = f->fold_of[row] == fold;
        kept.weights[row] = is_held ? 0 : self->known.weights[row];
        f->sources[point] = is_held ? NO_LABEL : self->labels[point];
        if (is_held) {
            list_point(f, point);
        }
    }
    if (f->count == first) {
        return PSBC_OK;
    }
    const psbc_options options = options_of_fold(f);
    psbc_model *model = NULL;
    TRY(train_on_labels(&kept, &options, NULL, &model));
    self->model = self->model ? self->model : model;
    const psbc_status status = score_points(f, model, first);
    psbc_model_free(model == self->model ? NULL : model);
    return status;
}

/* Copies the judged rows' scores as calibrated logits, and returns the gain that it took. */
static double calibrate_into(const struct forming *f, const struct problem *problem,
                             const float *scores, float *logits) {
    const struct opinions *self = f->self;
    const struct subset held = {&self->known, f->rows, self->judged};
    const size_t size = held.count * self->classes;
    const struct kernels *kernels = self->graph.crew.kernels;
    kernels->rescale(size, NOMINAL_GAIN, 0, scores, logits);
    const double temperature = best_temperature(problem, f->even_factors, held, logits);
    kernels->rescale(size, (float)(1 / temperature), 0, logits, logits);
    return NOMINAL_GAIN / temperature;
}

static void choose_trust(const struct forming *f, const struct problem *problem) {
    struct opinions *self = f->self;
    const double judged = (double)self->judged;
    const double model_gain = calibrate_into(f, problem, f->of_model, self->scores);
    const double graph_gain = calibrate_into(f, problem, f->of_graph, f->spread);
    const double share =
        best_share(problem, f->even_factors, (struct subset){&self->known, f->rows, self->judged},
                   self->scores, f->spread);
    const double earned = share * graph_gain / (share * graph_gain + (1 - share) * model_gain);
    self->trust += (earned - self->trust) * judged / (FIRST_TRUST_ROWS + judged);
}

static void blend(const struct forming *f) {
    struct opinions *self = f->self;
    const size_t classes = self->classes;
    const struct problem problem = {self->known.labels, .classes = classes, .pair = {0, 1}};
    for (size_t k = 0; k < classes; k++) {
        f->even_factors[k] = 1;
    }
    self->trust =
        FIRST_TRUST * sqrt((double)classes / (double)(self->subset.count - self->unlabelled));
    if (self->judged > 0) {
        choose_trust(f, &problem);
    }
    memset(self->scores, 0, self->subset.count * classes * sizeof(float));
    for (size_t i = 0; i < f->count; i++) {
        float *blended = f->of_model + i * classes;
        for (size_t k = 0; k < classes; k++) {
            blended[k] += (float)self->trust * (f->of_graph[i * classes + k] - blended[k]);
        }
        memcpy(self->scores + f->points[i] * classes, blended, classes * sizeof(float));
        self->is_judged[f->points[i]] = i < self->judged;
        self->right += (int32_t)predicted_class(blended, classes) == self->labels[f->points[i]];
    }
    self->sharpness = calibrate_into(f, &problem, f->of_model, f->spread);
}

static psbc_status form(struct forming *f, size_t enough) {
    struct opinions *self = f->self;
    TRY(groups_complete(&self->known, &f->options, true, &self->groups));
    TRY(deal_labelled_rows(f));
    TRY(self->unlabelled > 0 ? train_on_labels(&self->known, &f->options, NULL, &self->model)
                             : PSBC_OK);
    for (size_t fold = 0; fold < self->settings.folds && f->count < enough; fold++) {
        TRY(judge_fold(f, fold));
    }
    self->judged = f->count;
    for (uint32_t point = 0; point < self->subset.count; point++) {
        f->sources[point] = self->labels[point];
        if (self->labels[point] == NO_LABEL) {
            list_point(f, point);
        }
    }
    TRY(self->unlabelled > 0 ? score_points(f, self->model, self->judged) : PSBC_OK);
    TRY(self->graph.edges ? PSBC_OK : build_graph(self));
    blend(f);
    return PSBC_OK;
}

psbc_status opinions_form(const psbc_data *data, const psbc_options *options, size_t enough,
                          struct opinions *self) {
    TRY(leave_out_weightless(data, options, NULL, 0, &self->whole));
    struct forming f = {self, .options = self->whole.options};
    f.options.notice = NULL; /* the first fit will give them */
    TRY(choose_settings(&f.options, data->schema->shape, data->type, &self->settings));
    f.options = self->whole.options;
    f.options.text[OPTION_folds] = f.options.text[OPTION_graph_steps] = NULL;
    TRY(list_points(self));
    if (self->unlabelled > 0 && (self->settings.tune || *self->settings.grid)) {
        return FAIL(PSBC_BAD_USAGE, "{tune} and {grid} cannot be used with unlabelled rows, as the "
                                    "search would be judged by guessed labels");
    }
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &f);
    const psbc_status status = form(&f, enough);
    free(memory);
    return status;
}

psbc_status opinions_separate(const struct opinions *self, float *fields) {
    return separate_phases(&self->graph, (struct sources){self->labels, self->classes},
                           self->scores, (float)self->trust, self->settings.graph_steps, fields);
}

void opinions_clear(struct opinions *self) {
    graph_clear(&self->graph);
    psbc_model_free(self->model);
    free(self->groups);
    free(self->memory);
    free(self->whole.memory);
}
