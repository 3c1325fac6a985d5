/* Draws the species: their channels, scales, taps and thresholds. */
#ifndef PSBC_MODEL_SERIES_DRAW_H
#define PSBC_MODEL_SERIES_DRAW_H

#include "model/network.h"

psbc_status series_draw(struct network *network, struct subset subset, struct random *random);

#endif
