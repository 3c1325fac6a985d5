/* An image file, through the decoder and each rule for resizing. */
#include "harness.h"

#include "front_end/resize/levels.h"
#include "front_end/resize/resample.h"
#include "io/images/picture.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const struct shape shape = shape_of(1 + size % 7, 1 + size % 11, size % 2 ? 1 : 3);
    const char *path = as_file(bytes, size);
    struct example header;
    struct example picture;
    const psbc_status has_header =
        picture_read(path, (struct decoding){.memory = SIZE_MAX}, &header);
    if (picture_read(path, (struct decoding){1 + size % 40, .memory = 1 << 22}, &picture) ==
        PSBC_OK) {
        require(has_header == PSBC_OK && header.shape.channels == picture.shape.channels &&
                    header.orientation == picture.orientation,
                "the header tells of the same picture");
        const struct levels levels = {size % 3 ? 8 : 16, size % 5 ? UINT16_MAX : 4095,
                                      GROUND_BY_IMAGE, 128};
        require(levels_match_depth(levels, &picture) == PSBC_OK, "a picture can change its depth");
        levels_remove_alpha(levels, &picture);
        float *row = malloc(shape_features(shape) * sizeof *row);
        for (enum resize rule = RESIZE_STRETCH; row && rule <= RESIZE_PAD; rule++) {
            require(resample(&picture, shape, rule, size % 4 < 2, levels.padding, row) == PSBC_OK,
                    "a picture can be resized");
        }
        free(row);
    }
    free(picture.values);
    return 0;
}
