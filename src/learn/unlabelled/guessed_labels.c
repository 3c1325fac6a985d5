#include "learn/unlabelled/guessed_labels.h"

#include "learn/predict/predictor.h"
#include "learn/search/run.h"
#include "learn/train/calibration.h"
#include "learn/unlabelled/opinions.h"
#include "model/loss.h"

enum {
    ENOUGH_JUDGED = 1000,
    BOUNDARY_POWER = 4,
    /* Some unlabelled rows are kept out of the fit, to measure its confidence on. */
    MOST_HELD = 100,
    HELD_ONE_IN = 12,
    PRIOR_ROWS = 4,
    BISECTIONS = 20
};

/* With less, the guesses would only repeat the model's own, mistakes and all. */
#define LEAST_TRUST 0.05

struct guessing {
    struct opinions opinions;
    psbc_data data;
    float *fields, *around; /* [points][classes]; the second is the mean over the neighbours */
    uint32_t held[MOST_HELD];
    size_t held_count;
    float *probabilities; /* [MOST_HELD][classes] */
};

static void take_arrays(struct guessing *self, struct arena *arena) {
    const struct opinions *opinions = &self->opinions;
    self->data.labels = TAKE(arena, int32_t, self->data.rows);
    self->data.weights = TAKE(arena, float, self->data.rows);
    self->fields = TAKE(arena, float, opinions->subset.count * opinions->classes);
    self->around = TAKE(arena, float, opinions->subset.count * opinions->classes);
    self->probabilities = TAKE(arena, float, MOST_HELD * opinions->classes);
}

/* A guess counts for less on the boundary between phases, where it is most often wrong. */
static psbc_status guess_labels(struct guessing *self) {
    const struct opinions *opinions = &self->opinions;
    const size_t classes = opinions->classes;
    TRY(opinions_separate(opinions, self->fields));
    TRY(graph_diffuse(&opinions->graph, classes, 1, self->fields, self->fields, self->around));
    double mean_weight = 0;
    for (size_t row = 0; row < self->data.rows; row++) {
        mean_weight += opinions->known.weights[row] / (double)opinions->model->rows;
    }
    for (size_t point = 0; point < opinions->subset.count; point++) {
        const uint32_t row = opinions->subset.rows[point];
        const size_t label = predicted_class(self->fields + point * classes, classes);
        self->data.labels[row] = (int32_t)label;
        self->data.weights[row] =
            opinions->labels[point] != NO_LABEL
                ? opinions->known.weights[row]
                : (float)(mean_weight * opinions->trust *
                          pow(self->around[point * classes + label], BOUNDARY_POWER));
    }
    return PSBC_OK;
}

static void hold_some_out(struct guessing *self) {
    const struct opinions *opinions = &self->opinions;
    const size_t step = size_max(divide_up(opinions->unlabelled, MOST_HELD), HELD_ONE_IN);
    for (size_t point = 0, seen = 0; point < opinions->subset.count; point++) {
        if (opinions->labels[point] == NO_LABEL && ++seen % step == 0) {
            self->held[self->held_count++] = opinions->subset.rows[point];
            self->data.weights[opinions->subset.rows[point]] = 0;
        }
    }
}

static double mean_confidence(const float *probabilities, size_t rows, size_t classes,
                              double softening) {
    double sum = 0;
    for (const float *row = probabilities; row < probabilities + rows * classes; row += classes) {
        const double largest = row[predicted_class(row, classes)];
        double total = 0;
        for (size_t k = 0; k < classes; k++) {
            total += pow(row[k] / largest, 1 / softening);
        }
        sum += 1 / total;
    }
    return sum / (double)rows;
}

/* The model was calibrated on guesses, which agree with it far more often than the truth would. So
 * its confidence is lowered to the accuracy on the true labels. Where those are few, that is taken
 * to be halfway between chance and certainty. */
static psbc_status soften(const struct guessing *self, psbc_model *model) {
    const struct opinions *opinions = &self->opinions;
    const size_t classes = opinions->classes;
    const double accuracy = ((double)opinions->right + PRIOR_ROWS * (1 + 1 / (double)classes) / 2) /
                            (double)(opinions->judged + PRIOR_ROWS);
    const size_t count = self->held_count;
    TRY(predict_subset(model, opinions->settings.threads,
                       (struct subset){&self->data, self->held, count}, true, self->probabilities));
    double low = 1;
    double high = MAX_TEMPERATURE;
    for (size_t i = 0; i < BISECTIONS; i++) {
        const double middle = sqrt(low * high);
        *(mean_confidence(self->probabilities, count, classes, middle) > accuracy ? &low : &high) =
            middle;
    }
    /* One factor for them all, so that no label changes. */
    const struct committee *committee = model->committees;
    for (size_t m = 0; m < committee_networks(committee); m++) {
        low = fmin(low, MAX_TEMPERATURE / committee_at(committee, m)->temperature);
    }
    for (size_t m = 0; m < committee_networks(committee); m++) {
        double *temperature = &((struct member *)committee_at(committee, m))->temperature;
        *temperature = fmin(*temperature * low, MAX_TEMPERATURE);
    }
    return PSBC_OK;
}

/* Whatever the fit held out had guessed labels, so its figures give way to those of true ones. */
static void record_true_figures(const struct opinions *opinions, psbc_model *model) {
    const bool has_figure = model->committee_count == 1 && opinions->judged > 0;
    for (size_t c = 0; c < model->committee_count; c++) {
        for (size_t m = 0; m < model->committees[c].count; m++) {
            struct member *member = &model->committees[c].members[m];
            for (size_t epoch = 0; epoch < member->epochs; epoch++) {
                member->history[epoch * HISTORY_COLUMNS + HISTORY_VALIDATION] =
                    has_figure && epoch + 1 == member->best_epoch
                        ? (float)opinions->right / (float)opinions->judged
                        : NAN;
            }
            member->held_out_rows = has_figure ? opinions->judged : 0;
        }
    }
    model->rows = opinions->model->rows;
    model->groups = opinions->model->groups;
    model->weighted_rows = opinions->model->weighted_rows;
    model->sketch = opinions->model->sketch;
    model->unlabelled_rows = opinions->unlabelled;
}

static psbc_status train_on_guesses(struct guessing *self, void **memory, psbc_model **model) {
    struct opinions *opinions = &self->opinions;
    const psbc_options *given = &opinions->whole.options;
    if (opinions->trust < LEAST_TRUST) {
        options_notice(given,
                       "the unlabelled rows are not used: on %s, their neighbours told too little "
                       "beside the model itself",
                       phrase_count(opinions->judged, "labelled row").text);
        *model = opinions->model;
        opinions->model = NULL;
        return PSBC_OK;
    }
    self->data = opinions->whole.data;
    TRY_TAKE(*memory, take_arrays, self);
    TRY(guess_labels(self));
    hold_some_out(self);
    psbc_options quiet = *given;
    quiet.notice = NULL; /* the fit on the true labels has given those that hold */
    TRY(train_on_labels(&self->data, &quiet, NULL, model));
    record_true_figures(opinions, *model);
    return (*model)->kind->pairwise || self->held_count == 0 ? PSBC_OK : soften(self, *model);
}

psbc_status train_on_guessed_labels(const psbc_data *data, const psbc_options *options,
                                    psbc_model **model) {
    struct guessing self = {0};
    void *memory = NULL;
    psbc_status status = opinions_form(data, options, ENOUGH_JUDGED, &self.opinions);
    status = status ? status : train_on_guesses(&self, &memory, model);
    opinions_clear(&self.opinions);
    free(memory);
    return model_keep_if_ok(status, model);
}
