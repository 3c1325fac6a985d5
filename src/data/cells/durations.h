/* Lengths of time and times of day, as seconds. */
#ifndef PSBC_DATA_CELLS_DURATIONS_H
#define PSBC_DATA_CELLS_DURATIONS_H

/* Reads 13:30, 1:30:05 PM, 37:30:05.5, 30:05.5 (minutes and seconds), pandas' -1 days +23:00:00,
 * Python's 1 day, 2:00:00, and ISO 8601's P1DT2H30M. NaN for anything else. */
double text_to_duration(const char *text);

#endif
