#include "io/folders/list_folder.h"

#include "base/memory.h"
#include "io/folders/class_folders.h"
#include "io/stream/whole_file.h"

#include <stdlib.h>

static psbc_status notice_empty_classes(const struct folder *parent, const char *noun,
                                        const psbc_options *options) {
    const char **names = NEW(const char *, parent->inner_count);
    if (!names) {
        return OUT_OF_MEMORY();
    }
    size_t count = 0;
    for (size_t i = 0; i < parent->inner_count; i++) {
        names[count] = parent->inner[i].name;
        count += example_count(&parent->inner[i]) == 0;
    }
    if (count > 0) {
        options_notice(options, "%s: a subfolder without %ss is no class, which leaves out %s",
                       parent->path, noun, phrase_list(names, count).text);
    }
    free((void *)names);
    return PSBC_OK;
}

/* The subfolder that option unlabelled names is no class. NULL if there is none. */
static const struct folder *unlabelled_within(const struct folder *parent,
                                              const struct read_request *request) {
    const char *path = requested_unlabelled(request);
    for (size_t i = 0; path && i < parent->inner_count; i++) {
        if (lead_to_one_file(path, parent->inner[i].path)) {
            return &parent->inner[i];
        }
    }
    return NULL;
}

psbc_status list_folder(const struct folder_tree *tree, const struct read_request *request,
                        struct file_list *list) {
    struct class_folders found = {&tree->top, &tree->top, &list->other_parts};
    TRY(request->labels == LABELS_UNWANTED ? PSBC_OK : find_class_folders(request, &found));
    const struct folder *parent = found.parent;
    const struct folder *unlabelled = unlabelled_within(parent, request);
    for (size_t file = found.part->first, i = 0; file < found.part->end; file++) {
        while (i < parent->inner_count && parent->inner[i].end <= file) {
            i++;
        }
        const bool has_label = i < parent->inner_count && parent->inner[i].first <= file;
        if (has_label && &parent->inner[i] == unlabelled) {
            continue;
        }
        TRY(file_list_add(list, tree->files[file], tree->files[file],
                          has_label ? parent->inner[i].name : NULL));
        if (has_label && !*list->label_origin.text) {
            list->label_origin = parent == &tree->top
                                     ? phrase("labels from subfolders")
                                     : phrase("labels from the subfolders of %s", parent->path);
        }
    }
    if (parent->others) {
        options_notice(request->options, "%s: passed over %s of other kinds than %ss, such as %s",
                       parent->path, phrase_count(parent->others, "file").text, list->noun,
                       parent->first_other);
    }
    return request->model || request->labels == LABELS_UNWANTED
               ? PSBC_OK
               : notice_empty_classes(parent, list->noun, request->options);
}
