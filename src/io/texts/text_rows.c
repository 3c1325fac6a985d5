#include "io/texts/text_rows.h"

#include "base/memory.h"
#include "data/ingest/column_match.h"
#include "io/folders/losses.h"
#include "io/stream/text.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define COLUMN_NAME "text"

struct text_rows {
    struct row_source rows;
    struct file_list list;
    struct losses losses;
    psbc_options quiet_options; /* the files' encodings get one notice between them */
    struct read_request quiet;
    struct text *text;               /* the current file's */
    size_t next, readable, not_utf8; /* entries */
    const char *first_not_utf8;
    bool is_rewound;
};

/* `encoding` may be NULL. */
static psbc_status read_whole(struct text_rows *files, const char *path, const char *encoding) {
    text_free(files->text);
    files->text = NULL;
    struct source *source = NULL;
    struct text *text = NULL;
    TRY(source_open(path, &files->quiet, &source));
    TRY(text_open(source, &files->quiet, &text));
    files->text = text;
    TRY(encoding ? text_use_encoding(text, encoding) : PSBC_OK);
    while (!text->ended) {
        TRY(text_extend(text));
    }
    return PSBC_OK;
}

/* The latest error without its file, line and advice. */
static struct phrase cause_of_failure(const char *path) {
    const char *named = strstr(psbc_last_error(), path);
    const char *colon = strstr(named ? named + strlen(path) : psbc_last_error(), ": ");
    const char *cause = colon ? colon + strlen(": ") : psbc_last_error();
    return phrase("%.*s", (int)strcspn(cause, ";"), cause);
}

/* Sets the row's cell, or else the problem. */
static psbc_status read_entry(struct text_rows *files, const char *path, struct phrase *problem) {
    const bool is_told = request_text(&files->quiet, OPTION_encoding);
    psbc_status status = read_whole(files, path, NULL);
    /* Latin-1 has a letter for every byte, and Windows-1252 does not. */
    if (status == PSBC_BAD_DATA && !is_told) {
        status = read_whole(files, path, "ISO-8859-1");
    }
    TRY(status == PSBC_BAD_DATA || status == PSBC_IO_ERROR ? PSBC_OK : status);
    const char *cell = status ? "" : cell_trim(files->text->start, files->text->end);
    *problem = status ? cause_of_failure(path) : phrase("%s", *cell ? "" : "the file is empty");
    files->rows.texts[0] = cell;
    const char *encoding = status || is_told ? NULL : files->text->encoding;
    if (encoding && strncmp(encoding, "UTF", strlen("UTF")) != 0 && files->not_utf8++ == 0) {
        files->first_not_utf8 = path;
    }
    return PSBC_OK;
}

/* A file that cannot be read costs only its own row, unless no rows are left. */
static psbc_status take_outcome(struct text_rows *files, const struct file_entry *entry,
                                const char *problem) {
    const struct read_request *request = files->rows.request;
    const struct file_list *list = &files->list;
    const bool is_last = files->next == list->count;
    files->readable += !*problem;
    if (is_last && files->readable == 0 && !request->streaming) {
        return FAIL(PSBC_BAD_DATA, "%s: %s%s", entry->path, problem,
                    list->count > 1 ? "; no other text could be read either" : "");
    }
    if (strcmp(entry->path, list->name) == 0 && strchr(files->rows.texts[0], '\n')) {
        options_notice(request->options,
                       "%s is read as one text; {input_format='csv'} makes each line a row",
                       entry->path);
    }
    TRY(losses_take(&files->losses, request, list, entry, problem));
    if (is_last && files->not_utf8 > 0) {
        options_notice(request->options,
                       "read %s as Windows-1252 and not as UTF-8, such as %s; {encoding} names "
                       "another",
                       phrase_count(files->not_utf8, "file").text, files->first_not_utf8);
    }
    return is_last ? losses_report(&files->losses, request, list) : PSBC_OK;
}

static psbc_status next_row(struct row_source *rows, bool *found) {
    struct text_rows *files = (struct text_rows *)rows;
    for (*found = false; !*found && files->next < files->list.count;) {
        const struct file_entry *entry = &files->list.entries[files->next++];
        struct phrase problem;
        TRY(read_entry(files, entry->path, &problem));
        TRY(files->is_rewound ? PSBC_OK : take_outcome(files, entry, problem.text));
        rows->line = files->next;
        rows->done = (double)files->next / (double)files->list.count;
        rows->label = (struct cell){NAN, entry->label ? entry->label : ""};
        rows->own_cells = (const char *const *)entry->cells;
        rows->is_unreadable = *problem.text;
        *found = !rows->is_unreadable || rows->request->streaming;
    }
    return PSBC_OK;
}

static psbc_status rewind_rows(struct row_source *rows) {
    struct text_rows *files = (struct text_rows *)rows;
    files->next = 0;
    files->is_rewound = true;
    return PSBC_OK;
}

static struct phrase place_of(const struct row_source *rows, size_t line) {
    return phrase("%s", ((const struct text_rows *)rows)->list.entries[line - 1].cells[0]);
}

static void release(struct row_source *rows) {
    struct text_rows *files = (struct text_rows *)rows;
    text_free(files->text);
    losses_clear(&files->losses);
    file_list_clear(&files->list);
}

/* Data sets of text often come with such a folder beside the classes. */
static bool names_unlabelled(const char *label) {
    static const char *const names[] = {"unsup", "unsupervised", "unlabeled", "unlabelled"};
    bool found = false;
    for (size_t i = 0; label && i < COUNT_OF(names); i++) {
        found |= strcasecmp(label, names[i]) == 0;
    }
    return found;
}

static void drop_false_labels(const struct file_list *list, const struct read_request *request) {
    for (size_t i = 0; !request_text(request, OPTION_classes) && i < list->count; i++) {
        char *label = list->entries[i].label;
        if (names_unlabelled(label) && !dictionary_has(&request->classes, label)) {
            *label = '\0';
        }
    }
}

psbc_status text_rows_open(struct file_list *list, const struct read_request *request,
                           struct row_source **rows) {
    static const struct row_methods methods = {
        .next = next_row, .rewind = rewind_rows, .place = place_of, .release = release};
    static const struct column_type type = {.content = HOLDS_FREE_TEXT};
    struct text_rows *files = NEW(struct text_rows, 1);
    if (!files) {
        return OUT_OF_MEMORY();
    }
    files->list = *list;
    *list = (struct file_list){0};
    files->quiet_options = options_borrowed(request->options);
    files->quiet_options.notice = NULL;
    files->quiet = *request;
    files->quiet.options = &files->quiet_options;
    *rows = &files->rows;
    **rows = (struct row_source){
        &methods, request, ROWS_FROM_FILES | ROWS_IN_COLUMNS | ROWS_IN_LINES | ROWS_UNLABELLED,
        .format = {"text files"}, .types = &type};
    TRY(file_list_describe(&files->list, *rows));
    drop_false_labels(&files->list, request);
    if (request_text(request, OPTION_carry)) {
        return FAIL(PSBC_BAD_USAGE,
                    "{carry} does not apply to text files, whose names are carried");
    }
    TRY(rows_set_width(*rows, 1, true));
    (*rows)->numbers[0] = NAN;
    return rows_add_name(*rows, request->model ? request->model->columns[0].name : COLUMN_NAME);
}

bool is_schema_of_text_files(const struct schema *schema) {
    return is_only_text(schema) && schema->named && schema->table_width == 1 &&
           strcmp(schema->columns[0].name, COLUMN_NAME) == 0;
}
