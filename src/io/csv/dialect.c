/* Guesses the delimiter. */
#include "io/csv/layout.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

enum { JUDGED_RECORDS = 60, JUDGED_CELLS = 50 };

/* In the order of the option's choices, which is also the order that settles a tie. */
static const char delimiters[] = "\t;|, ";

static bool is_number(struct cell cell) {
    return !isnan(cell.number) || !isnan(text_to_number(cell.text, ','));
}

/* From 0 to 1: high for a number, and low for a cell that seems to hold other delimiters. */
static double cell_quality(struct cell cell, bool has_quotes) {
    if (is_number(cell) && !strchr(cell.text, ' ')) {
        return 1;
    }
    if (strpbrk(cell.text, has_quotes ? "\"\t" : ",;|\t")) {
        return 0;
    }
    return strchr(cell.text, ' ') ? 0.5 : 0.75;
}

/* A delimiter is good if it gives every record as many cells, and those cells look whole. */
static double score(const struct evidence *evidence, const struct csv_sample *sample,
                    char delimiter) {
    double quality = 0;
    size_t numbers = 0;
    size_t cells = 0;
    size_t regular = 0;
    for (size_t record = 0; record < sample->count; record++) {
        if (sample->records[record].cells.count != sample->width) {
            continue;
        }
        regular++;
        for (size_t column = 0; column < size_min(sample->width, JUDGED_CELLS); column++, cells++) {
            const struct cell cell = sample_cell(sample, record, column);
            quality += cell_quality(cell, sample->records[record].has_quotes);
            numbers += is_number(cell);
        }
    }
    /* Spaces in a list of labels or files are part of their names. */
    if (sample->width < 2 || (evidence->spaces_are_text && delimiter == ' ' && numbers < cells)) {
        return 0;
    }
    const double prior = strchr("\t;", delimiter) ? 0.25 : (delimiter == ' ' ? 0 : 0.15);
    return (double)regular / (double)sample->count * (0.5 + prior + quality / (double)cells);
}

/* Whether the first line names the model's only column, so that nothing separates cells. */
static bool is_single_column(const struct evidence *evidence) {
    const struct schema *model = evidence->rows->request->model;
    if (!model || model->column_count != 1 || evidence->start == evidence->end) {
        return false;
    }
    const size_t length = strlen(model->columns[0].name);
    return strncmp(evidence->start, model->columns[0].name, length) == 0 &&
           evidence->start[length] == '\n';
}

psbc_status guess_delimiter(const struct evidence *evidence, char *delimiter) {
    const size_t given = request_value(evidence->rows->request, OPTION_delimiter);
    *delimiter = (char)(given ? delimiters[given - 1] : ',');
    if (!given && is_single_column(evidence)) {
        *delimiter = '\t';
        return PSBC_OK;
    }
    double best = 0;
    for (const char *candidate = delimiters; *candidate && !given; candidate++) {
        if (!memchr(evidence->start, *candidate, (size_t)(evidence->end - evidence->start))) {
            continue;
        }
        struct csv_sample sample;
        const psbc_status status =
            sample_take(evidence->start, evidence->end, (struct dialect){*candidate, '.', false},
                        JUDGED_RECORDS, &sample);
        const double value = status == PSBC_OK ? score(evidence, &sample, *candidate) : 0;
        sample_clear(&sample);
        TRY(status);
        if (value > best) {
            best = value;
            *delimiter = *candidate;
        }
    }
    return PSBC_OK;
}
