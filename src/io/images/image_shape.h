/* The shape to which image files are brought. */
#ifndef PSBC_IO_IMAGES_IMAGE_SHAPE_H
#define PSBC_IO_IMAGES_IMAGE_SHAPE_H

#include "io/images/image_list.h"

/* The model's, or that of option shape, or one that follows the files' own sizes. */
psbc_status choose_image_shape(const struct image_list *list, const struct read_request *request,
                               struct shape *shape);

#endif
