#include "data/text/free_text.h"

#include "base/memory.h"
#include "base/utf8.h"
#include "data/text/characters.h"

#include <stdlib.h>
#include <string.h>

enum {
    SAMPLED_TEXTS = 512,
    SAMPLED_BYTES = 1024,
    WORDY_FROM_ONE_IN = 3, /* many a title is one word, or one and a number */
    SENTENCE_WORDS = 5,
    MOST_PATH_WORDS = 6,
    LONGEST_ENDING = 4,
    MANY_PHRASES = 100,
    NEW_FROM_ONE_IN = 20 /* if new rows would bring so many unseen phrases, their words matter */
};

enum wordiness { NOT_WORDS, PHRASES, SENTENCES };

/* A token lies between spaces or the marks of a list. It is a word if it has letters, and neither
 * digits nor the marks of an address. */
struct tokens {
    size_t count, words;
    uint64_t wording; /* a hash of the words */
};

static bool is_one_of(int32_t code, const char *marks) {
    return code < INT8_MAX && strchr(marks, code);
}

static struct tokens tokens_of(const struct characters *text) {
    struct tokens tokens = {0};
    uint64_t letters = 0;
    bool is_code = false;
    for (size_t i = 0; i < text->count; i++) {
        const int32_t code = text->codes[i];
        const enum character_class class = class_of_character(code);
        if (class != IS_WORD && !is_one_of(code, " ,;|")) {
            letters = class == IS_LETTER ? 31 * letters + (uint64_t)code : letters;
            is_code |= class == IS_DIGIT || is_one_of(code, "/\\_=");
            continue;
        }
        const bool is_word = letters && !is_code;
        tokens.count += (letters || is_code) + (class == IS_WORD);
        tokens.words += is_word + (class == IS_WORD);
        tokens.wording = is_word ? 31 * tokens.wording + letters : tokens.wording;
        tokens.wording = class == IS_WORD ? 31 * tokens.wording + (uint64_t)code : tokens.wording;
        letters = 0;
        is_code = false;
    }
    return tokens;
}

/* Such as "/srv/my files/a", "C:\My Files\a" or "summer holiday.jpg". */
static bool is_path(const char *text, struct tokens tokens) {
    const char *dot = strrchr(text, '.');
    const size_t ending = dot && dot > text && dot[-1] != ' ' ? strlen(dot + 1) : 0;
    const bool has_ending = ending > 1 && ending <= LONGEST_ENDING && dot[1] >= 'A' &&
                            ascii_prefix(dot + 1, ending) == ending && !strpbrk(dot, " !?)\"'");
    const char *slash = strpbrk(text, "/\\");
    const bool has_root = slash && (size_t)(slash - text) == strspn(text, ".~");
    const bool has_drive = slash && slash - text == 2 && text[1] == ':';
    return ((has_root || has_drive) && strpbrk(slash + 1, "/\\")) ||
           (has_ending && (tokens.words <= MOST_PATH_WORDS || !strchr(text, ' ') ||
                           (slash && slash < strchr(text, ' '))));
}

static psbc_status judge_wordiness(const struct dictionary *texts, enum wordiness *wordiness) {
    const size_t count = size_min(texts->count, SAMPLED_TEXTS);
    struct characters characters = {0};
    size_t wordy = 0;
    size_t words = 0;
    uint64_t first_wording = 0;
    bool varies = false; /* unlike "order number 17" and "order number 18" */
    for (size_t i = 0; i < count; i++) {
        const char *text = texts->words[i * texts->count / count];
        TRY(characters_read(&characters, text, utf8_fit(text, SAMPLED_BYTES)));
        const struct tokens tokens = tokens_of(&characters);
        if (tokens.words > 1 && 2 * tokens.words >= tokens.count && !is_path(text, tokens)) {
            first_wording = wordy++ == 0 ? tokens.wording : first_wording;
            varies |= tokens.wording != first_wording;
            words += tokens.words;
        }
    }
    free(characters.codes);
    *wordiness = !varies || WORDY_FROM_ONE_IN * wordy < count ? NOT_WORDS
                 : words >= SENTENCE_WORDS * count            ? SENTENCES
                                                              : PHRASES;
    return PSBC_OK;
}

psbc_status find_free_text(const struct dictionary *texts, const uint32_t *counts, bool is_varied,
                           bool *is_text) {
    enum wordiness wordiness = NOT_WORDS;
    TRY(judge_wordiness(texts, &wordiness));
    size_t cells = 0;
    size_t lone = 0; /* their share is the chance that a new cell is unseen (Good, 1953) */
    for (size_t i = 0; i < texts->count; i++) {
        cells += counts[i];
        lone += counts[i] == 1;
    }
    const bool are_many = texts->count > MANY_PHRASES;
    const bool are_open_ended = wordiness == SENTENCES
                                    ? are_many || 2 * lone > cells
                                    : are_many && NEW_FROM_ONE_IN * lone >= cells;
    *is_text = wordiness != NOT_WORDS && (is_varied || are_open_ended);
    return PSBC_OK;
}
