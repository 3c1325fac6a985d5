/* A table with a column of image files, and perhaps one of labels. */
#include "base/memory.h"
#include "data/ingest/column_lookup.h"
#include "data/ingest/roles.h"
#include "io/images/image_formats.h"
#include "io/images/image_list.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct listing {
    struct row_source *table;
    struct image_list *list;
    struct roles roles;
    size_t files; /* the column */
};

static size_t column_of_images(const char *const *cells, size_t count) {
    for (size_t column = 0; column < count; column++) {
        if (has_image_ending(cells[column])) {
            return column;
        }
    }
    return NOWHERE;
}

/* Beside the table, unless only the working folder has it. */
static char *locate(const char *table, const char *file) {
    const char *slash = strrchr(table, '/');
    char *path = path_within(table, slash && *file != '/' ? (size_t)(slash + 1 - table) : 0, file);
    if (path && access(path, F_OK) != 0 && access(file, F_OK) == 0) {
        free(path);
        return strdup(file);
    }
    return path;
}

static psbc_status add_row(const struct listing *listing, const char *const *cells, size_t line) {
    const struct roles *roles = &listing->roles;
    char *path = locate(listing->table->name, cells[listing->files]);
    const psbc_status status =
        path ? image_list_add(listing->list, path, cells[listing->files],
                              roles->target == NOWHERE ? NULL : cells[roles->target])
             : OUT_OF_MEMORY();
    free(path);
    TRY(status);
    struct image_entry *entry = &listing->list->entries[listing->list->count - 1];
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
    struct image_list *list = listing->list;
    TRY(image_list_start(list, table->name));
    for (size_t i = 0; i < roles->carried_count; i++) {
        struct phrase name = rows_column_name(table, roles->carried[i]);
        /* "file" is taken, by the column that names each row's image. */
        for (size_t n = 1; dictionary_has(&list->carried, name.text); n++) {
            name = phrase("%.300s.%zu", rows_column_name(table, roles->carried[i]).text, n);
        }
        TRY(dictionary_add(&list->carried, name.text, NULL));
    }
    list->has_weights = roles->weight != NOWHERE;
    if (roles->target != NOWHERE) {
        list->label_origin = phrase("labels in %s", rows_column(table, roles->target).text);
    }
    return PSBC_OK;
}

/* Takes the labels from the column that is named like them, or else from the last. Returns how
 * many columns are left without a use. */
static size_t choose_target(struct listing *listing) {
    const struct row_source *table = listing->table;
    struct roles *roles = &listing->roles;
    const size_t named = label_like_column(table);
    size_t last = NOWHERE;
    size_t spare = 0;
    for (size_t column = 0; column < table->width; column++) {
        if (column != listing->files && roles->uses[column] < USE_CARRIED &&
            !has_id_name(table, column)) {
            last = last != NOWHERE && last == named ? last : column;
            spare++;
        }
    }
    if (roles->target != NOWHERE || last == NOWHERE) {
        return spare;
    }
    roles->target = last;
    return spare - 1;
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
    listing->files = *found ? column_of_images(table->texts, table->width) : NOWHERE;
    if (*found && listing->files == NOWHERE && table->names.count == 0) {
        for (size_t column = 0; column < table->width; column++) {
            TRY(rows_add_name(table, table->texts[column]));
        }
        TRY(table->methods->next(table, found));
        listing->files = *found ? column_of_images(table->texts, table->width) : NOWHERE;
    }
    return PSBC_OK;
}

/* A table with features of its own stays a table, unless the user or the model says otherwise. */
static psbc_status decide(struct listing *listing, bool *is_list) {
    const struct row_source *table = listing->table;
    const struct read_request *request = table->request;
    TRY(roles_from_options(table, false, &listing->roles));
    const size_t spare = choose_target(listing);
    *is_list = spare == 0 || request->model || request_text(request, OPTION_image_column);
    char *path = *is_list ? NULL : locate(table->name, table->texts[listing->files]);
    if (path && access(path, F_OK) == 0) {
        options_notice(request->options,
                       "%s is read as a table; {image_column=%s} reads the images that it names",
                       table->name, rows_column_argument(table, listing->files).text);
    }
    free(path);
    return PSBC_OK;
}

static psbc_status read_list(struct listing *listing) {
    struct row_source *table = listing->table;
    const bool had_names = table->names.count > 0;
    bool found = false;
    bool is_list = false;
    TRY(find_files(listing, &found));
    TRY(found && listing->files != NOWHERE ? decide(listing, &is_list) : PSBC_OK);
    if (!is_list && (table->request->model || request_text(table->request, OPTION_image_column))) {
        return ROWS_FAIL(table, "its first row names no image; {image_column} gives the column");
    }
    if (!is_list) {
        if (!had_names) {
            dictionary_clear(&table->names);
        }
        return table->methods->rewind(table);
    }
    TRY(name_columns(listing));
    if (had_names && has_image_ending(table->names.words[listing->files])) {
        TRY(add_row(listing, (const char *const *)table->names.words, table->line - 1));
        listing->list->label_origin =
            phrase("%s", listing->roles.target == NOWHERE ? "" : "labels");
    }
    while (found) {
        TRY(add_row(listing, table->texts, table->line));
        TRY(table->methods->next(table, &found));
    }
    return PSBC_OK;
}

psbc_status list_table(struct row_source *table, struct image_list *list) {
    const struct schema *model = table->request->model;
    if (model && !request_text(table->request, OPTION_image_column) &&
        (model->shape.type != DATA_IMAGE || table->width >= model->features)) {
        return PSBC_OK;
    }
    struct listing listing = {table, .list = list};
    const psbc_status status = read_list(&listing);
    roles_clear(&listing.roles);
    return status;
}
