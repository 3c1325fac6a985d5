#include "data/ingest/labels.h"

#include "base/memory.h"
#include "base/unicode.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Up to this many distinct labels are classes, however few the rows. */
enum { FEW_FRACTIONS = 10, FEW_CLASSES = 20 };

struct spelling {
    char text[MAX_LABEL_BYTES + 1];
    char number[NUMBER_CAPACITY];
};

/* `text` normalised, without blanks or the suffix, and any number as cell_code() has it. */
static psbc_status spell_plainly(const struct labels *labels, const char *text, bool may_be_number,
                                 struct spelling *room, const char **code) {
    char *normal = NULL;
    TRY(text_normalise(text, &normal));
    (void)snprintf(room->text, sizeof room->text, "%s", normal ? normal : text);
    free(normal);
    char *plain = cell_trim(room->text, room->text + strlen(room->text));
    const size_t length = strlen(plain);
    const size_t cut = labels->suffix ? strlen(labels->suffix) : 0;
    if (cut && length > cut && strcmp(plain + length - cut, labels->suffix) == 0) {
        plain = cell_trim(plain, plain + length - cut);
    }
    *code = cell_code((struct cell){may_be_number ? text_to_number(plain, '.') : NAN, plain},
                      room->number);
    return PSBC_OK;
}

/* Adds the name under which any spelling of `text` is found. */
static psbc_status add_plainly(const struct labels *labels, const char *text,
                               struct dictionary *names, size_t *index) {
    struct spelling room;
    char buffer[NUMBER_CAPACITY];
    const char *code = NULL;
    TRY(spell_plainly(labels, text, true, &room, &code));
    return dictionary_add(names, code_to_name(code, buffer), index);
}

/* That name for a label that has been taken. */
static const char *plain_name(const struct labels *labels, const char *code,
                              char buffer[NUMBER_CAPACITY]) {
    return labels->are_folders ? cell_name((struct cell){text_to_number(code, '.'), code}, buffer)
                               : code_to_name(code, buffer);
}

psbc_status labels_start(const struct read_request *request, struct labels *labels) {
    labels->request = request;
    labels->suffix = request_text(request, OPTION_label_suffix);
    labels->known_classes = NEW(size_t, request->classes.count);
    if (!labels->known_classes) {
        return OUT_OF_MEMORY();
    }
    for (size_t i = 0; i < request->classes.count; i++) {
        size_t index = 0;
        TRY(add_plainly(labels, request->classes.words[i], &labels->known, &index));
        labels->known_classes[index] = i;
    }
    struct dictionary items = {0};
    psbc_status status = request_list(request, OPTION_classes, &items);
    for (size_t i = 0; i < items.count && status == PSBC_OK; i++) {
        status = add_plainly(labels, items.words[i], &labels->wanted, NULL);
    }
    dictionary_clear(&items);
    return status;
}

/* The few marks by which one of the two names is longer than the other, or NULL. */
static const char *differing_suffix(const char *a, const char *b) {
    for (; *a && *a == *b; a++) {
        b++;
    }
    const char *rest = *a ? a : b;
    return (!*a || !*b) && strlen(rest) <= 3 && !is_digit(rest[strlen(rest) - 1]) ? rest : NULL;
}

static psbc_status unknown_label(const struct labels *labels, const struct row_source *rows,
                                 const char *name) {
    const struct dictionary *classes = &labels->request->classes;
    struct phrase advice = phrase("{classes} keeps only the rows of the classes that you list, and "
                                  "{target} names the label column");
    for (size_t i = 0; i < labels->known.count; i++) {
        const char *suffix = differing_suffix(name, labels->known.words[i]);
        if (suffix) {
            advice = phrase("if it means %s, add {label_suffix=%s}",
                            phrase_quoted(labels->known.words[i]).text, phrase_quoted(suffix).text);
        }
    }
    return ROW_FAIL(rows, "the label %s is not one of the model's classes (%s); %s",
                    phrase_quoted(name).text,
                    phrase_list((const char **)classes->words, classes->count).text, advice.text);
}

/* Changes `name` to the model's spelling of it. */
static psbc_status spell_as_model(const struct labels *labels, const struct row_source *rows,
                                  struct cell cell, const char **name) {
    const struct dictionary *classes = &labels->request->classes;
    char buffer[NUMBER_CAPACITY];
    const size_t known = dictionary_find(&labels->known, plain_name(labels, *name, buffer));
    if (cell.text && dictionary_has(classes, cell.text)) {
        *name = cell.text;
    } else if (known != NOWHERE) {
        *name =
            dictionary_has(classes, *name) ? *name : classes->words[labels->known_classes[known]];
    } else {
        return unknown_label(labels, rows, *name);
    }
    return PSBC_OK;
}

static psbc_status check_label(const struct row_source *rows, struct cell cell, const char *name) {
    if (strlen(name) > MAX_LABEL_BYTES) {
        return ROW_FAIL(rows, "the label %s is longer than %d bytes", phrase_quoted(name).text,
                        MAX_LABEL_BYTES);
    }
    if (!cell.text && fabs(cell.number) >= WHOLE_LIMIT) {
        return ROW_FAIL(rows, "the label %s is too large to tell from its neighbours", name);
    }
    return PSBC_OK;
}

psbc_status labels_take(struct labels *labels, const struct row_source *rows, struct cell cell,
                        const struct dictionary *not_missing, int32_t *code) {
    *code = LEFT_OUT;
    if ((cell_is_blank(cell, not_missing) || (cell.text && marks_spreadsheet_error(cell.text) &&
                                              !dictionary_has(not_missing, cell.text))) &&
        !(cell.text && dictionary_has(&labels->request->classes, cell.text))) {
        labels->first_unlabelled = labels->unlabelled++ ? labels->first_unlabelled : rows->line;
        *code = requested_unlabelled(labels->request) ? NO_LABEL : LEFT_OUT;
        return PSBC_OK;
    }
    char buffer[NUMBER_CAPACITY];
    struct spelling room;
    const char *name = cell_code(cell, buffer);
    TRY(check_label(rows, cell, name));
    labels->are_folders = (rows->traits & ROWS_FROM_FILES) && !(rows->traits & ROWS_TYPED_OUT);
    TRY(labels->suffix || isnan(cell.number)
            ? spell_plainly(labels, name, !labels->are_folders, &room, &name)
            : PSBC_OK);
    char plain[NUMBER_CAPACITY];
    if (labels->wanted.count && !dictionary_has(&labels->wanted, plain_name(labels, name, plain))) {
        return PSBC_OK;
    }
    if (labels->request->model && !labels->request->streaming) {
        TRY(spell_as_model(labels, rows, cell, &name));
    }
    size_t index = 0;
    TRY(dictionary_add(&labels->seen, name, &index));
    if (index >= MAX_CLASSES) {
        return ROW_FAIL(rows,
                        "there are more than %d different labels; psbc predicts classes, not a "
                        "continuous target, and {target} names the label column",
                        MAX_CLASSES);
    }
    *code = (int32_t)index;
    return PSBC_OK;
}

/* What the labels look like if they do not look like classes; otherwise NULL. */
static const char *unlike_classes(const struct labels *labels, size_t row_count) {
    const struct dictionary *seen = &labels->seen;
    size_t numbers = 0;
    bool fractional = false;
    for (size_t i = 0; i < seen->count; i++) {
        const double value = text_to_number(seen->words[i], '.');
        numbers += !isnan(value);
        fractional = fractional || value > floor(value);
    }
    const bool mostly_distinct = 2 * seen->count > row_count;
    if (labels->may_be_many && !fractional) {
        return NULL;
    }
    if (numbers < seen->count || labels->are_folders) {
        return seen->count > FEW_CLASSES && mostly_distinct ? "IDs" : NULL;
    }
    const bool continuous =
        fractional ? seen->count > FEW_FRACTIONS || (seen->count > 2 && mostly_distinct)
                   : seen->count > FEW_CLASSES && 3 * seen->count > row_count;
    return continuous ? "a continuous target" : NULL;
}

static bool has_class(const struct labels *labels, const char *name) {
    const struct dictionary *codes = &labels->seen;
    bool found = dictionary_has(codes, name);
    for (size_t i = 0; !found && i < codes->count; i++) {
        char buffer[NUMBER_CAPACITY];
        found = strcmp(plain_name(labels, codes->words[i], buffer), name) == 0;
    }
    return found;
}

static psbc_status check_learnable(const struct labels *labels, const struct row_source *rows,
                                   const char *origin, size_t row_count) {
    const struct dictionary *seen = &labels->seen;
    for (size_t i = 0; i < labels->wanted.count; i++) {
        if (!has_class(labels, labels->wanted.words[i])) {
            return ROWS_FAIL(rows, "{classes} lists %s, which is not among the %s",
                             phrase_quoted(labels->wanted.words[i]).text, origin);
        }
    }
    const struct phrase examples = phrase_list((const char **)seen->words, seen->count);
    const char *advice = rows->width > 1 && !*rows->own_labels.text && !labels->wanted.count
                             ? "; {target} names another column"
                             : "";
    if (seen->count == 1) {
        return ROWS_FAIL(rows, "the %s have only one class (%s), and training needs at least two%s",
                         origin, examples.text, phrase_spelled(advice).text);
    }
    const char *likeness = unlike_classes(labels, row_count);
    if (likeness && !labels->wanted.count && !request_value(labels->request, OPTION_many_classes)) {
        return ROWS_FAIL(rows,
                         "the %s look like %s, with %zu different values in %zu rows (%s), but "
                         "psbc predicts classes; {many_classes} takes them as classes%s",
                         origin, likeness, seen->count, row_count, examples.text,
                         phrase_spelled(advice).text);
    }
    return rows_notice_lookalikes(rows, seen, "the labels");
}

psbc_status labels_check(const struct labels *labels, const struct row_source *rows,
                         const char *origin, size_t row_count) {
    const bool keeps_unlabelled = requested_unlabelled(labels->request);
    row_count -= keeps_unlabelled ? labels->unlabelled : 0;
    if (row_count == 0) {
        return ROWS_FAIL(
            rows, "the %s are all %s", origin,
            phrase_spelled(labels->wanted.count ? "outside {classes}" : "missing").text);
    }
    if (labels->unlabelled && !keeps_unlabelled) {
        options_notice(
            labels->request->options,
            "%s: left out %s without a label, the first at %s; {not_missing} makes a "
            "word such as NA a label%s",
            rows->name, phrase_count(labels->unlabelled, "row").text,
            rows_place(rows, labels->first_unlabelled).text,
            phrase_spelled(labels->request->model ? "" : ", and {unlabelled} learns from such rows")
                .text);
    }
    return labels->request->model ? PSBC_OK : check_learnable(labels, rows, origin, row_count);
}

/* The classes' names, in the order of `seen`. A model's own spellings stay as they are. */
static psbc_status final_names(const struct labels *labels, struct dictionary *names,
                               size_t *name_of_code) {
    const bool keeps_zeros =
        labels->request->model || labels->are_folders || zeros_are_significant(&labels->seen);
    for (size_t i = 0; i < labels->seen.count; i++) {
        char buffer[NUMBER_CAPACITY];
        const char *code = labels->seen.words[i];
        TRY(dictionary_add(names, keeps_zeros ? code : code_to_name(code, buffer),
                           &name_of_code[i]));
    }
    return PSBC_OK;
}

psbc_status labels_finish(const struct labels *labels, psbc_data *data) {
    struct dictionary names = {0};
    size_t *name_of_code = NEW(size_t, labels->seen.count);
    const char **sorted = NEW(const char *, labels->seen.count);
    int32_t *ranks = NEW(int32_t, labels->seen.count);
    psbc_status status = name_of_code && sorted && ranks ? final_names(labels, &names, name_of_code)
                                                         : OUT_OF_MEMORY();
    if (status == PSBC_OK) {
        for (size_t i = 0; i < names.count; i++) {
            sorted[i] = names.words[i];
        }
        names_sort(sorted, names.count);
        for (size_t rank = 0; rank < names.count; rank++) {
            ranks[dictionary_find(&names, sorted[rank])] = (int32_t)rank;
        }
        for (size_t row = 0; row < data->rows; row++) {
            const int32_t code = data->labels[row];
            data->labels[row] = code == NO_LABEL ? NO_LABEL : ranks[name_of_code[code]];
        }
        status = data_set_classes(data, sorted, names.count);
    }
    dictionary_clear(&names);
    free(name_of_code);
    free(sorted);
    free(ranks);
    return status;
}

void labels_clear(struct labels *labels) {
    dictionary_clear(&labels->wanted);
    dictionary_clear(&labels->known);
    dictionary_clear(&labels->seen);
    free(labels->known_classes);
}
