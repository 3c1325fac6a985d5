#include "values.h"

#include "failure.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

json_t *value_parse(char *json) {
    json_error_t error;
    json_t *value = json_loads(json, 0, &error);
    if (!value) {
        fail(FAILED, "the library wrote JSON that cannot be read: %s", error.text);
    }
    psbc_free(json);
    return value;
}

json_t *describe_model(const psbc_model *model) {
    char *json = NULL;
    require(psbc_model_describe(model, &json));
    return value_parse(json);
}

json_t *describe_data(const psbc_data *data) {
    char *json = NULL;
    require(psbc_data_describe(data, &json));
    return value_parse(json);
}

json_t *evaluation_parse(const char *json) {
    /* It is the last key, and within a name the quotes would be escaped. */
    const char *matrix = strstr(json, ",\"confusion\":");
    return value_parse(formatted("%.*s}", (int)(matrix - json), json));
}

json_t *model_history(const psbc_model *model) {
    char *json = NULL;
    require(psbc_model_history(model, &json));
    return value_parse(json);
}

bool has_type(const json_t *description, const char *type) {
    return strcmp(text_at(description, "type"), type) == 0;
}

char *linear_path_text(const json_t *description) {
    const json_t *committee = json_array_get(json_object_get(description, "committees"), 0);
    const double share = number_at(json_object_get(committee, "linear"), "share");
    return share > 0 ? formatted("%.3g%% of the scores, %s", 100 * share,
                                 share < 1 ? "and the networks give the rest"
                                           : "so the networks have no say")
                     : NULL;
}

json_t *value_number(double number) {
    return isfinite(number) ? json_real(number) : json_null();
}

json_t *value_shortened(const char *text, size_t most_bytes) {
    size_t size = strnlen(text, most_bytes);
    while ((text[size] & 0xC0) == 0x80) {
        size--;
    }
    return json_sprintf("%.*s%s", (int)size, text, text[size] ? "..." : "");
}

const char *text_at(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

double number_at(const json_t *object, const char *key) {
    return json_number_value(json_object_get(object, key));
}

size_t count_at(const json_t *object, const char *key) {
    return (size_t)number_at(object, key);
}

bool true_at(const json_t *object, const char *key) {
    return json_is_true(json_object_get(object, key));
}

bool holds(const json_t *object, const char *key, const char *text) {
    const json_t *list = json_object_get(object, key);
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (strcmp(json_string_value(json_array_get(list, i)), text) == 0) {
            return true;
        }
    }
    return false;
}

bool lists(const char *words, const char *word) {
    while (words && *words) {
        const size_t length = strcspn(words, " ");
        if (length == strlen(word) && memcmp(words, word, length) == 0) {
            return true;
        }
        words += length + (words[length] == ' ');
    }
    return false;
}

static void write_value(FILE *stream, const json_t *value, const char *separator) {
    if (json_is_array(value)) {
        for (size_t i = 0; i < json_array_size(value); i++) {
            fputs(i ? separator : "", stream);
            write_value(stream, json_array_get(value, i), separator);
        }
    } else if (json_is_string(value)) {
        fputs(json_string_value(value), stream);
    } else if (json_is_number(value)) {
        fprintf(stream, json_is_real(value) ? "%.7g" : "%.0f", json_number_value(value));
    } else if (json_is_boolean(value)) {
        fputs(json_is_true(value) ? "true" : "false", stream);
    } else {
        fputc('-', stream);
    }
}

char *value_text(const json_t *value, const char *separator) {
    char *text = NULL;
    size_t length = 0;
    FILE *stream = allocated(open_memstream(&text, &length));
    write_value(stream, value, separator);
    return allocated(ferror(stream) || fclose(stream) != 0 ? NULL : text);
}
