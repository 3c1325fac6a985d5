/* One JPEG or PNG file, decoded to bytes. */
#ifndef PSBC_IO_IMAGES_PICTURE_H
#define PSBC_IO_IMAGES_PICTURE_H

#include "base/error.h"

#include <stdbool.h>
#include <stdio.h>

struct picture {
    size_t height, width; /* as the file stores them, before the orientation */
    size_t channels;      /* 1 for grey, 3 for RGB */
    int orientation;      /* EXIF's, from 1 to 8 */
    uint8_t *pixels;      /* [height][width][channels]; the caller frees it, even after a failure */
};

struct decoding {
    size_t
        least_side;   /* a JPEG is shrunk while its sides stay this long; 0 reads the header only */
    size_t memory;    /* the most bytes that decoding may take */
    size_t file_size; /* set by picture_read() */
};

/* Whether the orientation exchanges height and width. */
static inline bool is_sideways(const struct picture *picture) {
    return picture->orientation > 4;
}

/* A message gives the cause, and leaves the file's name to the caller. */
psbc_status picture_read(const char *path, struct decoding decoding, struct picture *picture);

#endif
