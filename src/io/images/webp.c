/* WebP, by libwebp. */
#include "base/memory.h"
#include "io/images/decoders.h"

#ifdef PSBC_WEBP

#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <webp/decode.h>

#define BROKEN() FAIL(PSBC_BAD_DATA, "the WebP is broken or cut short")

/* The EXIF chunk follows the pixels. Some writers begin it as JPEG's does. */
static int orientation_of(FILE *file) {
    enum { RIFF_HEADER = 12, CHUNK_HEADER = 8 };
    static const char mark[] = "Exif\0";
    uint8_t head[CHUNK_HEADER + sizeof mark];
    for (off_t at = RIFF_HEADER; pread(fileno(file), head, sizeof head, at) == sizeof head;) {
        const size_t size = head[4] | head[5] << 8 | head[6] << 16 | (size_t)head[7] << 24;
        at += CHUNK_HEADER;
        if (memcmp(head, "EXIF", 4) == 0) {
            const bool is_marked = memcmp(head + CHUNK_HEADER, mark, sizeof mark) == 0;
            return exif_orientation(file, at + (is_marked ? (off_t)sizeof mark : 0), size);
        }
        at += (off_t)round_up(size, 2);
    }
    return 1;
}

static psbc_status read_pixels(FILE *file, size_t size, struct example *picture) {
    const struct shape shape = picture->shape;
    uint8_t *bytes = malloc(size);
    picture->values = malloc(shape_features(shape));
    psbc_status status = bytes && picture->values ? PSBC_OK : OUT_OF_MEMORY();
    int width = 0;
    int height = 0;
    if (status == PSBC_OK &&
        !(fseek(file, 0, SEEK_SET) == 0 && fread(bytes, 1, size, file) == size &&
          WebPGetInfo(bytes, size, &width, &height) && (size_t)width == shape.width &&
          (size_t)height == shape.height &&
          (has_alpha(shape) ? WebPDecodeRGBAInto : WebPDecodeRGBInto)(
              bytes, size, picture->values, shape_features(shape),
              (int)(shape.width * shape.channels)))) {
        status = BROKEN();
    }
    free(bytes);
    return status;
}

psbc_status decode_webp(FILE *file, const struct decoding *decoding, struct example *picture) {
    enum { LONGEST_HEADER = 32, WORK_PER_PIXEL = 8 };
    uint8_t head[LONGEST_HEADER];
    WebPBitstreamFeatures features;
    if (WebPGetFeatures(head, fread(head, 1, sizeof head, file), &features) != VP8_STATUS_OK) {
        return BROKEN();
    }
    if (features.has_animation) {
        return FAIL(PSBC_BAD_DATA, "an animated WebP is not supported; save one of its frames");
    }
    *picture = (struct example){
        {(size_t)features.height, (size_t)features.width, features.has_alpha ? 4 : 3, DATA_IMAGE},
        .orientation = orientation_of(file)};
    const size_t pixels = picture->shape.height * picture->shape.width;
    TRY(check_claimed_size(decoding, picture->shape.height, picture->shape.width,
                           WORK_PER_PIXEL + decoding->file_size / pixels));
    return decoding->least_side > 0 ? read_pixels(file, decoding->file_size, picture) : PSBC_OK;
}

#else

WITHOUT_DECODER(decode_webp, "WebP", "libwebp")

#endif
