/* Tells image files by their names and by their first bytes. */
#ifndef PSBC_IO_IMAGES_IMAGE_FORMATS_H
#define PSBC_IO_IMAGES_IMAGE_FORMATS_H

#include <stdbool.h>
#include <stddef.h>

#define JPEG_MARK "\xff\xd8\xff"
#define PNG_MARK "\x89PNG"

enum { IMAGE_HEAD = 12 };

/* Whether the name ends as those of images do, in any case, whether or not psbc reads the format.
 */
bool has_image_ending(const char *name);
/* Whether such an ending stands anywhere in the text. */
bool mentions_images(const char *text, size_t size);
/* "JPEG", "WebP" and so on, from a file's first bytes padded with zeros; NULL if it is unknown. */
const char *image_format_of(const char head[IMAGE_HEAD]);
/* The same for a file; NULL too if it is no regular file, or cannot be read. */
const char *image_format_at(const char *path);
/* By its ending or its content. */
bool is_image_file(const char *path);

#endif
