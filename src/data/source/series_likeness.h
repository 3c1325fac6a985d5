/* Tells rows that are series from the rows of a table. */
#ifndef PSBC_DATA_INGEST_SERIES_LIKENESS_H
#define PSBC_DATA_INGEST_SERIES_LIKENESS_H

#include "data/source/row_source.h"

/* Shorter rows are a table's unless the user says otherwise. */
enum { FEWEST_STEPS = 10 };
/* More than this is not needed for a verdict. */
enum { LIKENESS_ROWS = 200, LIKENESS_COLUMNS = 1024 };

enum likeness { LIKE_TABLE, LIKE_EITHER, LIKE_SERIES };

/* A series' columns are on one scale, and neighbours go together more than others do. `values` is
 * [rows][width], with NaN for what is missing, and is overwritten. */
enum likeness series_likeness(double *values, size_t rows, size_t width);
/* Whether the file is named as in the UCR archive, as Beef_TRAIN.tsv is. */
bool has_archive_name(const struct row_source *rows);
/* Whether an option says what some column is for, which leaves the layout to the user. */
bool columns_are_assigned(const struct read_request *request);
/* Whether the rows are for a model of series, or an option asks for one. */
bool is_for_series(const struct read_request *request);

#endif
