#include "io/images/image_formats.h"

#include "base/memory.h"
#include "io/stream/whole_file.h"

#include <string.h>
#include <strings.h>

static const char *const endings[] = {".jpg", ".jpeg", ".jpe",  ".jfif", ".png",  ".gif",  ".bmp",
                                      ".tif", ".tiff", ".webp", ".heic", ".heif", ".avif", ".jxl"};

bool has_image_ending(const char *name) {
    const char *ending = strrchr(name, '.');
    bool found = false;
    for (size_t i = 0; ending && i < COUNT_OF(endings); i++) {
        found |= strcasecmp(ending, endings[i]) == 0;
    }
    return found;
}

bool mentions_images(const char *text, size_t size) {
    for (size_t at = 0; at + 1 < size; at++) {
        const bool starts_ending = text[at] == '.' && text[at + 1] > '9';
        for (size_t i = 0; starts_ending && i < COUNT_OF(endings); i++) {
            if (strlen(endings[i]) <= size - at &&
                strncasecmp(text + at, endings[i], strlen(endings[i])) == 0) {
                return true;
            }
        }
    }
    return false;
}

const char *image_format_of(const char head[IMAGE_HEAD]) {
    static const struct {
        size_t at, size;
        const char *mark, *format;
    } marks[] = {{0, 3, JPEG_MARK, "JPEG"}, {0, 4, PNG_MARK, "PNG"},    {0, 6, "GIF87a", "GIF"},
                 {0, 6, "GIF89a", "GIF"},   {0, 4, "II*\0", "TIFF"},    {0, 4, "MM\0*", "TIFF"},
                 {0, 4, "II+\0", "TIFF"},   {0, 4, "MM\0+", "TIFF"},    {8, 4, "WEBP", "WebP"},
                 {4, 7, "ftyphei", "HEIC"}, {4, 8, "ftypmif1", "HEIC"}, {4, 8, "ftypavif", "AVIF"}};
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (memcmp(head + marks[i].at, marks[i].mark, marks[i].size) == 0) {
            return marks[i].format;
        }
    }
    return memcmp(head, "BM", 2) == 0 && memcmp(head + 6, "\0\0\0", 4) == 0 ? "BMP" : NULL;
}

const char *image_format_at(const char *path) {
    char head[IMAGE_HEAD] = {0};
    (void)file_head(path, head, sizeof head);
    return image_format_of(head);
}

bool is_image_file(const char *path) {
    return has_image_ending(path) || image_format_at(path);
}
