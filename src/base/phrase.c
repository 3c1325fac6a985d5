#include "base/phrase.h"

#include "base/message.h"
#include "base/utf8.h"

#include <string.h>

enum { WORD_BYTES = 48, LISTED_WORDS = 10, LIST_BYTES = 120 };

struct phrase phrase(const char *format, ...) {
    struct phrase result;
    va_list arguments;
    va_start(arguments, format);
    format_message(result.text, sizeof result.text, format, arguments);
    va_end(arguments);
    result.text[utf8_valid_prefix(result.text, strlen(result.text))] = '\0';
    return result;
}

struct phrase phrase_spelled(const char *text) {
    struct phrase result;
    (void)spell_options(text, result.text, sizeof result.text);
    return result;
}

static struct phrase shortened(const char *text) {
    const size_t length = utf8_fit(text, WORD_BYTES);
    return phrase("%.*s%s", (int)length, text, text[length] ? "..." : "");
}

struct phrase phrase_quoted(const char *text) {
    return phrase("'%s'", shortened(text).text);
}

struct phrase phrase_count(size_t count, const char *noun) {
    const char *plural = noun[strlen(noun) - 1] == 's' ? "es" : "s";
    return phrase("%zu %s%s", count, noun, count == 1 ? "" : plural);
}

struct phrase phrase_list(const char *const *words, size_t count) {
    struct phrase list = {""};
    size_t listed = 0;
    for (; listed < count && listed < LISTED_WORDS && strlen(list.text) < LIST_BYTES; listed++) {
        list = phrase("%s%s%s", list.text, listed ? ", " : "", shortened(words[listed]).text);
    }
    return listed < count ? phrase("%s, ...", list.text) : list;
}
