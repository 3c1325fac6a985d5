/* PNG, by libpng, which reports a failure by a long jump. */
#include "io/images/decoders.h"

#include <png.h>
#include <stdlib.h>

static void fail(png_structp png, png_const_charp cause) {
    error_set("the PNG is broken or cut short (%s)", cause);
    png_longjmp(png, 1);
}

/* They concern chunks that hold no pixels. */
static void ignore_warning(png_structp png, png_const_charp warning) {
    (void)png;
    (void)warning;
}

/* Lays the picture over white, as viewers do, and drops its last channel. */
static void remove_alpha(const struct example *picture) {
    const size_t channels = picture->shape.channels;
    for (size_t i = 0; i < picture->shape.height * picture->shape.width; i++) {
        const uint8_t *pixel = picture->values + i * (channels + 1);
        const int alpha = pixel[channels];
        for (size_t c = 0; c < channels; c++) {
            picture->values[i * channels + c] =
                (uint8_t)((pixel[c] * alpha + 255 * (255 - alpha) + 127) / 255);
        }
    }
}

static int orientation_of(png_structp png, png_infop info) {
    png_uint_32 size = 0;
    png_bytep exif = NULL;
    return png_get_eXIf_1(png, info, &size, &exif) ? exif_orientation(exif, size) : 1;
}

static psbc_status read_pixels(png_structp png, png_infop info, struct example *picture) {
    png_set_expand(png);
    png_set_scale_16(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    const size_t line = png_get_rowbytes(png, info);
    picture->values = calloc(picture->shape.height, line);
    if (!picture->values) {
        return OUT_OF_MEMORY();
    }
    for (int pass = 0; pass < passes; pass++) {
        for (size_t y = 0; y < picture->shape.height; y++) {
            png_read_row(png, picture->values + y * line, NULL);
        }
    }
    if (png_get_channels(png, info) > picture->shape.channels) {
        remove_alpha(picture);
    }
    return PSBC_OK;
}

static psbc_status read_png(png_structp png, png_infop info, const struct decoding *decoding,
                            struct example *picture) {
    if (setjmp(png_jmpbuf(png)) != 0) {
        return PSBC_BAD_DATA;
    }
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX); /* ours give a clearer message */
    png_read_info(png, info);
    *picture =
        (struct example){{png_get_image_height(png, info), png_get_image_width(png, info),
                          png_get_color_type(png, info) & PNG_COLOR_MASK_COLOR ? 3 : 1, DATA_IMAGE},
                         orientation_of(png, info),
                         NULL};
    TRY(check_claimed_size(decoding, picture->shape.height, picture->shape.width,
                           picture->shape.channels + 1));
    return decoding->least_side > 0 ? read_pixels(png, info, picture) : PSBC_OK;
}

psbc_status decode_png(FILE *file, const struct decoding *decoding, struct example *picture) {
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, NULL, fail, ignore_warning);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    png_init_io(png, file);
    const psbc_status status = info ? read_png(png, info, decoding, picture) : OUT_OF_MEMORY();
    png_destroy_read_struct(&png, &info, NULL);
    return status;
}
