#include "learn/train/augment.h"

#include <string.h>

static size_t source_of(size_t at, size_t offset, size_t shift, size_t length) {
    return size_min(size_max(at + offset, shift) - shift, length - 1);
}

void augment(const struct network_config *config, struct random *random, size_t size,
             const void *image, void *augmented) {
    const struct shape shape = config->shape;
    const size_t shift = config->settings.shift;
    const size_t down = random_below(random, 2 * shift + 1);
    const size_t across = random_below(random, 2 * shift + 1);
    const bool mirror = config->settings.flip && random_below(random, 2);
    const size_t pixel = shape.channels * size;
    char *to = augmented;
    for (size_t y = 0; y < shape.height; y++) {
        const char *line =
            (const char *)image + source_of(y, down, shift, shape.height) * shape.width * pixel;
        for (size_t x = 0; x < shape.width; x++, to += pixel) {
            const size_t from =
                source_of(mirror ? shape.width - 1 - x : x, across, shift, shape.width);
            if (pixel == 1) {
                *to = line[from];
            } else {
                memcpy(to, line + from * pixel, pixel);
            }
        }
    }
}
