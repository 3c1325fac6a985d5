#include "io/texts/text_files.h"

#include "base/memory.h"
#include "data/cells/numbers.h"
#include "io/stream/whole_file.h"

#include <string.h>
#include <strings.h>

enum { HEAD_BYTES = 4096, SAMPLED_FILES = 32, FEW_DIGITS = 8 };

static bool is_among(const char *word, size_t length, const char *const *list) {
    while (*list && (strlen(*list) != length || strncasecmp(word, *list, length) != 0)) {
        list++;
    }
    return *list != NULL;
}

bool is_text_file(const char *path) {
    static const char *const about_data[] = {"readme", "license", "licence", "copying", NULL};
    static const char *const of_tables[] = {".csv",  ".tsv", ".json", ".jsonl",  ".ndjson",
                                            ".arff", ".ts",  ".svm",  ".libsvm", NULL};
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    const char *ending = strrchr(name, '.');
    if (is_among(name, strcspn(name, "."), about_data) ||
        (ending && is_among(ending, strlen(ending), of_tables))) {
        return false;
    }
    char head[HEAD_BYTES];
    const bool is_named = ending && strcasecmp(ending, ".txt") == 0;
    const size_t size = file_head(path, head, is_named ? 0 : sizeof head);
    if (size == NOWHERE || size < strlen("%PDF")) {
        return size != NOWHERE;
    }
    const bool is_utf16 = memcmp(head, "\xff\xfe", 2) == 0 || memcmp(head, "\xfe\xff", 2) == 0;
    return is_utf16 || (!memchr(head, 0, size) && memcmp(head, "%PDF", strlen("%PDF")) != 0);
}

static bool holds_numbers(const char *path) {
    char head[HEAD_BYTES];
    const size_t size = file_head(path, head, sizeof head);
    size_t digits = 0;
    size_t letters = 0;
    for (size_t i = 0; size != NOWHERE && i < size; i++) {
        digits += is_digit(head[i]);
        letters += (uint8_t)head[i] >= 'A';
    }
    return digits > letters && (digits > FEW_DIGITS || letters == 0);
}

bool files_hold_numbers(const struct folder_tree *tree) {
    const size_t sampled = size_min(tree->count, SAMPLED_FILES);
    size_t numeric = 0;
    for (size_t i = 0; i < sampled; i++) {
        numeric += holds_numbers(tree->files[i * tree->count / sampled]);
    }
    return 2 * numeric > sampled;
}
