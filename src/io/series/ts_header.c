#include "io/series/ts_header.h"

#include "base/bytes.h"
#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool is_passed_over(const char *line) {
    return strchr("#%\n", *line) != NULL;
}

static bool has_tag(const char *line, const char *tag) {
    return strncasecmp(line, tag, strlen(tag)) == 0 && strchr(" \t\n", line[strlen(tag)]);
}

bool ts_recognise(const struct input *input) {
    static const char *const tags[] = {
        "@problemName", "@timeStamps", "@missing",      "@univariate",  "@dimensions",
        "@equalLength", "@classLabel", "@seriesLength", "@targetLabel", "@dimension"};
    for (const char *line = input->text->start; line < input->sample_end;
         line = strchr(line, '\n') + 1) {
        line += strspn(line, " \t");
        for (size_t i = 0; i < COUNT_OF(tags); i++) {
            if (has_tag(line, tags[i])) {
                return true;
            }
        }
        if (!is_passed_over(line)) {
            break;
        }
    }
    return false;
}

psbc_status ts_take_line(struct text *text, struct row_source *rows, char **line) {
    do {
        rows->line = text->line;
        TRY(text_take_line(text, line));
        *line = *line ? cell_trim(*line, *line + strlen(*line)) : NULL;
    } while (*line && is_passed_over(*line));
    return PSBC_OK;
}

/* Cuts the next word off the rest of a line; "" if there is none. */
static char *take_word(char **rest) {
    char *word = *rest + strspn(*rest, " \t");
    char *end = word + strcspn(word, " \t");
    *rest = end + (*end != '\0');
    *end = '\0';
    return word;
}

static psbc_status take_truth(const struct row_source *rows, const char *tag, char **rest,
                              bool *value) {
    const char *word = take_word(rest);
    if (isnan(text_to_truth(word))) {
        return ROW_FAIL(rows, "%s takes true or false, not %s", tag, phrase_quoted(word).text);
    }
    *value = text_to_truth(word) > 0;
    return PSBC_OK;
}

static psbc_status take_count(const struct row_source *rows, const char *tag, char *rest,
                              const char *noun, size_t *count) {
    const char *word = take_word(&rest);
    char *end = NULL;
    *count = is_digit(*word) ? strtoull(word, &end, 10) : 0;
    if (*count == 0 || *count > MAX_FEATURES || *end) {
        return ROW_FAIL(rows, "%s takes a number of %s, not %s", tag, noun,
                        phrase_quoted(word).text);
    }
    return PSBC_OK;
}

static struct phrase class_key(const char *name) {
    char buffer[NUMBER_CAPACITY];
    const double number = text_to_number(name, '.');
    return loose_spelling(isnan(number) ? name : cell_name((struct cell){number, NULL}, buffer));
}

static psbc_status take_labels(struct row_source *rows, const char *tag, char *rest,
                               struct ts_header *header) {
    bool labelled = false;
    TRY(take_truth(rows, tag, &rest, &labelled));
    header->has_labels |= labelled;
    header->tells_of_labels = true;
    for (const char *name = take_word(&rest); *name; name = take_word(&rest)) {
        TRY(dictionary_add(&header->classes, name, NULL));
        TRY(dictionary_add(&header->class_keys, class_key(name).text, NULL));
        TRY(cell_is_blank((struct cell){NAN, name}, NULL)
                ? dictionary_add(&rows->real_words, name, NULL)
                : PSBC_OK);
    }
    return PSBC_OK;
}

/* The writers list a class with spaces in it as several, and the readers take no heed of case. */
bool ts_declares(const struct ts_header *header, struct cell label) {
    if (header->classes.count == 0 || dictionary_has(&header->classes, label.text) ||
        cell_is_blank(label, NULL)) {
        return true;
    }
    struct phrase words = phrase("%s", label.text);
    char *rest = words.text;
    bool found = true;
    for (const char *word = take_word(&rest); found && *word; word = take_word(&rest)) {
        found = dictionary_has(&header->class_keys, class_key(word).text);
    }
    return found;
}

/* No reader holds a file to its @missing. */
static psbc_status take_tag(struct row_source *rows, char *rest, struct ts_header *header) {
    const char *tag = take_word(&rest);
    if (has_tag(tag, "@classLabel") || has_tag(tag, "@targetLabel")) {
        return take_labels(rows, tag, rest, header);
    }
    if (has_tag(tag, "@timeStamps")) {
        return take_truth(rows, tag, &rest, &header->has_timestamps);
    }
    if (has_tag(tag, "@univariate")) {
        return take_truth(rows, tag, &rest, &header->is_univariate);
    }
    if (has_tag(tag, "@equalLength")) {
        TRY(take_truth(rows, tag, &rest, &header->has_equal_lengths));
        header->denies_equal_lengths = !header->has_equal_lengths;
    }
    if (has_tag(tag, "@seriesLength") && !header->denies_equal_lengths) {
        header->has_equal_lengths = true;
        return take_count(rows, tag, rest, "steps", &header->length);
    }
    if (has_tag(tag, "@dimensions") || has_tag(tag, "@dimension")) {
        return take_count(rows, tag, rest, "channels", &header->channels);
    }
    return PSBC_OK;
}

/* aeon expects labels unless it is told otherwise. Here the first row must end with a lone value.
 */
static psbc_status guess_labels(struct text *text, struct ts_header *header) {
    const char *end = NULL;
    TRY(text_sample(text, &end));
    const char *line = text->start;
    while (line < end && is_passed_over(line + strspn(line, " \t"))) {
        line = strchr(line, '\n') + 1;
    }
    const char *colon = line < end ? find_last_byte(line, strchr(line, '\n'), ':') : NULL;
    header->has_labels = colon && colon[1 + strspn(colon + 1, " \t")] != '\n' &&
                         colon[strcspn(colon, ",\n")] == '\n';
    return PSBC_OK;
}

psbc_status ts_header_read(struct text *text, struct row_source *rows, char *line,
                           struct ts_header *header) {
    ts_header_clear(header);
    while (line && !has_tag(line, "@data")) {
        if (*line != '@') {
            return ROW_FAIL(rows, "%s comes before @data, but does not start with @ or #",
                            phrase_quoted(line).text);
        }
        TRY(take_tag(rows, line, header));
        TRY(ts_take_line(text, rows, &line));
    }
    if (!line) {
        return ROWS_FAIL(rows, "the .ts header does not end with a line @data");
    }
    return header->tells_of_labels ? PSBC_OK : guess_labels(text, header);
}

void ts_header_clear(struct ts_header *header) {
    dictionary_clear(&header->classes);
    dictionary_clear(&header->class_keys);
    *header = (struct ts_header){0};
}
