/* What the values of a row mean: their depth, and what shows through transparent pixels. It is one
 * rule for all the images of a model, so that they keep their brightness beside each other. */
#ifndef PSBC_FRONT_END_RESIZE_LEVELS_H
#define PSBC_FRONT_END_RESIZE_LEVELS_H

#include "front_end/front_end.h"

/* As a ground: white, or black for each image that white would hide. */
enum { GROUND_BY_IMAGE = 256 };

struct levels {
    unsigned depth;   /* 8 for rows of bytes; 16 for rows of a 16-bit image's own counts */
    unsigned white;   /* the count of a 16-bit image that stands for 255 in an 8-bit one */
    unsigned ground;  /* the grey behind transparent pixels, from 0 to 255 */
    unsigned padding; /* the rows' value beside an image that does not fill them */
};

/* `headers` has each image without its values, or all 0 where it cannot be read. */
psbc_status levels_fit(const struct examples *images, const struct example *headers,
                       const struct read_request *request, struct levels *levels);
/* For a model that was trained on arrays, and so has none of its own. */
struct levels levels_for_arrays(const psbc_model *model);
/* Whether it has 16 bits, and they are not just 8 written twice. */
bool needs_depth(const struct example *picture);
/* Brings the picture to the rows' depth. */
psbc_status levels_match_depth(struct levels levels, struct example *picture);
/* Lays a picture of that depth over the ground, and drops its alpha. */
void levels_remove_alpha(struct levels levels, struct example *picture);

/* Adds those that are not the usual ones, as json_put() does. */
json_t *levels_to_json(json_t *object, struct levels levels);
psbc_status levels_from_json(const json_t *object, struct levels *levels);

#endif
