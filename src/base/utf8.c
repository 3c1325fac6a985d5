#include "base/utf8.h"

#include <string.h>
#include <utf8proc.h>

static const uint32_t lowest_code[UTF8_MAX_BYTES + 1] = {0, 0, 0x80, 0x800, 0x10000};

static bool is_character(uint32_t code) {
    return code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
}

static bool is_continuation(char byte) {
    return ((unsigned char)byte & 0xc0) == 0x80;
}

size_t ascii_prefix(const char *text, size_t size) {
    size_t at = 0;
    for (uint64_t words[4]; at + sizeof words <= size; at += sizeof words) {
        memcpy(words, text + at, sizeof words);
        if ((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080U) {
            break;
        }
    }
    while (at < size && (unsigned char)text[at] < 0x80) {
        at++;
    }
    return at;
}

/* The length of the character beyond ASCII that `text` starts with, or 0. */
static size_t wide_character(const char *text, size_t size) {
    const unsigned char lead = (unsigned char)text[0];
    const size_t length = 2U + (lead >= 0xe0) + (lead >= 0xf0);
    if (lead < 0xc0 || lead >= 0xf8 || length > size) {
        return 0;
    }
    uint32_t code = lead & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if (!is_continuation(text[i])) {
            return 0;
        }
        code = code << 6 | ((unsigned char)text[i] & 0x3fU);
    }
    return code >= lowest_code[length] && is_character(code) ? length : 0;
}

size_t utf8_valid_prefix(const char *text, size_t size) {
    size_t at = 0;
    for (size_t length = 1; length > 0; at += length) {
        at += ascii_prefix(text + at, size - at);
        length = at < size ? wide_character(text + at, size - at) : 0;
    }
    return at;
}

bool utf8_is_valid(const char *text) {
    const size_t size = strlen(text);
    return utf8_valid_prefix(text, size) == size;
}

size_t utf8_encode(uint32_t code, char *text) {
    if (!is_character(code)) {
        return 0;
    }
    size_t length = UTF8_MAX_BYTES;
    while (code < lowest_code[length]) {
        length--;
    }
    for (size_t i = length - 1; i > 0; i--, code >>= 6) {
        text[i] = (char)(0x80 | (code & 0x3f));
    }
    text[0] = (char)(length == 1 ? code : (0xff00U >> length) | code);
    return length;
}

size_t utf8_decode(const char *text, int32_t *code) {
    const utf8proc_ssize_t length = utf8proc_iterate(
        (const utf8proc_uint8_t *)text, (utf8proc_ssize_t)strnlen(text, UTF8_MAX_BYTES), code);
    *code = length > 0 ? *code : 0xFFFD;
    return length > 0 ? (size_t)length : 1;
}

size_t utf8_fit(const char *text, size_t limit) {
    size_t length = strnlen(text, limit);
    while (length > 0 && is_continuation(text[length])) {
        length--;
    }
    return length;
}
