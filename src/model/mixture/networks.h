/* The mixture's networks: one for images and signals, and one for tables. */
#ifndef PSBC_MODEL_MIXTURE_NETWORKS_H
#define PSBC_MODEL_MIXTURE_NETWORKS_H

#include "model/network.h"

extern const struct network_ops image_mixture_ops, table_mixture_ops;

#endif
