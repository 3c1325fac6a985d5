#include "data/text/characters.h"

#include "base/memory.h"
#include "base/utf8.h"

#include <stdlib.h>
#include <utf8proc.h>

enum { ASCII_END = 0x80, ADDED_SPACES = 2 };

static psbc_status reserve(struct characters *self, size_t count) {
    if (count + ADDED_SPACES > self->capacity) {
        free(self->codes);
        self->codes = NEW(int32_t, 2 * count + ADDED_SPACES);
        self->capacity = self->codes ? 2 * count + ADDED_SPACES : 0;
    }
    return self->codes ? PSBC_OK : OUT_OF_MEMORY();
}

/* Text that is not UTF-8 has no characters. */
static psbc_status fold_unicode(struct characters *self, const char *text, size_t size,
                                size_t *count) {
    const utf8proc_option_t options =
        UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD | UTF8PROC_IGNORE;
    utf8proc_ssize_t needed = 0;
    do {
        TRY(reserve(self, (size_t)needed));
        needed = utf8proc_decompose((const utf8proc_uint8_t *)text, (utf8proc_ssize_t)size,
                                    self->codes + 1, (utf8proc_ssize_t)self->capacity - 1, options);
    } while (needed > 0 && (size_t)needed + ADDED_SPACES > self->capacity);
    *count = needed > 0 ? (size_t)utf8proc_normalize_utf32(self->codes + 1, needed, options) : 0;
    return PSBC_OK;
}

psbc_status characters_read(struct characters *self, const char *text, size_t size) {
    size_t count = size;
    TRY(reserve(self, size));
    if (ascii_prefix(text, size) < size) {
        TRY(fold_unicode(self, text, size, &count));
    } else {
        for (size_t i = 0; i < size; i++) {
            self->codes[i + 1] = text[i] + (text[i] >= 'A' && text[i] <= 'Z' ? 'a' - 'A' : 0);
        }
    }
    for (size_t i = 1; i <= count; i++) {
        self->codes[i] = class_of_character(self->codes[i]) == IS_SPACE ? ' ' : self->codes[i];
    }
    self->codes[0] = self->codes[count + 1] = ' ';
    self->count = count + ADDED_SPACES;
    return PSBC_OK;
}

static bool is_written_without_spaces(int32_t code) {
    static const int32_t blocks[][2] = {{0x0E00, 0x109F}, /* Thai, Lao, Tibetan and Myanmar */
                                        {0x1780, 0x17FF}, /* Khmer */
                                        {0x3040, 0x30FF}, /* Japanese kana */
                                        {0x3400, 0x9FFF}, /* Han */
                                        {0x20000, 0x3FFFF} /* rare Han */};
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(blocks); i++) {
        found |= code >= blocks[i][0] && code <= blocks[i][1];
    }
    return found;
}

enum character_class class_of_character(int32_t code) {
    if (code < ASCII_END) {
        return code >= 'a' && code <= 'z'   ? IS_LETTER
               : code >= '0' && code <= '9' ? IS_DIGIT
               : code <= ' '                ? IS_SPACE
                                            : IS_PUNCTUATION;
    }
    const utf8proc_category_t category = utf8proc_category(code);
    if (category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_ME) {
        return is_written_without_spaces(code) ? IS_WORD : IS_LETTER;
    }
    if (category >= UTF8PROC_CATEGORY_ZS && category <= UTF8PROC_CATEGORY_CF) {
        return IS_SPACE;
    }
    /* An emoji that is newer than the library is unassigned there, and must count the same. */
    return category == UTF8PROC_CATEGORY_SO || category == UTF8PROC_CATEGORY_CN ? IS_WORD
           : category == UTF8PROC_CATEGORY_ND                                   ? IS_DIGIT
                                                                                : IS_PUNCTUATION;
}
