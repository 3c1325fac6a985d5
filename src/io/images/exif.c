/* The one EXIF tag that matters here, from the first directory of a TIFF 6.0 structure. */
#include "base/memory.h"
#include "io/images/decoders.h"

#include <unistd.h>

enum { HEADER_BYTES = 8, ENTRY_BYTES = 12, ORIENTATION_TAG = 274, TYPE_SHORT = 3 };

static size_t number_at(const uint8_t *tiff, size_t at, size_t bytes) {
    size_t number = 0;
    for (size_t i = 0; i < bytes; i++) {
        number = number << 8 | tiff[at + (tiff[0] == 'M' ? i : bytes - 1 - i)];
    }
    return number;
}

static int orientation_in(const uint8_t *tiff, size_t size) {
    if (size < HEADER_BYTES || (tiff[0] != 'M' && tiff[0] != 'I') ||
        number_at(tiff, 4, 4) > size - 2) {
        return 1;
    }
    size_t at = number_at(tiff, 4, 4) + 2;
    for (size_t left = number_at(tiff, at - 2, 2); left > 0 && size - at >= ENTRY_BYTES;
         left--, at += ENTRY_BYTES) {
        if (number_at(tiff, at, 2) == ORIENTATION_TAG) {
            const size_t value =
                number_at(tiff, at + 8, number_at(tiff, at + 2, 2) == TYPE_SHORT ? 2 : 4);
            return value >= 1 && value <= 8 ? (int)value : 1;
        }
    }
    return 1;
}

int exif_orientation(FILE *file, off_t start, size_t size) {
    uint8_t tiff[UINT16_MAX]; /* all that a JPEG's block can hold */
    const ssize_t count = pread(fileno(file), tiff, size_min(size, sizeof tiff), start);
    return count > 0 ? orientation_in(tiff, (size_t)count) : 1;
}
