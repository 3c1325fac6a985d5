#include "report/report.h"
#include "arguments.h"
#include "failure.h"
#include "output/estimate.h"
#include "output/file.h"
#include "output/terminal.h"
#include "values.h"
#include "words.h"

#include <stdlib.h>
#include <string.h>

static void add_evaluation(json_t *content, const struct classifier *classifier,
                           const psbc_data *data) {
    if (psbc_data_labels(data)) {
        char *json = NULL;
        require(psbc_evaluate(classifier->predictor, data, &json));
        json_t *evaluation = evaluation_parse(json);
        psbc_free(json);
        char *warning = training_rows_warning(evaluation);
        if (warning) {
            json_object_set_new(content, "warning", json_string(warning));
        }
        free(warning);
        json_object_set_new(content, "evaluation", evaluation);
    }
}

static void report(const struct invocation *call) {
    struct classifier classifier = classifier_open(call);
    const char *data_path = call->operands[1];
    /* The page shows pixels, so any encoding goes into a copy. */
    require(psbc_options_set(call->options, "pretrained", "false"));
    psbc_data *data = data_path ? read_data(call, data_path, classifier.model) : NULL,
              *encoded = NULL;
    json_t *content = json_pack("{so ss sO}", "title", report_file_name(call->operands[0]),
                                "version", psbc_version(), "model", classifier.description);
    report_add_networks(content, &classifier);
    struct column *ranked = NULL;
    if (data) {
        json_object_set_new(content, "data_title", report_file_name(data_path));
        require(psbc_options_set(call->options, "pretrained", NULL));
        require(psbc_data_encode(data, call->options, classifier.model, &encoded));
        add_evaluation(content, &classifier, encoded ? encoded : data);
        report_add_rows(content, &classifier, data, encoded);
        /* A mean of many images' maps would say little, and a lone text has all the importance. */
        const bool is_lone_text =
            columns_count(classifier.schema) == 1 && text_column_count(classifier.schema) == 1;
        ranked = true_at(classifier.description, "has_maps") || is_lone_text
                     ? NULL
                     : report_add_importance(content, &classifier, data);
    }
    if (true_at(classifier.description, "is_additive")) {
        report_add_curves(content, &classifier, ranked);
    }
    struct output output = output_open(flag_text(call, "output"));
    report_write_page(&output, content);
    output_close(&output);
    if (!flag_given(call, "quiet") && strcmp(flag_text(call, "output"), "-") != 0) {
        terminal_message("Saved ", flag_text(call, "output"));
    }
    free(ranked);
    json_decref(content);
    psbc_data_free(encoded);
    psbc_data_free(data);
    classifier_close(&classifier);
}

const struct command report_command = {
    .name = "report",
    .operands = {"MODEL", "[DATA]"},
    .summary = "write a page of pictures of a model",
    .details = "Writes one self-contained HTML page with the model's learning curves, weights and "
               "phases. With DATA it also shows rows separating into phases and what each feature "
               "and word does, and with labels the confusion matrix and the most confident "
               "mistakes.",
    .examples = "  psbc report model.psbc test.csv -o report.html\n"
                "  psbc report model.psbc -o report.html\n",
    .flags =
        (const struct flag[]){{"output", "FILE.html", "the page to write", REQUIRED | OUTPUT_FILE},
                              {0}},
    .groups = "input",
    .options = "threads",
    .without = "for_training pretrained encoder group unlabelled",
    .everyday = (const char *const[]){"output", "target", "labels", NULL},
    .run = report};
