#include "learn/groups/copies.h"

#include "base/random.h"
#include "data/sketch.h"
#include "data/wording.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TALLY_BITS = 18, MOST_TALLIED = 1 << 15 };

/* In a table of a few categories, rows recur by chance, and will in new data too. A row is taken
 * for a copy only if fewer than this many like it are to be expected. */
#define FEW_BY_CHANCE 0.01
/* A table is not worth a notice for a smaller fraction of copies. */
#define NOTABLE_FRACTION 0.02

struct search {
    struct subset subset;
    uint32_t *hashes; /* [subset] */
    uint32_t *slots;  /* an open hash table of 1 + places in the subset */
    size_t slot_count;
    /* For a table, over a sample of its distinct rows. */
    size_t tallied;
    uint32_t *value_rows;  /* [1 << TALLY_BITS], by the hash of a feature and its value */
    uint32_t *filled_rows; /* [features]: at a column's first, the rows in which it is not 0 */
    double log_chance_of_zeros;
};

static void take_arrays(struct search *self, struct arena *arena) {
    const struct schema *schema = self->subset.data->schema;
    const bool is_table = schema->shape.type == DATA_TABLE;
    self->hashes = TAKE(arena, uint32_t, self->subset.count);
    self->slots = TAKE(arena, uint32_t, self->slot_count);
    self->value_rows = TAKE(arena, uint32_t, is_table ? 1 << TALLY_BITS : 0);
    self->filled_rows = TAKE(arena, uint32_t, is_table ? schema->features : 0);
}

static struct entry_walk entries_of(const psbc_data *data, uint32_t row) {
    const void *values = data_row(data, row);
    return entries_in(values, data->type, 0,
                      features_held(values, data->type, data->schema->features));
}

static bool are_equal(const psbc_data *data, uint32_t first, uint32_t second) {
    if (data->type == ROWS_ENCODED) {
        return memcmp(data_row(data, first), data_row(data, second),
                      row_stride(data->type, data->schema)) == 0;
    }
    struct entry_walk a = entries_of(data, first);
    struct entry_walk b = entries_of(data, second);
    while (next_entry(&a)) {
        if (!next_entry(&b) || a.feature != b.feature ||
            (a.value != b.value && !(isnan(a.value) && isnan(b.value)))) {
            return false;
        }
    }
    return !next_entry(&b);
}

/* Returns how many rows repeat an earlier one. */
static size_t match_rows(const struct search *self, uint32_t *partners) {
    const uint32_t *rows = self->subset.rows;
    size_t repeats = 0;
    for (uint32_t i = 0; i < self->subset.count; i++) {
        uint32_t *slot = &self->slots[self->hashes[i] % self->slot_count];
        while (*slot && (self->hashes[*slot - 1] != self->hashes[i] ||
                         !are_equal(self->subset.data, rows[*slot - 1], rows[i]))) {
            slot = slot + 1 < self->slots + self->slot_count ? slot + 1 : self->slots;
        }
        repeats += *slot != 0;
        *slot = *slot ? *slot : i + 1;
        partners[rows[i]] = rows[*slot - 1];
    }
    return repeats;
}

static uint32_t *value_tally(const struct search *self, const struct entry_walk *entry) {
    uint32_t bits = 0;
    memcpy(&bits, &entry->value, sizeof bits);
    struct random random = {(uint64_t)entry->feature << 32 | bits};
    return &self->value_rows[random_bits(&random) >> (64 - TALLY_BITS)];
}

static uint32_t *filled_tally(const struct search *self, const struct entry_walk *entry) {
    const struct schema *schema = self->subset.data->schema;
    return &self->filled_rows[schema_column_around(schema, entry->feature).first];
}

static double log_share(const struct search *self, size_t rows) {
    return log(((double)size_min(rows, self->tallied) + 0.5) / ((double)self->tallied + 0.5));
}

/* A missing category fills all its features, but counts once. */
static bool next_cell(const struct search *self, struct entry_walk *entry) {
    if (!next_entry(entry)) {
        return false;
    }
    const struct feature_run run = schema_column_around(self->subset.data->schema, entry->feature);
    entry->next = entry->type == PSBC_SPARSE ? entry->next : run.first + run.count;
    return true;
}

static void tally_columns(struct search *self, const uint32_t *partners) {
    const struct subset subset = self->subset;
    const size_t step = divide_up(subset.count, MOST_TALLIED);
    for (size_t i = 0, distinct = 0; i < subset.count; i++) {
        if (partners[subset.rows[i]] != subset.rows[i] || distinct++ % step != 0) {
            continue;
        }
        self->tallied++;
        for (struct entry_walk entry = entries_of(subset.data, subset.rows[i]);
             next_cell(self, &entry);) {
            ++*value_tally(self, &entry);
            ++*filled_tally(self, &entry);
        }
    }
    for (size_t f = 0; f < subset.data->schema->features; f++) {
        self->log_chance_of_zeros += log_share(self, self->tallied - self->filled_rows[f]);
    }
}

/* The columns are taken as independent. */
static bool recurs_by_chance(const struct search *self, uint32_t row) {
    double log_chance = self->log_chance_of_zeros;
    for (struct entry_walk entry = entries_of(self->subset.data, row); next_cell(self, &entry);) {
        log_chance += log_share(self, *value_tally(self, &entry)) -
                      log_share(self, self->tallied - *filled_tally(self, &entry));
    }
    return (double)self->subset.count * exp(log_chance) > FEW_BY_CHANCE;
}

static void tell_copies(struct subset subset, const psbc_options *options,
                        const uint32_t *partners) {
    const enum data_type type = subset.data->schema->shape.type;
    size_t copies = 0;
    size_t conflicts = 0;
    for (size_t i = 0; i < subset.count; i++) {
        const uint32_t row = subset.rows[i];
        copies += partners[row] != row;
        conflicts += subset.data->labels[partners[row]] != subset.data->labels[row];
    }
    if (copies == 0 ||
        (type == DATA_TABLE && (double)copies < NOTABLE_FRACTION * (double)subset.count)) {
        return;
    }
    options_notice(options,
                   "%zu of the %zu %s %s of an earlier one%s; copies are held out together, so "
                   "that they cannot flatter the figures",
                   copies, subset.count, rows_noun(type), copies == 1 ? "is a copy" : "are copies",
                   conflicts ? phrase(", %zu with another label", conflicts).text : "");
}

psbc_status find_copies(struct subset subset, const psbc_options *options, uint32_t *partners) {
    struct search self = {subset, .slot_count = 2 * subset.count + 1};
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &self);
    const psbc_status status = hash_rows(subset.data, subset.rows, subset.count, self.hashes);
    if (status == PSBC_OK && match_rows(&self, partners) > 0 &&
        subset.data->schema->shape.type == DATA_TABLE) {
        tally_columns(&self, partners);
        for (size_t i = 0; i < subset.count; i++) {
            const uint32_t row = subset.rows[i];
            partners[row] =
                partners[row] == row || recurs_by_chance(&self, row) ? row : partners[row];
        }
    }
    tell_copies(subset, options, partners);
    free(memory);
    return status;
}
