#include "io/folders/class_folders.h"

#include "base/memory.h"
#include "base/utf8.h"
#include "data/cells/numbers.h"

#include <string.h>
#include <strings.h>

static bool is_letter(char c) {
    return (c | ' ') >= 'a' && (c | ' ') <= 'z';
}

enum part part_named(const char *name) {
    static const struct {
        const char *start;
        enum part part;
    } words[] = {{"train", PART_TRAINING}, {"test", PART_TEST},      {"holdout", PART_TEST},
                 {"val", PART_VALIDATION}, {"dev", PART_VALIDATION}, {"eval", PART_VALIDATION}};
    for (const char *at = name; *at; at++) {
        const bool starts_word = at == name || !is_letter(at[-1]) || (at[-1] >= 'a' && *at < 'a');
        for (size_t i = 0; starts_word && i < COUNT_OF(words); i++) {
            if (strncasecmp(at, words[i].start, strlen(words[i].start)) == 0) {
                return words[i].part;
            }
        }
    }
    return PART_UNNAMED;
}

/* The subfolders that hold examples. */
struct census {
    size_t count, known, parts, numbered;
    const struct folder *last;
};

/* `known` has the names that the model or the user gives to classes. */
static struct census census_of(const struct folder *folder, const struct dictionary *known) {
    struct census census = {0};
    for (size_t i = 0; i < folder->inner_count; i++) {
        const struct folder *inner = &folder->inner[i];
        if (example_count(inner) > 0) {
            census.count++;
            census.known += dictionary_has(known, inner->name);
            census.parts += part_named(inner->name) != PART_UNNAMED;
            census.numbered += !is_digit(*inner->name) && strpbrk(inner->name, "0123456789");
            census.last = inner;
        }
    }
    return census;
}

/* Passes through folders that hold one folder of folders, as an unpacked archive does. */
static const struct folder *unwrapped(const struct folder *folder, const struct dictionary *known) {
    for (struct census census = census_of(folder, known);
         census.count == 1 && !census.known && census_of(census.last, known).count > 0;
         census = census_of(folder, known)) {
        folder = census.last;
    }
    return folder;
}

/* How many subfolders with examples both have under one name. */
static size_t shared_names(const struct folder *a, const struct folder *b) {
    size_t shared = 0;
    for (size_t i = 0, j = 0; i < a->inner_count && j < b->inner_count;) {
        const int order = strcmp(a->inner[i].name, b->inner[j].name);
        shared += order == 0 && example_count(&a->inner[i]) && example_count(&b->inner[j]);
        i += order <= 0;
        j += order >= 0;
    }
    return shared;
}

static bool could_be_part(const struct folder *folder, const struct dictionary *known) {
    const struct census census = census_of(unwrapped(folder, known), known);
    return census.count > 1 || census.known > 0;
}

/* The subfolder that would be the training part, or the one to judge a model on. Where the names do
 * not tell, the largest is for training. NULL if none holds folders that could be classes. */
static const struct folder *likeliest_part(const struct folder *folder,
                                           const struct dictionary *known,
                                           const struct folder *training) {
    const struct folder *best = NULL;
    for (size_t i = 0; i < folder->inner_count; i++) {
        const struct folder *inner = &folder->inner[i];
        if (inner == training || !could_be_part(inner, known)) {
            continue;
        }
        const int lead = best ? (int)part_named(inner->name) - (int)part_named(best->name) : 0;
        if (!best || (lead ? (lead > 0) == (training != NULL)
                           : example_count(inner) > example_count(best))) {
            best = inner;
        }
    }
    return best;
}

enum verdict { CLASSES, CLASSES_OR_PARTS, PARTS };

/* Parts hold the same subfolders. So may classes, as with cat/day and dog/day, and then names and
 * sizes have to decide. */
static enum verdict judge(const struct folder *folder, const struct dictionary *known,
                          const struct folder *training, const struct folder *other) {
    const struct census outer = census_of(folder, known);
    const bool are_named_parts = outer.parts > 1 && outer.parts == outer.count;
    if (outer.count < 2 || 2 * outer.known > outer.count) {
        return CLASSES;
    }
    if (!training) {
        return are_named_parts ? CLASSES_OR_PARTS : CLASSES;
    }
    const struct folder *classes = unwrapped(training, known);
    const struct census inner = census_of(classes, known);
    const size_t shared = other ? shared_names(classes, unwrapped(other, known)) : 0;
    const bool is_named = part_named(training->name) == PART_TRAINING;
    if (inner.known > outer.known || are_named_parts || (is_named && outer.parts > 1)) {
        return PARTS;
    }
    if (2 * shared <= inner.count || outer.known > 0) {
        return is_named && outer.count == 2 && !other && !outer.known ? PARTS : CLASSES;
    }
    const bool are_no_classes = inner.parts == inner.count ||
                                (inner.numbered == inner.count && !outer.numbered && !outer.parts);
    const bool is_lopsided =
        outer.count <= 3 && example_count(training) >= 2 * example_count(other);
    return !are_no_classes &&
                   (2 * outer.parts >= outer.count || inner.count > outer.count || is_lopsided)
               ? PARTS
               : CLASSES_OR_PARTS;
}

static bool is_for_training(const struct read_request *request) {
    return !request->model || request_value(request, OPTION_for_training);
}

static void notice_part(const struct folder *folder, const struct folder *part,
                        const struct folder *other, const struct read_request *request) {
    const struct phrase rest =
        !other ? phrase("%s", "")
        : is_for_training(request)
            ? phrase("; others, such as %s, are for judging a model", other->path)
            : phrase("; to evaluate on another, name it, as in %s", other->path);
    const struct phrase way_back =
        phrase_spelled(part_named(part->name) == PART_UNNAMED && !request->model
                           ? "; if they are the classes, list them in {classes}"
                           : "");
    options_notice(request->options,
                   "the subfolders of %s are taken as parts of a data set, and only %s is %s%s%s",
                   folder->path, part->path, is_for_training(request) ? "for training" : "read",
                   rest.text, way_back.text);
}

static psbc_status list_other_parts(const struct folder *folder, const struct dictionary *known,
                                    const struct class_folders *found) {
    for (enum part part = PART_TRAINING; part <= PART_TEST; part++) {
        for (const struct folder *inner = folder->inner;
             inner < folder->inner + folder->inner_count; inner++) {
            const bool is_next = inner != found->part && part_named(inner->name) == part &&
                                 could_be_part(inner, known);
            TRY(is_next && utf8_is_valid(inner->path)
                    ? dictionary_add(found->other_parts, inner->path, NULL)
                    : PSBC_OK);
        }
    }
    return PSBC_OK;
}

static psbc_status descend(const struct read_request *request, const struct dictionary *known,
                           struct class_folders *found) {
    for (;;) {
        const struct folder *folder = found->parent = unwrapped(found->part, known);
        const struct folder *training = likeliest_part(folder, known, NULL);
        const struct folder *other = training ? likeliest_part(folder, known, training) : NULL;
        const enum verdict verdict = judge(folder, known, training, other);
        if (verdict == CLASSES_OR_PARTS && !request->model) {
            options_notice(
                request->options,
                "%s: each subfolder is taken as a class; if they are parts of a data set, name %s",
                folder->path, training ? "the training one" : "a CSV of its files and labels");
        }
        if (verdict != PARTS || !training) {
            return PSBC_OK;
        }
        const bool takes_other = !is_for_training(request) && other;
        found->part = takes_other ? other : training;
        notice_part(folder, found->part, takes_other ? training : other, request);
        TRY(is_for_training(request) ? list_other_parts(folder, known, found) : PSBC_OK);
    }
}

psbc_status find_class_folders(const struct read_request *request, struct class_folders *found) {
    struct dictionary known = {0};
    psbc_status status = request_list(request, OPTION_classes, &known);
    status = status ? status : dictionary_add_all(&known, &request->classes);
    status = status ? status : descend(request, &known, found);
    dictionary_clear(&known);
    return status;
}
