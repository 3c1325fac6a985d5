/* For each class, the words that did most for it in the rows that were given that class. */
#ifndef PSBC_CLI_REPORT_CLASS_WORDS_H
#define PSBC_CLI_REPORT_CLASS_WORDS_H

#include "classifier.h"

/* Start from a zeroed one. */
struct class_words {
    json_t *classes; /* {name: {rows, effects: {word: their sum}}} */
    size_t rows, work;
};

/* Takes a row's texts, as texts_of() gives them. Returns whether there is time for another row. */
bool class_words_add(struct class_words *tally, const char *label, const json_t *texts);
/* Consumes the tally, for {rows, classes: [{class, rows, words: [{word, effect}]}]}. An effect is
 * the mean over the class's rows. */
json_t *class_words_finish(struct class_words *tally, const struct classifier *classifier);

#endif
