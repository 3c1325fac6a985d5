#include "output/csv.h"

#include "failure.h"
#include "output/terminal.h"

#include <stdlib.h>
#include <string.h>

static const char *after_sign(const char *text) {
    return text + (*text == '+' || *text == '-');
}

/* Also a sign alone, which is a common label and no formula. */
static bool is_signed_number(const char *text) {
    text = after_sign(text);
    const size_t mantissa = strspn(text, "0123456789.,");
    text += mantissa;
    if (mantissa > 0 && (*text == 'e' || *text == 'E')) {
        text = after_sign(text + 1);
        text += strspn(text, "0123456789");
    }
    return !*text;
}

static bool would_run(const char *text) {
    const char *start = text + strspn(text, " \t\r\n");
    return *start && strchr("=+-@", *start) && !is_signed_number(start);
}

static void write_cell(FILE *stream, const char *text) {
    /* Some spreadsheets also split at semicolons and tabs, and trim spaces. */
    const bool quoted =
        *text && (strpbrk(text, ",;\t\"\r\n") || *text == ' ' || text[strlen(text) - 1] == ' ');
    if (quoted) {
        fputc('"', stream);
    }
    if (would_run(text)) {
        fputc('\'', stream);
    }
    for (; *text; text++) {
        if (*text == '"') {
            fputc('"', stream);
        }
        fputc(*text, stream);
    }
    if (quoted) {
        fputc('"', stream);
    }
}

void csv_text(const struct output *output, const char *text) {
    if (!output->is_terminal) {
        write_cell(output->stream, text);
        return;
    }
    char *cell = NULL;
    size_t size = 0;
    FILE *memory = allocated(open_memstream(&cell, &size));
    write_cell(memory, text);
    fclose(memory);
    terminal_text(output->stream, allocated(cell));
    free(cell);
}
