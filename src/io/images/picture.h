/* One image file, decoded to grey or RGB, with any alpha, in 8 or 16 bits. */
#ifndef PSBC_IO_IMAGES_PICTURE_H
#define PSBC_IO_IMAGES_PICTURE_H

#include "front_end/front_end.h"

#include <stdio.h>

struct decoding {
    size_t
        least_side;   /* a JPEG is shrunk while its sides stay this long; 0 reads the header only */
    size_t memory;    /* the most bytes that decoding may take */
    size_t file_size; /* set by picture_read() */
};

/* A message gives the cause, and leaves the file's name to the caller. */
psbc_status picture_read(const char *path, struct decoding decoding, struct example *picture);
/* The same for pixels in memory, which it copies. */
psbc_status picture_copy(const psbc_image *image, struct decoding decoding,
                         struct example *picture);

#endif
