#include "io/encoders/checkpoint.h"

#include "base/json.h"
#include "io/encoders/checkpoint_folder.h"
#include "io/encoders/hub.h"
#include "learn/search/kind_choice.h"
#include "pretrained/image_encoder.h"

#include <math.h>

/* More patches than this along a side are pooled. */
enum { MOST_SITES = 10 };

static const struct hub_file small_dinov2 = {
    "facebook/dinov2-small", "ed25f3a31f01632728cabb09d1542f84ab7b0056", "model.safetensors",
    88249960, "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"};

bool asks_for_encoder(const struct read_request *request) {
    const size_t pretrained = request_value(request, OPTION_pretrained);
    return pretrained == 1 || (request_text(request, OPTION_encoder) && pretrained != 0);
}

bool wants_encoding(const struct read_request *request, enum data_type type) {
    if (!request->model) {
        return asks_for_encoder(request) && type == DATA_IMAGE;
    }
    return encoder_of(request->model) && request_value(request, OPTION_pretrained) != 0 &&
           !request->streaming;
}

void notice_unused_encoder(const struct read_request *request, const psbc_data *data) {
    const bool has_folder = request_text(request, OPTION_encoder);
    const bool has_own = request->model && request->model->front_end.encoder;
    const bool has_use = data->schema->shape.type == DATA_IMAGE || data->text_columns > 0;
    if (asks_for_encoder(request) && (request->model ? has_folder || !has_own : !has_use)) {
        options_notice(request->options, "%s has no effect, as %s",
                       option_name(has_folder ? OPTION_encoder : OPTION_pretrained).text,
                       has_own ? "the model has its own"
                       : request->model
                           ? "the model was trained without an encoder"
                           : "there are no images, and no column is read as free text");
    }
}

static psbc_status describe_folder(const char *folder, json_t *description) {
    TRY(folder_describe(folder, "dinov2", "images", description));
    json_t *preparation = NULL;
    TRY(folder_read_json(folder, "preprocessor_config.json", false, &preparation));
    /* These fail where it lacks the key, which leaves ImageNet's. */
    (void)json_object_set(description, "means", json_object_get(preparation, "image_mean"));
    (void)json_object_set(description, "deviations", json_object_get(preparation, "image_std"));
    json_decref(preparation);
    return PSBC_OK;
}

psbc_status checkpoint_describe(const struct read_request *request, struct shape given,
                                json_t **description, size_t *side) {
    static const size_t grids[] = {9, 14, 20}; /* by effort */
    *description = json_pack(
        "{ss ss s{si si si si} s[fff] s[fff]}", "name", small_dinov2.repository, "licence",
        "apache-2.0", "config", "hidden_size", 384, "num_attention_heads", 6, "num_hidden_layers",
        12, "patch_size", 14, "means", 0.485, 0.456, 0.406, "deviations", 0.229, 0.224, 0.225);
    TRY(*description ? PSBC_OK : OUT_OF_MEMORY());
    /* Options that training would refuse are refused before the long wait. */
    struct settings settings;
    TRY(choose_settings(request->options, (struct shape){.type = DATA_IMAGE}, ROWS_ENCODED,
                        &settings));
    const char *folder = request_text(request, OPTION_encoder);
    TRY(folder ? describe_folder(folder, *description) : PSBC_OK);
    struct dinov2 sizes;
    if (dinov2_read_config(json_object_get(*description, "config"), &sizes) != PSBC_OK) {
        return FAIL(PSBC_BAD_DATA, "%s/config.json: %s", folder ? folder : "", psbc_last_error());
    }
    const double given_grid =
        round(sqrt((double)(given.height * given.width)) / (double)sizes.patch);
    const size_t wanted = given.type == DATA_IMAGE ? size_clamp((size_t)given_grid, 1, MOST_GRID)
                                                   : grids[settings.effort];
    const size_t pool = divide_up(wanted, MOST_SITES);
    const size_t grid = wanted / pool * pool;
    *side = grid * sizes.patch;
    return description_add(
        *description, json_pack("{so so}", "grid", json_count(grid), "pool", json_count(pool)));
}

static psbc_status take_weights(const struct file_bytes *bytes, json_t *description,
                                struct shape shape, struct shared_encoder **encoder) {
    struct safetensors file;
    psbc_status status = safetensors_open(bytes->bytes, bytes->size, "safetensors file", &file);
    /* A classifier that was fine-tuned holds its encoder under that name. */
    const char *prefix =
        json_object_get(file.header, "dinov2.embeddings.cls_token") ? "dinov2." : "";
    status = status ? status : image_encoder_new(description, &file, prefix, shape, encoder);
    json_decref(file.header);
    return status;
}

psbc_status checkpoint_load(const struct read_request *request, json_t *description,
                            struct shape shape, struct pixel_range range,
                            struct shared_encoder **encoder) {
    TRY(patches_check_shape(shape));
    TRY(description_add(description,
                        json_pack("{sf sf}", "black", range.black, "white", range.white)));
    const char *folder = request_text(request, OPTION_encoder);
    const struct path path = path_of("%s/%s", folder ? folder : "", small_dinov2.name);
    struct file_bytes bytes = {0};
    psbc_status status = folder ? file_bytes_map(path.text, &bytes)
                                : hub_read(&small_dinov2, request->options, &bytes);
    status = status ? status : take_weights(&bytes, description, shape, encoder);
    file_bytes_clear(&bytes);
    return status && folder ? FAIL(status, "%s: %s", path.text, psbc_last_error()) : status;
}
