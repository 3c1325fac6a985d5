/* The squares of pixels, or stretches of time, that some models' explanations hide. */
#ifndef PSBC_CLI_REGIONS_H
#define PSBC_CLI_REGIONS_H

#include "columns.h"

/* The schema has them if it has a `region_side`. */
bool has_regions(const json_t *schema);
size_t region_count(const json_t *schema);
struct column region_at(const json_t *schema, size_t index);
/* Such as "pixels 9-12,5-8". */
json_t *region_name(const json_t *schema, struct column region);

#endif
