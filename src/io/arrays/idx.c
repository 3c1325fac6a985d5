/* IDX: two zero bytes, an element type, a rank, a 32-bit size for each axis; all big-endian. */
#include "io/arrays/array_rows.h"

#include "base/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct {
    char code;
    struct element_type type;
} types[] = {{0x08, {'u', 1, true}}, {0x09, {'i', 1, true}}, {0x0b, {'i', 2, true}},
             {0x0c, {'i', 4, true}}, {0x0d, {'f', 4, true}}, {0x0e, {'f', 8, true}}};

static const struct element_type *type_of(const struct source *source) {
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (source_starts_with(source, (const char[]){0, 0, types[i].code}, 3)) {
            return &types[i].type;
        }
    }
    return NULL;
}

static psbc_status read_header(struct source *source, struct array_header *header) {
    const struct element_type *type = type_of(source);
    if (!type) {
        return FAIL(PSBC_BAD_DATA, "%s does not start as an IDX file does", source_name(source));
    }
    uint8_t word[4];
    TRY(source_read_exactly(source, word, sizeof word, "its IDX header"));
    *header = (struct array_header){.format = "IDX", .type = *type, .rank = word[3]};
    header->length = (1 + header->rank) * sizeof word;
    for (size_t axis = 0; axis < size_min(header->rank, MAX_AXES); axis++) {
        TRY(source_read_exactly(source, word, sizeof word, "its IDX header"));
        header->sizes[axis] = load_unsigned(word, sizeof word, true);
    }
    return PSBC_OK;
}

static bool recognises(const struct input *input) {
    return type_of(input->source) != NULL;
}

static psbc_status open_rows(const struct input *input, struct row_source **rows) {
    return array_rows_open(input, read_header, rows);
}

const struct format idx_format = {"idx", AS_BYTES, .may_hold_labels = true, recognises, open_rows};

/* The last "images" in the file's name that "-idx" or ".idx" follows, or NULL. */
static const char *find_images_word(const char *path) {
    const char *found = NULL;
    for (const char *at = path; (at = strstr(at, "images")); at++) {
        const char *rest = at + strlen("images");
        if (*rest && strchr("-._", *rest) && strncmp(rest + 1, "idx", 3) == 0 &&
            !strchr(rest, '/')) {
            found = at;
        }
    }
    return found;
}

psbc_status psbc_labels_beside(const char *images_path, char **labels_path) {
    static const char *const endings[] = {"idx1-ubyte", "idx1-ubyte.gz", "idx2-int", "idx2-int.gz"};
    *labels_path = NULL;
    const char *word = find_images_word(images_path);
    const size_t capacity = strlen(images_path) + sizeof "idx1-ubyte.gz";
    for (size_t i = 0; word && i < COUNT_OF(endings); i++) {
        char *path = malloc(capacity);
        if (!path) {
            return OUT_OF_MEMORY();
        }
        (void)snprintf(path, capacity, "%.*slabels%c%s", (int)(word - images_path), images_path,
                       word[strlen("images")], endings[i]);
        if (access(path, F_OK) == 0) {
            *labels_path = path;
            break;
        }
        free(path);
    }
    return PSBC_OK;
}
