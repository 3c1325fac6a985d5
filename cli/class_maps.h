/* Where in an image a model sees a class. */
#ifndef PSBC_CLI_CLASS_MAPS_H
#define PSBC_CLI_CLASS_MAPS_H

#include "classifier.h"

/* For the label and then the rival, {"class", "map"}, with a list for each line of squares. */
json_t *class_maps_of(const struct classifier *classifier, const psbc_data *data, size_t row,
                      size_t label, size_t rival);
/* Draws those side by side, in characters. */
void class_maps_print(const json_t *maps);

#endif
