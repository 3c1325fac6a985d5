#ifndef PSBC_CLI_OUTPUT_FINDINGS_CSV_H
#define PSBC_CLI_OUTPUT_FINDINGS_CSV_H

#include "findings.h"
#include "output/file.h"

/* A line for each labelled row, from the most doubtful down; then the rows to label next; and then
 * any other unlabelled rows that have copies. */
void findings_write_csv(const struct output *output, const struct findings *findings);

#endif
