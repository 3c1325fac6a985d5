#include "base/memory.h"
#include "base/resources.h"
#include "io/images/decoders.h"

/* Deflate packs at most 1,032 bytes into one, and those may hold 8 pixels each. A blank WebP or
 * TIFF can be smaller still, so a photograph's size is always believed. */
enum { MAX_PIXELS = 1 << 28, MAX_PIXELS_PER_BYTE = 8 * 1032, ALWAYS_BELIEVED = 1 << 24 };

psbc_status check_claimed_size(const struct decoding *decoding, size_t height, size_t width,
                               size_t bytes_per_pixel) {
    const size_t pixels = size_product(height, width);
    if (pixels > MAX_PIXELS) {
        return FAIL(PSBC_BAD_DATA, "it claims %zux%zu pixels, which is too large; the limit is %d",
                    height, width, MAX_PIXELS);
    }
    if (pixels > ALWAYS_BELIEVED && pixels / MAX_PIXELS_PER_BYTE > decoding->file_size) {
        return FAIL(PSBC_BAD_DATA, "it claims %zux%zu pixels, which is too large for its %zu bytes",
                    height, width, decoding->file_size);
    }
    if (pixels * bytes_per_pixel > decoding->memory) {
        return FAIL(PSBC_NO_MEMORY,
                    "its %zux%zu pixels would take %zu MB to decode, and the limit is %zu MB "
                    "({max_data_mb})",
                    height, width, divide_up(pixels * bytes_per_pixel, MEGABYTE),
                    decoding->memory / MEGABYTE);
    }
    return PSBC_OK;
}
