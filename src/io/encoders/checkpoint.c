#include "io/encoders/checkpoint.h"

#include "base/bytes.h"
#include "base/json.h"
#include "base/utf8.h"
#include "io/encoders/hub.h"
#include "learn/search/kind_choice.h"
#include "pretrained/image_encoder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* More patches than this along a side are pooled. */
enum { MOST_SITES = 10 };

static const struct hub_file small_dinov2 = {
    "facebook/dinov2-small", "ed25f3a31f01632728cabb09d1542f84ab7b0056", "model.safetensors",
    88249960, "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"};

static bool is_asked_for(const struct read_request *request) {
    const size_t pretrained = request_value(request, OPTION_pretrained);
    return pretrained == 1 || (request_text(request, OPTION_encoder) && pretrained != 0);
}

bool wants_encoding(const struct read_request *request, enum data_type type) {
    if (!request->model) {
        return is_asked_for(request) && type == DATA_IMAGE;
    }
    return request->model->front_end.encoder && request_value(request, OPTION_pretrained) != 0 &&
           !request->streaming;
}

void notice_unused_encoder(const struct read_request *request, enum data_type type) {
    const bool has_folder = request_text(request, OPTION_encoder);
    const bool has_own = request->model && request->model->front_end.encoder;
    if (is_asked_for(request) && (request->model ? has_folder || !has_own : type != DATA_IMAGE)) {
        options_notice(request->options, "%s has no effect, as %s",
                       option_name(has_folder ? OPTION_encoder : OPTION_pretrained).text,
                       has_own          ? "the model has its own"
                       : request->model ? "the model was trained without an encoder"
                                        : "the encoder is for images");
    }
}

/* Consumes `keys`. */
static psbc_status add_keys(json_t *description, json_t *keys) {
    return json_object_update_new(description, keys) == 0 ? PSBC_OK : OUT_OF_MEMORY();
}

/* Leaves `object` alone if the file is absent and not needed. */
static psbc_status read_json(const char *folder, const char *name, bool is_needed,
                             json_t **object) {
    const struct path path = path_of("%s/%s", folder, name);
    struct file_bytes file = {0};
    if (file_bytes_map(path.text, &file) != PSBC_OK) {
        return is_needed
                   ? FAIL(PSBC_IO_ERROR,
                          "%s: %s; {encoder} takes a folder with config.json and model.safetensors",
                          path.text, psbc_last_error())
                   : PSBC_OK;
    }
    json_error_t error;
    *object = json_loadb(file.bytes, file.size, 0, &error);
    file_bytes_clear(&file);
    return *object ? PSBC_OK
                   : FAIL(PSBC_BAD_DATA, "%s, line %d: %s", path.text, error.line, error.text);
}

/* From the head of the model card; null if it states none. */
static json_t *licence_in(const char *folder) {
    static const char key[] = "\nlicense: ";
    struct file_bytes card = {0};
    (void)file_bytes_map(path_of("%s/README.md", folder).text, &card);
    const char *at = card.bytes ? find_bytes(card.bytes, card.size, key, strlen(key)) : NULL;
    struct phrase name = {""};
    if (at) {
        at += strlen(key);
        memcpy(name.text, at, size_min((size_t)((const char *)card.bytes + card.size - at), 64));
        name.text[strcspn(name.text, "\r\n")] = '\0';
    }
    file_bytes_clear(&card);
    return *name.text && utf8_is_valid(name.text) ? json_string(name.text) : json_null();
}

/* Only the folder's own name, since the model may be passed on. */
static json_t *name_of(const char *folder) {
    char *whole = realpath(folder, NULL);
    const char *name = whole ? strrchr(whole, '/') + 1 : "";
    json_t *text = json_string(*name && utf8_is_valid(name) ? name : "dinov2");
    free(whole);
    return text;
}

static psbc_status describe_folder(const char *folder, json_t *description) {
    json_t *config = NULL;
    TRY(read_json(folder, "config.json", true, &config));
    (void)json_object_del(config, "_name_or_path");
    TRY(add_keys(description, json_pack("{so}", "config", config)));
    const char *type = json_string_value(json_object_get(config, "model_type"));
    if (!type || strcmp(type, "dinov2") != 0) {
        return FAIL(PSBC_BAD_DATA,
                    "%s/config.json: the model_type is %s, and psbc runs only 'dinov2'", folder,
                    type ? phrase_quoted(type).text : "missing");
    }
    json_t *preparation = NULL;
    TRY(read_json(folder, "preprocessor_config.json", false, &preparation));
    /* These fail where it lacks the key, which leaves ImageNet's. */
    (void)json_object_set(description, "means", json_object_get(preparation, "image_mean"));
    (void)json_object_set(description, "deviations", json_object_get(preparation, "image_std"));
    json_decref(preparation);
    return add_keys(description,
                    json_pack("{so so}", "name", name_of(folder), "licence", licence_in(folder)));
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
    return add_keys(*description,
                    json_pack("{so so}", "grid", json_count(grid), "pool", json_count(pool)));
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
    TRY(add_keys(description, json_pack("{sf sf}", "black", range.black, "white", range.white)));
    const char *folder = request_text(request, OPTION_encoder);
    const struct path path = path_of("%s/%s", folder ? folder : "", small_dinov2.name);
    struct file_bytes bytes = {0};
    psbc_status status = folder ? file_bytes_map(path.text, &bytes)
                                : hub_read(&small_dinov2, request->options, &bytes);
    status = status ? status : take_weights(&bytes, description, shape, encoder);
    file_bytes_clear(&bytes);
    return status && folder ? FAIL(status, "%s: %s", path.text, psbc_last_error()) : status;
}
