/* The words that counted in a row's free text. */
#ifndef PSBC_CLI_WORDS_H
#define PSBC_CLI_WORDS_H

#include "classifier.h"

/* Of an entry in the schema's "columns", which may be NULL. */
bool is_text_column(const json_t *entry);
size_t text_column_count(const json_t *schema);

/* What psbc_explain_words() gives. */
json_t *texts_of(const struct classifier *classifier, const psbc_data *data, size_t row,
                 size_t label, size_t rival);
/* The start of one of those texts on one line, or null if it is empty. */
json_t *text_excerpt(const json_t *texts, const char *column);
/* The first piece that has each of a text's words, under that word. */
json_t *distinct_words(const json_t *text);

/* Consumes a list of objects with an "effect". Returns up to `most_for` of those above 0 and
 * `most_against` of those below, which are the largest in size, in falling order. */
json_t *words_at_extremes(json_t *words, size_t most_for, size_t most_against);
/* Those of the texts, as [{column, word, effect}] with each word as it was first written. */
json_t *words_driving(const json_t *texts, size_t most_each_way);

#endif
