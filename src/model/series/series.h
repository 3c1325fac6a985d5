/* The network for time series. docs/models.md has the equations.
 *
 * A family is PAD species that sense one diffused line, through taps of one spacing. A group is PAD
 * families, one for each scale, whose lines are made together. */
#ifndef PSBC_MODEL_SERIES_SERIES_H
#define PSBC_MODEL_SERIES_SERIES_H

#include "model/linear_readout.h"
#include "model/scaling.h"

enum { GROUP_SPECIES = PAD * PAD, FAMILY_PHASES = LEVELS * PAD };

extern const struct network_ops series_ops;

struct series {
    struct network network;
    size_t groups;
    struct linear_readout readout;
    struct scaling scaling; /* of the channels */
    /* Tensors. */
    float *mix;        /* [groups][channels][PAD]: each family's weights of the channels */
    float *form;       /* [groups]: an enum sensed */
    float *spacing;    /* [families] */
    float *floor;      /* [families]: of the contrast that divides the drive; 0 where none does */
    float *taps;       /* [families][TAPS][PAD] */
    float *thresholds; /* [families][LEVELS][PAD] */
};

#endif
