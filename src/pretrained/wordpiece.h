/* BERT's tokeniser, as the `tokenizers` package has it. A text is cut into words at spaces and
 * around punctuation and Chinese characters, and each word into the longest pieces that the
 * vocabulary holds (Wu and others, 2016). */
#ifndef PSBC_PRETRAINED_WORDPIECE_H
#define PSBC_PRETRAINED_WORDPIECE_H

#include "base/dictionary.h"

enum { PIECE_UNKNOWN, PIECE_START, PIECE_END, PIECE_PADDING, PIECE_MASK, SPECIAL_PIECES };

struct wordpiece {
    bool lowers_case, strips_accents, splits_chinese; /* the caller sets these */
    struct dictionary spellings;
    uint32_t *pieces; /* the number of each spelling */
    size_t longest;   /* of the spellings, in bytes */
    uint32_t special[SPECIAL_PIECES];
};

/* From vocab.txt, which has a line for each of at most `most` pieces. Clear it after a failure too.
 */
psbc_status wordpiece_read(const char *lines, size_t size, size_t most, struct wordpiece *self);
void wordpiece_clear(struct wordpiece *self);

/* Fills pieces[most] with the text's first ones, and returns their number. */
size_t wordpiece_split(const struct wordpiece *self, const char *text, size_t most,
                       uint32_t *pieces);

#endif
