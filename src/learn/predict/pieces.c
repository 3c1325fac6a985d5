#include "learn/predict/pieces.h"

#include "base/memory.h"
#include "base/utf8.h"
#include "data/text/ngrams.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

enum { UNKNOWN_RARITY = UINT8_MAX + 1, RIGHT_QUOTE = 0x2019 };

enum sort { BLANK, PUNCTUATION, DIGIT, LETTER, UNSPACED_LETTER, EMOJI };

/* A grapheme cluster: a letter with its marks, or an emoji with its modifiers. */
struct cluster {
    size_t start;
    int32_t code; /* its first */
    enum sort sort;
    size_t rarity; /* of an unspaced letter together with one before it; otherwise unknown */
};

struct cutter {
    const struct vocabulary *vocabulary;
    const char *text;
    size_t size, count;
    struct cluster *clusters; /* [count], and a blank one at the text's end */
    struct ngrams ngrams;
};

static enum sort sort_of(int32_t code) {
    switch (class_of_character(utf8proc_tolower(code))) {
    case IS_SPACE:
        return BLANK;
    case IS_PUNCTUATION:
        return PUNCTUATION;
    case IS_DIGIT:
        return DIGIT;
    case IS_LETTER:
        return LETTER;
    default:
        return utf8proc_category_string(code)[0] == 'L' || utf8proc_category_string(code)[0] == 'M'
                   ? UNSPACED_LETTER
                   : EMOJI;
    }
}

static void find_clusters(struct cutter *self) {
    int32_t before = 0, code = 0, state = 0;
    for (size_t at = 0; at < self->size; before = code) {
        const size_t start = at;
        at += (size_t)utf8proc_iterate((const utf8proc_uint8_t *)self->text + at,
                                       (utf8proc_ssize_t)(self->size - at), &code);
        if (start == 0 || utf8proc_grapheme_break_stateful(before, code, &state)) {
            self->clusters[self->count++] =
                (struct cluster){start, code, sort_of(code), UNKNOWN_RARITY};
        }
    }
    self->clusters[self->count] = (struct cluster){self->size, ' ', BLANK, UNKNOWN_RARITY};
}

/* Each such letter is a word to the n-grams, so two together are as rare as their rarest. */
static psbc_status measure_pair(struct cutter *self, struct cluster *second) {
    TRY(ngrams_read(&self->ngrams, self->text + second[-1].start,
                    second[1].start - second[-1].start));
    second->rarity = 0;
    for (size_t i = 0; i < self->ngrams.count; i++) {
        if (!is_of_characters(self->ngrams.hashes[i])) {
            const size_t feature = vocabulary_find(self->vocabulary, self->ngrams.hashes[i]);
            second->rarity = size_max(
                second->rarity,
                feature == NOWHERE ? UNKNOWN_RARITY : self->vocabulary->ngrams[feature].rarity);
        }
    }
    return PSBC_OK;
}

static bool is_spaced(const struct cluster *cluster) {
    return cluster->sort == LETTER || cluster->sort == DIGIT;
}

static bool is_among(const struct cluster *cluster, const char *signs) {
    return cluster->sort == PUNCTUATION && cluster->code <= '~' && strchr(signs, cluster->code);
}

/* As in "don't", "check-in", "3.50" and "#fail". */
static void take_signs_into_words(const struct cutter *self) {
    for (size_t i = 0; i < self->count; i++) {
        struct cluster *own = &self->clusters[i];
        const bool is_inside = i > 0 && is_spaced(own - 1);
        const bool joins =
            is_inside ? own->code == RIGHT_QUOTE || is_among(own, "'-_") ||
                            (is_among(own, ".,:") && own[-1].sort == DIGIT && own[1].sort == DIGIT)
                      : is_among(own, "#@");
        own->sort = joins && is_spaced(own + 1) ? LETTER : own->sort;
    }
}

/* A link is one word, up to the next blank or other script. */
static void take_links_whole(const struct cutter *self) {
    bool is_link = false;
    for (struct cluster *own = self->clusters; own < self->clusters + self->count; own++) {
        is_link |= self->size - own->start > 3 && memcmp(self->text + own->start, "://", 3) == 0;
        is_link &= own->sort != BLANK && own->code <= '~';
        own->sort = is_link ? LETTER : own->sort;
    }
}

static bool is_katakana(const struct cluster *cluster) {
    return cluster->code >= 0x30A1 && cluster->code <= 0x30FF;
}

/* Those of Thai and Lao that are written before their consonant. */
static bool is_leading_vowel(const struct cluster *cluster) {
    return (cluster->code >= 0x0E40 && cluster->code <= 0x0E44) ||
           (cluster->code >= 0x0EC0 && cluster->code <= 0x0EC4);
}

/* The pairs of letters inside a word come whenever it does, so a word is taken to end where a pair
 * is rarer than those on either side. A run of katakana is one word. */
static bool starts_unspaced_word(const struct cluster *own) {
    if (is_katakana(own) || is_katakana(own - 1)) {
        return is_katakana(own) != is_katakana(own - 1);
    }
    return !is_leading_vowel(own - 1) &&
           (own->rarity == UNKNOWN_RARITY ||
            (own->rarity > own[-1].rarity && own->rarity >= own[1].rarity));
}

static bool starts_piece(const struct cluster *own) {
    if (is_spaced(own)) {
        return !is_spaced(own - 1);
    }
    return own->sort == EMOJI || own->sort != own[-1].sort ||
           (own->sort == UNSPACED_LETTER && starts_unspaced_word(own));
}

static psbc_status add_word(struct cutter *self, struct pieces *pieces, struct piece *piece) {
    struct characters *folded = &self->ngrams.characters;
    TRY(characters_read(folded, self->text + piece->start, piece->size));
    char *word = NEW(char, UTF8_MAX_BYTES * folded->count);
    TRY(word ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t i = 1, size = 0; i + 1 < folded->count; i++) {
        size += utf8_encode((uint32_t)folded->codes[i], word + size);
    }
    const psbc_status status = *word ? dictionary_add(&pieces->words, word, &piece->word) : PSBC_OK;
    free(word);
    return status;
}

static psbc_status cut(struct cutter *self, struct pieces *pieces) {
    struct cluster *clusters = self->clusters;
    find_clusters(self);
    take_signs_into_words(self);
    take_links_whole(self);
    for (size_t i = 1; i < self->count; i++) {
        if (clusters[i - 1].sort == UNSPACED_LETTER && clusters[i].sort == UNSPACED_LETTER) {
            TRY(measure_pair(self, &clusters[i]));
        }
    }
    for (size_t first = 0, end = 1; first < self->count; first = end++) {
        while (end < self->count && !starts_piece(&clusters[end])) {
            end++;
        }
        struct piece *piece = &pieces->items[pieces->count++];
        *piece = (struct piece){clusters[first].start, clusters[end].start - clusters[first].start,
                                NOWHERE};
        TRY(clusters[first].sort == BLANK ? PSBC_OK : add_word(self, pieces, piece));
    }
    return PSBC_OK;
}

psbc_status pieces_cut(struct pieces *pieces, const struct vocabulary *vocabulary, const char *text,
                       size_t size) {
    struct cutter cutter = {vocabulary, text, size, .clusters = NEW(struct cluster, size + 1)};
    *pieces = (struct pieces){.items = NEW(struct piece, size)};
    const psbc_status status =
        cutter.clusters && pieces->items ? cut(&cutter, pieces) : OUT_OF_MEMORY();
    ngrams_clear(&cutter.ngrams);
    free(cutter.clusters);
    return status;
}

void pieces_clear(struct pieces *pieces) {
    free(pieces->items);
    dictionary_clear(&pieces->words);
}
