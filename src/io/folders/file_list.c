#include "io/folders/file_list.h"

#include "base/memory.h"
#include "base/utf8.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

psbc_status file_list_start(struct file_list *list, const char *name, const char *noun) {
    list->noun = noun;
    list->name = strdup(name);
    return list->name ? dictionary_add(&list->carried, "file", NULL) : OUT_OF_MEMORY();
}

/* A file's name may be any bytes. Those that are not UTF-8 are written as \xE9. */
static char *as_utf8(const char *name) {
    char *text = malloc(4 * strlen(name) + 1);
    char *end = text;
    while (text && *name) {
        const size_t valid = utf8_valid_prefix(name, strlen(name));
        memcpy(end, name, valid);
        end += valid ? valid : (size_t)snprintf(end, 5, "\\x%02X", (uint8_t)*name);
        name += size_max(valid, 1);
    }
    if (text) {
        *end = '\0';
    }
    return text;
}

psbc_status file_list_add(struct file_list *list, const char *path, const char *shown,
                          const char *label) {
    TRY(GROW(list->entries, list->count));
    struct file_entry *entry = &list->entries[list->count++];
    *entry = (struct file_entry){strdup(path), NULL, label ? as_utf8(label) : NULL,
                                 (char **)calloc(list->carried.count, sizeof(char *)), .weight = 1};
    if (entry->cells) {
        entry->cells[0] = as_utf8(shown);
    }
    return entry->path && (entry->label || !label) && entry->cells && entry->cells[0]
               ? PSBC_OK
               : OUT_OF_MEMORY();
}

psbc_status file_list_describe(const struct file_list *list, struct row_source *rows) {
    const struct read_request *request = rows->request;
    rows->name = list->name;
    rows->count = list->count;
    rows->own_columns = &list->carried;
    rows->own_labels = list->label_origin;
    for (size_t i = 0; i < list->count; i++) {
        const struct file_entry *entry = &list->entries[i];
        TRY(entry->pixels || entry->samples ? PSBC_OK
                                            : options_input(request->options, entry->path));
        /* Nobody names a subfolder NA or null to mark a missing label. */
        if (entry->label && !entry->line && cell_is_blank((struct cell){NAN, entry->label}, NULL)) {
            TRY(dictionary_add(&rows->real_words, entry->label, NULL));
        }
    }
    const struct phrase cure =
        phrase("give a folder with a subfolder for each class, or a CSV of %s and labels",
               rows->types ? "texts" : "files");
    if (request_text(request, OPTION_labels)) {
        return FAIL(PSBC_BAD_USAGE, "{labels} does not apply to %s; %s", rows->format.text,
                    cure.text);
    }
    if (!*rows->own_labels.text && request->labels == LABELS_REQUIRED) {
        return ROWS_FAIL(rows, "found no labels; %s", cure.text);
    }
    return dictionary_add_all(&rows->other_parts, &list->other_parts);
}

char *path_within(const char *folder, size_t folder_length, const char *name) {
    const bool needs_slash = folder_length > 0 && folder[folder_length - 1] != '/';
    const size_t size = folder_length + needs_slash + strlen(name) + 1;
    char *path = malloc(size);
    if (path) {
        (void)snprintf(path, size, "%.*s%s%s", (int)folder_length, folder, needs_slash ? "/" : "",
                       name);
    }
    return path;
}

void file_list_clear(struct file_list *list) {
    for (size_t i = 0; i < list->count; i++) {
        const struct file_entry *entry = &list->entries[i];
        for (size_t column = 0; entry->cells && column < list->carried.count; column++) {
            free(entry->cells[column]);
        }
        free((void *)entry->cells);
        free(entry->label);
        free(entry->path);
    }
    free(list->entries);
    free(list->name);
    dictionary_clear(&list->carried);
    dictionary_clear(&list->other_parts);
    *list = (struct file_list){0};
}
