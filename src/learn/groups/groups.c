#include "learn/groups/groups.h"

#include "learn/groups/copies.h"
#include "learn/groups/near_copies.h"
#include "learn/groups/shared_texts.h"
#include "learn/groups/stretches.h"

#include <stdlib.h>

struct grouping {
    struct subset subset; /* in the order of the file */
    uint32_t *rows, *originals;
    size_t original_count;
    uint32_t *parents, *sizes; /* [data rows]: a forest, with the rows under each root */
    uint32_t *partners;        /* [data rows]: a row of the same group, which may be itself */
    bool has_found;
};

static void take_arrays(struct grouping *self, struct arena *arena) {
    self->rows = TAKE(arena, uint32_t, self->subset.data->rows);
    self->originals = TAKE(arena, uint32_t, self->subset.data->rows);
    self->parents = TAKE(arena, uint32_t, self->subset.data->rows);
    self->sizes = TAKE(arena, uint32_t, self->subset.data->rows);
    self->partners = TAKE(arena, uint32_t, self->subset.data->rows);
}

static uint32_t root_of(uint32_t *parents, uint32_t row) {
    while (parents[row] != row) {
        row = parents[row] = parents[parents[row]];
    }
    return row;
}

/* Joins each row to its partner, unless their group would have more than `most` rows. */
static bool join_partners(struct grouping *self, size_t most) {
    bool joined = false;
    for (uint32_t row = 0; row < self->subset.data->rows; row++) {
        const uint32_t other = root_of(self->parents, self->partners[row]);
        const uint32_t own = root_of(self->parents, row);
        const uint32_t a = other < own ? other : own;
        const uint32_t b = other < own ? own : other;
        if (a != b && (size_t)self->sizes[a] + self->sizes[b] <= most) {
            self->parents[b] = a;
            self->sizes[a] += self->sizes[b];
            joined = true;
        }
    }
    for (uint32_t row = 0; row < self->subset.data->rows; row++) {
        self->partners[row] = row;
    }
    return joined;
}

static void begin(struct grouping *self) {
    const psbc_data *data = self->subset.data;
    uint32_t *first_row = self->parents; /* for each given group, plus 1 */
    for (uint32_t row = 0; row < data->rows; row++) {
        const uint32_t group = data->groups ? data->groups[row] : row;
        first_row[group] = first_row[group] ? first_row[group] : row + 1;
        self->partners[row] = first_row[group] - 1;
        if (!data->weights || data->weights[row] > 0) {
            self->rows[self->subset.count++] = row;
        }
    }
    for (uint32_t row = 0; row < data->rows; row++) {
        self->parents[row] = row;
        self->sizes[row] = 1;
    }
    self->subset.rows = self->rows;
}

/* Exact copies would only crowd the others out of a row's neighbours. */
static void list_originals(struct grouping *self) {
    for (size_t i = 0; i < self->subset.count; i++) {
        const uint32_t row = self->subset.rows[i];
        self->originals[self->original_count] = row;
        self->original_count += self->partners[row] == row;
    }
}

/* The frames of a film could chain all the rows into one group. */
static psbc_status join_near_copies(struct grouping *self, bool finds_all,
                                    const psbc_options *options) {
    const struct subset originals = {self->subset.data, self->originals, self->original_count};
    TRY(find_near_copies(originals, options, finds_all, self->partners));
    self->has_found |= join_partners(self, self->subset.count / 3);
    return PSBC_OK;
}

static psbc_status find(struct grouping *self, unsigned causes, const psbc_options *options) {
    begin(self);
    const bool are_given = join_partners(self, SIZE_MAX);
    if (causes & GROUP_TIME) {
        TRY(find_stretches(self->subset, options, self->partners));
        self->has_found = join_partners(self, SIZE_MAX);
    }
    if (causes & GROUP_COPIES) {
        /* A row that turns up everywhere, such as a blank image, must not chain all groups into
         * one. */
        const size_t most = are_given || self->has_found ? self->subset.count / 3 : SIZE_MAX;
        TRY(find_copies(self->subset, options, self->partners));
        list_originals(self);
        self->has_found |= join_partners(self, most);
        TRY(causes & GROUP_EVERY_COPY ? PSBC_OK
                                      : find_shared_texts(self->subset, options, self->partners));
        self->has_found |= join_partners(self, most);
    }
    return causes & GROUP_NEAR_COPIES ? join_near_copies(self, causes & GROUP_EVERY_COPY, options)
                                      : PSBC_OK;
}

psbc_status groups_find(const psbc_data *data, unsigned causes, const psbc_options *options,
                        uint32_t **groups) {
    struct grouping self = {.subset.data = data};
    void *memory = NULL;
    *groups = NULL;
    TRY_TAKE(memory, take_arrays, &self);
    psbc_status status = find(&self, causes, options);
    if (status == PSBC_OK && self.has_found) {
        *groups = NEW(uint32_t, data->rows);
        status = *groups ? PSBC_OK : OUT_OF_MEMORY();
    }
    for (uint32_t row = 0; *groups && row < data->rows; row++) {
        (*groups)[row] = root_of(self.parents, row);
    }
    free(memory);
    return status;
}

psbc_status groups_complete(psbc_data *view, const psbc_options *options, bool will_be_split,
                            uint32_t **found) {
    if (view->has_all_groups) {
        return PSBC_OK;
    }
    TRY(groups_find(view,
                    GROUP_COPIES | (view->groups ? 0 : GROUP_TIME) |
                        (will_be_split ? GROUP_NEAR_COPIES : 0),
                    options, found));
    view->groups = *found ? *found : view->groups;
    view->has_all_groups = true;
    return PSBC_OK;
}

psbc_status groups_count(struct subset subset, size_t *count) {
    bool *seen = NEW(bool, subset.data->rows);
    if (!seen) {
        return OUT_OF_MEMORY();
    }
    *count = 0;
    for (size_t i = 0; i < subset.count; i++) {
        const uint32_t row = subset.rows[i];
        bool *own = &seen[subset.data->groups ? subset.data->groups[row] : row];
        *count += !*own;
        *own = true;
    }
    free(seen);
    return PSBC_OK;
}
