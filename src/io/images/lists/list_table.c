#include "io/images/lists/list_table.h"

#include "base/memory.h"
#include "data/ingest/column_lookup.h"
#include "data/text/first_cells.h"
#include "io/images/image_rows.h"
#include "io/images/lists/file_finder.h"
#include "io/images/lists/list_labels.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* How many levels of folders below the list's are searched. IDs may be those of an ordinary table,
 * and most likely are if it has features. */
enum { DEPTH_FOR_FILES = 4, DEPTH_FOR_IDS = 3, DEPTH_FOR_TABLES = 1 };
enum { JUDGED_ROWS = 500 };

struct listing {
    struct row_source *table;
    struct file_list *list;
    const struct file_kind *kind;
    struct roles roles;
    struct list_labels labels;
    struct file_finder finder;
    size_t files;    /* the column */
    bool are_ids;    /* only files of such names could show that it is a list */
    bool is_certain; /* the user or the model says that it is one */
};

static size_t column_of_files(const struct listing *listing) {
    for (size_t column = 0; column < listing->table->width; column++) {
        if (listing->kind->has_ending(listing->table->texts[column])) {
            return column;
        }
    }
    return NOWHERE;
}

static bool names_images(const struct row_source *table, size_t column) {
    static const char *const starts[] = {"image", "img",     "file", "fname",
                                         "photo", "picture", "path"};
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        found |= strncasecmp(table->names.words[column], starts[i], strlen(starts[i])) == 0;
    }
    return found;
}

/* The first that is named like images or files, or else like IDs, or the first of two. */
static size_t column_of_ids(const struct row_source *table) {
    size_t found = table->width <= 2 ? 0 : NOWHERE;
    for (size_t column = table->names.count; column-- > 0;) {
        found = has_id_name(table, column) ? column : found;
    }
    for (size_t column = table->names.count; column-- > 0;) {
        found = names_images(table, column) ? column : found;
    }
    return found;
}

bool may_list_ids(const struct row_source *table) {
    const struct schema *model = table->request->model;
    /* A header that names a model's classes is taken for a row. */
    const bool may_hide_header = model && model->front_end.name && table->names.count == 0;
    return (may_hide_header || column_of_ids(table) != NOWHERE) && (!model || !model->columns);
}

static psbc_status add_row(struct listing *listing, const char *const *cells, const char *label,
                           size_t line) {
    const struct roles *roles = &listing->roles;
    char *path = listed_path(listing->table->name, cells[listing->files]);
    const psbc_status status =
        path ? file_list_add(listing->list, path, cells[listing->files], label) : OUT_OF_MEMORY();
    free(path);
    TRY(status);
    struct file_entry *entry = &listing->list->entries[listing->list->count - 1];
    entry->line = line;
    for (size_t i = 0; i < roles->carried_count; i++) {
        entry->cells[i + 1] = strdup(cells[roles->carried[i]]);
        TRY(entry->cells[i + 1] ? PSBC_OK : OUT_OF_MEMORY());
    }
    return roles->weight == NOWHERE ? PSBC_OK
                                    : rows_weight(listing->table, roles->weight, &entry->weight);
}

static psbc_status name_columns(struct listing *listing) {
    const struct row_source *table = listing->table;
    const struct roles *roles = &listing->roles;
    struct file_list *list = listing->list;
    TRY(file_list_start(list, table->name, listing->kind->noun));
    for (size_t i = 0; i < roles->carried_count; i++) {
        struct phrase name = rows_column_name(table, roles->carried[i]);
        /* "file" is taken, by the column that names each row's image. */
        for (size_t n = 1; dictionary_has(&list->carried, name.text); n++) {
            name = phrase("%.300s.%zu", rows_column_name(table, roles->carried[i]).text, n);
        }
        TRY(dictionary_add(&list->carried, name.text, NULL));
    }
    list->has_weights = roles->weight != NOWHERE;
    list->label_origin = list_labels_origin(table, &listing->labels);
    return PSBC_OK;
}

static psbc_status start_finder(struct listing *listing) {
    const size_t depth = !listing->are_ids || listing->is_certain ? DEPTH_FOR_FILES
                         : listing->labels.spare > 0              ? DEPTH_FOR_TABLES
                                                                  : DEPTH_FOR_IDS;
    return listing->finder.list
               ? PSBC_OK
               : finder_start(listing->table->name, listing->kind, depth, &listing->finder);
}

/* Whether the current row's cell leads to a file. */
static psbc_status leads_to_file(struct listing *listing, size_t column, bool *leads) {
    const char *name = listing->table->texts[column];
    char *path = listed_path(listing->table->name, name);
    TRY(path ? PSBC_OK : OUT_OF_MEMORY());
    *leads = is_file(path) && listing->kind->is_one(path);
    free(path);
    TRY(*leads ? PSBC_OK : start_finder(listing));
    *leads = *leads || finder_knows(&listing->finder, name);
    return PSBC_OK;
}

/* Sets the column of the files, if the current row names one. */
static psbc_status look_at_row(struct listing *listing) {
    const struct row_source *table = listing->table;
    listing->files = column_of_files(listing);
    listing->are_ids = listing->files == NOWHERE;
    const size_t ids = listing->are_ids && (listing->kind == &image_files || listing->is_certain)
                           ? column_of_ids(table)
                           : NOWHERE;
    /* Under a header, a first image that is missing need not hide the others. */
    bool leads = ids != NOWHERE && table->names.count > 0;
    TRY(ids != NOWHERE && !leads ? leads_to_file(listing, ids, &leads) : PSBC_OK);
    listing->files = leads ? ids : listing->files;
    return PSBC_OK;
}

/* Leaves the table at the first row that names an image, if that is one of the first two. The first
 * may be a header that could not be told from the rows, since both hold only text. */
static psbc_status find_files(struct listing *listing, bool *found) {
    struct row_source *table = listing->table;
    const char *given = request_text(table->request, OPTION_image_column);
    TRY(table->methods->next(table, found));
    if (given) {
        return find_column(table, OPTION_image_column, given, &listing->files);
    }
    TRY(*found ? look_at_row(listing) : PSBC_OK);
    if (*found && listing->files == NOWHERE && table->names.count == 0) {
        for (size_t column = 0; column < table->width; column++) {
            TRY(rows_add_name(table, table->texts[column]));
        }
        TRY(table->methods->next(table, found));
        TRY(*found ? look_at_row(listing) : PSBC_OK);
    }
    return PSBC_OK;
}

static void notice_table(const struct listing *listing) {
    const struct row_source *table = listing->table;
    options_notice(table->request->options,
                   "%s is read as a table; {image_column=%s} reads the %ss that it names",
                   table->name, rows_column_argument(table, listing->files).text,
                   listing->kind->noun);
}

/* A table with features of its own stays a table, unless the user or the model says otherwise. */
static psbc_status decide(struct listing *listing, bool *is_list) {
    const struct row_source *table = listing->table;
    const struct list_labels *labels = &listing->labels;
    /* Notices of the columns are for a table, which gives its own. */
    struct read_request quiet = *table->request;
    psbc_options options = options_borrowed(quiet.options);
    options.notice = NULL;
    quiet.options = &options;
    struct row_source columns = *table;
    columns.request = &quiet;
    TRY(roles_from_options(&columns, false, &listing->roles));
    TRY(list_labels_choose(table, &listing->roles, listing->files, &listing->labels));
    const bool has_features = labels->spare > 0;
    /* Any table's row numbers would match some numbered images. */
    const bool may_count_rows =
        listing->are_ids && !isnan(table->numbers[listing->files]) &&
        (has_features || (table->names.count && !names_images(table, listing->files) &&
                          !has_id_name(table, listing->files)));
    /* The name of a table or a sound may well be a category, so those have to be there. */
    *is_list = listing->is_certain || (listing->kind == &image_files && !listing->are_ids &&
                                       !has_features && labels->class_count == 0);
    if (*is_list || may_count_rows) {
        return PSBC_OK;
    }
    bool leads = false;
    TRY(leads_to_file(listing, listing->files, &leads));
    *is_list = !has_features && (leads || (listing->are_ids && listing->finder.tree.count > 0));
    if (leads && !*is_list) {
        notice_table(listing);
    }
    return PSBC_OK;
}

/* Whether the rows lead to few files, as a column of categories would to their icons. */
static psbc_status repeats_files(const struct file_list *list, bool *repeats) {
    struct dictionary paths = {0};
    psbc_status status = PSBC_OK;
    for (size_t i = 0; i < list->count && status == PSBC_OK; i++) {
        status = dictionary_add(&paths, list->entries[i].path, NULL);
    }
    *repeats = 2 * paths.count <= list->count;
    dictionary_clear(&paths);
    return status;
}

/* Looks further for the files that are not where the list puts them. Clears a list of IDs that turn
 * out not to be those of images. */
static psbc_status find_missing(struct listing *listing) {
    struct file_list *list = listing->list;
    const struct read_request *request = listing->table->request;
    const bool may_be_table = listing->are_ids && !listing->is_certain;
    size_t missing = 0;
    for (size_t i = 0; i < list->count; i++) {
        missing += !is_file(list->entries[i].path);
    }
    TRY(missing ? start_finder(listing) : PSBC_OK);
    const psbc_status status =
        missing ? finder_mend(&listing->finder, !request->model, list, &missing) : PSBC_OK;
    bool repeats = false;
    TRY(may_be_table ? repeats_files(list, &repeats) : PSBC_OK);
    if (may_be_table && status != PSBC_NO_MEMORY && (repeats || 2 * missing > list->count)) {
        file_list_clear(list);
    } else if (status != PSBC_OK) {
        return status;
    } else if (missing == list->count && !request->streaming) {
        return ROWS_FAIL(listing->table,
                         "found none of the %ss that it lists, such as %s; they are sought from "
                         "the list's folder, in its subfolders, and from the working folder",
                         list->noun, phrase_quoted(list->entries->cells[0]).text);
    }
    return PSBC_OK;
}

/* Where all is text, the first row may have been taken for a header. */
static psbc_status header_is_row(struct listing *listing, bool *is_row) {
    const struct row_source *table = listing->table;
    const char *name = table->names.words[listing->files];
    *is_row = listing->kind->has_ending(name);
    if (listing->are_ids && !has_id_name(table, listing->files) &&
        listing->labels.class_count == 0) {
        TRY(start_finder(listing));
        *is_row = finder_knows(&listing->finder, name);
    }
    return PSBC_OK;
}

/* Clears a list whose names are messages, which may well end with a file's name, and lead nowhere.
 */
static psbc_status drop_if_prose(struct listing *listing) {
    struct file_list *list = listing->list;
    struct first_cells cells = {0};
    enum column_look look = LOOKS_OTHERWISE;
    psbc_status status = PSBC_OK;
    for (size_t i = 0; status == PSBC_OK && i < list->count; i++) {
        status = first_cells_take(&cells, list->entries[i].cells[0]);
    }
    status = status ? status : first_cells_judge(&cells, &look);
    first_cells_clear(&cells);
    TRY(status);
    bool is_prose = look == LOOKS_LIKE_PROSE;
    TRY(is_prose ? start_finder(listing) : PSBC_OK);
    for (size_t i = 0; is_prose && i < list->count; i++) {
        is_prose = !is_file(list->entries[i].path) &&
                   !finder_knows(&listing->finder, list->entries[i].cells[0]);
    }
    if (is_prose) {
        file_list_clear(list);
    }
    return PSBC_OK;
}

static psbc_status take_rows(struct listing *listing, bool had_names) {
    struct row_source *table = listing->table;
    const size_t target = listing->labels.target;
    TRY(name_columns(listing));
    bool is_row = false;
    TRY(had_names ? header_is_row(listing, &is_row) : PSBC_OK);
    if (is_row) {
        const char *const *cells = (const char *const *)table->names.words;
        TRY(add_row(listing, cells, target == NOWHERE ? NULL : cells[target], table->line - 1));
        listing->list->label_origin = phrase("%s", target == NOWHERE ? "" : "labels");
    }
    size_t count = 0;
    for (bool found = true; found; count++) {
        const char *label = list_label(table, &listing->labels);
        const bool is_unclear = label && !*label && listing->labels.class_count > 0;
        if (!is_unclear || table->request->labels == LABELS_UNWANTED) {
            TRY(add_row(listing, table->texts, label, table->line));
        }
        TRY(table->methods->next(table, &found));
        if (!listing->is_certain && (found ? count == JUDGED_ROWS : count <= JUDGED_ROWS)) {
            TRY(drop_if_prose(listing));
            found &= listing->list->name != NULL;
        }
    }
    TRY(listing->list->count > 0 ? find_missing(listing) : PSBC_OK);
    /* Columns of 0 and 1 that are not one-hot are features. */
    if (!listing->is_certain && listing->list->name && marks_are_unclear(&listing->labels, count)) {
        if (listing->list->count > 0 || !listing->are_ids) {
            notice_table(listing);
        }
        file_list_clear(listing->list);
    }
    return listing->list->name ? list_labels_check(table, &listing->labels, count) : PSBC_OK;
}

static psbc_status read_list(struct listing *listing) {
    struct row_source *table = listing->table;
    const bool had_names = table->names.count > 0;
    bool found = false;
    bool is_list = false;
    TRY(find_files(listing, &found));
    TRY(found && listing->files != NOWHERE ? decide(listing, &is_list) : PSBC_OK);
    if (!is_list && listing->is_certain) {
        return ROWS_FAIL(table, "its first row names no %s; {image_column} gives the column",
                         listing->kind->noun);
    }
    TRY(is_list ? take_rows(listing, had_names) : PSBC_OK);
    if (listing->list->name) {
        return PSBC_OK;
    }
    if (!had_names) {
        dictionary_clear(&table->names);
    }
    return table->methods->rewind(table);
}

psbc_status list_table(struct row_source *table, const struct file_kind *kind,
                       struct file_list *list) {
    const struct schema *model = table->request->model;
    const bool is_asked = request_text(table->request, OPTION_image_column);
    const bool of_images = kind == &image_files;
    if (model && !is_asked &&
        (of_images ? model->shape.type != DATA_IMAGE || table->width >= model->features
                   : model->shape.type != DATA_SERIES)) {
        return PSBC_OK;
    }
    struct listing listing = {
        table, list, kind, .is_certain = is_asked || (model && (of_images || is_spectrum(model)))};
    const psbc_status status = read_list(&listing);
    roles_clear(&listing.roles);
    free(listing.labels.classes);
    finder_clear(&listing.finder);
    return status;
}
