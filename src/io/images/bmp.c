/* BMP, by stb_image. */
#include "base/memory.h"
#include "io/images/decoders.h"

#ifdef PSBC_BMP

#include <stb_image.h>
#include <stdlib.h>
#include <unistd.h>

/* stb_image takes zeros for what lies past the end, so the reading has to tell of that. */
struct stream {
    FILE *file;
    bool has_run_out;
};

static int read_bytes(void *context, char *bytes, int size) {
    struct stream *stream = context;
    const size_t count = fread(bytes, 1, (size_t)size, stream->file);
    stream->has_run_out |= count == 0;
    return (int)count;
}

static void skip_bytes(void *context, int count) {
    (void)fseek(((struct stream *)context)->file, count, SEEK_CUR);
}

static int has_ended(void *context) {
    return ((struct stream *)context)->has_run_out;
}

static const stbi_io_callbacks callbacks = {read_bytes, skip_bytes, has_ended};

/* Grey images have a palette of greys, between the two headers and the pixels. */
static bool is_grey(FILE *file) {
    enum { FILE_HEADER = 14, LEAST_HEADER = 40, ENTRY = 4 };
    uint8_t head[2048];
    const ssize_t count = pread(fileno(file), head, sizeof head, 0);
    if (count < FILE_HEADER + LEAST_HEADER || head[FILE_HEADER] < LEAST_HEADER || head[28] > 8) {
        return false;
    }
    const size_t end = size_min(head[10] | (size_t)head[11] << 8, (size_t)count);
    bool grey = true;
    for (size_t at = FILE_HEADER + head[FILE_HEADER]; at + ENTRY <= end; at += ENTRY) {
        grey &= head[at] == head[at + 1] && head[at] == head[at + 2];
    }
    return grey;
}

psbc_status decode_bmp(FILE *file, const struct decoding *decoding, struct example *picture) {
    struct stream stream = {.file = file};
    int width = 0;
    int height = 0;
    int channels = 0;
    if (!stbi_info_from_callbacks(&callbacks, &stream, &width, &height, &channels) || width <= 0 ||
        height == 0) {
        return FAIL(PSBC_BAD_DATA, "the BMP is broken, or compressed, which is not supported");
    }
    channels = is_grey(file) ? 1 : channels;
    /* The height is negative where the lines run from the top. */
    *picture = (struct example){{(size_t)labs(height), (size_t)width, (size_t)channels, DATA_IMAGE},
                                .orientation = 1};
    TRY(check_claimed_size(decoding, picture->shape.height, picture->shape.width, 4));
    if (decoding->least_side == 0) {
        return PSBC_OK;
    }
    stream.has_run_out = fseek(file, 0, SEEK_SET) != 0;
    picture->values =
        stbi_load_from_callbacks(&callbacks, &stream, &width, &height, &(int){0}, channels);
    return picture->values && !stream.has_run_out
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA, "the BMP is broken or cut short");
}

#else

WITHOUT_DECODER(decode_bmp, "BMP", "stb_image")

#endif
