/* The rows worth showing: one of each class, and the most confident mistakes. */
#include "class_maps.h"
#include "columns.h"
#include "failure.h"
#include "report/class_words.h"
#include "report/pack.h"
#include "report/report.h"
#include "values.h"
#include "words.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAX_SAMPLES = 10,
    MAX_MISTAKES = 12,
    MISTAKES_SAMPLED = 2,
    DRIVERS = 4,
    CHUNK_VALUES = 1 << 20
};

struct verdict {
    size_t row, label;
    size_t truth;       /* SIZE_MAX if the data has no labels */
    size_t rival;       /* the true class of a mistake, or else the runner-up */
    double probability; /* of the label; NaN if the model has none */
    double lead;        /* of the label's score over the rival's */
};

static bool is_mistake(const struct verdict *verdict) {
    return verdict->truth != SIZE_MAX && verdict->truth != verdict->label;
}

/* Fills the verdicts on `count` rows, which have their `row` and `truth`. */
static void judge(const struct classifier *classifier, const psbc_data *data,
                  struct verdict *verdicts, size_t count) {
    const size_t classes = classifier->classes, features = classifier->features;
    const psbc_sparse_row *sparse = psbc_data_sparse_rows(data);
    const bool is_whole = count == psbc_data_rows(data);
    float *dense = allocate(sparse || is_whole ? 0 : count, features * sizeof *dense);
    for (size_t i = 0; !sparse && !is_whole && i < count; i++) {
        require(psbc_data_row(data, verdicts[i].row, dense + i * features));
    }
    int32_t *labels = allocate(count, sizeof *labels);
    double *scores = allocate(2 * count, classes * sizeof *scores);
    const bool has_probabilities = classifier->has_probabilities;
    double *probabilities = has_probabilities ? scores + count * classes : NULL;
    require(is_whole ? psbc_predict(classifier->predictor, data, labels, scores, probabilities)
                     : psbc_predict_rows(classifier->predictor,
                                         sparse ? (const void *)(sparse + verdicts->row) : dense,
                                         sparse ? PSBC_SPARSE : PSBC_FLOAT32, count, labels, scores,
                                         probabilities));
    for (size_t i = 0; i < count; i++) {
        const double *own = scores + i * classes;
        struct verdict *verdict = &verdicts[i];
        const size_t label = verdict->label = (size_t)labels[i];
        verdict->rival =
            is_mistake(verdict) ? verdict->truth : classifier_runner_up(classifier, own, label);
        verdict->probability = has_probabilities ? probabilities[i * classes + label] : NAN;
        verdict->lead = own[label] - own[verdict->rival];
    }
    free(scores);
    free(labels);
    free(dense);
}

/* Encoded rows cannot be taken a few at a time. */
static struct verdict *verdicts_of(const struct classifier *classifier, const psbc_data *data,
                                   bool is_encoded) {
    const size_t rows = psbc_data_rows(data);
    const int32_t *truths = psbc_data_labels(data);
    size_t *indices = model_classes(classifier->model, data);
    struct verdict *verdicts = allocate(rows, sizeof *verdicts);
    for (size_t row = 0; row < rows; row++) {
        verdicts[row] =
            (struct verdict){.row = row, .truth = truths ? indices[truths[row]] : SIZE_MAX};
    }
    const size_t width = psbc_data_sparse_rows(data) ? 0 : classifier->features;
    const size_t chunk = is_encoded ? rows : 1 + CHUNK_VALUES / (width + classifier->classes);
    for (size_t first = 0; first < rows; first += chunk) {
        judge(classifier, data, verdicts + first, rows - first < chunk ? rows - first : chunk);
    }
    free(indices);
    return verdicts;
}

static double confidence(const struct verdict *verdict) {
    return isnan(verdict->probability) ? verdict->lead : verdict->probability;
}

static int confident_mistakes_first(const void *first, const void *second) {
    const struct verdict *a = first, *b = second;
    if (is_mistake(a) != is_mistake(b)) {
        return is_mistake(a) ? -1 : 1;
    }
    if (is_mistake(a) && confidence(a) != confidence(b)) {
        return confidence(a) > confidence(b) ? -1 : 1;
    }
    return (a->row > b->row) - (a->row < b->row);
}

/* Each piece becomes [text, effect], with few digits, to keep the page small. */
static json_t *compacted(json_t *texts) {
    size_t index = 0, place = 0;
    const json_t *text = NULL, *piece = NULL;
    json_array_foreach (texts, index, text) {
        json_t *pieces = json_object_get(text, "pieces");
        json_array_foreach (pieces, place, piece) {
            json_array_set_new(pieces, place,
                               json_pack("[sf]", text_at(piece, "text"),
                                         round(1e4 * number_at(piece, "effect")) / 1e4));
        }
    }
    return texts;
}

void report_add_pixels(json_t *entry, const psbc_data *data, size_t row) {
    float *values = allocate(psbc_data_features(data), sizeof *values);
    require(psbc_data_row(data, row, values));
    json_object_set_new(entry, "pixels", pack_values(values, psbc_data_features(data)));
    free(values);
}

static json_t *entry_of(const struct classifier *classifier, const psbc_data *data,
                        const struct verdict *verdict) {
    const psbc_model *model = classifier->model;
    json_t *entry = json_pack(
        "{sI ss ss? so so}", "row", (json_int_t)verdict->row + 1, "label",
        psbc_model_class(model, verdict->label), "truth",
        verdict->truth == SIZE_MAX ? NULL : psbc_model_class(model, verdict->truth), "probability",
        value_number(verdict->probability), "lead", value_number(verdict->lead));
    const char *file = file_of_row(data, verdict->row);
    if (file) {
        json_object_set_new(entry, "file", report_file_name(file));
    }
    if (true_at(classifier->description, "has_maps")) {
        json_object_set_new(
            entry, "maps",
            class_maps_of(classifier, data, verdict->row, verdict->label, verdict->rival));
    }
    if (has_type(classifier->description, "series")) {
        report_add_series(entry, classifier, data, verdict->row);
    } else if (has_type(classifier->description, "image")) {
        if (classifier->features * (MAX_SAMPLES + MAX_MISTAKES) <= 4 * SECTION_BUDGET) {
            report_add_pixels(entry, data, verdict->row);
        }
    } else if (columns_count(classifier->schema) <= MAX_MEASURED_COLUMNS) {
        json_t *texts = texts_of(classifier, data, verdict->row, verdict->label, verdict->rival);
        json_object_set_new(entry, "drivers",
                            columns_driving(classifier, data, verdict->row, verdict->label,
                                            verdict->rival, texts, DRIVERS));
        json_object_set_new(entry, "texts", compacted(texts));
        json_object_set_new(entry, "rival", json_string(psbc_model_class(model, verdict->rival)));
    }
    return entry;
}

/* The committee that decides between the row's label and its rival. */
static size_t deciding_committee(const struct classifier *classifier,
                                 const struct verdict *verdict) {
    const json_t *names = json_object_get(classifier->description, "classes"), *committee = NULL;
    const bool ordered = verdict->label < verdict->rival;
    json_t *pair =
        json_pack("[OO]", json_array_get(names, ordered ? verdict->label : verdict->rival),
                  json_array_get(names, ordered ? verdict->rival : verdict->label));
    size_t index = 0, found = 0;
    json_array_foreach (json_object_get(classifier->description, "committees"), index, committee) {
        found = json_equal(pair, json_object_get(committee, "classes")) ? index : found;
    }
    json_decref(pair);
    return found;
}

/* NULL if they are past the budget. */
static json_t *stages_of(const struct classifier *classifier, size_t committee,
                         const psbc_data *data, size_t row, size_t *budget) {
    json_t *stages = json_array();
    for (size_t stage = 0; stage < psbc_model_stage_count(classifier->model, committee); stage++) {
        psbc_array *fields = NULL;
        require(psbc_stage_fields(classifier->model, committee, 0, data, row, stage, &fields));
        if (json_array_append_new(stages, pack_array(fields, budget)) != 0) {
            json_decref(stages);
            return NULL;
        }
    }
    return stages;
}

static void add_sample(json_t *samples, const struct classifier *classifier, const psbc_data *data,
                       const struct verdict *verdict, size_t *budget) {
    const size_t committee = deciding_committee(classifier, verdict);
    const bool by_scale = true_at(classifier->description, "has_scales");
    json_t *fields = by_scale ? report_scales(classifier, data, verdict->row)
                              : stages_of(classifier, committee, data, verdict->row, budget);
    if (fields) {
        json_t *entry = entry_of(classifier, data, verdict);
        json_object_set_new(entry, "committee", json_integer((json_int_t)committee));
        json_object_set_new(entry, by_scale ? "scales" : "stages", fields);
        if (by_scale) {
            json_object_set_new(entry, "rival",
                                json_string(psbc_model_class(classifier->model, verdict->rival)));
            json_object_set_new(
                entry, "stretches",
                report_stretches(classifier, data, verdict->row, verdict->label, verdict->rival));
        }
        json_array_append_new(samples, entry);
    }
}

/* Steps of a prime that is above any number of rows reach each once, and leave any start of that
 * order spread over the file. */
static json_t *words_by_class(const struct classifier *classifier, const psbc_data *data,
                              const struct verdict *verdicts) {
    const uint64_t rows = psbc_data_rows(data), prime = 2654435761;
    struct class_words tally = {0};
    bool has_time = true;
    for (uint64_t i = 0; has_time && i < rows; i++) {
        const struct verdict *verdict = &verdicts[i * prime % rows];
        json_t *texts = texts_of(classifier, data, verdict->row, verdict->label, verdict->rival);
        has_time =
            class_words_add(&tally, psbc_model_class(classifier->model, verdict->label), texts);
        json_decref(texts);
    }
    return class_words_finish(&tally, classifier);
}

void report_add_rows(json_t *content, const struct classifier *classifier, const psbc_data *data,
                     const psbc_data *encoded) {
    const size_t rows = psbc_data_rows(data);
    struct verdict *verdicts = verdicts_of(classifier, encoded ? encoded : data, encoded != NULL);
    if (text_column_count(classifier->schema) > 0) {
        json_object_set_new(content, "words", words_by_class(classifier, data, verdicts));
    }
    qsort(verdicts, rows, sizeof *verdicts, confident_mistakes_first);

    json_t *samples = json_array(), *mistakes = json_array();
    bool *sampled = allocate(classifier->classes, sizeof *sampled);
    size_t budget = SECTION_BUDGET;
    for (size_t i = 0, count = 0; i < rows && count < MAX_SAMPLES; i++) {
        if (!is_mistake(&verdicts[i]) && !sampled[verdicts[i].label]) {
            sampled[verdicts[i].label] = true;
            count++;
            add_sample(samples, classifier, data, &verdicts[i], &budget);
        }
    }
    for (size_t i = 0; i < rows && i < MAX_MISTAKES && is_mistake(&verdicts[i]); i++) {
        json_array_append_new(mistakes, entry_of(classifier, data, &verdicts[i]));
        if (i < MISTAKES_SAMPLED) {
            add_sample(samples, classifier, data, &verdicts[i], &budget);
        }
    }
    json_object_set_new(content, "samples", samples);
    json_object_set_new(content, "mistakes", mistakes);
    free(sampled);
    free(verdicts);
}
