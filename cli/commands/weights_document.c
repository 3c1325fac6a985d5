/* import and export: one two-class `paper` network as JSON. */
#include "arguments.h"
#include "failure.h"
#include "output/file.h"
#include "output/model.h"
#include "values.h"

#include <stdlib.h>
#include <string.h>

static void import_document(const struct invocation *call) {
    output_check_model_path(flag_text(call, "output"));
    psbc_model *model = NULL;
    require(psbc_model_import(call->operands[0], &model));
    output_model(flag_text(call, "output"), model);
    psbc_model_free(model);
}

/* Compares whole texts, because a class's name may itself hold a comma. */
static bool names_pair(const char *text, const json_t *classes) {
    bool same = false;
    for (size_t first = 0; first < 2 && json_array_size(classes) == 2; first++) {
        char *joined = formatted("%s,%s", json_string_value(json_array_get(classes, first)),
                                 json_string_value(json_array_get(classes, 1 - first)));
        same = same || strcmp(text, joined) == 0;
        free(joined);
    }
    return same;
}

static size_t chosen_committee(const struct invocation *call, const json_t *committees) {
    const char *pair = flag_text(call, "pair");
    if (!pair && json_array_size(committees) > 1) {
        fail(BAD_USAGE, "%s has a network for each of %zu pairs of classes; choose with --pair A,B",
             call->operands[0], json_array_size(committees));
    }
    for (size_t index = 0; index < json_array_size(committees); index++) {
        if (!pair ||
            names_pair(pair, json_object_get(json_array_get(committees, index), "classes"))) {
            return index;
        }
    }
    fail(BAD_USAGE, "%s has no pair '%s'; 'psbc inspect' lists its pairs", call->operands[0], pair);
}

static void export_document(const struct invocation *call) {
    psbc_model *model = NULL;
    require(psbc_model_load(call->operands[0], &model));
    json_t *description = describe_model(model);
    if (!true_at(description, "has_weights_document")) {
        fail(BAD_USAGE, "only a paper model has a weights document, and %s is of the kind %s",
             call->operands[0], text_at(description, "model"));
    }
    const json_t *committees = json_object_get(description, "committees");
    const size_t committee = chosen_committee(call, committees);
    const size_t member = flag_count(call, "member", 1, 1);
    const size_t members =
        json_array_size(json_object_get(json_array_get(committees, committee), "members"));
    if (member > members) {
        fail(BAD_USAGE, "--member is %zu, but the committee has only %zu", member, members);
    }
    char *json = NULL;
    require(psbc_model_export(model, committee, member - 1, &json));
    output_json(flag_text(call, "output"), json);
    json_decref(description);
    psbc_model_free(model);
}

const struct command import_command = {
    .name = "import",
    .operands = {"WEIGHTS.json"},
    .summary = "make a model file from a weights document",
    .details = "Makes a model file from a weights document, which is one two-class paper network "
               "with a canonical basis, as JSON.",
    .examples = "  psbc import 0-vs-1.json -o 0-vs-1.psbc\n",
    .flags =
        (const struct flag[]){
            {"output", "MODEL", "the model file to write", REQUIRED | OUTPUT_FILE}, {0}},
    .run = import_document};

const struct command export_command = {
    .name = "export",
    .operands = {"MODEL"},
    .summary = "write one paper network as a weights document",
    .details = "Writes one network of a paper model with a canonical basis as the JSON that "
               "import reads.",
    .examples = "  psbc export 0-vs-1.psbc -o 0-vs-1.json\n"
                "  psbc export digits.psbc --pair 4,9 --member 2\n",
    .flags =
        (const struct flag[]){
            {"output", "FILE", "write here instead of to standard output", OUTPUT_FILE},
            {"pair", "A,B", "the two classes, where the model has more", 0},
            {"member", "N", "the member of the committee, from 1 [default: 1]", 0},
            {0}},
    .run = export_document};
