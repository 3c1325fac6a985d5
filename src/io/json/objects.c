#include "io/json/objects.h"

#include "base/memory.h"
#include "data/cells/numbers.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\n"

enum { ESCAPE_LENGTH = 6 }; /* of \u00e9 */

#define OBJECT_FAIL(objects, line, format, ...)                                                    \
    FAIL(PSBC_BAD_DATA, "%s, line %zu: " format, source_name((objects)->text->source), line,       \
         ##__VA_ARGS__)

static const char *place(const struct objects *objects) {
    return objects->text->start + objects->passed;
}

static size_t line_now(const struct objects *objects) {
    return objects->text->line + objects->lines_passed;
}

static void pass(struct objects *objects, size_t size) {
    const size_t lines = count_lines(place(objects), place(objects) + size);
    if (objects->peeks) {
        objects->passed += size;
        objects->lines_passed += lines;
    } else {
        objects->text->start += size;
        objects->text->line += lines;
    }
}

/* Passes what may stand between objects: blanks, commas, an array's brackets, and the byte-order
 * marks of files that were joined. */
static psbc_status seek_object(struct objects *objects) {
    for (;;) {
        pass(objects, strspn(place(objects), BLANKS ",\x1a"));
        const char *at = place(objects);
        if (!*at && !objects->text->ended) {
            TRY(text_extend(objects->text));
        } else if (*at == (objects->array_line ? ']' : '[')) {
            objects->array_line = objects->array_line ? 0 : line_now(objects);
            pass(objects, 1);
        } else if (strncmp(at, "\ufeff", strlen("\ufeff")) == 0) {
            pass(objects, strlen("\ufeff"));
        } else {
            return PSBC_OK;
        }
    }
}

/* From a string's opening quote to its closing one, or else to the end of its line. */
static const char *string_end(const char *at) {
    for (at++; *(at += strcspn(at, "\"\\\n")) == '\\';) {
        at += at[1] && at[1] != '\n' ? 2 : 1;
    }
    return at;
}

/* The bytes of the object at `start`, or 0 if the text ends first. One that was cut short ends
 * soon after the cut, where no object could go on. */
static size_t object_size(const char *start) {
    size_t depth = 0;
    char previous = ':';
    for (const char *at = start; *at; at++) {
        if (*at == '"' && *(at = string_end(at)) != '"') {
            return *at ? (size_t)(at + 1 - start) : 0;
        }
        depth += *at == '{';
        depth -= *at == '}';
        if (depth == 0 || (*at == '{' && !strchr(":,[", previous))) {
            return (size_t)(at + 1 - start);
        }
        previous = (char)(*at > ' ' ? *at : previous);
    }
    return 0;
}

/* Whether `at` is an escape of a UTF-16 surrogate, whose second digit is one of `digits`. */
static bool is_surrogate(const char *at, const char *digits) {
    return strncasecmp(at, "\\ud", 3) == 0 && at[3] && strchr(digits, at[3]) &&
           strspn(at + 4, "0123456789abcdefABCDEF") >= 2;
}

/* Jansson refuses a NUL, and the half of an emoji that is left where a message was cut. */
static void mend_escapes(char *at) {
    while ((at = strchr(at, '\\')) && at[1]) {
        const bool is_high = is_surrogate(at, "89abAB");
        if (is_high && is_surrogate(at + ESCAPE_LENGTH, "cdefCDEF")) {
            at += ESCAPE_LENGTH;
        } else if (is_high || is_surrogate(at, "cdefCDEF")) {
            memcpy(at + 2, (char[]){'f', 'f', 'f', 'd'}, 4);
        } else if (strncmp(at, "\\u0000", ESCAPE_LENGTH) == 0) {
            at[4] = '2'; /* a space */
        }
        at += 2;
    }
}

/* The length of what is spelled as a number at `at`, or 0. */
static size_t number_length(const char *at) {
    static const char *const words[] = {"NaN", "Infinity", "-Infinity"};
    double value = 0;
    const char *end = is_digit(at[*at == '-']) ? scan_number(at, '.', &value) : NULL;
    for (size_t i = 0; !end && i < COUNT_OF(words); i++) {
        end = *at == *words[i] && strncmp(at, words[i], strlen(words[i])) == 0
                  ? at + strlen(words[i])
                  : NULL;
    }
    return end ? (size_t)(end - at) : 0;
}

/* Copies the object, with each number made a string. */
static psbc_status copy_object(struct objects *objects, size_t size) {
    const size_t needed = size * sizeof "\"1\"" + 1;
    if (needed > objects->capacity) {
        free(objects->copy);
        objects->copy = malloc(needed);
        objects->capacity = objects->copy ? needed : 0;
        TRY(objects->copy ? PSBC_OK : OUT_OF_MEMORY());
    }
    char *out = objects->copy;
    for (const char *at = place(objects), *end = at + size; at < end;) {
        const size_t digits = number_length(at);
        const size_t length = *at == '"' ? (size_t)(string_end(at) + 1 - at) : size_max(digits, 1);
        const size_t kept = size_min(length, (size_t)(end - at));
        if (digits) {
            *out++ = '"';
            *out++ = NUMBER_MARK;
        }
        out = (char *)memcpy(out, at, kept) + kept;
        if (digits) {
            *out++ = '"';
        }
        at += kept;
    }
    *out = '\0';
    mend_escapes(objects->copy);
    return PSBC_OK;
}

static psbc_status refuse_object(const struct objects *objects, json_error_t *error) {
    char *mark = strchr(error->text, NUMBER_MARK);
    if (mark) {
        memmove(mark, mark + 1, strlen(mark));
    }
    const size_t line = line_now(objects);
    const struct phrase later = error->line > 1
                                    ? phrase(", at line %zu", line + (size_t)error->line - 1)
                                    : phrase("%s", "");
    return OBJECT_FAIL(objects, line, "the object is not valid JSON: %s%s", error->text,
                       later.text);
}

psbc_status objects_next(struct objects *objects, json_t **object, size_t *line) {
    *object = NULL;
    TRY(seek_object(objects));
    *line = line_now(objects);
    const char *at = place(objects);
    if (!*at) {
        return objects->array_line ? OBJECT_FAIL(objects, objects->array_line,
                                                 "the array that opens here is never closed")
                                   : PSBC_OK;
    }
    if (*at != '{') {
        const int shown = (int)size_min(strcspn(at, "\n"), sizeof(struct phrase));
        return OBJECT_FAIL(objects, *line,
                           "found %s where a row should start; in JSON each row is an object, "
                           "with a key for each column",
                           phrase_quoted(phrase("%.*s", shown, at).text).text);
    }
    size_t size = 0;
    while (!(size = object_size(place(objects))) && !objects->text->ended) {
        TRY(text_extend(objects->text));
    }
    if (size == 0) {
        return OBJECT_FAIL(objects, *line, "the file ends before the object is closed");
    }
    TRY(copy_object(objects, size));
    json_error_t error;
    errno = 0;
    *object = json_loads(objects->copy, JSON_REJECT_DUPLICATES, &error);
    /* Where an allocation fails, Jansson may blame the text, or go on without a letter. */
    if (errno == ENOMEM) {
        json_decref(*object);
        *object = NULL;
        return OUT_OF_MEMORY();
    }
    TRY(*object ? PSBC_OK : refuse_object(objects, &error));
    pass(objects, size);
    return PSBC_OK;
}

void objects_restart(struct objects *objects, bool peeks) {
    *objects = (struct objects){objects->text, peeks, .copy = objects->copy, objects->capacity};
}
