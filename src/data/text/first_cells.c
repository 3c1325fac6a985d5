#include "data/text/first_cells.h"

#include "base/memory.h"
#include "base/phrase.h"
#include "data/text/free_text.h"

#include <stdlib.h>

enum { MOST_CELLS = 500, FEW_CELLS = 20 };

psbc_status first_cells_take(struct first_cells *cells, const char *text) {
    if (!*text || cells->count == MOST_CELLS) {
        return PSBC_OK;
    }
    const struct phrase start = phrase("%s", text);
    size_t index = dictionary_find(&cells->distinct, start.text);
    if (index == NOWHERE) {
        TRY(GROW(cells->counts, cells->distinct.count));
        TRY(dictionary_add(&cells->distinct, start.text, &index));
        cells->counts[index] = 0;
    }
    cells->counts[index]++;
    cells->count++;
    return PSBC_OK;
}

psbc_status first_cells_judge(const struct first_cells *cells, enum column_look *look) {
    if (2 * cells->distinct.count <= cells->count) {
        *look = cells->count > 0 ? LOOKS_LIKE_CLASSES : LOOKS_OTHERWISE;
        return PSBC_OK;
    }
    /* In a few rows, classes whose names are phrases need not have come twice. */
    bool is_prose = false;
    TRY(find_free_text(&cells->distinct, cells->counts, cells->count >= FEW_CELLS, &is_prose));
    *look = is_prose ? LOOKS_LIKE_PROSE : LOOKS_OTHERWISE;
    return PSBC_OK;
}

void first_cells_clear(struct first_cells *cells) {
    dictionary_clear(&cells->distinct);
    free(cells->counts);
}
