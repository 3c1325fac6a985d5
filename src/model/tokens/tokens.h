/* The network of the kind `tokens`. */
#ifndef PSBC_MODEL_TOKENS_TOKENS_H
#define PSBC_MODEL_TOKENS_TOKENS_H

#include "model/network.h"

extern const struct network_ops tokens_ops;

#endif
