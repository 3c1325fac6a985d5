/* The encoder of text that the options ask for: the hub's, or the one in a user's folder. */
#ifndef PSBC_IO_ENCODERS_TEXT_CHECKPOINT_H
#define PSBC_IO_ENCODERS_TEXT_CHECKPOINT_H

#include "data/source/request.h"

psbc_status text_checkpoint_load(const struct read_request *request,
                                 struct shared_encoder **encoder);

#endif
