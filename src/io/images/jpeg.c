/* JPEG, by libjpeg-turbo, which reports a failure by a long jump. */
#include "base/memory.h"
#include "io/images/decoders.h"

#include <jpeglib.h>

#include <jerror.h> /* needs the header above */
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Real files have about ten. Each costs a pass over the whole image, however short it is. */
enum { MAX_SCANS = 200 };

#define CUT_SHORT() FAIL(PSBC_BAD_DATA, "the JPEG is broken, as it is cut short")

struct jpeg {
    struct jpeg_decompress_struct info;
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr monitor;
    jmp_buf on_failure;
    FILE *file;
    int orientation;  /* 0 until EXIF is met */
    bool has_run_out; /* of the file, before its closing marker */
};

static void fail(j_common_ptr info) {
    longjmp(((struct jpeg *)info)->on_failure, 1);
}

/* After these warnings libjpeg would go on with pixels that are not the picture's. */
static void warn(j_common_ptr info, int level) {
    const int code = info->err->msg_code;
    ((struct jpeg *)info)->has_run_out |= code == JWRN_JPEG_EOF;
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

/* Of the next byte that libjpeg will take. */
static off_t place_in_file(const struct jpeg *jpeg) {
    return ftello(jpeg->file) - (off_t)jpeg->info.src->bytes_in_buffer;
}

/* Takes an APP1 segment. libjpeg would hold all of them, however many. */
static boolean look_for_exif(j_decompress_ptr info) {
    static const char mark[] = "Exif\0";
    struct jpeg *jpeg = (struct jpeg *)info;
    const off_t at = place_in_file(jpeg);
    uint8_t head[2 + sizeof mark] = {0};
    (void)!pread(fileno(jpeg->file), head, sizeof head, at);
    const size_t size = size_max((size_t)head[0] << 8 | head[1], 2);
    if (!jpeg->orientation && size > sizeof head && memcmp(head + 2, mark, sizeof mark) == 0) {
        jpeg->orientation =
            exif_orientation(jpeg->file, at + (off_t)sizeof head, size - sizeof head);
    }
    info->src->skip_input_data(info, (long)size);
    return TRUE;
}

/* A download that broke off may have left zeros in place of the rest, and they decode as pixels. */
static bool ends_in_filler(const struct jpeg *jpeg) {
    if (jpeg->info.unread_marker || fseeko(jpeg->file, place_in_file(jpeg), SEEK_SET) != 0) {
        return false;
    }
    size_t zeros = 0;
    while (getc(jpeg->file) == 0) {
        zeros++;
    }
    return zeros > 2 && feof(jpeg->file);
}

/* A cut within a scan of Huffman codes has been warned of, but none between scans. A file that
 * lacks only its closing marker has all its pixels. */
static bool is_cut_short(struct jpeg *jpeg) {
    struct jpeg_decompress_struct *info = &jpeg->info;
    if (!jpeg_has_multiple_scans(info) && !jpeg->has_run_out) {
        return ends_in_filler(jpeg);
    }
    bool may_lack_some = info->arith_code || (jpeg_has_multiple_scans(info) && !info->coef_bits);
    for (int i = 0; info->coef_bits && i < info->num_components * DCTSIZE2; i++) {
        may_lack_some |= info->coef_bits[i / DCTSIZE2][i % DCTSIZE2] != 0;
    }
    return jpeg->has_run_out && may_lack_some;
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

static psbc_status read_pixels(struct jpeg *jpeg, struct example *picture) {
    struct jpeg_decompress_struct *info = &jpeg->info;
    (void)jpeg_start_decompress(info);
    const size_t line = picture->shape.width * (size_t)info->output_components;
    picture->values = calloc(picture->shape.height, line);
    if (!picture->values) {
        return OUT_OF_MEMORY();
    }
    while (info->output_scanline < info->output_height) {
        JSAMPROW row = (JSAMPROW)picture->values + info->output_scanline * line;
        (void)jpeg_read_scanlines(info, &row, 1);
    }
    if (info->out_color_space == JCS_CMYK) {
        cmyk_to_rgb(picture->values, picture->shape.height * picture->shape.width,
                    info->saw_Adobe_marker);
    }
    return is_cut_short(jpeg) ? CUT_SHORT() : PSBC_OK;
}

static psbc_status read_jpeg(struct jpeg *jpeg, const struct decoding *decoding,
                             struct example *picture) {
    struct jpeg_decompress_struct *info = &jpeg->info;
    jpeg_create_decompress(info);
    info->progress = &jpeg->monitor;
    jpeg_stdio_src(info, jpeg->file);
    jpeg_set_marker_processor(info, JPEG_APP0 + 1, look_for_exif);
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
        .orientation = jpeg->orientation ? jpeg->orientation : 1};
    return decoding->least_side > 0 ? read_pixels(jpeg, picture) : PSBC_OK;
}

static psbc_status read_or_explain(struct jpeg *jpeg, const struct decoding *decoding,
                                   struct example *picture) {
    if (setjmp(jpeg->on_failure) == 0) {
        return read_jpeg(jpeg, decoding, picture);
    }
    if (jpeg->has_run_out) {
        return CUT_SHORT();
    }
    char cause[JMSG_LENGTH_MAX];
    jpeg->errors.format_message((j_common_ptr)&jpeg->info, cause);
    return jpeg->errors.msg_code == JERR_OUT_OF_MEMORY
               ? OUT_OF_MEMORY()
               : FAIL(PSBC_BAD_DATA, "the JPEG is broken or not supported (%s)", cause);
}

psbc_status decode_jpeg(FILE *file, const struct decoding *decoding, struct example *picture) {
    struct jpeg jpeg = {.monitor.progress_monitor = count_scans, .file = file};
    jpeg.info.err = jpeg_std_error(&jpeg.errors);
    jpeg.errors.error_exit = fail;
    jpeg.errors.emit_message = warn;
    const psbc_status status = read_or_explain(&jpeg, decoding, picture);
    jpeg_destroy_decompress(&jpeg.info);
    return status;
}
