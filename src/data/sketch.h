/* Tells how many of some rows a model was trained on, from the smallest hashes of its training rows
 * (a bottom-k sketch). Any row with a hash that small is either among them or new. */
#ifndef PSBC_DATA_SKETCH_H
#define PSBC_DATA_SKETCH_H

#include "data/data.h"

enum { SKETCH_SIZE = 256, SKETCH_DIGITS = 8 };

/* All zero is one that knows nothing. */
struct sketch {
    size_t count;
    uint32_t hashes[SKETCH_SIZE]; /* rising */
};

/* Fills hashes[count]. Equal rows get equal ones, in whatever form they are held. */
psbc_status hash_rows(const psbc_data *data, const uint32_t *rows, size_t count, uint32_t *hashes);
psbc_status sketch_add(struct sketch *sketch, const psbc_data *data, const uint32_t *rows,
                       size_t count);
/* An estimate of the fraction of the data's rows that were added; NaN if too few can be told. */
psbc_status sketch_overlap(const struct sketch *sketch, const psbc_data *data, double *fraction);

/* As hexadecimal digits, in a string; NULL if memory ran out. */
json_t *sketch_to_json(const struct sketch *sketch);
psbc_status sketch_from_text(const char *text, struct sketch *sketch);

#endif
