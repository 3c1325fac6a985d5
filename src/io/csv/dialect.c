/* Guesses the delimiter, and how far quotes are to be trusted. */
#include "io/csv/layout.h"

#include "base/memory.h"
#include "data/ingest/column_match.h"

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

static struct dialect dialect_with(const struct evidence *evidence, char delimiter) {
    const bool may_be_unquoted = delimiter == '\t' || delimiter == NO_DELIMITER;
    const bool is_loose =
        may_be_unquoted && has_loose_quotes(evidence->start, evidence->end, delimiter);
    return (struct dialect){delimiter, '.', is_loose && delimiter == NO_DELIMITER, is_loose};
}

/* A model of one text also takes a message on each line, unless there have to be other columns. */
static bool may_be_messages(const struct evidence *evidence) {
    const struct read_request *request = evidence->rows->request;
    const bool needs_labels =
        request->labels == LABELS_REQUIRED && !request_text(request, OPTION_labels);
    return is_only_text(request->model) && !evidence->holds_labels && !needs_labels &&
           (request_text(request, OPTION_labels) || !request_text(request, OPTION_target)) &&
           !request_text(request, OPTION_ignore);
}

static psbc_status judge(const struct evidence *evidence, struct dialect dialect, double *value) {
    struct csv_sample sample;
    const psbc_status status =
        sample_take(evidence->start, evidence->end, dialect, JUDGED_RECORDS, &sample);
    *value = status == PSBC_OK ? score(evidence, &sample, dialect.delimiter) : 0;
    if (*value > 0 && may_be_messages(evidence) &&
        (dialect.delimiter == ' ' || !is_table_of_messages(evidence, &sample, dialect.delimiter))) {
        *value = 0;
    }
    sample_clear(&sample);
    return status;
}

psbc_status guess_dialect(const struct evidence *evidence, struct dialect *dialect) {
    const size_t given = request_value(evidence->rows->request, OPTION_delimiter);
    const bool is_single = is_single_column(evidence);
    const int otherwise = may_be_messages(evidence) ? NO_DELIMITER : is_single ? '\t' : ',';
    *dialect = dialect_with(evidence, (char)(given ? delimiters[given - 1] : otherwise));
    double best = 0;
    for (const char *candidate = delimiters; *candidate && !given && !is_single; candidate++) {
        if (!memchr(evidence->start, *candidate, (size_t)(evidence->end - evidence->start))) {
            continue;
        }
        const struct dialect tried = dialect_with(evidence, *candidate);
        double value = 0;
        TRY(judge(evidence, tried, &value));
        if (value > best) {
            best = value;
            *dialect = tried;
        }
    }
    return PSBC_OK;
}
