/* What a column's name says of its use. */
#ifndef PSBC_DATA_CELLS_COLUMN_NAMES_H
#define PSBC_DATA_CELLS_COLUMN_NAMES_H

#include <stdbool.h>

/* As label, class_label and outcome are. */
bool is_label_name(const char *name);
/* As split and fold are: such a column is kept beside the labels, and often after them. */
bool is_bookkeeping_name(const char *name);
/* As time and step are. */
bool is_clock_name(const char *name);
/* As "time", "elapsed (s)" and "loggingTime" are: a word of it can mean nothing but a time. */
bool mentions_time(const char *name);
/* The seconds that such a column counts in, as "epoch (ms)" tells; 0 if its name does not. */
double time_unit_in(const char *name);

#endif
