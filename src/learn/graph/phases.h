/* Labels that spread over a graph, and separate into phases. Each class has a field, with a value
 * in [0, 1] at every point. docs/models.md has the equations. */
#ifndef PSBC_LEARN_GRAPH_PHASES_H
#define PSBC_LEARN_GRAPH_PHASES_H

#include "learn/graph/graph.h"

struct sources {
    const int32_t *labels; /* [points], negative where a point is no source */
    size_t classes;
};

/* Centres each of scores[count][classes], and scales them all to a mean length of 1. Any `sources`
 * do not count in that mean. */
void standardise_scores(size_t count, size_t classes, const int32_t *sources, float *scores);
/* The fields[classes] that one point's standardised scores start it with. */
void first_phases(size_t classes, const float *scores, float *fields);

/* Diffusion alone, as in Poisson learning (Calder, Cook, Thorpe and Slepcev, 2020). Fills
 * standardised scores[points][classes]. */
psbc_status spread_labels(const struct graph *graph, struct sources sources, float *scores);
/* Starts from standardised scores, and takes steps of diffusion and reaction (Bertozzi and Flenner,
 * 2012), with as much diffusion as the `trust` from 0 to 1. Each point's fields[classes] sum to 1.
 */
psbc_status separate_phases(const struct graph *graph, struct sources sources, const float *scores,
                            float trust, size_t steps, float *fields);

#endif
