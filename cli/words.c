#include "words.h"

#include "failure.h"
#include "values.h"

#include <stdlib.h>
#include <string.h>

bool is_text_column(const json_t *entry) {
    return strcmp(text_at(entry, "kind"), "text") == 0;
}

size_t text_column_count(const json_t *schema) {
    size_t index = 0, count = 0;
    const json_t *entry = NULL;
    json_array_foreach (json_object_get(schema, "columns"), index, entry) {
        count += is_text_column(entry);
    }
    return count;
}

json_t *texts_of(const struct classifier *classifier, const psbc_data *data, size_t row,
                 size_t label, size_t rival) {
    char *json = NULL;
    require(psbc_explain_words(classifier->predictor, data, row, label, rival, &json));
    return value_parse(json);
}

static bool is_word(const json_t *piece) {
    return json_is_string(json_object_get(piece, "word"));
}

static json_t *excerpt_of(const json_t *pieces) {
    char line[SHORT_TEXT_BYTES + 2] = "";
    size_t index = 0;
    const json_t *piece = NULL;
    json_array_foreach (pieces, index, piece) {
        const size_t used = strlen(line);
        snprintf(line + used, sizeof line - used, "%s",
                 is_word(piece) ? text_at(piece, "text") : " ");
    }
    return *line ? value_shortened(line, SHORT_TEXT_BYTES) : json_null();
}

json_t *text_excerpt(const json_t *texts, const char *column) {
    size_t index = 0;
    const json_t *text = NULL;
    json_array_foreach (texts, index, text) {
        if (strcmp(text_at(text, "column"), column) == 0) {
            return excerpt_of(json_object_get(text, "pieces"));
        }
    }
    return json_null();
}

json_t *distinct_words(const json_t *text) {
    json_t *words = json_object(), *piece = NULL;
    size_t index = 0;
    json_array_foreach (json_object_get(text, "pieces"), index, piece) {
        if (is_word(piece) && !json_object_get(words, text_at(piece, "word"))) {
            json_object_set(words, text_at(piece, "word"), piece);
        }
    }
    return words;
}

struct ranked_word {
    double effect;
    size_t index;
};

static int by_falling_effect(const void *first, const void *second) {
    const struct ranked_word *a = first, *b = second;
    return a->effect != b->effect ? (a->effect < b->effect) - (a->effect > b->effect)
                                  : (a->index > b->index) - (a->index < b->index);
}

json_t *words_at_extremes(json_t *words, size_t most_for, size_t most_against) {
    const size_t count = json_array_size(words);
    struct ranked_word *ranked = allocate(count, sizeof *ranked);
    for (size_t i = 0; i < count; i++) {
        ranked[i] = (struct ranked_word){number_at(json_array_get(words, i), "effect"), i};
    }
    qsort(ranked, count, sizeof *ranked, by_falling_effect);
    json_t *kept = json_array();
    for (size_t i = 0; i < count; i++) {
        if ((ranked[i].effect > 0 && i < most_for) ||
            (ranked[i].effect < 0 && count - i <= most_against)) {
            json_array_append(kept, json_array_get(words, ranked[i].index));
        }
    }
    free(ranked);
    json_decref(words);
    return kept;
}

json_t *words_driving(const json_t *texts, size_t most_each_way) {
    json_t *words = json_array();
    size_t index = 0;
    const char *word = NULL;
    const json_t *text = NULL, *piece = NULL;
    json_array_foreach (texts, index, text) {
        json_t *distinct = distinct_words(text);
        json_object_foreach (distinct, word, piece) {
            json_array_append_new(
                words, json_pack("{ss so sf}", "column", text_at(text, "column"), "word",
                                 value_shortened(text_at(piece, "text"), SHORT_TEXT_BYTES),
                                 "effect", number_at(piece, "effect")));
        }
        json_decref(distinct);
    }
    return words_at_extremes(words, most_each_way, most_each_way);
}
