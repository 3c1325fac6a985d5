/* LIBSVM (SVMlight) rows: label [qid:N] index:value ... [# comment] */
#include "base/bytes.h"
#include "base/memory.h"
#include "data/ingest/column_match.h"
#include "data/row.h"
#include "io/stream/input.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\x1a"

enum { SAMPLED_LINES = 50 };

struct libsvm {
    struct row_source rows;
    struct text *text;
    size_t first_index;
    bool *given;       /* [width]: the current row has this feature */
    int32_t *features; /* [width]: those features, `given_count` in all */
    float *values;     /* [width], for sparse rows */
    size_t given_count;
    bool warned_of_width;
};

struct entry {
    size_t index;
    double value;
};

static size_t token_length(const char *token) {
    return strcspn(token, BLANKS "#\n");
}

static const char *next_token(const char *token) {
    const char *end = token + token_length(token);
    return end + strspn(end, BLANKS);
}

/* Whether the token starts with digits and a colon. */
static bool has_index(const char *token) {
    return is_digit(*token) && token[strspn(token, "0123456789")] == ':';
}

static bool is_query(const char *token) {
    return strncmp(token, "qid:", strlen("qid:")) == 0;
}

/* Counts a line for LIBSVM if all after its label are entries, and against it if none are. */
static void judge_line(const char *line, size_t *votes_for, size_t *votes_against) {
    const char *token = line + strspn(line, BLANKS);
    const size_t length = token_length(token);
    const bool has_delimiter = strcspn(token, ",;|\n") < length;
    const bool is_list = strspn(token, "0123456789,") == length;
    size_t entries = 0;
    size_t others = 0;
    for (token = has_index(token) ? token : next_token(token); token_length(token) > 0;
         token = next_token(token)) {
        const bool is_entry =
            is_query(token) ||
            (has_index(token) && strcspn(token, BLANKS "#\n,;|") == token_length(token));
        *(is_entry ? &entries : &others) += 1;
    }
    if (entries > others && (!has_delimiter || is_list)) {
        ++*votes_for;
    } else if (others || has_delimiter) {
        ++*votes_against;
    }
}

/* Most of the first lines are of that form, and no delimiter is given. */
static bool recognises(const struct input *input) {
    const char *start = input->text->start;
    const char *end = input->sample_end;
    size_t votes_for = 0;
    size_t votes_against = 0;
    for (const char *line = start; line < end && votes_for + votes_against < SAMPLED_LINES;
         line = strchr(line, '\n') + 1) {
        judge_line(line, &votes_for, &votes_against);
    }
    /* Lines with a label alone look like a table of one column. */
    const struct schema *model = input->request->model;
    const bool expected = model && model->index_base != BASE_UNSTATED && model->features > 1;
    return !request_value(input->request, OPTION_delimiter) && !is_only_text(model) &&
           (votes_for > votes_against || (expected && votes_against == 0 && start < end));
}

/* Reads the next line that is a row, takes its label, and returns its entries; NULL at the end. */
static psbc_status take_row(struct libsvm *svm, const char **entries) {
    struct row_source *rows = &svm->rows;
    char *line = NULL;
    do {
        rows->line = svm->text->line;
        TRY(text_take_line(svm->text, &line));
        line = line ? line + strspn(line, BLANKS) : NULL;
    } while (line && token_length(line) == 0);
    *entries = line;
    rows->label = (struct cell){NAN, NULL};
    rows->done = source_done(svm->text->source);
    if (!line || has_index(line) || is_query(line)) {
        return PSBC_OK;
    }
    *entries = next_token(line);
    line = cell_trim(line, line + token_length(line));
    if (strchr(line, ',')) {
        return ROW_FAIL(rows, "%s is several labels, and psbc takes one for each row",
                        phrase_quoted(line).text);
    }
    rows->label = (struct cell){text_to_number(line, '.'), line};
    return PSBC_OK;
}

static psbc_status parse_entry(const struct row_source *rows, const char *token,
                               struct entry *entry) {
    const size_t length = token_length(token);
    char *colon = NULL;
    entry->index = has_index(token) ? strtoull(token, &colon, 10) : 0;
    if (colon && scan_number(colon + 1, '.', &entry->value) == token + length) {
        return PSBC_OK;
    }
    const struct phrase text = phrase("%.*s", (int)size_min(length, 100), token);
    const char *value = colon ? strchr(text.text, ':') : NULL;
    entry->value = value ? text_to_number(value + 1, '.') : NAN;
    if (isinf(entry->value) ||
        (value && value[1] && cell_is_blank((struct cell){entry->value, value + 1}, NULL))) {
        return PSBC_OK;
    }
    return ROW_FAIL(rows, "%s is not index:number", phrase_quoted(text.text).text);
}

static psbc_status place_entry(struct libsvm *svm, struct entry entry) {
    struct row_source *rows = &svm->rows;
    if (entry.index < svm->first_index) {
        return ROW_FAIL(rows, "there is an index 0, but the features are numbered from 1; "
                              "if this file numbers them from 0, add {first_index=0}");
    }
    const size_t column = entry.index - svm->first_index;
    if (column >= rows->width) {
        if (!svm->warned_of_width) {
            options_notice(rows->request->options,
                           "%s, line %zu: index %zu is past the model's %s; all such are ignored",
                           rows->name, rows->line, entry.index,
                           phrase_count(rows->width, "feature").text);
        }
        svm->warned_of_width = true;
        return PSBC_OK;
    }
    if (svm->given[column]) {
        return ROW_FAIL(rows, "index %zu comes twice", entry.index);
    }
    svm->given[column] = true;
    svm->features[svm->given_count++] = (int32_t)column;
    rows->numbers[column] = entry.value;
    return PSBC_OK;
}

static int compare_features(const void *a, const void *b) {
    return *(const int32_t *)a - *(const int32_t *)b;
}

static psbc_status gather_entries(struct libsvm *svm) {
    struct row_source *rows = &svm->rows;
    bool in_order = true;
    for (size_t i = 1; i < svm->given_count; i++) {
        in_order &= svm->features[i - 1] < svm->features[i];
    }
    if (!in_order) {
        qsort(svm->features, svm->given_count, sizeof *svm->features, compare_features);
    }
    for (size_t i = 0; i < svm->given_count; i++) {
        svm->values[i] = (float)rows->numbers[svm->features[i]];
        if (isinf(svm->values[i])) {
            return ROW_FAIL(rows, "the value at index %zu is infinite, or too large for float32",
                            (size_t)svm->features[i] + svm->first_index);
        }
    }
    rows->entries = (psbc_sparse_row){svm->features, svm->values, svm->given_count};
    return PSBC_OK;
}

static psbc_status next_row(struct row_source *rows, bool *found) {
    struct libsvm *svm = (struct libsvm *)rows;
    const char *token = NULL;
    TRY(take_row(svm, &token));
    *found = token != NULL;
    for (; svm->given_count > 0; svm->given_count--) {
        const int32_t column = svm->features[svm->given_count - 1];
        rows->numbers[column] = 0;
        svm->given[column] = false;
    }
    for (; token && token_length(token) > 0; token = next_token(token)) {
        struct entry entry;
        if (!is_query(token)) {
            TRY(parse_entry(rows, token, &entry));
            TRY(place_entry(svm, entry));
        }
    }
    return rows->is_sparse ? gather_entries(svm) : PSBC_OK;
}

static psbc_status rewind_rows(struct row_source *rows) {
    return text_rewind(((struct libsvm *)rows)->text);
}

static void release(struct row_source *rows) {
    struct libsvm *svm = (struct libsvm *)rows;
    text_free(svm->text);
    free(svm->given);
    free(svm->features);
    free(svm->values);
}

struct extent {
    size_t lowest, past_highest, entries;
};

static psbc_status measure_row(struct row_source *rows, const char *token, struct extent *extent) {
    for (; token_length(token) > 0; token = next_token(token)) {
        struct entry entry;
        if (is_query(token)) {
            continue;
        }
        TRY(parse_entry(rows, token, &entry));
        if (entry.index > MAX_FEATURES) {
            return ROW_FAIL(rows, "index %zu is past the limit of %d features", entry.index,
                            MAX_FEATURES);
        }
        extent->entries++;
        extent->lowest = size_min(extent->lowest, entry.index);
        extent->past_highest = size_max(extent->past_highest, entry.index + 1);
        rows->has_fractions = rows->has_fractions || entry.value != floor(entry.value) ||
                              entry.value < 0 || entry.value > UINT8_MAX;
    }
    return PSBC_OK;
}

static psbc_status measure_file(struct libsvm *svm, struct extent *extent) {
    struct row_source *rows = &svm->rows;
    for (;; rows->count++) {
        const char *entries = NULL;
        TRY(take_row(svm, &entries));
        if (!entries) {
            return text_rewind(svm->text);
        }
        TRY(measure_row(rows, entries, extent));
        if (rows->count % 4096 == 4095) {
            TRY(options_progress(rows->request->options, "reading", -1));
        }
    }
}

static psbc_status learn_width(struct libsvm *svm, size_t *width) {
    struct row_source *rows = &svm->rows;
    struct extent extent = {.lowest = SIZE_MAX};
    TRY(measure_file(svm, &extent));
    const bool guessed = rows->index_base == BASE_UNSTATED && extent.lowest > 0;
    if (rows->index_base == BASE_UNSTATED) {
        rows->index_base = extent.lowest == 0 ? BASE_ZERO : BASE_ONE;
    }
    const size_t found = size_max(extent.past_highest, 1) - (rows->index_base == BASE_ONE);
    struct shape shape;
    TRY(request_shape(rows->request, &shape));
    const size_t stated = request_value(rows->request, OPTION_feature_count);
    *width = stated != NOWHERE ? stated : size_max(shape_features(shape), found);
    rows->is_sparse = extent.entries < size_product(rows->count, *width) / SPARSE_FROM_ONE_IN;
    const bool has_width = stated != NOWHERE || shape.type != DATA_TABLE;
    rows->base_is_certain = !guessed || (has_width && found == *width);
    if (has_width && !rows->base_is_certain && found < *width) {
        options_notice(rows->request->options,
                       "%s: indices from %zu to %zu fit %s under either numbering, and are taken "
                       "to start at 1; {first_index} says which",
                       rows->name, extent.lowest, found, phrase_count(*width, "feature").text);
    }
    if (found > *width) {
        return ROWS_FAIL(rows, "the indices go up to %zu, which is past {feature_count}",
                         extent.past_highest - 1);
    }
    return extent.past_highest ? PSBC_OK : ROWS_FAIL(rows, "no row has a feature");
}

/* scikit-learn's writer says in a comment at the top that "Column indices are zero-based". */
static enum index_base stated_base(const char *start, const char *end) {
    for (const char *line = start; line < end && strchr("#\n", *line);
         line = strchr(line, '\n') + 1) {
        const size_t length = strcspn(line, "\n");
        if (find_bytes(line, length, "indices are zero-based", strlen("indices are zero-based"))) {
            return BASE_ZERO;
        }
        if (find_bytes(line, length, "indices are one-based", strlen("indices are one-based"))) {
            return BASE_ONE;
        }
    }
    return BASE_UNSTATED;
}

/* For a model that was not trained on LIBSVM data, and so has no base of its own. */
static void guess_base(struct libsvm *svm, const char *end, size_t width) {
    bool has_zero = false;
    bool has_width = false;
    for (const char *line = svm->text->start; line < end; line = strchr(line, '\n') + 1) {
        for (const char *token = line + strspn(line, BLANKS); token_length(token) > 0;
             token = next_token(token)) {
            has_zero |= has_index(token) && strtoull(token, NULL, 10) == 0;
            has_width |= has_index(token) && strtoull(token, NULL, 10) == width;
        }
    }
    svm->rows.index_base = has_zero ? BASE_ZERO : BASE_ONE;
    if (!has_zero && !has_width) {
        options_notice(
            svm->rows.request->options,
            "%s: the features are taken to be numbered from 1; {first_index} changes that",
            svm->rows.name);
    }
}

/* A model that only guessed its base has its features where that guess put them, so a later file
 * from the same writer must be read under the same guess, whatever it states. */
static enum index_base base_for_model(const struct row_source *rows, enum index_base stated) {
    const struct schema *model = rows->request->model;
    if (stated == BASE_ZERO && model->index_base == BASE_ONE && !model->base_is_certain) {
        options_notice(rows->request->options,
                       "%s says that its indices start at 0, but they are read from 1, as the "
                       "training file's were; {first_index} changes that",
                       rows->name);
        return BASE_ONE;
    }
    return stated != BASE_UNSTATED ? stated : model->index_base;
}

/* Whether the rows are wide, and nothing asks for their features to be treated as columns. */
static bool may_stay_sparse(const struct read_request *request, size_t width) {
    static const enum option_id for_columns[] = {
        OPTION_shape,   OPTION_carry,       OPTION_ignore,       OPTION_numeric,
        OPTION_missing, OPTION_categorical, OPTION_weight_column};
    const struct schema *model = request->model;
    bool plain = !model || (!model->columns && model->shape.type == DATA_TABLE &&
                            !model->missing.count && model->features == width);
    for (size_t i = 0; i < COUNT_OF(for_columns); i++) {
        plain &= !request_text(request, for_columns[i]);
    }
    return plain && width > MOST_ALWAYS_DENSE;
}

static psbc_status resolve_width(struct libsvm *svm) {
    struct row_source *rows = &svm->rows;
    const struct schema *model = rows->request->model;
    size_t width = model ? schema_inputs(model) : 0;
    const char *end = NULL;
    TRY(text_sample(svm->text, &end));
    rows->index_base = (enum index_base)request_value(rows->request, OPTION_first_index);
    if (rows->index_base == BASE_UNSTATED) {
        const enum index_base stated = stated_base(svm->text->start, end);
        rows->index_base = model ? base_for_model(rows, stated) : stated;
    }
    if (!model) {
        TRY(learn_width(svm, &width));
    } else if (rows->index_base == BASE_UNSTATED) {
        guess_base(svm, end, width);
    }
    if (model && model->index_base != BASE_UNSTATED) {
        width = model->table_width;
    }
    svm->first_index = rows->index_base == BASE_ONE;
    rows->format = phrase("LIBSVM (indices from %zu)", svm->first_index);
    rows->is_sparse = (model || rows->is_sparse) && may_stay_sparse(rows->request, width);
    TRY(rows_set_width(rows, width, false));
    svm->given = NEW(bool, width);
    svm->features = NEW(int32_t, width);
    svm->values = NEW(float, width);
    return svm->given && svm->features && svm->values ? PSBC_OK : OUT_OF_MEMORY();
}

static psbc_status open_rows(const struct input *input, struct row_source **rows) {
    struct text *text = input->text;
    static const struct row_methods methods = {
        .next = next_row, .rewind = rewind_rows, .release = release};
    struct libsvm *svm = NEW(struct libsvm, 1);
    if (!svm) {
        text_free(text);
        return OUT_OF_MEMORY();
    }
    *rows = &svm->rows;
    **rows =
        (struct row_source){&methods, text->request, ROWS_IN_COLUMNS | ROWS_IN_LINES | ROWS_INDEXED,
                            .name = source_name(text->source), .own_labels = phrase("labels")};
    svm->text = text;
    if (request_text(text->request, OPTION_target) && !request_text(text->request, OPTION_labels)) {
        return FAIL(PSBC_BAD_USAGE, "%s is LIBSVM data, whose labels come first; drop {target}",
                    svm->rows.name);
    }
    return resolve_width(svm);
}

const struct format libsvm_format = {"libsvm", AS_TEXT, .recognises = recognises, open_rows};
