/* Reading the library's JSON. */
#ifndef PSBC_CLI_VALUES_H
#define PSBC_CLI_VALUES_H

#include <jansson.h>
#include <psbc.h>
#include <stdbool.h>

/* Parses and frees text from the library. */
json_t *value_parse(char *json);
json_t *describe_model(const psbc_model *model);
json_t *describe_data(const psbc_data *data);
/* Parses an evaluation but for `confusion`, which can have millions of cells. Keeps the text. */
json_t *evaluation_parse(const char *json);
json_t *model_history(const psbc_model *model);

/* Whether a description is of the type "table", "image" or "series". */
bool has_type(const json_t *description, const char *type);

/* What a model's linear path gives, in words, to free(). NULL if it has none. */
char *linear_path_text(const json_t *description);

/* Null where JSON has no such number. */
json_t *value_number(double number);

enum { SHORT_TEXT_BYTES = 48 };
/* A longer text is cut between characters, and ends in "...". */
json_t *value_shortened(const char *text, size_t most_bytes);

/* An absent key gives "", 0 or false. */
const char *text_at(const json_t *object, const char *key);
double number_at(const json_t *object, const char *key);
size_t count_at(const json_t *object, const char *key);
bool true_at(const json_t *object, const char *key);
/* Whether the list at `key` has this text. */
bool holds(const json_t *object, const char *key, const char *text);

/* Whether `word` is one of some words between spaces, which may be NULL. */
bool lists(const char *words, const char *word);

/* A value for people, to free(). The separator joins the items of a list; null is "-". */
char *value_text(const json_t *value, const char *separator);

#endif
