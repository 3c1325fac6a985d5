#include "io/encoders/checkpoint_folder.h"

#include "base/bytes.h"
#include "base/memory.h"
#include "base/phrase.h"
#include "base/utf8.h"
#include "io/stream/whole_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

psbc_status description_add(json_t *description, json_t *keys) {
    return json_object_update_new(description, keys) == 0 ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status folder_read_json(const char *folder, const char *name, bool is_needed,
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

json_t *folder_card_value(const char *folder, const char *key) {
    char start[32];
    (void)snprintf(start, sizeof start, "\n%s: ", key);
    struct file_bytes card = {0};
    (void)file_bytes_map(path_of("%s/README.md", folder).text, &card);
    const char *at = card.bytes ? find_bytes(card.bytes, card.size, start, strlen(start)) : NULL;
    struct phrase value = {""};
    if (at) {
        at += strlen(start);
        memcpy(value.text, at, size_min((size_t)((const char *)card.bytes + card.size - at), 64));
        value.text[strcspn(value.text, "\r\n")] = '\0';
    }
    file_bytes_clear(&card);
    return *value.text && utf8_is_valid(value.text) ? json_string(value.text) : json_null();
}

/* Only the folder's own name, since the model may be passed on. */
static json_t *name_of(const char *folder, const char *fallback) {
    char *whole = realpath(folder, NULL);
    const char *name = whole ? strrchr(whole, '/') + 1 : "";
    json_t *text = json_string(*name && utf8_is_valid(name) ? name : fallback);
    free(whole);
    return text;
}

psbc_status folder_describe(const char *folder, const char *type, const char *use,
                            json_t *description) {
    json_t *config = NULL;
    TRY(folder_read_json(folder, "config.json", true, &config));
    (void)json_object_del(config, "_name_or_path");
    TRY(description_add(description, json_pack("{so}", "config", config)));
    const char *found = json_string_value(json_object_get(config, "model_type"));
    if (!found || strcmp(found, type) != 0) {
        return FAIL(PSBC_BAD_DATA,
                    "%s/config.json: the model_type is %s, and psbc runs only '%s' on %s", folder,
                    found ? phrase_quoted(found).text : "missing", type, use);
    }
    return description_add(description, json_pack("{so so}", "name", name_of(folder, type),
                                                  "licence", folder_card_value(folder, "license")));
}
