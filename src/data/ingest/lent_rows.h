/* Rows of another file that a table's schema is also learned from. */
#ifndef PSBC_DATA_INGEST_LENT_ROWS_H
#define PSBC_DATA_INGEST_LENT_ROWS_H

#include "data/ingest/profile.h"

/* Takes them as if they followed the profile's own, and rewinds them. It takes none if they lack
 * one of its columns. */
psbc_status profile_take_lent_rows(struct table_profile *profile, struct row_source *lent);

#endif
