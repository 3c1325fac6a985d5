/* NPY: a magic string, a version, a length, and a Python literal such as
 * {'descr': '<f8', 'fortran_order': False, 'shape': (3, 4), } */
#include "io/arrays/array_rows.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { MAGIC_BYTES = 6, MAX_HEADER_BYTES = 1 << 20, WORD_BYTES = 32 };
enum { HAS_TYPE = 1, HAS_ORDER = 2, HAS_SHAPE = 4 };

static bool has_magic(const struct source *source) {
    return source_starts_with(source, "\x93NUMPY", MAGIC_BYTES);
}

static bool take(const char **at, const char *token) {
    *at += strspn(*at, " \t\r\n");
    const bool found = strncmp(*at, token, strlen(token)) == 0;
    *at += found ? strlen(token) : 0;
    return found;
}

static bool take_string(const char **at, char word[WORD_BYTES]) {
    if (!take(at, "'") && !take(at, "\"")) {
        return false;
    }
    const char *end = strchr(*at, (*at)[-1]);
    if (!end || end - *at >= WORD_BYTES) {
        return false;
    }
    memcpy(word, *at, (size_t)(end - *at));
    word[end - *at] = '\0';
    *at = end + 1;
    return true;
}

static bool take_shape(const char **at, struct array_header *header) {
    if (!take(at, "(")) {
        return false;
    }
    for (header->rank = 0; !take(at, ")"); header->rank++) {
        if (!is_digit(**at)) {
            return false;
        }
        char *end = NULL;
        header->sizes[size_min(header->rank, MAX_AXES - 1)] = strtoull(*at, &end, 10);
        *at = end + (*end == 'L'); /* as Python 2 wrote it */
        if (!take(at, ",") && **at != ')') {
            return false;
        }
    }
    return true;
}

static psbc_status parse_type(const char *name, const char *word, struct element_type *type) {
    const char *at = word + (*word && strchr("<>|=", *word));
    char *end = NULL;
    type->big_endian = *word == '>' || (*word != '<' && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
    type->kind = *at;
    type->size = *at && is_digit(at[1]) ? strtoull(at + 1, &end, 10) : 0;
    type->size = size_product(type->size, type->kind == 'U' ? sizeof(uint32_t) : 1);
    if (type->kind == 'O') {
        return FAIL(PSBC_BAD_DATA,
                    "%s is an object array, which holds pickled Python; save it as numbers or "
                    "text, with astype(float) or astype(str)",
                    name);
    }
    if (!end || *end || !element_is_supported(*type)) {
        return FAIL(PSBC_BAD_DATA,
                    "%s has elements of type %s%s; psbc reads booleans, integers, reals and text",
                    name, phrase_quoted(word).text, type->kind == 'c' ? ", which are complex" : "");
    }
    return PSBC_OK;
}

static psbc_status malformed(const char *name) {
    return FAIL(PSBC_BAD_DATA, "%s: the NPY header is malformed", name);
}

static psbc_status parse_entry(const char *name, const char **at, struct array_header *header,
                               unsigned *seen) {
    char word[WORD_BYTES];
    if (!take_string(at, word) || !take(at, ":")) {
        return malformed(name);
    }
    if (strcmp(word, "descr") == 0) {
        *seen |= HAS_TYPE;
        if (take(at, "[")) {
            return FAIL(PSBC_BAD_DATA,
                        "%s is a structured array; save it as a plain array or as CSV", name);
        }
        return take_string(at, word) ? parse_type(name, word, &header->type) : malformed(name);
    }
    if (strcmp(word, "fortran_order") == 0) {
        *seen |= HAS_ORDER;
        header->column_major = take(at, "True");
        return header->column_major || take(at, "False") ? PSBC_OK : malformed(name);
    }
    *seen |= HAS_SHAPE;
    return strcmp(word, "shape") == 0 && take_shape(at, header) ? PSBC_OK : malformed(name);
}

static psbc_status parse_literal(const char *name, const char *at, struct array_header *header) {
    unsigned seen = 0;
    if (!take(&at, "{")) {
        return malformed(name);
    }
    while (!take(&at, "}")) {
        TRY(parse_entry(name, &at, header, &seen));
        if (!take(&at, ",") && *at != '}') {
            return malformed(name);
        }
    }
    return seen == (HAS_TYPE | HAS_ORDER | HAS_SHAPE) ? PSBC_OK : malformed(name);
}

static psbc_status read_header(struct source *source, struct array_header *header) {
    const char *name = source_name(source);
    if (!has_magic(source)) {
        return FAIL(PSBC_BAD_DATA, "%s does not start as an NPY file does", name);
    }
    uint8_t start[MAGIC_BYTES + 2];
    TRY(source_read_exactly(source, start, sizeof start, "its NPY header"));
    const int version = start[MAGIC_BYTES];
    if (version < 1 || version > 3) {
        return FAIL(PSBC_BAD_DATA, "%s is NPY version %d; psbc reads versions 1 to 3", name,
                    version);
    }
    const size_t length_bytes = version == 1 ? 2 : 4;
    TRY(source_read_exactly(source, start, length_bytes, "its NPY header"));
    const size_t length = load_unsigned(start, length_bytes, false);
    if (length > MAX_HEADER_BYTES) {
        return malformed(name);
    }
    *header =
        (struct array_header){.format = "NPY", .length = sizeof start + length_bytes + length};
    char *literal = NEW(char, length + 1);
    psbc_status status =
        literal ? source_read_exactly(source, literal, length, "its NPY header") : OUT_OF_MEMORY();
    if (status == PSBC_OK) {
        status = parse_literal(name, literal, header);
    }
    free(literal);
    return status;
}

static bool recognises(const struct input *input) {
    return has_magic(input->source);
}

static psbc_status open_rows(const struct input *input, struct row_source **rows) {
    return array_rows_open(input, read_header, rows);
}

const struct format npy_format = {"npy", AS_BYTES, .may_hold_labels = true, recognises, open_rows};
