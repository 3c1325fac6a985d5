#include "io/stream/text.h"

#include "base/bytes.h"
#include "base/memory.h"
#include "base/utf8.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { RAW_BYTES = 1 << 16, SAMPLE_BYTES = 1 << 17, SAMPLE_LINES = 16, LIVE_SAMPLE_LINES = 3 };
/* One byte of TSCII can stand for four letters of three bytes each. */
enum { MOST_GROWTH = 12, HELD_BACK_BYTES = 64 };

size_t count_lines(const char *start, const char *end) {
    size_t count = 0;
    for (const char *at = start; (at = memchr(at, '\n', (size_t)(end - at))); at++) {
        count++;
    }
    return count;
}

psbc_status text_use_encoding(struct text *text, const char *encoding) {
    text->converter = iconv_open("UTF-8", encoding);
    if (text->converter == (iconv_t)-1) { // NOLINT(performance-no-int-to-ptr): iconv's own idiom
        return errno == ENOMEM ? OUT_OF_MEMORY()
                               : FAIL(PSBC_BAD_USAGE, "%s: iconv has no encoding %s ({encoding})",
                                      source_name(text->source), phrase_quoted(encoding).text);
    }
    text->encoding = encoding;
    text->is_guess = false;
    return PSBC_OK;
}

static bool raw_starts_with(const struct text *text, const char *mark, size_t size) {
    return text->raw_size >= size && memcmp(text->raw, mark, size) == 0;
}

/* Without a byte-order mark, UTF-16 shows in the zeros of its digits and delimiters. */
static const char *unmarked_utf16(const struct text *text) {
    const size_t size = size_min(text->raw_size, 1024);
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < size; i++) {
        zeros[i % 2] += text->raw[i] == 0;
    }
    if (4 * size_max(zeros[0], zeros[1]) <= size || 16 * size_min(zeros[0], zeros[1]) > size) {
        return NULL;
    }
    return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

static psbc_status choose_encoding(struct text *text) {
    static const struct {
        const char *mark;
        size_t size;
        const char *encoding;
    } marks[] = {{"\xef\xbb\xbf", 3, NULL},
                 {"\xff\xfe\0\0", 4, "UTF-32LE"},
                 {"\0\0\xfe\xff", 4, "UTF-32BE"},
                 {"\xff\xfe", 2, "UTF-16LE"},
                 {"\xfe\xff", 2, "UTF-16BE"}};
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (raw_starts_with(text, marks[i].mark, marks[i].size)) {
            return marks[i].encoding ? text_use_encoding(text, marks[i].encoding) : PSBC_OK;
        }
    }
    const char *encoding = request_text(text->request, OPTION_encoding);
    encoding = encoding ? encoding : unmarked_utf16(text);
    text->is_guess = true;
    return encoding ? text_use_encoding(text, encoding) : PSBC_OK;
}

static psbc_status undecodable(const struct text *text, const char *place) {
    return FAIL(PSBC_BAD_DATA,
                "%s, line %zu: the text is not valid %s; {encoding} names another encoding",
                source_name(text->source), text->line + count_lines(text->start, place),
                text->encoding ? text->encoding : "UTF-8");
}

static void consume_raw(struct text *text, size_t size) {
    text->raw_size -= size;
    memmove(text->raw, text->raw + size, text->raw_size);
}

static psbc_status convert(struct text *text, bool last, char **out) {
    char *in = text->raw;
    size_t in_left = text->raw_size;
    size_t out_left = MOST_GROWTH * text->raw_size + HELD_BACK_BYTES;
    const bool stopped = iconv(text->converter, &in, &in_left, out, &out_left) == (size_t)-1;
    const bool invalid = stopped && (errno == EILSEQ || last || in == text->raw);
    consume_raw(text, (size_t)(in - text->raw));
    if (last) {
        /* A converter holds a letter back until it knows that no accent follows. */
        (void)iconv(text->converter, NULL, NULL, out, &out_left);
    }
    /* Some converters pass on code points that UTF-8 does not have. */
    const size_t size = (size_t)(*out - text->end);
    const size_t valid = utf8_valid_prefix(text->end, size);
    return invalid || valid < size ? undecodable(text, text->end + valid) : PSBC_OK;
}

/* Writes what `raw` decodes to at `out`, and moves that on. */
static psbc_status decode(struct text *text, bool last, char **out) {
    if (text->encoding) {
        return convert(text, last, out);
    }
    const size_t ascii = ascii_prefix(text->raw, text->raw_size);
    const size_t valid = ascii + utf8_valid_prefix(text->raw + ascii, text->raw_size - ascii);
    const bool invalid = text->raw_size - valid >= (last ? 1 : UTF8_MAX_BYTES);
    text->is_guess = text->is_guess && ascii == valid;
    if (invalid && text->is_guess && !memchr(text->raw, 0, text->raw_size)) {
        options_notice(text->request->options,
                       "%s is not UTF-8, and is read as Windows-1252; {encoding} names another",
                       source_name(text->source));
        TRY(text_use_encoding(text, "WINDOWS-1252"));
        return convert(text, last, out);
    }
    const char *zero = memchr(text->raw, 0, text->raw_size);
    if (zero) {
        memcpy(*out, text->raw, (size_t)(zero + 1 - text->raw));
        *out += zero + 1 - text->raw;
        return PSBC_OK;
    }
    memcpy(*out, text->raw, valid);
    *out += valid;
    consume_raw(text, valid);
    return invalid ? undecodable(text, *out) : PSBC_OK;
}

/* Turns \r\n and \r into \n from `start` to `end`, and returns the new end. */
static char *unify_line_ends(struct text *text, char *start, char *end) {
    char *out = start;
    for (char *at = start; at < end;) {
        at += text->after_cr && *at == '\n';
        char *cr = memchr(at, '\r', (size_t)(end - at));
        const size_t size = (size_t)((cr ? cr : end) - at);
        if (out != at) {
            memmove(out, at, size);
        }
        out += size;
        at += size + (cr != NULL);
        text->after_cr = cr != NULL;
        if (cr) {
            *out++ = '\n';
        }
    }
    return out;
}

static psbc_status make_room(struct text *text) {
    const size_t held = (size_t)(text->end - text->start);
    const size_t needed = held + MOST_GROWTH * text->raw_size + HELD_BACK_BYTES + sizeof "\n";
    if (held > MAX_LINE_BYTES) {
        return FAIL(PSBC_BAD_DATA,
                    "%s, line %zu: the row is longer than the limit of %d MiB, or a quote in it is "
                    "never closed",
                    source_name(text->source), text->line, MAX_LINE_BYTES >> 20);
    }
    if (text->start != text->buffer) {
        memmove(text->buffer, text->start, held);
    }
    char *buffer = needed > text->capacity ? realloc(text->buffer, needed + held) : text->buffer;
    if (buffer) {
        text->capacity = needed > text->capacity ? needed + held : text->capacity;
        text->buffer = buffer;
    }
    text->start = text->buffer;
    text->end = text->start + held;
    return buffer ? PSBC_OK : OUT_OF_MEMORY();
}

static psbc_status decode_block(struct text *text) {
    size_t count = 0;
    bool last = false;
    TRY(source_read_ready(text->source, text->raw + text->raw_size, RAW_BYTES - text->raw_size,
                          &count, &last));
    text->raw_size += count;
    TRY(make_room(text));
    if (text->at_start && !text->encoding) {
        TRY(choose_encoding(text));
    }
    char *out = text->end;
    TRY(decode(text, last, &out));
    /* UTF-8 was copied only as far as its first NUL. */
    const char *from = text->encoding || out == text->end ? text->end : out - 1;
    const char *zero = memchr(from, 0, (size_t)(out - from));
    if (zero) {
        return FAIL(PSBC_BAD_DATA,
                    "%s, line %zu: there is a NUL byte, so this is binary data; psbc reads CSV, "
                    "JSON Lines, ARFF, LIBSVM, NPY and IDX, gzipped or not",
                    source_name(text->source), text->line + count_lines(text->start, zero));
    }
    out = unify_line_ends(text, text->end, out);
    text->line_open = out > text->end ? out[-1] != '\n' : text->line_open;
    if (last && text->line_open) {
        *out++ = '\n';
    }
    *out = '\0';
    text->end = out;
    text->ended = last;
    if (text->at_start && strncmp(text->start, "\ufeff", strlen("\ufeff")) == 0) {
        text->start += strlen("\ufeff");
    }
    text->at_start = false;
    return PSBC_OK;
}

bool text_is_dry(const struct text *text) {
    return text->request->is_live && !text->ended && source_is_dry(text->source);
}

psbc_status text_extend(struct text *text) {
    /* Growing by half keeps the rescanning of a very long line linear. */
    const size_t held = (size_t)(text->end - text->start);
    const size_t wanted = size_min(held + held / 2, MAX_LINE_BYTES);
    do {
        TRY(decode_block(text));
    } while (!text->ended && (size_t)(text->end - text->start) < wanted && !text_is_dry(text));
    return PSBC_OK;
}

psbc_status text_sample(struct text *text, const char **end) {
    while (!text->ended) {
        const size_t held = (size_t)(text->end - text->start);
        const size_t lines = count_lines(text->start, text->end);
        if ((held >= SAMPLE_BYTES && lines >= (held < MAX_LINE_BYTES / 2 ? SAMPLE_LINES : 1)) ||
            (lines >= LIVE_SAMPLE_LINES && text_is_dry(text))) {
            break;
        }
        TRY(text_extend(text));
    }
    const char *last = find_last_byte(text->start, text->end, '\n');
    *end = last ? last + 1 : text->start;
    return PSBC_OK;
}

psbc_status text_take_line(struct text *text, char **line) {
    char *end = NULL;
    while (!(end = memchr(text->start, '\n', (size_t)(text->end - text->start))) && !text->ended) {
        TRY(text_extend(text));
    }
    *line = end ? text->start : NULL;
    if (end) {
        *end = '\0';
        text->start = end + 1;
        text->line++;
    }
    return PSBC_OK;
}

psbc_status text_skip_lines(struct text *text, size_t count) {
    char *line = text->start;
    for (size_t i = 0; i < count && line; i++) {
        TRY(text_take_line(text, &line));
    }
    return PSBC_OK;
}

static void reset(struct text *text) {
    text->start = text->end = text->buffer;
    *text->end = '\0';
    text->line = 1;
    text->raw_size = 0;
    text->at_start = true;
    text->ended = text->after_cr = text->line_open = false;
}

psbc_status text_rewind(struct text *text) {
    reset(text);
    if (text->encoding) {
        (void)iconv(text->converter, NULL, NULL, NULL, NULL);
    }
    return source_rewind(text->source);
}

psbc_status text_open(struct source *source, const struct read_request *request,
                      struct text **text) {
    *text = NEW(struct text, 1);
    char *raw = malloc(RAW_BYTES);
    char *buffer = malloc(1);
    if (!*text || !raw || !buffer) {
        source_free(source);
        free(*text);
        free(raw);
        free(buffer);
        *text = NULL;
        return OUT_OF_MEMORY();
    }
    **text = (struct text){.source = source, .request = request, .raw = raw, .buffer = buffer};
    reset(*text);
    return PSBC_OK;
}

void text_free(struct text *text) {
    if (!text) {
        return;
    }
    if (text->encoding) {
        (void)iconv_close(text->converter);
    }
    source_free(text->source);
    free(text->buffer);
    free(text->raw);
    free(text);
}
