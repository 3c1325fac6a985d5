#include "io/encoders/text_checkpoint.h"

#include "base/json.h"
#include "io/encoders/checkpoint_folder.h"
#include "io/encoders/hub.h"
#include "pretrained/text_encoder.h"

#include <stdlib.h>
#include <string.h>

#define MINILM "sentence-transformers/all-MiniLM-L6-v2"
#define MINILM_COMMIT "1110a243fdf4706b3f48f1d95db1a4f5529b4d41"

static const struct hub_file minilm_weights = {
    MINILM, MINILM_COMMIT, "model.safetensors", 90868376,
    "53aa51172d142c89d9012cce15ae4d6cc0ca6895895114379cacb4fab128d9db"};
static const struct hub_file minilm_vocabulary = {
    MINILM, MINILM_COMMIT, "vocab.txt", 231508,
    "07eced375cec144d27c900241f3e339478dec958f92fddbc551f295c992038a3"};

struct checkpoint {
    json_t *description; /* as text_encoder.h has it */
    struct file_bytes vocabulary, weights;
};

static psbc_status find_in_hub(const psbc_options *options, struct checkpoint *self) {
    TRY(description_add(
        self->description,
        json_pack("{ss ss ss s{si si si si si si si} sb sb sb si ss}", "name", MINILM, "licence",
                  "apache-2.0", "language", "en", "config", "hidden_size", 384,
                  "num_attention_heads", 12, "num_hidden_layers", 6, "intermediate_size", 1536,
                  "vocab_size", 30522, "max_position_embeddings", 512, "type_vocab_size", 2,
                  "do_lower_case", true, "strip_accents", true, "tokenize_chinese_chars", true,
                  "max_seq_length", 256, "pooling", "mean")));
    TRY(hub_read(&minilm_vocabulary, options, &self->vocabulary));
    return hub_read(&minilm_weights, options, &self->weights);
}

/* sentence-transformers names it, or in older files has a switch for each. */
static json_t *pooling_in(const json_t *settings) {
    static const char *const switches[][2] = {{"pooling_mode_mean_tokens", "mean"},
                                              {"pooling_mode_mean_sqrt_len_tokens", "mean"},
                                              {"pooling_mode_cls_token", "cls"},
                                              {"pooling_mode_max_tokens", "max"},
                                              {"pooling_mode_weightedmean_tokens", "weightedmean"},
                                              {"pooling_mode_lasttoken", "lasttoken"}};
    json_t *named = json_object_get(settings, "pooling_mode");
    if (json_is_string(named)) {
        return json_incref(named);
    }
    struct phrase names = {""};
    for (size_t i = 0; i < COUNT_OF(switches); i++) {
        if (json_is_true(json_object_get(settings, switches[i][0]))) {
            names = phrase("%s%s%s", names.text, *names.text ? "+" : "", switches[i][1]);
        }
    }
    return json_string(*names.text ? names.text : "mean");
}

static bool switch_or(const json_t *settings, const char *key, bool fallback) {
    const json_t *value = json_object_get(settings, key);
    return json_is_boolean(value) ? json_is_true(value) : fallback;
}

static json_t *text_settings(const json_t *tokeniser, const json_t *sentences,
                             const json_t *pooling, size_t positions) {
    const bool lowers = switch_or(tokeniser, "do_lower_case", true);
    const json_t *stated = json_object_get(sentences, "max_seq_length");
    stated = json_is_integer(stated) ? stated : json_object_get(tokeniser, "model_max_length");
    const size_t most = json_is_integer(stated) ? (size_t)json_integer_value(stated) : positions;
    return json_pack("{sb sb sb so so}", "do_lower_case",
                     lowers || switch_or(sentences, "do_lower_case", false), "strip_accents",
                     switch_or(tokeniser, "strip_accents", lowers), "tokenize_chinese_chars",
                     switch_or(tokeniser, "tokenize_chinese_chars", true), "max_seq_length",
                     json_count(size_min(most, size_min(positions, MOST_TEXT_TOKENS))), "pooling",
                     pooling_in(pooling));
}

static psbc_status describe_settings(const char *folder, size_t positions, json_t *description) {
    static const char *const names[] = {"tokenizer_config.json", "sentence_bert_config.json",
                                        "1_Pooling/config.json"};
    json_t *files[COUNT_OF(names)] = {0};
    psbc_status status = PSBC_OK;
    for (size_t i = 0; status == PSBC_OK && i < COUNT_OF(names); i++) {
        status = folder_read_json(folder, names[i], false, &files[i]);
    }
    if (status == PSBC_OK) {
        status =
            description_add(description, text_settings(files[0], files[1], files[2], positions));
    }
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        json_decref(files[i]);
    }
    return status;
}

/* From {spelling: number}, for `count` pieces. */
static psbc_status lines_of(json_t *numbers, size_t count, struct file_bytes *lines) {
    const char **spellings = NEW(const char *, count);
    TRY(spellings ? PSBC_OK : OUT_OF_MEMORY());
    size_t room = count + 1;
    const char *spelling = NULL;
    json_t *number = NULL;
    json_object_foreach (numbers, spelling, number) {
        if ((size_t)json_integer_value(number) < count && !strchr(spelling, '\n')) {
            spellings[json_integer_value(number)] = spelling;
            room += strlen(spelling);
        }
    }
    char *at = lines->copy = malloc(room);
    for (size_t i = 0; at && i < count; i++) {
        at = stpcpy(stpcpy(at, spellings[i] ? spellings[i] : ""), "\n");
    }
    free((void *)spellings);
    lines->bytes = lines->copy;
    lines->size = at ? (size_t)(at - (char *)lines->copy) : 0;
    return at ? PSBC_OK : OUT_OF_MEMORY();
}

/* Recent versions of the transformers package write only tokenizer.json. */
static psbc_status find_vocabulary(const char *folder, size_t count, struct file_bytes *lines) {
    if (file_bytes_map(path_of("%s/vocab.txt", folder).text, lines) == PSBC_OK) {
        return PSBC_OK;
    }
    json_t *tokeniser = NULL;
    TRY(folder_read_json(folder, "tokenizer.json", false, &tokeniser));
    const json_t *model = json_object_get(tokeniser, "model");
    const psbc_status status =
        json_is_string(json_object_get(model, "continuing_subword_prefix")) &&
                json_object_get(model, "max_input_chars_per_word")
            ? lines_of(json_object_get(model, "vocab"), count, lines)
            : FAIL(PSBC_BAD_DATA, "%s has no vocab.txt, nor a tokenizer.json of the type WordPiece",
                   folder);
    json_decref(tokeniser);
    return status;
}

static psbc_status find_in_folder(const char *folder, struct checkpoint *self) {
    TRY(folder_describe(folder, "bert", "text", self->description));
    struct bert sizes;
    if (bert_read_config(json_object_get(self->description, "config"), &sizes) != PSBC_OK) {
        return FAIL(PSBC_BAD_DATA, "%s/config.json: %s", folder, psbc_last_error());
    }
    TRY(description_add(self->description,
                        json_pack("{so}", "language", folder_card_value(folder, "language"))));
    TRY(describe_settings(folder, sizes.position_count, self->description));
    TRY(find_vocabulary(folder, sizes.piece_count, &self->vocabulary));
    const struct path path = path_of("%s/%s", folder, minilm_weights.name);
    return file_bytes_map(path.text, &self->weights) == PSBC_OK
               ? PSBC_OK
               : FAIL(PSBC_IO_ERROR, "%s: %s", path.text, psbc_last_error());
}

static psbc_status take_weights(const struct checkpoint *self, struct shared_encoder **encoder) {
    struct safetensors file;
    psbc_status status =
        safetensors_open(self->weights.bytes, self->weights.size, "safetensors file", &file);
    /* A network with a head holds its encoder under that name. */
    const char *prefix =
        json_object_get(file.header, "bert.embeddings.word_embeddings.weight") ? "bert." : "";
    status = status ? status
                    : text_encoder_new(self->description, &file, prefix, self->vocabulary.bytes,
                                       self->vocabulary.size, encoder);
    json_decref(file.header);
    return status;
}

psbc_status text_checkpoint_load(const struct read_request *request,
                                 struct shared_encoder **encoder) {
    const char *folder = request_text(request, OPTION_encoder);
    struct checkpoint self = {.description = json_object()};
    psbc_status status =
        folder ? find_in_folder(folder, &self) : find_in_hub(request->options, &self);
    if (status == PSBC_OK) {
        status = take_weights(&self, encoder);
        status = status && folder ? FAIL(status, "%s: %s", folder, psbc_last_error()) : status;
    }
    json_decref(self.description);
    file_bytes_clear(&self.vocabulary);
    file_bytes_clear(&self.weights);
    return status;
}
