/* Whether the options ask for an encoder, and that of images: the hub's, or a user's own. */
#ifndef PSBC_IO_ENCODERS_CHECKPOINT_H
#define PSBC_IO_ENCODERS_CHECKPOINT_H

#include "data/data.h"
#include "data/source/request.h"

struct pixel_range {
    double black, white;
};

bool asks_for_encoder(const struct read_request *request);
/* Whether rows of that type are images to be encoded as they are read. */
bool wants_encoding(const struct read_request *request, enum data_type type);
/* Where the options ask for an encoder in vain. */
void notice_unused_encoder(const struct read_request *request, const psbc_data *data);

/* The first half: a description (image_encoder.h) without its levels, for the effort or else for
 * images of about the `given` shape. `side` is the pixels along those that it takes. The caller
 * releases the description, even after a failure. */
psbc_status checkpoint_describe(const struct read_request *request, struct shape given,
                                json_t **description, size_t *side);
/* The second half, for rows of that shape. */
psbc_status checkpoint_load(const struct read_request *request, json_t *description,
                            struct shape shape, struct pixel_range range,
                            struct shared_encoder **encoder);

#endif
