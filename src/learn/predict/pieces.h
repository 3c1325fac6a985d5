/* A text cut into what a reader would point at: words, emoji, runs of punctuation, and blanks. */
#ifndef PSBC_LEARN_PREDICT_PIECES_H
#define PSBC_LEARN_PREDICT_PIECES_H

#include "data/text/vocabulary.h"

struct piece {
    size_t start, size; /* in bytes */
    size_t word;        /* its index among the words, or NOWHERE for blanks */
};

/* All zero is empty. */
struct pieces {
    struct piece *items; /* [count], which cover the text in order */
    size_t count;
    struct dictionary words; /* as the n-grams see them, so without case */
};

/* text[size] is valid UTF-8. The vocabulary tells where words end in scripts without spaces. The
 * caller clears the pieces, even after a failure. */
psbc_status pieces_cut(struct pieces *pieces, const struct vocabulary *vocabulary, const char *text,
                       size_t size);
void pieces_clear(struct pieces *pieces);

#endif
