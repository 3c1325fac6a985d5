#include "io/csv/sample.h"

#include "base/memory.h"
#include "io/csv/stray_quotes.h"
#include "io/stream/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Enough to judge a layout by; wider records are still counted in full. */
enum { MAX_SAMPLED_CELLS = 1 << 16 };

static psbc_status split(char *line, size_t length, struct dialect dialect, struct record *cells) {
    size_t most = 1;
    for (size_t i = 0; i < length; i++) {
        most += line[i] == dialect.delimiter || line[i] == '\t';
    }
    cells->capacity = size_min(most, MAX_SAMPLED_CELLS);
    cells->texts = malloc(cells->capacity * sizeof *cells->texts);
    cells->numbers = malloc(cells->capacity * sizeof *cells->numbers);
    if (!cells->texts || !cells->numbers) {
        return OUT_OF_MEMORY();
    }
    line[length] = '\0';
    record_split(line, dialect, cells);
    return PSBC_OK;
}

void sample_release(struct record *cells) {
    free(cells->texts);
    free(cells->numbers);
    *cells = (struct record){0};
}

static int compare_sizes(const void *first, const void *second) {
    const size_t a = *(const size_t *)first;
    const size_t b = *(const size_t *)second;
    return (a > b) - (a < b);
}

/* Lines of one cell are titles, unless they are nearly all there is. Ties go to the wider. */
static psbc_status find_width(struct csv_sample *sample) {
    size_t *widths = NEW(size_t, sample->count);
    if (!widths) {
        return OUT_OF_MEMORY();
    }
    for (size_t i = 0; i < sample->count; i++) {
        widths[i] = sample->records[i].cells.count;
    }
    qsort(widths, sample->count, sizeof *widths, compare_sizes);
    size_t best = 0;
    for (size_t i = 0, run = 0; i < sample->count; i++) {
        run = i > 0 && widths[i] == widths[i - 1] ? run + 1 : 1;
        const size_t support = widths[i] == 1 ? run : 4 * run;
        if (support >= best) {
            best = support;
            sample->width = widths[i];
        }
    }
    free(widths);
    return PSBC_OK;
}

psbc_status sample_take(const char *start, const char *end, struct dialect dialect, size_t most,
                        struct csv_sample *sample) {
    most = size_min(most, count_lines(start, end));
    *sample = (struct csv_sample){.records = NEW(struct sample_record, most),
                                  .text = strndup(start, (size_t)(end - start))};
    if (!sample->records || !sample->text) {
        return OUT_OF_MEMORY();
    }
    size_t line = 0;
    for (const char *at = start, *stop = NULL; sample->count < most; at = stop + 1) {
        const size_t width = sample->count ? sample->records[sample->count - 1].cells.count : 0;
        bool stray_quote = false;
        stop = record_end(at, end, dialect.delimiter, &stray_quote);
        struct dialect own = dialect;
        if (opens_with_letter_quote(at, stop, end, stray_quote, dialect, width)) {
            own.literal_quotes = true;
            stop = strchr(at, '\n');
        }
        if (!stop) {
            break;
        }
        struct sample_record *record = &sample->records[sample->count++];
        record->line = line;
        record->next_line = line += count_lines(at, stop + 1);
        record->has_quotes = memchr(at, '"', (size_t)(stop - at)) != NULL;
        TRY(split(sample->text + (at - start), (size_t)(stop - at), own, &record->cells));
        if (record->cells.filled == 0) {
            sample_release(&record->cells);
            sample->count--;
        }
    }
    return find_width(sample);
}

void sample_clear(struct csv_sample *sample) {
    for (size_t i = 0; i < sample->count; i++) {
        sample_release(&sample->records[i].cells);
    }
    free(sample->records);
    free(sample->text);
    *sample = (struct csv_sample){0};
}

struct cell sample_cell(const struct csv_sample *sample, size_t record, size_t column) {
    const struct record *cells = &sample->records[record].cells;
    return column < size_min(cells->count, cells->capacity)
               ? (struct cell){cells->numbers[column], cells->texts[column]}
               : (struct cell){NAN, ""};
}
