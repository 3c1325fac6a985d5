#include "io/series/ts_header.h"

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
    static const char *const tags[] = {"@problemName", "@timeStamps",   "@missing",
                                       "@univariate",  "@dimensions",   "@equalLength",
                                       "@classLabel",  "@seriesLength", "@targetLabel"};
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

static psbc_status take_labels(struct row_source *rows, const char *tag, char *rest,
                               struct ts_header *header) {
    bool labelled = false;
    TRY(take_truth(rows, tag, &rest, &labelled));
    header->has_labels |= labelled;
    for (const char *name = take_word(&rest); *name; name = take_word(&rest)) {
        TRY(cell_is_blank((struct cell){NAN, name}, NULL)
                ? dictionary_add(&rows->real_words, name, NULL)
                : PSBC_OK);
    }
    return PSBC_OK;
}

/* The other tags only say what the rows show. */
static psbc_status take_tag(struct row_source *rows, char *rest, struct ts_header *header) {
    const char *tag = take_word(&rest);
    if (has_tag(tag, "@classLabel") || has_tag(tag, "@targetLabel")) {
        return take_labels(rows, tag, rest, header);
    }
    if (has_tag(tag, "@timeStamps")) {
        return take_truth(rows, tag, &rest, &header->has_timestamps);
    }
    if (has_tag(tag, "@dimensions") || has_tag(tag, "@dimension")) {
        const char *word = take_word(&rest);
        char *end = NULL;
        header->channels = is_digit(*word) ? strtoull(word, &end, 10) : 0;
        if (header->channels == 0 || header->channels > MAX_FEATURES || *end) {
            return ROW_FAIL(rows, "%s takes a number of channels, not %s", tag,
                            phrase_quoted(word).text);
        }
    }
    return PSBC_OK;
}

psbc_status ts_header_read(struct text *text, struct row_source *rows, struct ts_header *header) {
    for (;;) {
        char *line = NULL;
        TRY(ts_take_line(text, rows, &line));
        if (!line) {
            return ROWS_FAIL(rows, "the .ts header does not end with a line @data");
        }
        if (*line != '@') {
            return ROW_FAIL(rows, "%s comes before @data, but does not start with @ or #",
                            phrase_quoted(line).text);
        }
        if (has_tag(line, "@data")) {
            return PSBC_OK;
        }
        TRY(take_tag(rows, line, header));
    }
}
