/* The unlabelled rows that are most worth labelling: each in turn is the one that would most
 * shorten the way from the doubtful rows to their nearest label. So it is typical of many, and
 * unlike those before it. This is the greedy choice for facility location (Nemhauser, Wolsey and
 * Fisher, 1978). */
#ifndef PSBC_LEARN_UNLABELLED_NEXT_ROWS_H
#define PSBC_LEARN_UNLABELLED_NEXT_ROWS_H

#include "learn/unlabelled/opinions.h"

/* Fills up to `count` of the graph's points, the best first, and sets it to how many. */
psbc_status choose_next_points(const struct opinions *opinions, uint32_t *points, size_t *count);

#endif
