#include "arguments.h"
#include "classifier.h"
#include "failure.h"
#include "output/csv.h"
#include "output/file.h"
#include "output/operand_notices.h"
#include "values.h"

#include <math.h>
#include <stdlib.h>

/* The classes that have a column: [first_score, classes) and [first_probability, classes). */
struct layout {
    size_t classes, first_score, first_probability;
    double threshold; /* NaN for the model's own */
};

static void write_class_names(const struct output *output, const psbc_model *model,
                              const char *prefix, size_t first) {
    for (size_t index = first; index < psbc_model_class_count(model); index++) {
        char *name = formatted("%s%s", prefix, psbc_model_class(model, index));
        fputc(',', output->stream);
        csv_text(output, name);
        free(name);
    }
}

static void write_header(const struct output *output, const psbc_model *model, struct layout layout,
                         const psbc_data *chunk) {
    FILE *stream = output->stream;
    fputs("label", stream);
    if (layout.first_score == 1) {
        fputs(",score", stream);
    } else {
        write_class_names(output, model, "score_", layout.first_score);
    }
    write_class_names(output, model, "p_", layout.first_probability);
    for (size_t column = 0; chunk && column < psbc_data_carried_count(chunk); column++) {
        fputc(',', stream);
        csv_text(output, psbc_data_carried_name(chunk, column));
    }
    fputc('\n', stream);
}

/* Returns how many rows got a label. */
static size_t write_chunk(const struct output *output, const struct classifier *classifier,
                          struct layout layout, const psbc_data *chunk) {
    FILE *stream = output->stream;
    const size_t rows = psbc_data_rows(chunk), classes = layout.classes;
    const size_t row_size = classes * sizeof(double);
    int32_t *labels = allocate(rows, sizeof *labels);
    const bool decides = !isnan(layout.threshold);
    double *scores = decides || layout.first_score < classes ? allocate(rows, row_size) : NULL;
    double *probabilities =
        (decides && classifier->has_probabilities) || layout.first_probability < classes
            ? allocate(rows, row_size)
            : NULL;
    require(psbc_predict(classifier->predictor, chunk, labels, scores, probabilities));
    size_t labelled = 0;
    for (size_t row = 0; row < rows; row++) {
        const bool has_label = labels[row] >= 0; /* a broken file has none */
        labelled += has_label;
        if (has_label && decides) {
            labels[row] = (probabilities ? probabilities : scores)[2 * row + 1] >= layout.threshold;
        }
        csv_text(output, has_label ? psbc_model_class(classifier->model, (size_t)labels[row]) : "");
        for (size_t index = layout.first_score; index < classes; index++) {
            fprintf(stream, has_label ? ",%#.9g" : ",", scores[row * classes + index]);
        }
        for (size_t index = layout.first_probability; index < classes; index++) {
            fprintf(stream, has_label ? ",%.9g" : ",", probabilities[row * classes + index]);
        }
        for (size_t column = 0; column < psbc_data_carried_count(chunk); column++) {
            fputc(',', stream);
            csv_text(output, psbc_data_carried_cell(chunk, row, column));
        }
        fputc('\n', stream);
    }
    free(labels);
    free(scores);
    free(probabilities);
    return labelled;
}

static double threshold_of(const struct invocation *call, const struct classifier *classifier) {
    const char *text = flag_text(call, "threshold");
    if (!text) {
        return NAN;
    }
    char *end = NULL;
    const double threshold = strtod(text, &end);
    if (end == text || *end || !(threshold >= 0 && threshold <= 1)) {
        fail(BAD_USAGE, "--threshold takes a number from 0 to 1, not '%s'", text);
    }
    if (classifier->classes != 2) {
        fail(BAD_USAGE, "--threshold is for two classes, and %s has %zu", call->operands[0],
             classifier->classes);
    }
    return threshold;
}

static struct layout layout_of(const struct invocation *call, const struct classifier *classifier) {
    const size_t classes = classifier->classes;
    if (flag_given(call, "proba") && !classifier->has_probabilities) {
        fail(BAD_USAGE,
             "%s is a %s model, which has no probabilities; use --scores, or train another --model",
             call->operands[0], text_at(classifier->description, "model"));
    }
    return (struct layout){.classes = classes,
                           .first_score = flag_given(call, "scores") ? classes == 2 : classes,
                           .first_probability = flag_given(call, "proba") ? 0 : classes,
                           .threshold = threshold_of(call, classifier)};
}

/* Returns the first chunk. Rows of several operands can be told apart only by their files' names.
 */
static const psbc_data *open_rows(const struct invocation *call,
                                  const struct classifier *classifier, const char *path,
                                  psbc_reader **reader) {
    const psbc_data *chunk = NULL;
    require(psbc_reader_open(path, call->options, classifier->model, reader));
    require(psbc_reader_next(*reader, &chunk));
    if (*call->more && (!chunk || flag_given(call, "carry") || !file_of_row(chunk, 0))) {
        fail(BAD_USAGE,
             "'%s' is one argument too many for predict, which takes several only if "
             "all are images, texts or recordings; see 'psbc predict --help'",
             path == call->operands[1] ? *call->more : path);
    }
    return chunk;
}

static void predict(const struct invocation *call) {
    struct classifier classifier = classifier_open(call);
    const struct layout layout = layout_of(call, &classifier);
    const char *path = flag_text(call, "output");
    if (is_standard_stream(path)) {
        /* A progress line would be drawn among the rows. */
        psbc_options_on_progress(call->options, NULL, NULL);
    }
    struct operand_notices notices = {.operand = call->operands[1]};
    if (*call->more && !flag_given(call, "quiet")) {
        psbc_options_on_notice(call->options, operand_notices_hold, &notices);
    }
    psbc_reader *reader = NULL;
    const psbc_data *chunk = open_rows(call, &classifier, call->operands[1], &reader);
    struct output output = output_open(path);
    write_header(&output, classifier.model, layout, chunk);
    size_t rows = 0, labelled = 0;
    for (const char *const *more = call->more; chunk;) {
        rows += psbc_data_rows(chunk);
        labelled += write_chunk(&output, &classifier, layout, chunk);
        output_flush(&output);
        require(psbc_reader_next(reader, &chunk));
        if (!chunk && *more) {
            psbc_reader_free(reader);
            notices.operand = *more++;
            chunk = open_rows(call, &classifier, notices.operand, &reader);
        }
    }
    psbc_reader_free(reader);
    operand_notices_show(&notices);
    if (rows > 0 && labelled == 0) {
        fail(FAILED, "%s: no file could be read", call->operands[1]);
    }
    output_close(&output);
    classifier_close(&classifier);
}

const struct command predict_command = {
    .name = "predict",
    .operands = {"MODEL", "DATA"},
    .takes_more = true,
    .summary = "write each row's predicted class as CSV",
    .details =
        "Each row of DATA gets a line of CSV, in the rows' order, under a header. The first "
        "column is the label. Rows are streamed, so DATA may be of any length. For images, texts "
        "or recordings, "
        "DATA is a folder, a CSV that lists files, or one or more files; the column `file` "
        "names each, and one that cannot be read gets an empty label. A long table gets a line for "
        "each recording, "
        "with its ID. A log gets one for each window, with its start and end, as soon as its lines "
        "arrive.",
    .examples = "  psbc predict model.psbc new.csv\n"
                "  psbc predict model.psbc photos/ --proba\n"
                "  psbc predict model.psbc new.csv --proba --carry id -o predictions.csv\n"
                "  gunzip -c rows.csv.gz | psbc predict model.psbc - --scores\n",
    .flags =
        (const struct flag[]){
            {"output", "FILE", "write here instead of to standard output", OUTPUT_FILE},
            {"scores", NULL, "add score for two classes, or else score_CLASS for each", 0},
            {"proba", NULL, "add the probability p_CLASS of each class", 0},
            {"threshold", "P",
             "with two classes, choose the second where its probability is at least P, or its "
             "score "
             "if the model has no probabilities [default: 0.5]",
             0},
            {0}},
    .groups = "input",
    .options = "threads",
    .without = "for_training pretrained encoder group unlabelled",
    .everyday = (const char *const[]){"output", "proba", "scores", "carry", "threshold", NULL},
    .run = predict};
