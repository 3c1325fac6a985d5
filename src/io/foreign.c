#include "io/foreign.h"

#include "base/bytes.h"
#include "base/memory.h"
#include "io/images/image_formats.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#define AS_CSV "; save the sheet as CSV"
#define BY_PYTHON(reader)                                                                          \
    "; save it as CSV, or give the Python package the frame from pandas." reader "()"
#define UNPACK "; unpack it, and give the folder or file that comes out"
#define TAR "a tar archive" UNPACK
#define BY_PIPE(program) "; pipe it through " program ", and give - as the file"

struct foreign {
    const char *mark, *advice;
};

/* A zip archive starts with the names of its first members. */
static const char *zip_advice(struct source *source) {
    static const struct foreign members[] = {
        {"opendocument.spreadsheet", "an OpenDocument spreadsheet" AS_CSV},
        {"xl/", "an Excel workbook" AS_CSV},
        {".npy",
         "a NumPy .npz archive; unzip it, and give its .npy files as the data and {labels}"}};
    char start[1 << 13];
    size_t size = 0;
    const char *ending = strrchr(source_name(source), '.');
    (void)source_read(source, start, sizeof start, &size);
    for (size_t i = 0; i < COUNT_OF(members); i++) {
        if (find_bytes(start, size, members[i].mark, strlen(members[i].mark))) {
            return members[i].advice;
        }
    }
    return ending && strncasecmp(ending, ".xls", strlen(".xls")) == 0 ? members[1].advice
                                                                      : "a zip archive" UNPACK;
}

static const char *advice_among(const struct source *source, const struct foreign *formats,
                                size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (source_starts_with(source, formats[i].mark, strlen(formats[i].mark))) {
            return formats[i].advice;
        }
    }
    return NULL;
}

/* As x.tar.xz, x.txz, x.tbz2 and x.tzst are. */
static bool is_named_as_tar(const char *name) {
    const char *ending = strrchr(name, '.');
    return ending && ((ending[1] == 't' && strchr(ending, 'z')) ||
                      (ending - name > 4 && strncasecmp(ending - 4, ".tar", 4) == 0));
}

static const char *advice_for(struct source *source) {
    static const struct foreign formats[] = {
        {"\xd0\xcf\x11\xe0", "an Excel workbook" AS_CSV},
        {"PAR1\x15", "a Parquet file" BY_PYTHON("read_parquet")},
        {"PAR1\x19", "a Parquet file" BY_PYTHON("read_parquet")},
        {"ARROW1", "an Arrow or Feather file" BY_PYTHON("read_feather")},
        {"$FL2@", "an SPSS file" BY_PYTHON("read_spss")},
        {"<stata_d", "a Stata file" BY_PYTHON("read_stata")},
        {"<?xml", "XML, as some programs write for Excel" AS_CSV},
        {"<!DOCTYP", "a web page, and not the data that it may link to"},
        {"<html", "a web page, and not the data that it may link to"},
        {"SQLite f", "an SQLite database; export the table as CSV"},
        {"\x89HDF", "an HDF5 file; save its arrays as NPY"},
        {PNG_MARK, "a PNG image, which psbc reads only from a file of its own, by name"},
        {JPEG_MARK, "a JPEG image, which psbc reads only from a file of its own, by name"},
        {"7z\xbc\xaf\x27\x1c", "a 7z archive" UNPACK},
        {"Rar!\x1a\x07", "a RAR archive" UNPACK},
    };
    static const struct foreign packings[] = {
        {"BZh91AY", "packed with bzip2" BY_PIPE("bzcat")},
        {"\xfd\x37zXZ", "packed with xz" BY_PIPE("xzcat")},
        {"\x28\xb5\x2f\xfd", "packed with zstd" BY_PIPE("zstdcat")},
        {"\x04\x22\x4d\x18", "packed with LZ4" BY_PIPE("lz4cat")},
        {"\x1f\x9d", "packed with compress" BY_PIPE("zcat")},
        {"\x1f\x8b", "gzipped twice" BY_PIPE("zcat")},
    };
    const char *packing = advice_among(source, packings, COUNT_OF(packings));
    if (packing) {
        return is_named_as_tar(source_name(source)) ? TAR : packing;
    }
    return source_starts_with(source, "PK\3\4", 4)
               ? zip_advice(source)
               : advice_among(source, formats, COUNT_OF(formats));
}

psbc_status refuse_foreign(struct source *source) {
    const char *advice = advice_for(source);
    return advice
               ? FAIL(PSBC_BAD_DATA, "%s is %s", source_name(source), phrase_spelled(advice).text)
               : PSBC_OK;
}

psbc_status explain_unreadable(struct source *source, psbc_status failure) {
    enum { MARK_AT = 257 };
    static const char mark[] = {'u', 's', 't', 'a', 'r'};
    char cause[ERROR_CAPACITY];
    (void)snprintf(cause, sizeof cause, "%s", psbc_last_error());
    char head[MARK_AT + sizeof mark] = {0};
    size_t size = 0;
    if (failure == PSBC_BAD_DATA && source_rewind(source) == PSBC_OK &&
        source_read(source, head, sizeof head, &size) == PSBC_OK &&
        memcmp(head + MARK_AT, mark, sizeof mark) == 0) {
        return FAIL(failure, "%s is " TAR, source_name(source));
    }
    if (memcmp(head + strlen("RIFF...."), "WAVE", 4) == 0 || memcmp(head, "fLaC", 4) == 0 ||
        memcmp(head, "OggS", 4) == 0) {
        return FAIL(failure, "%s is sound, which psbc reads only from a file of its own, by name",
                    source_name(source));
    }
    return FAIL(failure, "%s%s", cause,
                memcmp(head, "[{\"", 3) == 0 && strstr(cause, "MiB")
                    ? "; write this JSON with an object on each line, as jq -c '.[]' does"
                    : "");
}
