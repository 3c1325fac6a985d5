/* Fits the front end of image files and any encoder after it to each other. */
#ifndef PSBC_IO_ENCODERS_ENCODER_FIT_H
#define PSBC_IO_ENCODERS_ENCODER_FIT_H

#include "front_end/front_end.h"

/* As front_end_fit(). It also sets the front end's encoder, if the rows are to be encoded. */
psbc_status fit_with_encoder(struct examples images, const struct read_request *request,
                             struct front_end *front_end, struct row_layout *layout);

#endif
