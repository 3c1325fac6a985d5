/* Whether an array of three axes holds series, and along which axis their time runs. */
#ifndef PSBC_IO_ARRAYS_SERIES_AXES_H
#define PSBC_IO_ARRAYS_SERIES_AXES_H

#include "io/arrays/layout.h"

/* Whether the model, or else the kind that the options name, is one of series. */
bool asks_for_series(const struct read_request *request);
/* `given` is option shape. */
psbc_status layout_of_three_axes(const struct read_request *request,
                                 const struct array_facts *array, struct shape given,
                                 struct array_layout *layout);

#endif
