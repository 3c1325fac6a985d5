#include "io/images/picture.h"

#include "base/memory.h"
#include "io/images/decoders.h"
#include "io/images/image_formats.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static psbc_status decode_as(const char *format, FILE *file, const struct decoding *decoding,
                             struct example *picture) {
    static const struct {
        const char *format;
        psbc_status (*decode)(FILE *, const struct decoding *, struct example *);
    } decoders[] = {{"JPEG", decode_jpeg},
                    {"PNG", decode_png},
                    {"TIFF", decode_tiff},
                    {"WebP", decode_webp},
                    {"BMP", decode_bmp}};
    for (size_t i = 0; format && i < COUNT_OF(decoders); i++) {
        if (strcmp(format, decoders[i].format) == 0) {
            return decoders[i].decode(file, decoding, picture);
        }
    }
    return format ? FAIL(PSBC_BAD_DATA, "%s is not supported; convert it to JPEG or PNG", format)
                  : FAIL(PSBC_BAD_DATA, "it is not a JPEG, PNG, TIFF, WebP or BMP");
}

psbc_status picture_read(const char *path, struct decoding decoding, struct example *picture) {
    *picture = (struct example){0};
    struct stat about;
    if (stat(path, &about) != 0) {
        return FAIL(PSBC_BAD_DATA, "%s", strerror(errno));
    }
    if (!S_ISREG(about.st_mode) || about.st_size == 0) {
        return FAIL(PSBC_BAD_DATA, "it is %s", S_ISREG(about.st_mode) ? "empty" : "not a file");
    }
    decoding.file_size = (size_t)about.st_size;
    FILE *file = fopen(path, "rbe");
    if (!file) {
        return errno == ENOMEM ? OUT_OF_MEMORY() : FAIL(PSBC_BAD_DATA, "%s", strerror(errno));
    }
    char head[IMAGE_HEAD] = {0};
    const bool is_read = fread(head, 1, sizeof head, file) > 0 && fseek(file, 0, SEEK_SET) == 0;
    const char *format = is_read ? image_format_of(head) : NULL;
    const psbc_status status = decode_as(format, file, &decoding, picture);
    (void)fclose(file);
    return status;
}

psbc_status picture_copy(const psbc_image *image, struct decoding decoding,
                         struct example *picture) {
    *picture = (struct example){{image->height, image->width, image->channels, DATA_IMAGE},
                                image->orientation ? image->orientation : 1,
                                .is_deep = image->bits == 16};
    if (!image->pixels || shape_features(picture->shape) == 0 || image->channels > 4) {
        return FAIL(PSBC_BAD_DATA, "it needs some pixels, in 1 to 4 channels, and has the shape %s",
                    shape_phrase(picture->shape).text);
    }
    if ((image->bits != 8 && image->bits != 16) || image->orientation < 0 ||
        image->orientation > 8) {
        return FAIL(PSBC_BAD_DATA,
                    "it needs 8 or 16 bits and an orientation from 0 to 8, and has %d and %d",
                    image->bits, image->orientation);
    }
    const size_t pixel_bytes = image->channels * (size_t)image->bits / 8;
    decoding.file_size = SIZE_MAX;
    TRY(check_claimed_size(&decoding, image->height, image->width, pixel_bytes));
    if (decoding.least_side == 0) {
        return PSBC_OK;
    }
    picture->values = memory_copy(image->pixels, image->height * image->width, pixel_bytes);
    return picture->values ? PSBC_OK : OUT_OF_MEMORY();
}
