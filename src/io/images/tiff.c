/* The first page of a TIFF, by libtiff. */
#include "base/memory.h"
#include "io/images/decoders.h"

#ifdef PSBC_TIFF

#include <stdlib.h>
#include <string.h>
#include <tiffio.h>
#include <unistd.h>

struct page {
    TIFF *tiff;
    uint16_t bits, samples, photometric, planes;
    bool is_premultiplied;
    struct phrase cause; /* libtiff's first error */
};

static int keep_error(TIFF *tiff, void *context, const char *part, const char *format,
                      va_list arguments) {
    (void)tiff;
    (void)part;
    struct phrase *cause = context;
    if (cause && !*cause->text) {
        (void)vsnprintf(cause->text, sizeof cause->text, format, arguments);
    }
    return 1; /* or libtiff would print it */
}

static psbc_status broken(const struct page *page) {
    return FAIL(PSBC_BAD_DATA, "the TIFF is broken, cut short or not supported (%s)",
                *page->cause.text ? page->cause.text : "its pixels cannot be read");
}

/* Whether the samples are the pixels' own values, which keep their depth and their alpha. */
static bool is_plain(const struct page *page) {
    return (page->bits == 8 || page->bits == 16) &&
           (page->photometric == PHOTOMETRIC_MINISBLACK ||
            page->photometric == PHOTOMETRIC_MINISWHITE ||
            (page->photometric == PHOTOMETRIC_RGB && page->samples >= 3));
}

static psbc_status read_header(struct page *page, struct example *picture) {
    uint32_t height = 0;
    uint32_t width = 0;
    uint16_t format = 0;
    uint16_t orientation = 0;
    uint16_t extra_count = 0;
    const uint16_t *extras = NULL;
    TIFFGetField(page->tiff, TIFFTAG_IMAGELENGTH, &height);
    TIFFGetField(page->tiff, TIFFTAG_IMAGEWIDTH, &width);
    TIFFGetFieldDefaulted(page->tiff, TIFFTAG_BITSPERSAMPLE, &page->bits);
    TIFFGetFieldDefaulted(page->tiff, TIFFTAG_SAMPLESPERPIXEL, &page->samples);
    TIFFGetFieldDefaulted(page->tiff, TIFFTAG_PLANARCONFIG, &page->planes);
    TIFFGetFieldDefaulted(page->tiff, TIFFTAG_SAMPLEFORMAT, &format);
    TIFFGetFieldDefaulted(page->tiff, TIFFTAG_ORIENTATION, &orientation);
    TIFFGetFieldDefaulted(page->tiff, TIFFTAG_EXTRASAMPLES, &extra_count, &extras);
    page->photometric = page->samples >= 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK;
    TIFFGetField(page->tiff, TIFFTAG_PHOTOMETRIC, &page->photometric);
    if (format != SAMPLEFORMAT_UINT || page->bits > 16) {
        return FAIL(PSBC_BAD_DATA, "a TIFF of signed, 32-bit or floating-point values is not "
                                   "supported; give such images as an NPY array");
    }
    const size_t colours = page->photometric <= PHOTOMETRIC_MINISBLACK ? 1 : 3;
    const bool may_be_clear = is_plain(page) && page->samples == colours + 1 && extra_count == 1 &&
                              *extras != EXTRASAMPLE_UNSPECIFIED;
    /* A fourth sample without a meaning is padding. */
    if (is_plain(page) && page->samples > colours + (may_be_clear || colours == 3)) {
        return FAIL(PSBC_BAD_DATA,
                    "a TIFF of %d bands is not supported; give such images as an NPY array",
                    page->samples);
    }
    page->is_premultiplied = may_be_clear && *extras == EXTRASAMPLE_ASSOCALPHA;
    *picture = (struct example){{height, width, colours + may_be_clear, DATA_IMAGE},
                                orientation >= 1 && orientation <= 8 ? orientation : 1,
                                .is_deep = is_plain(page) && page->bits == 16};
    return height && width ? PSBC_OK : broken(page);
}

/* A strip or a tile. With separate planes it holds one channel. */
struct piece {
    uint32_t top, left, height, width;
    uint16_t plane;
    uint8_t *bytes;
};

static void place_piece(const struct page *page, struct piece piece, struct example *picture) {
    const struct shape shape = picture->shape;
    const size_t size = page->bits / 8U;
    const size_t held = page->planes == PLANARCONFIG_SEPARATE ? 1 : page->samples;
    for (size_t y = 0; y < size_min(piece.height, shape.height - piece.top); y++) {
        for (size_t x = 0; x < size_min(piece.width, shape.width - piece.left); x++) {
            const size_t pixel = (piece.top + y) * shape.width + piece.left + x;
            memcpy((uint8_t *)picture->values + (pixel * shape.channels + piece.plane) * size,
                   piece.bytes + (y * piece.width + x) * held * size,
                   size_min(held, shape.channels) * size);
        }
    }
}

static psbc_status read_pieces(const struct page *page, struct piece piece,
                               struct example *picture) {
    TIFF *tiff = page->tiff;
    const struct shape shape = picture->shape;
    const size_t planes = page->planes == PLANARCONFIG_SEPARATE ? shape.channels : 1;
    const size_t across = divide_up(shape.width, piece.width);
    for (size_t i = 0; i < divide_up(shape.height, piece.height) * across * planes; i++) {
        piece.plane = (uint16_t)(i % planes);
        piece.left = (uint32_t)(i / planes % across * piece.width);
        piece.top = (uint32_t)(i / planes / across * piece.height);
        const tmsize_t count =
            TIFFIsTiled(tiff)
                ? TIFFReadTile(tiff, piece.bytes, piece.left, piece.top, 0, piece.plane)
                : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, piece.top, piece.plane),
                                       piece.bytes, -1);
        TRY(count > 0 ? PSBC_OK : broken(page));
        place_piece(page, piece, picture);
    }
    return PSBC_OK;
}

/* Makes 0 black, and the colours independent of the alpha. */
static void straighten(const struct page *page, const struct example *picture) {
    const size_t channels = picture->shape.channels;
    const size_t white = picture->is_deep ? UINT16_MAX : UINT8_MAX;
    uint8_t *bytes = picture->values;
    uint16_t *counts = picture->values;
    for (size_t at = 0; at < shape_features(picture->shape); at += channels) {
        const size_t alpha =
            picture->is_deep ? counts[at + channels - 1] : bytes[at + channels - 1];
        for (size_t i = at; i < at + colour_count(picture->shape); i++) {
            size_t value = picture->is_deep ? counts[i] : bytes[i];
            if (page->is_premultiplied && alpha > 0) {
                value = size_min((value * white + alpha / 2) / alpha, white);
            }
            value = page->photometric == PHOTOMETRIC_MINISWHITE ? white - value : value;
            if (picture->is_deep) {
                counts[i] = (uint16_t)value;
            } else {
                bytes[i] = (uint8_t)value;
            }
        }
    }
}

static psbc_status read_plain(const struct page *page, struct piece piece,
                              struct example *picture) {
    const size_t size = size_max(
        (size_t)(TIFFIsTiled(page->tiff) ? TIFFTileSize(page->tiff) : TIFFStripSize(page->tiff)),
        (size_t)piece.height * piece.width * page->samples * page->bits / 8);
    picture->values = calloc(shape_features(picture->shape), page->bits / 8U);
    piece.bytes = NEW(uint8_t, size);
    const psbc_status status =
        picture->values && piece.bytes ? read_pieces(page, piece, picture) : OUT_OF_MEMORY();
    free(piece.bytes);
    if (status == PSBC_OK &&
        (page->is_premultiplied || page->photometric == PHOTOMETRIC_MINISWHITE)) {
        straighten(page, picture);
    }
    return status;
}

/* Palettes, few bits, inks and JPEG's colours, which libtiff turns into four bytes a pixel. */
static psbc_status read_converted(const struct page *page, struct example *picture) {
    const struct shape shape = picture->shape;
    uint32_t *pixels = picture->values = calloc(shape.height * shape.width, sizeof *pixels);
    TRY(pixels ? PSBC_OK : OUT_OF_MEMORY());
    /* Asking for the file's own orientation leaves the lines as they are stored. */
    if (!TIFFReadRGBAImageOriented(page->tiff, (uint32_t)shape.width, (uint32_t)shape.height,
                                   pixels, picture->orientation, true)) {
        return broken(page);
    }
    for (size_t i = 0; i < shape.height * shape.width; i++) {
        const uint8_t colours[] = {TIFFGetR(pixels[i]), TIFFGetG(pixels[i]), TIFFGetB(pixels[i])};
        memcpy((uint8_t *)pixels + i * shape.channels, colours, shape.channels);
    }
    return PSBC_OK;
}

static psbc_status read_page(struct page *page, const struct decoding *decoding,
                             struct example *picture) {
    TRY(read_header(page, picture));
    const struct shape shape = picture->shape;
    struct piece piece = {.width = (uint32_t)shape.width};
    if (TIFFIsTiled(page->tiff)) {
        TIFFGetField(page->tiff, TIFFTAG_TILELENGTH, &piece.height);
        TIFFGetField(page->tiff, TIFFTAG_TILEWIDTH, &piece.width);
    } else {
        TIFFGetFieldDefaulted(page->tiff, TIFFTAG_ROWSPERSTRIP, &piece.height);
        piece.height = (uint32_t)size_min(piece.height, shape.height);
    }
    TRY(piece.height && piece.width ? PSBC_OK : broken(page));
    /* One piece may be as large as the picture, and is held beside it. */
    TRY(check_claimed_size(decoding, size_max(shape.height, piece.height),
                           size_max(shape.width, piece.width),
                           2 * size_max(sizeof(uint32_t), page->samples * page->bits / 8U)));
    return decoding->least_side == 0 ? PSBC_OK
           : is_plain(page)          ? read_plain(page, piece, picture)
                                     : read_converted(page, picture);
}

psbc_status decode_tiff(FILE *file, const struct decoding *decoding, struct example *picture) {
    struct page page = {0};
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    TRY(options ? PSBC_OK : OUT_OF_MEMORY());
    TIFFOpenOptionsSetErrorHandlerExtR(options, keep_error, &page.cause);
    TIFFOpenOptionsSetWarningHandlerExtR(options, keep_error, NULL);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, (tmsize_t)size_min(decoding->memory, INT32_MAX));
    (void)lseek(fileno(file), 0, SEEK_SET);
    page.tiff = TIFFFdOpenExt(fileno(file), "the file", "rm", options);
    TIFFOpenOptionsFree(options);
    const psbc_status status = page.tiff ? read_page(&page, decoding, picture) : broken(&page);
    if (page.tiff) {
        TIFFCleanup(page.tiff); /* which leaves the file open */
    }
    return status;
}

#else

WITHOUT_DECODER(decode_tiff, "TIFF", "libtiff")

#endif
