#include "io/encoders/language.h"

#include "base/options/notices.h"
#include "base/utf8.h"
#include "pretrained/text_encoder.h"

#include <string.h>
#include <utf8proc.h>

enum { SAMPLED_ROWS = 1000, SAMPLED_BYTES = 1000 };
/* Most languages share their shortest words with English, and a name has few words. */
enum { SHORTEST_WORD = 4, LONGEST_WORD = 40, SENTENCE_WORDS = 4, ENOUGH_WORDS = 20 };

struct tally {
    size_t texts, in_other_scripts;
    size_t words, broken_words; /* plain ones, and those of them that are not one piece */
};

static bool is_letter(int32_t code) {
    const utf8proc_category_t category = utf8proc_category(code);
    return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO;
}

/* With the styled and full-width forms. */
static bool is_latin(int32_t code) {
    return code < 0x370 || (code >= 0x1D00 && code < 0x1F00) || (code >= 0x2070 && code < 0x2190) ||
           (code >= 0xFF21 && code <= 0xFF5A) || (code >= 0x1D400 && code < 0x1D6A8);
}

static bool is_in_other_script(const char *text) {
    size_t bytes[2] = {0, 0};
    for (size_t length = 0; *text; text += length) {
        int32_t code = 0;
        length = utf8_decode(text, &code);
        bytes[is_latin(code)] += is_letter(code) ? length : 0;
    }
    return bytes[false] > bytes[true];
}

/* A plain word has only small letters before any stop. That leaves out names, tags and links. */
static void take_word(const struct wordpiece *vocabulary, char *word, struct tally *tally) {
    char *end = word + strcspn(word, ",.;:!?");
    size_t letters = 0;
    bool is_plain = end[strspn(end, ",.;:!?")] == '\0';
    *end = '\0';
    for (const char *at = word; is_plain && *at; letters++) {
        int32_t code = 0;
        at += utf8_decode(at, &code);
        is_plain = utf8proc_category(code) == UTF8PROC_CATEGORY_LL;
    }
    if (is_plain && letters >= SHORTEST_WORD && letters <= LONGEST_WORD) {
        uint32_t pieces[2];
        tally->words++;
        tally->broken_words += wordpiece_split(vocabulary, word, 2, pieces) > 1 ||
                               pieces[0] == vocabulary->special[PIECE_UNKNOWN];
    }
}

static void take_text(const struct wordpiece *vocabulary, const char *text, struct tally *tally) {
    static const char blanks[] = " \t\r\n";
    char start[SAMPLED_BYTES + 1] = "";
    memcpy(start, text, utf8_fit(text, SAMPLED_BYTES));
    tally->texts += *text != '\0';
    if (is_in_other_script(start)) {
        tally->in_other_scripts++;
        return;
    }
    struct tally with_text = *tally;
    size_t words = 0;
    for (char *rest = NULL, *word = strtok_r(start, blanks, &rest); word;
         word = strtok_r(NULL, blanks, &rest), words++) {
        take_word(vocabulary, word, &with_text);
    }
    *tally = words >= SENTENCE_WORDS ? with_text : *tally;
}

static bool is_other_language(const psbc_data *data, size_t input,
                              const struct wordpiece *vocabulary) {
    const size_t rows = size_min(data->rows, SAMPLED_ROWS);
    struct tally tally = {0};
    for (size_t i = 0; i < rows; i++) {
        take_text(vocabulary, data_text(data, i * data->rows / rows, input), &tally);
    }
    /* English breaks under a tenth of its plain words, and titles without capitals a third. Other
     * languages break two thirds or more. */
    return 4 * tally.in_other_scripts > tally.texts ||
           (tally.words >= ENOUGH_WORDS && 5 * tally.broken_words > 2 * tally.words);
}

static bool knows_only_english(const struct text_encoder *encoder) {
    const char *language =
        json_string_value(json_object_get(encoder->shared.description, "language"));
    return language && strcmp(language, "en") == 0;
}

bool notice_other_language(const psbc_data *data, const psbc_options *options) {
    const struct schema *schema = data->schema;
    const struct text_encoder *encoder = text_encoder_of(schema);
    if (!encoder || data->text_columns == 0 || !knows_only_english(encoder)) {
        return false;
    }
    struct notices notices = {0};
    bool found = false;
    for (size_t input = 0; input < schema->column_count; input++) {
        if (schema->columns[input].kind == COLUMN_TEXT &&
            is_other_language(data, input, &encoder->vocabulary)) {
            const struct phrase name = phrase_quoted(schema->columns[input].name);
            notices_add(&notices, options, name.text,
                        "much of the text in %s does not look like English, which is all that the "
                        "encoder knows; the n-grams work in any language",
                        name.text);
            found = true;
        }
    }
    notices_give(&notices);
    return found;
}
