#include "data/ingest/lent_rows.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>

struct lending {
    struct row_source as_own; /* the lent row, in the columns of the profile's source */
    size_t *sources;          /* [its width] the lent columns */
};

static void take_arrays(struct lending *self, struct arena *arena) {
    self->as_own.numbers = TAKE(arena, double, self->as_own.width);
    self->as_own.texts = TAKE(arena, const char *, self->as_own.width);
    self->sources = TAKE(arena, size_t, self->as_own.width);
}

/* By name, or else by place, with or without the labels' column. */
static bool match_columns(const struct table_profile *profile, const struct row_source *lent,
                          size_t *sources) {
    const struct row_source *rows = profile->rows;
    const struct roles *roles = profile->roles;
    const size_t width = rows->width - roles->index_columns;
    const size_t lent_width = lent->width - lent->has_index;
    const bool lacks_target = roles->target != NOWHERE && lent_width + 1 == width;
    const bool by_name = rows->names.count && lent->names.count && lent_width > 1;
    for (size_t column = 0; column < rows->width; column++) {
        sources[column] = NOWHERE;
        if (roles->uses[column] >= USE_CARRIED) {
            continue;
        }
        if (by_name) {
            sources[column] = dictionary_find(&lent->names, rows->names.words[column]);
        } else if (lacks_target || lent_width == width) {
            sources[column] = lent->has_index + column - roles->index_columns -
                              (lacks_target && column > roles->target);
        }
        if (sources[column] == NOWHERE) {
            return false;
        }
    }
    return true;
}

static psbc_status take_rows(struct lending *self, struct table_profile *profile,
                             struct row_source *lent) {
    struct row_source *as_own = &self->as_own;
    /* Each file numbers its own rows, and this is the one with many. */
    profile_restart_counters(profile);
    for (bool found = true;;) {
        TRY(lent->methods->next(lent, &found));
        if (!found) {
            return lent->methods->rewind(lent);
        }
        for (size_t column = 0; column < as_own->width; column++) {
            const size_t source = self->sources[column];
            const struct cell cell =
                source == NOWHERE ? (struct cell){NAN, ""} : rows_cell(lent, source);
            as_own->numbers[column] = cell.number;
            as_own->texts[column] = cell.text;
        }
        as_own->line = LENT_LINES + lent->line;
        as_own->has_signs = lent->has_signs;
        TRY(profile_take_row(profile));
    }
}

psbc_status profile_take_lent_rows(struct table_profile *profile, struct row_source *lent) {
    const struct row_source *own = profile->rows;
    struct lending self = {.as_own = *own};
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &self);
    self.as_own.has_margins = false;
    self.as_own.decimal_comma = lent->decimal_comma;
    psbc_status status = PSBC_OK;
    if (match_columns(profile, lent, self.sources)) {
        profile->lent_rows = lent;
        profile->rows = &self.as_own;
        status = take_rows(&self, profile, lent);
        profile->rows = own;
    }
    free(memory);
    return status;
}
