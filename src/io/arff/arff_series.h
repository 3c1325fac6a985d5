/* The series of an ARFF file, as the UCR and UEA archives have them: an attribute for each step, or
 * one relational attribute, and then the class. */
#ifndef PSBC_IO_ARFF_ARFF_SERIES_H
#define PSBC_IO_ARFF_ARFF_SERIES_H

#include "io/arff/attributes.h"

/* If the table holds series, replaces it by a source of those, which then owns it. */
psbc_status arff_find_series(const struct attributes *attributes, struct row_source **rows);

#endif
