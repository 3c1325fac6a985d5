/* The mixture's network for images and series on one grid. */
#ifndef PSBC_MODEL_MIXTURE_RELEASE_0_1_IMAGE_MIXTURE_H
#define PSBC_MODEL_MIXTURE_RELEASE_0_1_IMAGE_MIXTURE_H

#include "model/network.h"

extern const struct network_ops image_mixture_ops;

#endif
