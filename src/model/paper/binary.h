/* The two-class networks. Each layer is the paper's (2.15), and its read-out is (2.10):
 *
 *     U' = diffuse(U + dt f(U; alpha)),   margin = Mean(S(U)) - 1/2 = Mean((1 - 2P)(U - 1/2))
 *
 * `paper` puts out the margin. `additive` puts out the log-odds 5 Nu exp(g) margin + bias. */
#ifndef PSBC_MODEL_PAPER_BINARY_H
#define PSBC_MODEL_PAPER_BINARY_H

#include "model/network.h"

extern const struct network_ops paper_ops, additive_ops;

#endif
