#include "learn/assess/tally.h"

#include "base/json.h"
#include "learn/assess/confusion.h"
#include "learn/assess/ranking.h"

#include <math.h>
#include <string.h>

enum {
    CHUNK_ROWS = 2048,
    CHUNK_BYTES = 1 << 24,
    CHUNK_SCORES = 1 << 19,
    CONFIDENCE_BINS = 15,
    MAX_KEPT_SCORES = 1 << 22, /* with more, the rows are predicted a second time */
    MAX_CURVES = 10
};

struct confidence_bin {
    size_t rows, correct;
    double confidence;
};

struct class_tally {
    size_t present, predicted, hits;
    struct class_rows own;
};

struct tally {
    psbc_predictor *predictor;
    const struct truth *truth;
    size_t chunk, row_bytes;
    char *gathered;
    int32_t *predicted;
    double *scores, *probabilities; /* of a chunk; the second is NULL if the kind has none */
    struct class_tally *classes;
    struct outcome *outcomes;  /* [rows] */
    struct ranked_row *ranked; /* [rows], class by class */
    double log_loss;
    struct confidence_bin bins[CONFIDENCE_BINS];
    bool keeps_ranks;
    double *ranks; /* [rows][classes] if they are kept, and otherwise one row's */
};

static void take_arrays(struct tally *t, struct arena *arena) {
    const psbc_model *model = t->predictor->model;
    const struct truth *truth = t->truth;
    t->classes = TAKE(arena, struct class_tally, truth->classes);
    t->outcomes = TAKE(arena, struct outcome, truth->subset.count);
    t->ranked = TAKE(arena, struct ranked_row, truth->subset.count);
    t->ranks = TAKE(arena, double, (t->keeps_ranks ? truth->subset.count : 1) * truth->classes);
    t->gathered = TAKE(arena, char, truth->subset.rows ? t->chunk * t->row_bytes : 0);
    t->predicted = TAKE(arena, int32_t, t->chunk);
    t->scores = TAKE(arena, double, t->chunk * model->class_count);
    if (model->kind->has_probabilities) {
        t->probabilities = TAKE(arena, double, t->chunk * model->class_count);
    }
}

static size_t label_at(const struct truth *truth, size_t index) {
    return (size_t)truth->labels[truth->subset.rows ? truth->subset.rows[index] : index];
}

static size_t class_in(const struct truth *truth, size_t of_model) {
    return truth->class_of ? truth->class_of[of_model] : of_model;
}

/* What row `index` of the subset, which is row `i` of the chunk, is ranked by in each class. That
 * is 0 in a class that the model lacks. */
static const double *ranks_of(struct tally *t, size_t index, size_t i) {
    const size_t known = t->predictor->model->class_count;
    /* With two classes the scores rank as the probabilities do, and do not round to 1. */
    const double *own = (t->probabilities && known > 2 ? t->probabilities : t->scores) + i * known;
    double *ranks = t->ranks + (t->keeps_ranks ? index * t->truth->classes : 0);
    for (size_t k = 0; k < known; k++) {
        ranks[class_in(t->truth, k)] = own[k];
    }
    return ranks;
}

static void count_row(struct tally *t, size_t index, size_t i) {
    const struct truth *truth = t->truth;
    const size_t known = t->predictor->model->class_count;
    const size_t label = label_at(truth, index);
    const size_t guess = class_in(truth, (size_t)t->predicted[i]);
    struct class_tally *own = &t->classes[label];
    t->outcomes[index] = (struct outcome){(uint32_t)label, (uint32_t)guess};
    t->classes[guess].predicted++;
    own->hits += label == guess;
    own->own.rows[own->own.count++].score = ranks_of(t, index, i)[label];
    double of_label = 0;
    for (size_t k = 0; t->probabilities && k < known; k++) {
        of_label = class_in(truth, k) == label ? t->probabilities[i * known + k] : of_label;
    }
    if (t->probabilities) {
        const double confidence = t->probabilities[i * known + (size_t)t->predicted[i]];
        struct confidence_bin *bin =
            &t->bins[size_min((size_t)(confidence * CONFIDENCE_BINS), CONFIDENCE_BINS - 1)];
        bin->rows++;
        bin->correct += label == guess;
        bin->confidence += confidence;
        t->log_loss -= log(fmax(of_label, 1e-15));
    }
}

static void rank_among_others(struct tally *t, size_t index, const double *ranks) {
    for (size_t k = 0; k < t->truth->classes; k++) {
        if (k != t->outcomes[index].label) {
            ranking_add_other(t->classes[k].own, ranks[k]);
        }
    }
}

static void rank_row(struct tally *t, size_t index, size_t i) {
    rank_among_others(t, index, ranks_of(t, index, i));
}

static psbc_status predict_each(struct tally *t, void (*take)(struct tally *, size_t, size_t)) {
    const struct subset subset = t->truth->subset;
    for (size_t first = 0; first < subset.count; first += t->chunk) {
        const size_t count = size_min(t->chunk, subset.count - first);
        for (size_t i = 0; subset.rows && i < count; i++) {
            memcpy(t->gathered + i * t->row_bytes, data_row(subset.data, subset.rows[first + i]),
                   t->row_bytes);
        }
        TRY(predict_rows(t->predictor, subset.rows ? t->gathered : data_row(subset.data, first),
                         subset.data->type, count, t->predicted, t->scores, t->probabilities));
        for (size_t i = 0; i < count; i++) {
            take(t, first + i, i);
        }
    }
    return PSBC_OK;
}

static psbc_status count_rows(struct tally *t) {
    const struct truth *truth = t->truth;
    for (size_t index = 0; index < truth->subset.count; index++) {
        t->classes[label_at(truth, index)].present++;
    }
    for (size_t k = 0, first = 0; k < truth->classes; first += t->classes[k++].present) {
        t->classes[k].own.rows = t->ranked + first;
    }
    TRY(predict_each(t, count_row));
    for (size_t k = 0; k < truth->classes; k++) {
        ranking_sort(t->classes[k].own);
    }
    for (size_t index = 0; t->keeps_ranks && index < truth->subset.count; index++) {
        rank_among_others(t, index, t->ranks + index * truth->classes);
    }
    return t->keeps_ranks ? PSBC_OK : predict_each(t, rank_row);
}

/* The mean of the values that are known. */
struct mean {
    double sum, count;
};

static void mean_add(struct mean *mean, double value) {
    mean->sum += isnan(value) ? 0 : value;
    mean->count += !isnan(value);
}

static json_t *mean_json(struct mean mean) {
    return json_measure(mean.sum / mean.count);
}

struct totals {
    size_t correct, commonest;
    struct mean f1, recall, roc_auc, average_precision;
    json_t *curves;
};

/* Of two classes only the second counts in the totals, as the positive one. */
static struct ranking rank_class(const struct tally *t, size_t k, struct totals *totals) {
    const struct truth *truth = t->truth;
    const struct class_rows own = t->classes[k].own;
    const bool counts = truth->classes > 2 || k == 1;
    const bool is_drawn = counts && json_array_size(totals->curves) < MAX_CURVES;
    json_t *points = is_drawn ? json_array() : NULL;
    const struct ranking ranking =
        ranking_finish(own, truth->subset.count - own.count, is_drawn ? &points : NULL);
    if (is_drawn && !isnan(ranking.roc_auc)) {
        totals->curves = json_push(
            totals->curves, json_pack("{ss sO}", "class", truth->names[k], "points", points));
    }
    json_decref(points);
    mean_add(&totals->roc_auc, counts ? ranking.roc_auc : NAN);
    mean_add(&totals->average_precision, counts ? ranking.average_precision : NAN);
    return ranking;
}

/* The mean F1 leaves out classes that are neither present nor predicted. */
static json_t *class_entry(const struct tally *t, size_t k, struct totals *totals) {
    const double hits = (double)t->classes[k].hits;
    const size_t present = t->classes[k].present;
    const size_t predicted = t->classes[k].predicted;
    const double recall = hits / (double)size_max(present, 1);
    const double f1 = 2 * hits / (double)size_max(present + predicted, 1);
    totals->correct += t->classes[k].hits;
    totals->commonest = size_max(totals->commonest, present);
    mean_add(&totals->f1, present + predicted > 0 ? f1 : NAN);
    mean_add(&totals->recall, present > 0 ? recall : NAN);
    const struct ranking ranking = rank_class(t, k, totals);
    return json_pack("{ss so sf sf sf so so}", "class", t->truth->names[k], "rows",
                     json_count(present), "precision", hits / (double)size_max(predicted, 1),
                     "recall", recall, "f1", f1, "roc_auc", json_measure(ranking.roc_auc),
                     "average_precision", json_measure(ranking.average_precision));
}

static json_t *put_calibration(json_t *figures, const struct tally *t) {
    json_t *curve = json_array();
    double gaps = 0;
    for (const struct confidence_bin *bin = t->bins; bin < t->bins + CONFIDENCE_BINS; bin++) {
        gaps += fabs(bin->confidence - (double)bin->correct);
        if (bin->rows > 0) {
            curve =
                json_push(curve, json_pack("{so sf sf}", "rows", json_count(bin->rows),
                                           "confidence", bin->confidence / (double)bin->rows,
                                           "accuracy", (double)bin->correct / (double)bin->rows));
        }
    }
    const double per_row = t->probabilities ? 1 / (double)t->truth->subset.count : NAN;
    figures = json_put(figures, "log_loss", json_measure(t->log_loss * per_row));
    figures = json_put(figures, "calibration_error", json_measure(gaps * per_row));
    return json_put(figures, "calibration_curve", curve);
}

static json_t *summarise(const struct tally *t) {
    const size_t classes = t->truth->classes;
    const size_t rows = t->truth->subset.count;
    struct totals totals = {.curves = json_array()};
    json_t *per_class = json_array();
    for (size_t k = 0; k < classes; k++) {
        per_class = json_push(per_class, class_entry(t, k, &totals));
    }
    json_t *figures =
        json_pack("{so so sf so so so so so sf so so so}", "rows", json_count(rows), "correct",
                  json_count(totals.correct), "accuracy", (double)totals.correct / (double)rows,
                  "classes", json_strings(t->truth->names, classes), "confusion_cells",
                  confusion_cells(t->outcomes, rows), "per_class", per_class, "macro_f1",
                  mean_json(totals.f1), "balanced_accuracy", mean_json(totals.recall),
                  "commonest_class_fraction", (double)totals.commonest / (double)rows, "roc_auc",
                  mean_json(totals.roc_auc), "average_precision",
                  mean_json(totals.average_precision), "roc_curves", totals.curves);
    return put_calibration(figures, t);
}

psbc_status tally_predictions(psbc_predictor *predictor, const struct truth *truth,
                              json_t **figures) {
    *figures = NULL;
    const psbc_data *data = truth->subset.data;
    struct tally t = {predictor, truth, .row_bytes = row_stride(data->type, data->schema)};
    t.keeps_ranks = truth->subset.count * truth->classes <= MAX_KEPT_SCORES;
    t.chunk = size_clamp(CHUNK_SCORES / truth->classes, TILE, CHUNK_ROWS);
    if (truth->subset.rows) {
        t.chunk = size_clamp(CHUNK_BYTES / t.row_bytes, 1, t.chunk);
    }
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &t);
    const psbc_status status = count_rows(&t);
    *figures = status == PSBC_OK ? summarise(&t) : NULL;
    free(memory);
    return status == PSBC_OK && !*figures ? OUT_OF_MEMORY() : status;
}
