/* Files that were joined end to end have their header more than once. */
#include "io/csv/layout.h"

#include "base/memory.h"
#include "data/cells/column_names.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { JUDGED_ROWS = 200 };

bool record_repeats(const struct record *record, const char *const *texts, size_t count) {
    bool same = record->filled == count && count > 0;
    for (size_t i = 0; same && i < size_min(count, record->capacity); i++) {
        same = strcasecmp(record->texts[i], texts[i]) == 0;
    }
    return same;
}

static bool are_alike(const struct csv_sample *sample, size_t a, size_t b) {
    const struct record *model = &sample->records[a].cells;
    return record_repeats(&sample->records[b].cells, model->texts, model->filled);
}

/* Whether words of other rows, unlike those of the record, are found apart from one another, or
 * those rows all differ. */
static bool others_vary(const struct csv_sample *sample, size_t head) {
    const size_t end = size_min(sample->count, head + JUDGED_ROWS);
    const size_t last = sample->width - 1;
    bool have_copies = false;
    for (size_t a = head + 1; a < end; a++) {
        for (size_t b = head + 1; b < a && !are_alike(sample, head, a); b++) {
            const bool alike = are_alike(sample, a, b);
            if (!alike && !are_alike(sample, head, b) &&
                (strcmp(sample_cell(sample, a, 0).text, sample_cell(sample, b, 0).text) == 0 ||
                 strcmp(sample_cell(sample, a, last).text, sample_cell(sample, b, last).text) ==
                     0)) {
                return true;
            }
            have_copies |= alike;
        }
    }
    return !have_copies;
}

/* Rows that chance to be alike also come side by side, which headers do only round an empty file.
 */
bool may_be_joined(const struct csv_sample *sample, size_t head) {
    size_t copies = 0;
    size_t side_by_side = 0;
    for (size_t row = head + 1; row < sample->count; row++) {
        if (are_alike(sample, head, row)) {
            copies++;
            side_by_side += are_alike(sample, head, row - 1);
        }
    }
    if (copies == 0 || side_by_side > 1 || are_alike(sample, head, head + 1)) {
        return false;
    }
    const char *last = sample_cell(sample, head, sample->records[head].cells.filled - 1).text;
    return others_vary(sample, head) || (is_label_name(last) && 3 * copies < sample->count - head);
}

void drop_copies(struct csv_sample *sample, size_t head) {
    size_t kept = head + 1;
    bool follows_copy = false;
    for (size_t row = head + 1; row < sample->count; row++) {
        const bool is_copy = are_alike(sample, head, row);
        const bool may_be_units = follows_copy && kept > head + 1 &&
                                  record_lacks_numbers(&sample->records[row].cells) &&
                                  are_alike(sample, head + 1, row);
        follows_copy = is_copy;
        if (is_copy || may_be_units) {
            sample_release(&sample->records[row].cells);
        } else {
            sample->records[kept++] = sample->records[row];
        }
    }
    sample->count = kept;
}

bool is_header_in_other_order(const struct record *record, const struct dictionary *names) {
    bool found = record->filled == names->count && names->count > 1;
    for (size_t i = 0; found && i < names->count; i++) {
        found = isnan(record->numbers[i]) && dictionary_has(names, record->texts[i]) &&
                (i == 0 || strcmp(record->texts[i], record->texts[i - 1]) != 0);
    }
    return found;
}
