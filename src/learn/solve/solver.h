/* Fits a network whose only trained part is a linear read-out. Each class's output is regressed on
 * 1 for its own rows and 0 for the others. A network that is continued has only the rest fitted, so
 * the penalty holds it near what it was. */
#ifndef PSBC_LEARN_SOLVE_SOLVER_H
#define PSBC_LEARN_SOLVE_SOLVER_H

#include "learn/train/trainer.h"

/* The member's owner frees what it holds, even after a failure. */
psbc_status solve_network(const struct fit *fit, struct member *member);
/* The working memory of that. The network may be an outline. */
size_t solver_bytes(const struct fit *fit, struct network *network);

#endif
