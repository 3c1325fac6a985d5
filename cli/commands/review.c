#include "arguments.h"
#include "failure.h"
#include "output/findings_csv.h"
#include "output/terminal.h"
#include "report/report.h"
#include "values.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool names_a_page(const char *path) {
    const char *ending = path ? strrchr(path, '.') : NULL;
    return ending && (strcasecmp(ending, ".html") == 0 || strcasecmp(ending, ".htm") == 0);
}

/* Encoded images have lost their pixels. NULL if the data's own will do, or cannot be read again.
 */
static psbc_data *read_pixels(const struct invocation *call, const struct findings *findings) {
    if (!true_at(findings->description, "is_encoded")) {
        return NULL;
    }
    psbc_data *data = NULL;
    require(psbc_options_set(call->options, "pretrained", "false"));
    require(psbc_options_set(call->options, "encoder", NULL));
    psbc_options_on_notice(call->options, NULL, NULL);
    if (psbc_data_read(findings->path, call->options, NULL, &data) == PSBC_OK &&
        psbc_data_rows(data) == psbc_data_rows(findings->data)) {
        return data;
    }
    psbc_data_free(data);
    return NULL;
}

static void tell_findings(const struct findings *findings) {
    const size_t next = findings_count(findings, "label_next");
    const size_t groups = json_array_size(json_object_get(findings->review, "copies"));
    char *more = next ? formatted(" Rows to label next: %zu.", next) : formatted("%s", "");
    char *line = finding_at(findings, "labels", 0).doubt
                     ? formatted("Doubtful labels: %zu of %zu.", findings_doubted(findings),
                                 findings_count(findings, "labels"))
                     : formatted("%s", "No label can be checked, as no class has two.");
    char *rest = formatted(" Groups of copies: %zu.%s", groups, more);
    terminal_message(line, rest);
    free(rest);
    free(line);
    free(more);
}

static void review(const struct invocation *call) {
    struct findings findings = {.path = call->operands[0],
                                .unlabelled_path = flag_text(call, "unlabelled")};
    /* Rows without a label are kept, so that the others have their numbers in the file. */
    if (!findings.unlabelled_path) {
        require(psbc_options_set(call->options, "unlabelled", findings.path));
    }
    psbc_data *data = read_data(call, findings.path, NULL);
    char *json = NULL;
    require(psbc_review(data, call->options, &json));
    findings.data = data;
    findings.review = value_parse(json);
    findings.description = describe_data(data);
    findings.own_rows = psbc_data_rows(data) - count_at(findings.description, "added_rows");

    const char *path = flag_text(call, "output");
    psbc_data *pixels = names_a_page(path) ? read_pixels(call, &findings) : NULL;
    struct output output = output_open(path);
    if (names_a_page(path)) {
        report_write_findings(&output, &findings, pixels ? pixels : data);
    } else {
        findings_write_csv(&output, &findings);
    }
    output_close(&output);
    if (!flag_given(call, "quiet")) {
        tell_findings(&findings);
    }
    json_decref(findings.description);
    json_decref(findings.review);
    psbc_data_free(pixels);
    psbc_data_free(data);
}

const struct command review_command = {
    .name = "review",
    .operands = {"DATA"},
    .summary = "find wrong labels and copies, and choose the rows to label next",
    .details =
        "Judges each label in DATA by a model of the other rows and by its neighbours, and lists "
        "the rows from the most doubtful down, with a suggested class and the nearest rows. It "
        "also "
        "marks groups of near copies. If some rows have no label, or with --unlabelled, it then "
        "lists "
        "those most worth labelling. It writes CSV, or for a name that ends in .html a page with "
        "the pictures or texts. It changes no data.",
    .examples = "  psbc review tickets.csv -o doubts.csv\n"
                "  psbc review photos/ --pretrained --unlabelled unsorted/ -o review.html\n",
    .flags =
        (const struct flag[]){{"output", "FILE",
                               "write here instead of to standard output; FILE.html gets a page",
                               OUTPUT_FILE},
                              {0}},
    .groups = "input",
    .options = "model effort folds seed threads",
    .without = "no_target for_training classes",
    .everyday =
        (const char *const[]){"output", "target", "unlabelled", "pretrained", "carry", NULL},
    .run = review};
