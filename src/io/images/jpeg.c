/* JPEG, by libjpeg-turbo, which reports a failure by a long jump. */
#include "base/memory.h"
#include "io/images/decoders.h"

#include <jpeglib.h>

#include <jerror.h> /* needs the header above */
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

/* Real files have about ten. Each costs a pass over the whole image, however short it is. */
enum { MAX_SCANS = 200 };

struct jpeg {
    struct jpeg_decompress_struct info;
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr monitor;
    jmp_buf on_failure;
};

static void fail(j_common_ptr info) {
    longjmp(((struct jpeg *)info)->on_failure, 1);
}

/* After these warnings libjpeg would go on with pixels that are not the picture's. */
static void warn(j_common_ptr info, int level) {
    const int code = info->err->msg_code;
    if (level < 0 &&
        (code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE || code == JWRN_MUST_RESYNC)) {
        fail(info);
    }
}

static void count_scans(j_common_ptr info) {
    if (((struct jpeg *)info)->info.input_scan_number > MAX_SCANS) {
        ERREXIT1(info, JERR_BAD_SCAN_SCRIPT, MAX_SCANS);
    }
}

static int orientation_of(const struct jpeg_decompress_struct *info) {
    static const char mark[] = "Exif\0";
    for (jpeg_saved_marker_ptr marker = info->marker_list; marker; marker = marker->next) {
        if (marker->data_length > sizeof mark && memcmp(marker->data, mark, sizeof mark) == 0) {
            return exif_orientation(marker->data + sizeof mark, marker->data_length - sizeof mark);
        }
    }
    return 1;
}

/* Adobe's programs store the light that each ink lets through, and others the ink. */
static void cmyk_to_rgb(uint8_t *pixels, size_t count, bool holds_light) {
    const int invert = holds_light ? 0 : UINT8_MAX;
    for (size_t i = 0; i < count; i++) {
        const int black = pixels[4 * i + 3] ^ invert;
        for (size_t c = 0; c < 3; c++) {
            pixels[3 * i + c] = (uint8_t)(((pixels[4 * i + c] ^ invert) * black + 127) / 255);
        }
    }
}

static psbc_status read_pixels(struct jpeg_decompress_struct *info, struct example *picture) {
    (void)jpeg_start_decompress(info);
    const size_t line = picture->shape.width * (size_t)info->output_components;
    picture->values = calloc(picture->shape.height, line);
    if (!picture->values) {
        return OUT_OF_MEMORY();
    }
    while (info->output_scanline < info->output_height) {
        JSAMPROW row = picture->values + info->output_scanline * line;
        (void)jpeg_read_scanlines(info, &row, 1);
    }
    if (info->out_color_space == JCS_CMYK) {
        cmyk_to_rgb(picture->values, picture->shape.height * picture->shape.width,
                    info->saw_Adobe_marker);
    }
    return PSBC_OK;
}

static psbc_status read_jpeg(struct jpeg *jpeg, FILE *file, const struct decoding *decoding,
                             struct example *picture) {
    struct jpeg_decompress_struct *info = &jpeg->info;
    jpeg_create_decompress(info);
    info->progress = &jpeg->monitor;
    jpeg_stdio_src(info, file);
    jpeg_save_markers(info, JPEG_APP0 + 1, UINT16_MAX);
    (void)jpeg_read_header(info, TRUE);
    if (info->out_color_space == JCS_UNKNOWN) {
        return FAIL(PSBC_BAD_DATA, "a JPEG of %d channels is not supported", info->num_components);
    }
    const size_t side = size_min(info->image_height, info->image_width);
    while (decoding->least_side > 0 && info->scale_denom < 8 * info->scale_num &&
           side * info->scale_num >= 2 * decoding->least_side * info->scale_denom) {
        info->scale_denom *= 2;
    }
    /* A file of several scans is held whole, at two bytes a coefficient. */
    TRY(check_claimed_size(decoding, info->image_height, info->image_width,
                           (size_t)info->num_components * (jpeg_has_multiple_scans(info) ? 3 : 1)));
    jpeg_calc_output_dimensions(info);
    *picture = (struct example){
        {info->output_height, info->output_width, info->num_components == 1 ? 1 : 3, DATA_IMAGE},
        orientation_of(info),
        NULL};
    return decoding->least_side > 0 ? read_pixels(info, picture) : PSBC_OK;
}

static psbc_status read_or_explain(struct jpeg *jpeg, FILE *file, const struct decoding *decoding,
                                   struct example *picture) {
    if (setjmp(jpeg->on_failure) == 0) {
        return read_jpeg(jpeg, file, decoding, picture);
    }
    char cause[JMSG_LENGTH_MAX];
    jpeg->errors.format_message((j_common_ptr)&jpeg->info, cause);
    return jpeg->errors.msg_code == JERR_OUT_OF_MEMORY
               ? OUT_OF_MEMORY()
               : FAIL(PSBC_BAD_DATA, "the JPEG is broken or not supported (%s)", cause);
}

psbc_status decode_jpeg(FILE *file, const struct decoding *decoding, struct example *picture) {
    struct jpeg jpeg = {.monitor.progress_monitor = count_scans};
    jpeg.info.err = jpeg_std_error(&jpeg.errors);
    jpeg.errors.error_exit = fail;
    jpeg.errors.emit_message = warn;
    const psbc_status status = read_or_explain(&jpeg, file, decoding, picture);
    jpeg_destroy_decompress(&jpeg.info);
    return status;
}
