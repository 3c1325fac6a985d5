/* Two opinions of each row's class, neither of which has seen the row's own label: that of a model
 * of the labelled rows, and that of their labels as they spread over a graph of all the rows. How
 * well each does on the labelled rows decides how far the graph is trusted. */
#ifndef PSBC_LEARN_UNLABELLED_OPINIONS_H
#define PSBC_LEARN_UNLABELLED_OPINIONS_H

#include "learn/ensemble/model.h"
#include "learn/graph/phases.h"
#include "learn/train/class_weights.h"

struct opinions {
    struct weighed whole;
    struct settings settings;
    struct progress progress;
    psbc_data known;      /* the data, with no weight on its unlabelled rows */
    struct subset subset; /* the rows that have any weight, which are the graph's points */
    int32_t *labels;      /* [points] */
    size_t classes, unlabelled;
    /* Of all the labelled rows. Without unlabelled ones it is a fold's, or NULL. */
    psbc_model *model;
    struct graph graph;

    float *scores;   /* [points][classes]: the blend of the two, each standardised */
    bool *is_judged; /* [points]: a labelled one has scores only then */
    size_t judged, right;
    double trust;     /* the graph's share in the blend */
    double sharpness; /* the gain that makes the scores into honest logits */

    uint32_t *groups;
    void *memory;
};

/* `self` starts as all zeros, and is to be cleared even after a failure. No more folds are fitted
 * once `enough` labelled rows have been judged. */
psbc_status opinions_form(const psbc_data *data, const psbc_options *options, size_t enough,
                          struct opinions *self);
/* Fills fields[points][classes] with the phases that the scores separate into. */
psbc_status opinions_separate(const struct opinions *self, float *fields);
void opinions_clear(struct opinions *self);

#endif
