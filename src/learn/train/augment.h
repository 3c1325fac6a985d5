/* Random shifts and mirror images of training rows. */
#ifndef PSBC_LEARN_TRAIN_AUGMENT_H
#define PSBC_LEARN_TRAIN_AUGMENT_H

#include "model/network.h"

/* Writes a moved copy of the image, whose values have `size` bytes. Its edge pixels fill the gap.
 */
void augment(const struct network_config *config, struct random *random, size_t size,
             const void *image, void *augmented);

#endif
