#ifndef PSBC_CLI_OUTPUT_CSV_H
#define PSBC_CLI_OUTPUT_CSV_H

#include "output/file.h"

/* Writes one cell, quoted if need be. Text that a spreadsheet would run gets a leading ', and
 * a terminal gets control characters as \xNN. */
void csv_text(const struct output *output, const char *text);

#endif
