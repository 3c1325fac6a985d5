/* What picture_read() is made of. */
#ifndef PSBC_IO_IMAGES_DECODERS_H
#define PSBC_IO_IMAGES_DECODERS_H

#include "io/images/picture.h"

#include <sys/types.h>

psbc_status decode_jpeg(FILE *file, const struct decoding *decoding, struct example *picture);
psbc_status decode_png(FILE *file, const struct decoding *decoding, struct example *picture);
psbc_status decode_tiff(FILE *file, const struct decoding *decoding, struct example *picture);
psbc_status decode_webp(FILE *file, const struct decoding *decoding, struct example *picture);
psbc_status decode_bmp(FILE *file, const struct decoding *decoding, struct example *picture);

/* Stands in for one of those where the build lacks its library. */
#define WITHOUT_DECODER(name, format, library)                                                     \
    psbc_status name(FILE *file, const struct decoding *decoding, struct example *picture) {       \
        (void)file;                                                                                \
        (void)decoding;                                                                            \
        (void)picture;                                                                             \
        return FAIL(PSBC_BAD_DATA,                                                                 \
                    format " needs " library ", which this psbc was built without");               \
    }

/* Refuses a size that the file cannot hold or that is too large, before anything is allocated. */
psbc_status check_claimed_size(const struct decoding *decoding, size_t height, size_t width,
                               size_t bytes_per_pixel);
/* From the EXIF block at that place, which starts with a TIFF header; 1 (upright) if it has no
 * valid one. The stream stays where it is. */
int exif_orientation(FILE *file, off_t start, size_t size);

#endif
