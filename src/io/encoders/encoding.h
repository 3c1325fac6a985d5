/* Turns rows of pixels into encoded rows (data/encoded.h), on several threads. */
#ifndef PSBC_IO_ENCODERS_ENCODING_H
#define PSBC_IO_ENCODERS_ENCODING_H

#include "data/data.h"
#include "io/encoders/checkpoint.h"
#include "learn/threads/progress.h"
#include "pretrained/image_encoder.h"

struct encoding {
    const struct image_encoder *encoder;
    size_t threads;
    struct encoder_work *work; /* [threads] */
    struct progress progress;
    void *memory; /* the caller frees it */
};

/* For that many images, each of which is to be added to the progress. */
psbc_status encoding_start(const struct shared_encoder *encoder, const struct read_request *request,
                           size_t count, struct encoding *self);
psbc_status encoding_run(struct encoding *self, size_t worker, const void *pixels, psbc_type type,
                         void *row);

/* That of bytes or of fractions, if the images hold those. Otherwise it is the range that they use,
 * leaving a few odd ones aside. */
struct pixel_range usual_range(const psbc_data *data);

/* Encodes images where they stand, if they are not encoded yet and the request wants that. */
psbc_status encode_in_place(const struct read_request *request, psbc_data *data);

#endif
