#include "learn/groups/shared_texts.h"

#include "base/random.h"

#include <stdlib.h>

/* Of the rows: fewer are not worth a notice, and a text that more have is a stock phrase. */
#define NOTABLE_FRACTION 0.02

struct keyed_row {
    uint64_t hash;
    uint32_t row;
};

static int by_hash_and_row(const void *first, const void *second) {
    const struct keyed_row *a = first;
    const struct keyed_row *b = second;
    return a->hash != b->hash ? (a->hash > b->hash) - (a->hash < b->hash)
                              : (a->row > b->row) - (a->row < b->row);
}

/* Of all the row's texts; 0 if they are empty. */
static uint64_t hash_of_texts(const psbc_data *data, uint32_t row) {
    uint64_t hash = 0;
    for (size_t input = 0; input < data->schema->column_count; input++) {
        for (const char *at = data_text(data, row, input); at && *at; at++) {
            hash = random_bits(&(struct random){hash ^ (input << 8 | (unsigned char)*at)});
        }
    }
    return hash;
}

/* Returns how many rows repeat an earlier one's texts, and joins them unless `partners` is NULL. */
static size_t join_runs(const struct keyed_row *sorted, size_t count, size_t longest,
                        uint32_t *partners) {
    size_t repeats = 0;
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && sorted[end].hash == sorted[start].hash) {
            end++;
        }
        for (size_t i = start + 1; sorted[start].hash && end - start <= longest && i < end; i++) {
            repeats++;
            if (partners) {
                partners[sorted[i].row] = sorted[start].row;
            }
        }
    }
    return repeats;
}

psbc_status find_shared_texts(struct subset subset, const psbc_options *options,
                              uint32_t *partners) {
    enum { FEW_ROWS = 8 };
    const psbc_data *data = subset.data;
    if (data->text_columns == 0 || data->text_columns == data->schema->column_count) {
        return PSBC_OK; /* then such rows are copies */
    }
    struct keyed_row *keyed = NEW(struct keyed_row, subset.count);
    TRY(keyed ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t i = 0; i < subset.count; i++) {
        keyed[i] = (struct keyed_row){hash_of_texts(data, subset.rows[i]), subset.rows[i]};
    }
    qsort(keyed, subset.count, sizeof *keyed, by_hash_and_row);
    const size_t notable = (size_t)(NOTABLE_FRACTION * (double)subset.count);
    const size_t longest = size_max(notable, FEW_ROWS);
    size_t repeats = join_runs(keyed, subset.count, longest, NULL);
    repeats = 2 * repeats < subset.count ? join_runs(keyed, subset.count, longest, partners) : 0;
    free(keyed);
    if (repeats > size_max(notable, 1)) {
        options_notice(options,
                       "%zu of the %zu rows have the same text as an earlier one; such rows are "
                       "held out together, so that the figures are for new texts",
                       repeats, subset.count);
    }
    return PSBC_OK;
}
