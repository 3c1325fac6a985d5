#include "arguments.h"
#include "classifier.h"
#include "failure.h"
#include "output/estimate.h"
#include "output/file.h"
#include "output/history.h"
#include "output/model.h"
#include "output/search.h"
#include "output/terminal.h"
#include "values.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void add_basis(psbc_options *options, const char *path) {
    /* The input flags describe the training data, not this file. */
    psbc_options *plain = NULL;
    psbc_data *basis = NULL;
    require(psbc_options_new(&plain));
    require(psbc_options_set(plain, "no_target", "true"));
    require(psbc_data_read(path, plain, NULL, &basis));
    const size_t features = psbc_data_rows(basis), columns = psbc_data_features(basis);
    float *matrix = allocate(features, columns * sizeof *matrix);
    for (size_t row = 0; row < features; row++) {
        require(psbc_data_row(basis, row, matrix + row * columns));
    }
    const psbc_status status = psbc_options_add_basis(options, matrix, features, columns);
    if (status != PSBC_OK) {
        fail(status == PSBC_BAD_USAGE ? BAD_USAGE : FAILED, "%s: %s", path, psbc_last_error());
    }
    free(matrix);
    psbc_data_free(basis);
    psbc_options_free(plain);
}

static void apply_repeated_flags(const struct invocation *call) {
    const json_t *bases = flag_values(call, "basis-file");
    for (size_t i = 0; i < json_array_size(bases); i++) {
        add_basis(call->options, json_string_value(json_array_get(bases, i)));
    }
    if (flag_given(call, "grid")) {
        char *grid = value_text(flag_values(call, "grid"), ";");
        require(psbc_options_set(call->options, "grid", grid));
        free(grid);
    }
}

/* Says what was chosen for the user, in the flags that would choose it again. */
static void tell_augmentation(const json_t *description) {
    const json_t *settings = json_object_get(description, "settings");
    const char *stages = text_at(settings, "stages");
    if (*stages && strcmp(stages, "none") != 0) {
        char *line = formatted("--shift %zu --flip=%s --rotate=%s", count_at(settings, "shift"),
                               true_at(settings, "flip") ? "true" : "false",
                               true_at(settings, "rotate") ? "true" : "false");
        terminal_message("Augmentation: ", line);
        free(line);
    }
}

static void tell_linear_path(const json_t *description) {
    char *line = linear_path_text(description);
    if (line) {
        terminal_message("Linear path: ", line);
    }
    free(line);
}

/* The model goes first, so that no failure of the rest can cost it. */
static void save(const struct invocation *call, const psbc_model *model, double commonest) {
    const char *path = flag_text(call, "output");
    output_model(path, model);
    json_t *description = describe_model(model);
    char *line =
        formatted("%s: %s model, %zu classes, %zu weights", path, text_at(description, "model"),
                  psbc_model_class_count(model), count_at(description, "weights"));
    require(psbc_model_notices(model, call->options));
    if (!leads_to(path, STDOUT_FILENO)) {
        search_print_brief(description);
    }
    fflush(stdout);
    if (!flag_given(call, "quiet")) {
        tell_augmentation(description);
        tell_linear_path(description);
        terminal_message("Saved ", line);
        tell_estimate(call, description, commonest);
    }
    history_write(flag_text(call, "history"), model);
    free(line);
    json_decref(description);
}

static void recommend_encoder(const struct invocation *call, const json_t *data) {
    enum { FEW_IMAGES = 5000, LEAST_SIDE = 64 };
    const json_t *shape = json_object_get(data, "shape");
    const bool has_chosen = flag_given(call, "pretrained") || flag_given(call, "encoder") ||
                            flag_given(call, "model") || flag_given(call, "from");
    if (!has_chosen && json_object_get(data, "resize") && count_at(data, "rows") <= FEW_IMAGES &&
        json_integer_value(json_array_get(shape, 0)) *
                json_integer_value(json_array_get(shape, 1)) >=
            (json_int_t)LEAST_SIDE * LEAST_SIDE) {
        terminal_message("", "On so few photographs, --pretrained is usually far more accurate; it "
                             "downloads 88 MB once.");
    }
}

static void train(const struct invocation *call) {
    const char *history = flag_text(call, "history");
    output_check_model_path(flag_text(call, "output"));
    history_check_name(history);
    if (flag_given(call, "snapshots") && !history) {
        fail(BAD_USAGE, "--snapshots needs --history FILE, since a model file does not keep them");
    }
    /* A reader of the messages that leaves, as `head` does, must not end the training. */
    signal(SIGPIPE, SIG_IGN);
    apply_repeated_flags(call);

    psbc_model *start = NULL, *model = NULL;
    if (flag_given(call, "from") && flag_given(call, "unlabelled")) {
        fail(BAD_USAGE, "give --from or --unlabelled, not both");
    }
    if (flag_given(call, "from")) {
        start = load_model(call, flag_text(call, "from"), call->operands[0]);
        require(psbc_options_set(call->options, "for_training", "true"));
    }
    psbc_data *data = read_data(call, call->operands[0], start);
    require(psbc_train(data, call->options, start, &model));
    const double commonest = commonest_class_fraction(model, data);
    json_t *about_data = describe_data(data);
    psbc_data_free(data);
    psbc_model_free(start);

    save(call, model, commonest);
    if (!flag_given(call, "quiet")) {
        tell_other_parts(call, model, json_object_get(about_data, "other_parts"));
        recommend_encoder(call, about_data);
    }
    json_decref(about_data);
    psbc_model_free(model);
}

const struct command train_command = {
    .name = "train",
    .operands = {"DATA"},
    .summary = "fit a model to labelled images, recordings, text or a table",
    .details =
        "Learns to tell the classes in DATA apart, writes the model to one file, and estimates its "
        "accuracy. It chooses its own settings. DATA is a table (CSV, ARFF or LIBSVM), a folder "
        "with a subfolder of images, texts, sounds or sensors' files for each class, a CSV that "
        "lists such files and their "
        "labels, time series (.ts, or as the UCR archive has them), or an array (NPY or IDX). A "
        "file may be gzipped, and - is standard input.",
    .examples = "  psbc train penguins.csv --target species -o penguins.psbc\n"
                "  psbc train photos/ --pretrained -o photos.psbc\n"
                "  psbc train Beef_TRAIN.tsv -o beef.psbc\n"
                "  psbc train log.csv --window 2s -o log.psbc\n",
    .flags =
        (const struct flag[]){
            {"output", "MODEL", "the model file to write", REQUIRED | OUTPUT_FILE},
            {"from", "MODEL", "continue from this model's weights and settings", INPUT_FILE},
            {"basis-file", "FILE",
             "a basis as CSV or NPY, with a row for each feature and a column for each weight",
             INPUT_FILE | REPEATS},
            {"grid", "NAME=A,B",
             "search these values of a model or training option; implies --tune", REPEATS},
            HISTORY_FLAG,
            {0}},
    .groups = "model training search run input",
    .without = "no_target for_training",
    .everyday = (const char *const[]){"output", "target", "ignore", "text", "labels", "unlabelled",
                                      "pretrained", "effort", "seed", "threads", NULL},
    .run = train};
