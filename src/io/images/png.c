/* PNG, by libpng, which reports a failure by a long jump. */
#include "io/images/decoders.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void fail(png_structp png, png_const_charp cause) {
    if (png_get_io_ptr(png) && feof((FILE *)png_get_io_ptr(png))) {
        error_set("the PNG is broken, as it is cut short");
    } else {
        error_set("the PNG is broken or cut short (%s)", cause);
    }
    png_longjmp(png, 1);
}

/* They concern chunks that hold no pixels. */
static void ignore_warning(png_structp png, png_const_charp warning) {
    (void)png;
    (void)warning;
}

/* libpng would hold the whole of an eXIf chunk, however large. */
static int orientation_of(FILE *file) {
    enum { SIGNATURE_BYTES = 8, CHECKSUM_BYTES = 4 };
    uint8_t head[8]; /* a chunk's length and type */
    for (off_t at = SIGNATURE_BYTES; pread(fileno(file), head, sizeof head, at) == sizeof head &&
                                     memcmp(head + 4, "IDAT", 4) != 0;) {
        at += (off_t)sizeof head;
        if (memcmp(head + 4, "eXIf", 4) == 0) {
            return exif_orientation(file, at, png_get_uint_32(head));
        }
        at += (off_t)png_get_uint_32(head) + CHECKSUM_BYTES;
    }
    return 1;
}

static psbc_status read_pixels(png_structp png, png_infop info, struct example *picture) {
    png_set_expand(png);
    if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) {
        png_set_swap(png);
    }
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    const size_t line = png_get_rowbytes(png, info);
    if (png_get_channels(png, info) != picture->shape.channels) {
        png_error(png, "its transparency does not suit its colours");
    }
    picture->values = calloc(picture->shape.height, line);
    if (!picture->values) {
        return OUT_OF_MEMORY();
    }
    for (int pass = 0; pass < passes; pass++) {
        for (size_t y = 0; y < picture->shape.height; y++) {
            png_read_row(png, (png_bytep)picture->values + y * line, NULL);
        }
    }
    return PSBC_OK;
}

static psbc_status read_png(png_structp png, png_infop info, const struct decoding *decoding,
                            struct example *picture) {
    if (setjmp(png_jmpbuf(png)) != 0) {
        return PSBC_BAD_DATA;
    }
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX); /* ours give a clearer message */
    /* Text, colour profiles and the like are skipped unread, whatever their size. */
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_set_chunk_malloc_max(png, PNG_UINT_31_MAX);
    png_read_info(png, info);
    const int type = png_get_color_type(png, info);
    const bool may_be_clear =
        (type & PNG_COLOR_MASK_ALPHA) || png_get_valid(png, info, PNG_INFO_tRNS);
    const size_t colours = type & PNG_COLOR_MASK_COLOR ? 3 : 1;
    *picture = (struct example){{png_get_image_height(png, info), png_get_image_width(png, info),
                                 colours + may_be_clear, DATA_IMAGE},
                                orientation_of(png_get_io_ptr(png)),
                                .is_deep = png_get_bit_depth(png, info) == 16};
    TRY(check_claimed_size(decoding, picture->shape.height, picture->shape.width,
                           (colours + 1) * (picture->is_deep ? 2 : 1)));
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
