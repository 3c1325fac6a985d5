#include "io/images/lists/file_finder.h"

#include "base/memory.h"
#include "io/folders/class_folders.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { BESIDE_THE_LIST = 8 }; /* more than any likeness() */

/* One of the files that have some tail. The base 0 is the list's own folder. */
struct link {
    size_t file, base, earlier;
};

/* How well a base serves the list. */
struct merit {
    size_t rows, latest_row;
    int likeness;
    bool is_rival; /* it has other images under names that the best one has too */
};

static size_t folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash + 1 - path) : 0;
}

bool is_file(const char *path) {
    struct stat about;
    return stat(path, &about) == 0 && !S_ISDIR(about.st_mode);
}

static char *with_slashes(char *path) {
    for (char *at = path; at && (at = strchr(at, '\\'));) {
        *at = '/';
    }
    return path;
}

static char *locate(const char *list, const char *name) {
    char *path = path_within(list, *name != '/' ? folder_length(list) : 0, name);
    if (path && !is_file(path) && is_file(name)) {
        free(path);
        return strdup(name);
    }
    return path;
}

char *listed_path(const char *list, const char *name) {
    char *path = locate(list, name);
    if (path && strchr(name, '\\') && !is_file(path)) {
        free(path);
        char *mended = with_slashes(strdup(name));
        path = mended ? locate(list, mended) : NULL;
        free(mended);
    }
    return path;
}

/* In lower case, with single slashes. A path that is too long for a phrase finds nothing. */
static struct phrase folded(const char *path) {
    struct phrase key = {""};
    char *end = key.text;
    for (; *path && end + 1 < key.text + sizeof key.text; path++) {
        *end = (char)(*path == '\\' ? '/' : *path >= 'A' && *path <= 'Z' ? *path | ' ' : *path);
        end += *end != '/' || end == key.text || end[-1] != '/';
    }
    *(*path ? key.text : end) = '\0';
    return key;
}

static psbc_status add_link(struct file_finder *finder, const char *tail, size_t file,
                            size_t base) {
    const size_t known = finder->tails.count;
    size_t index = 0;
    TRY(dictionary_has(&finder->tails, tail) ? PSBC_OK : GROW(finder->latest, known));
    TRY(dictionary_add(&finder->tails, tail, &index));
    TRY(GROW(finder->links, finder->link_count));
    finder->links[finder->link_count] =
        (struct link){file, base, index < known ? finder->latest[index] : NOWHERE};
    finder->latest[index] = finder->link_count++;
    return PSBC_OK;
}

static psbc_status add_file(struct file_finder *finder, size_t file) {
    const char *path = finder->tree.files[file] + folder_length(finder->list);
    for (const char *tail = path; tail; tail = strchr(tail, '/'), tail = tail ? tail + 1 : NULL) {
        struct phrase key = folded(tail);
        char *ending = strrchr(key.text, '.');
        size_t base = 0;
        TRY(dictionary_add(&finder->bases, phrase("%.*s", (int)(tail - path), path).text, &base));
        if (ending) {
            TRY(add_link(finder, key.text, file, base));
            *ending = '\0';
            TRY(add_link(finder, key.text, file, base));
        }
    }
    return PSBC_OK;
}

psbc_status finder_start(const char *list, const struct file_kind *kind, size_t depth,
                         struct file_finder *finder) {
    finder->list = list;
    struct stat about;
    if (stat(list, &about) != 0 || !S_ISREG(about.st_mode)) {
        return PSBC_OK; /* a pipe has no folder */
    }
    char *folder = strndup(list, folder_length(list));
    const psbc_status status =
        folder ? folder_tree_glance(folder, kind->has_ending, depth, &finder->tree)
               : OUT_OF_MEMORY();
    free(folder);
    TRY(status);
    for (size_t file = 0; file < finder->tree.count; file++) {
        TRY(add_file(finder, file));
    }
    return PSBC_OK;
}

/* The files that a name may mean. Either it is the end of their paths, or theirs is the end of it:
 * cat/1.png is never dog/1.png. */
struct matches {
    size_t link;
    bool are_whole; /* only those of base 0 count */
};

static size_t settled(const struct file_finder *finder, size_t link, bool are_whole) {
    while (link != NOWHERE && are_whole && finder->links[link].base != 0) {
        link = finder->links[link].earlier;
    }
    return link;
}

static struct matches next_match(const struct file_finder *finder, struct matches matches) {
    matches.link = settled(finder, finder->links[matches.link].earlier, matches.are_whole);
    return matches;
}

static struct matches matches_of(const struct file_finder *finder, const char *name) {
    const struct phrase key = folded(name);
    const char *start = key.text + (strncmp(key.text, "./", 2) == 0 ? 2 : *key.text == '/');
    struct matches matches = {NOWHERE, false};
    for (const char *tail = start; tail && matches.link == NOWHERE;
         tail = strchr(tail, '/'), tail = tail ? tail + 1 : NULL) {
        const size_t index = dictionary_find(&finder->tails, tail);
        matches.are_whole = tail > start;
        matches.link =
            index == NOWHERE ? NOWHERE : settled(finder, finder->latest[index], tail > start);
    }
    return matches;
}

/* A name may recur in the folder of each class. */
static struct matches matches_for(const struct file_finder *finder,
                                  const struct file_entry *entry) {
    const struct matches in_class =
        matches_of(finder, phrase("%s/%s", entry->label ? entry->label : "", entry->cells[0]).text);
    return in_class.link == NOWHERE || in_class.are_whole ? matches_of(finder, entry->cells[0])
                                                          : in_class;
}

bool finder_knows(const struct file_finder *finder, const char *name) {
    return matches_of(finder, name).link != NOWHERE;
}

/* train.csv goes with train/ or train_images/, labels.csv rather with train/ than with test/, and
 * any list rather with images/ than with masks/. */
static int likeness(const char *list, const char *base, bool is_for_training) {
    const char *name = list + folder_length(list);
    const struct phrase stem = folded(phrase("%.*s/", (int)strcspn(name, "."), name).text);
    const struct phrase key = folded(base);
    const bool is_main =
        part_named(name) == PART_UNNAMED && (is_for_training || strstr(stem.text, "label"));
    const enum part part = is_main ? PART_TRAINING : part_named(name);
    return 4 * (strstr(key.text, stem.text) != NULL) +
           2 * (part != PART_UNNAMED && part_named(base) == part) +
           (strstr(key.text, "image") || strstr(key.text, "img"));
}

/* Positive if `a` is the better. Names decide among the bases that have most of the images. */
static int compare_merits(const struct merit *a, const struct merit *b) {
    const bool are_close = 10 * size_min(a->rows, b->rows) >= 9 * size_max(a->rows, b->rows);
    return are_close && a->likeness != b->likeness ? a->likeness - b->likeness
                                                   : (a->rows > b->rows) - (a->rows < b->rows);
}

struct search {
    const struct file_finder *finder;
    struct file_list *list;
    struct matches *matches; /* [list->count] */
    struct merit *merits;    /* [bases.count] */
    size_t best;             /* base */
};

static void weigh_bases(struct search *search, bool is_for_training) {
    const struct file_finder *finder = search->finder;
    struct merit *merits = search->merits;
    for (size_t row = 0; row < search->list->count; row++) {
        for (struct matches at = search->matches[row]; at.link != NOWHERE;
             at = next_match(finder, at)) {
            struct merit *merit = &merits[finder->links[at.link].base];
            merit->rows += merit->latest_row != row + 1;
            merit->latest_row = row + 1;
        }
    }
    for (size_t base = 0; base < finder->bases.count; base++) {
        merits[base].likeness =
            base ? likeness(finder->list, finder->bases.words[base], is_for_training)
                 : BESIDE_THE_LIST;
        search->best =
            compare_merits(&merits[base], &merits[search->best]) > 0 ? base : search->best;
    }
    for (size_t row = 0; row < search->list->count; row++) {
        bool is_in_best = false;
        for (struct matches at = search->matches[row]; at.link != NOWHERE;
             at = next_match(finder, at)) {
            is_in_best |= finder->links[at.link].base == search->best;
        }
        for (struct matches at = search->matches[row]; is_in_best && at.link != NOWHERE;
             at = next_match(finder, at)) {
            merits[finder->links[at.link].base].is_rival |=
                finder->links[at.link].base != search->best;
        }
    }
}

/* Positive if `a` is the better file for the name. Within one folder the name's own case counts. */
static int compare_links(const struct search *search, const struct link *a, const struct link *b,
                         const char *name) {
    char *const *files = search->finder->tree.files;
    name += folder_length(name);
    return a->base != b->base
               ? compare_merits(&search->merits[a->base], &search->merits[b->base])
               : (strncmp(files[a->file] + folder_length(files[a->file]), name, strlen(name)) ==
                  0) -
                     (strncmp(files[b->file] + folder_length(files[b->file]), name, strlen(name)) ==
                      0);
}

static psbc_status mend_entry(const struct search *search, size_t row) {
    const struct file_finder *finder = search->finder;
    struct file_entry *entry = &search->list->entries[row];
    const struct link *chosen = NULL;
    const struct link *equal = NULL;
    for (struct matches at = search->matches[row]; at.link != NOWHERE;
         at = next_match(finder, at)) {
        const struct link *link = &finder->links[at.link];
        const int lead = chosen ? compare_links(search, link, chosen, entry->cells[0]) : 1;
        equal = lead > 0 ? NULL : lead == 0 && link->base != chosen->base ? chosen : equal;
        chosen = lead >= 0 ? link : chosen;
    }
    if (equal) {
        return FAIL(PSBC_BAD_DATA,
                    "%s, line %zu: %s could be %s or %s; put the folder before each name, or the "
                    "list into that folder",
                    finder->list, entry->line, phrase_quoted(entry->cells[0]).text,
                    finder->tree.files[chosen->file], finder->tree.files[equal->file]);
    }
    if (chosen && !search->merits[chosen->base].is_rival) {
        char *path = strdup(finder->tree.files[chosen->file]);
        TRY(path ? PSBC_OK : OUT_OF_MEMORY());
        free(entry->path);
        entry->path = path;
    }
    return PSBC_OK;
}

psbc_status finder_mend(const struct file_finder *finder, bool is_for_training,
                        struct file_list *list, size_t *missing) {
    struct search search = {finder, list, NEW(struct matches, list->count),
                            .merits = NEW(struct merit, finder->bases.count)};
    psbc_status status = search.matches && search.merits ? PSBC_OK : OUT_OF_MEMORY();
    for (size_t row = 0; status == PSBC_OK && row < list->count; row++) {
        search.matches[row] = matches_for(finder, &list->entries[row]);
    }
    if (status == PSBC_OK) {
        weigh_bases(&search, is_for_training);
    }
    for (size_t row = 0; status == PSBC_OK && row < list->count; row++) {
        status = is_file(list->entries[row].path) ? PSBC_OK : mend_entry(&search, row);
    }
    *missing = 0;
    for (size_t row = 0; row < list->count; row++) {
        *missing += search.matches && search.matches[row].link == NOWHERE &&
                    !is_file(list->entries[row].path);
    }
    free(search.matches);
    free(search.merits);
    return status;
}

void finder_clear(struct file_finder *finder) {
    folder_tree_clear(&finder->tree);
    dictionary_clear(&finder->bases);
    dictionary_clear(&finder->tails);
    free(finder->latest);
    free(finder->links);
    *finder = (struct file_finder){0};
}
