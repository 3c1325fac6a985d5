/* Names the formats that psbc does not read, with a way forward. */
#ifndef PSBC_IO_FOREIGN_H
#define PSBC_IO_FOREIGN_H

#include "io/stream/source.h"

/* Reads on from the start of a source that it refuses. */
psbc_status refuse_foreign(struct source *source);
/* Returns the failure to read a source as text, with a better message if it is a tar archive, whose
 * first bytes do not tell. */
psbc_status explain_unreadable(struct source *source, psbc_status failure);

#endif
