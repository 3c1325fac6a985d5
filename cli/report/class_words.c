#include "report/class_words.h"

#include "values.h"
#include "words.h"

#include <string.h>

enum { MAX_ROWS = 2000, MAX_CLASSES = 100, MAX_WORDS = 8 };
/* A text is encoded once for each of its words, so its work is their number times its bytes. */
enum { WORK_BUDGET = 50000000 };

static json_t *entry_for(json_t *object, const char *key) {
    if (!json_object_get(object, key)) {
        json_object_set_new(object, key, json_object());
    }
    return json_object_get(object, key);
}

static void add_to(json_t *object, const char *key, double amount) {
    json_object_set_new(object, key, json_real(number_at(object, key) + amount));
}

static size_t bytes_of(const json_t *text) {
    size_t index = 0, bytes = 0;
    const json_t *piece = NULL;
    json_array_foreach (json_object_get(text, "pieces"), index, piece) {
        bytes += strlen(text_at(piece, "text"));
    }
    return bytes;
}

bool class_words_add(struct class_words *tally, const char *label, const json_t *texts) {
    tally->classes = tally->classes ? tally->classes : json_object();
    json_t *own = entry_for(tally->classes, label);
    add_to(own, "rows", 1);
    size_t index = 0, words = 0, bytes = 0;
    const char *word = NULL;
    const json_t *text = NULL, *piece = NULL;
    json_array_foreach (texts, index, text) {
        json_t *distinct = distinct_words(text);
        json_object_foreach (distinct, word, piece) {
            add_to(entry_for(own, "effects"), word, number_at(piece, "effect"));
        }
        words += json_object_size(distinct);
        bytes += bytes_of(text);
        json_decref(distinct);
    }
    tally->work += words * bytes;
    return ++tally->rows < MAX_ROWS && tally->work < WORK_BUDGET;
}

static json_t *leading_words(const json_t *own) {
    json_t *words = json_array();
    const char *word = NULL;
    const json_t *sum = NULL;
    json_object_foreach (json_object_get(own, "effects"), word, sum) {
        json_array_append_new(words,
                              json_pack("{so sf}", "word", value_shortened(word, SHORT_TEXT_BYTES),
                                        "effect", json_number_value(sum) / number_at(own, "rows")));
    }
    return words_at_extremes(words, MAX_WORDS, 0);
}

json_t *class_words_finish(struct class_words *tally, const struct classifier *classifier) {
    json_t *list = json_array();
    for (size_t k = 0; k < classifier->classes && json_array_size(list) < MAX_CLASSES; k++) {
        const char *name = psbc_model_class(classifier->model, k);
        const json_t *own = json_object_get(tally->classes, name);
        if (own) {
            json_array_append_new(list,
                                  json_pack("{ss sf so}", "class", name, "rows",
                                            number_at(own, "rows"), "words", leading_words(own)));
        }
    }
    json_decref(tally->classes);
    return json_pack("{sI so}", "rows", (json_int_t)tally->rows, "classes", list);
}
