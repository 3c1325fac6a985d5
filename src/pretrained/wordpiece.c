#include "pretrained/wordpiece.h"

#include "base/memory.h"
#include "base/utf8.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

/* A word of more characters is unknown. A piece that continues a word starts with ##. */
enum { LONGEST_WORD = 100, MARK_BYTES = 2, WORD_BYTES = LONGEST_WORD * UTF8_MAX_BYTES };
enum { REPLACEMENT = 0xFFFD, DOTTED_CAPITAL_I = 0x130, DOT_ABOVE = 0x307 };
#define NO_PIECE UINT32_MAX

static const char *const special_spellings[SPECIAL_PIECES] = {"[UNK]", "[CLS]", "[SEP]", "[PAD]",
                                                              "[MASK]"};

static uint32_t piece_spelled(const struct wordpiece *self, const char *spelling) {
    const size_t index = dictionary_find(&self->spellings, spelling);
    return index == NOWHERE ? NO_PIECE : self->pieces[index];
}

static psbc_status add_piece(struct wordpiece *self, const char *line, size_t length,
                             uint32_t piece) {
    char spelling[MARK_BYTES + WORD_BYTES + 1];
    length -= length > 0 && line[length - 1] == '\r';
    if (length >= sizeof spelling) {
        return PSBC_OK; /* no word can hold it */
    }
    memcpy(spelling, line, length);
    spelling[length] = '\0';
    size_t index = 0;
    TRY(GROW(self->pieces, self->spellings.count));
    TRY(dictionary_add(&self->spellings, spelling, &index));
    self->pieces[index] = piece;
    self->longest = size_max(self->longest, length);
    return PSBC_OK;
}

psbc_status wordpiece_read(const char *lines, size_t size, size_t most, struct wordpiece *self) {
    for (size_t at = 0, piece = 0; at < size; piece++) {
        if (piece == most) {
            return FAIL(PSBC_BAD_DATA,
                        "the vocabulary has more pieces than the 'vocab_size' of %zu", most);
        }
        const char *end = memchr(lines + at, '\n', size - at);
        const size_t length = end ? (size_t)(end - lines) - at : size - at;
        TRY(add_piece(self, lines + at, length, (uint32_t)piece));
        at += length + 1;
    }
    for (size_t i = 0; i < SPECIAL_PIECES; i++) {
        self->special[i] = piece_spelled(self, special_spellings[i]);
        if (self->special[i] == NO_PIECE && i <= PIECE_END) {
            return FAIL(PSBC_BAD_DATA, "the vocabulary lacks %s", special_spellings[i]);
        }
    }
    return PSBC_OK;
}

void wordpiece_clear(struct wordpiece *self) {
    dictionary_clear(&self->spellings);
    free(self->pieces);
}

struct splitter {
    const struct wordpiece *vocabulary;
    uint32_t *pieces;
    size_t count, most;
    char word[WORD_BYTES + 1]; /* no more than its first LONGEST_WORD characters */
    size_t bytes, characters;
};

static void put(struct splitter *self, uint32_t piece) {
    if (self->count < self->most) {
        self->pieces[self->count++] = piece;
    }
}

/* The longest piece that starts at `*at` in the word, which moves past it. */
static uint32_t take_piece(const struct splitter *self, size_t *at) {
    char spelling[MARK_BYTES + WORD_BYTES + 1] = "##";
    const size_t mark = *at > 0 ? MARK_BYTES : 0;
    const char *rest = self->word + *at;
    size_t length = utf8_fit(rest, self->vocabulary->longest);
    memcpy(spelling + mark, rest, length);
    for (; length > 0; length = utf8_fit(rest, length - 1)) {
        spelling[mark + length] = '\0';
        const uint32_t piece = piece_spelled(self->vocabulary, spelling);
        if (piece != NO_PIECE) {
            *at += length;
            return piece;
        }
    }
    return NO_PIECE;
}

/* A word with any part that no piece spells is unknown as a whole. */
static void end_word(struct splitter *self) {
    const size_t before = self->count;
    bool is_known = self->characters <= LONGEST_WORD;
    self->word[self->bytes] = '\0';
    for (size_t at = 0; is_known && at < self->bytes;) {
        const uint32_t piece = take_piece(self, &at);
        is_known = piece != NO_PIECE;
        put(self, piece);
    }
    if (!is_known) {
        self->count = before;
        put(self, self->vocabulary->special[PIECE_UNKNOWN]);
    }
    self->bytes = self->characters = 0;
}

static bool is_punctuation(int32_t code) {
    const utf8proc_category_t category = utf8proc_category(code);
    return (category >= UTF8PROC_CATEGORY_PC && category <= UTF8PROC_CATEGORY_PO) ||
           (code < 0x80 && strchr("$+<=>^`|~", code));
}

static bool is_chinese(int32_t code) {
    static const int32_t blocks[][2] = {{0x3400, 0x4DBF},   {0x4E00, 0x9FFF},   {0xF900, 0xFAFF},
                                        {0x20000, 0x2A6DF}, {0x2A700, 0x2B81F}, {0x2B920, 0x2CEAF},
                                        {0x2F800, 0x2FA1F}};
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(blocks) && code >= blocks[i][0]; i++) {
        found = code <= blocks[i][1];
    }
    return found;
}

static void add_to_word(struct splitter *self, int32_t code) {
    const bool stands_alone =
        is_punctuation(code) || (self->vocabulary->splits_chinese && is_chinese(code));
    if (stands_alone) {
        end_word(self);
    }
    if (++self->characters <= LONGEST_WORD) {
        self->bytes += utf8_encode((uint32_t)code, self->word + self->bytes);
    }
    if (stands_alone) {
        end_word(self);
    }
}

static void add_normalised(struct splitter *self, int32_t code) {
    enum { MOST_PARTS = 4 }; /* of a canonical decomposition */
    const struct wordpiece *rules = self->vocabulary;
    utf8proc_int32_t parts[MOST_PARTS] = {code};
    const utf8proc_ssize_t count =
        rules->strips_accents
            ? utf8proc_decompose_char(code, parts, MOST_PARTS, UTF8PROC_DECOMPOSE, NULL)
            : 1;
    for (utf8proc_ssize_t i = 0; i < count && i < MOST_PARTS; i++) {
        if (!rules->strips_accents || utf8proc_category(parts[i]) != UTF8PROC_CATEGORY_MN) {
            add_to_word(self, rules->lowers_case ? utf8proc_tolower(parts[i]) : parts[i]);
        }
        if (rules->lowers_case && parts[i] == DOTTED_CAPITAL_I) {
            add_to_word(self, DOT_ABOVE); /* the only capital whose small letter is two codes */
        }
    }
}

static void take_character(struct splitter *self, int32_t code) {
    const utf8proc_category_t category = utf8proc_category(code);
    if (code == '\t' || code == '\n' || code == '\r' ||
        (category >= UTF8PROC_CATEGORY_ZS && category <= UTF8PROC_CATEGORY_ZP)) {
        end_word(self);
    } else if (code != REPLACEMENT &&
               !(category >= UTF8PROC_CATEGORY_CC && category <= UTF8PROC_CATEGORY_CO)) {
        add_normalised(self, code);
    }
}

/* The bytes of a special piece that the text starts with, or 0. */
static size_t take_special(struct splitter *self, const char *text) {
    for (size_t i = 0; *text == '[' && i < SPECIAL_PIECES; i++) {
        const size_t length = strlen(special_spellings[i]);
        if (self->vocabulary->special[i] != NO_PIECE &&
            strncmp(text, special_spellings[i], length) == 0) {
            end_word(self);
            put(self, self->vocabulary->special[i]);
            return length;
        }
    }
    return 0;
}

size_t wordpiece_split(const struct wordpiece *self, const char *text, size_t most,
                       uint32_t *pieces) { // NOLINT(readability-non-const-parameter): it is filled
    struct splitter splitter = {self, pieces, .most = most};
    while (*text && splitter.count < most) {
        size_t length = take_special(&splitter, text);
        if (length == 0) {
            int32_t code = 0;
            length = utf8_decode(text, &code);
            take_character(&splitter, code);
        }
        text += length;
    }
    end_word(&splitter);
    return splitter.count;
}
