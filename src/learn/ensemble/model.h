/* A trained model: committees of networks, and what their inputs and outputs mean. */
#ifndef PSBC_LEARN_ENSEMBLE_MODEL_H
#define PSBC_LEARN_ENSEMBLE_MODEL_H

#include "data/sketch.h"
#include "learn/ensemble/committee.h"

enum { FORMAT_VERSION = 10, MAX_PAIRWISE_CLASSES = 256 };

struct psbc_model {
    const struct model_kind *kind;
    struct schema *schema;
    char **classes;
    size_t class_count;
    size_t rows;            /* that it was last trained on */
    size_t groups;          /* that those made; 0 if it is not known */
    size_t unlabelled_rows; /* that it learned from beside those */
    bool weighted_rows;     /* those had weights */
    struct sketch sketch;   /* of all the rows that it was ever trained on */
    json_t *survey;         /* of the same (data/survey.h), or NULL */
    int format_version;     /* of the file that it came from, if any */
    /* One, or for a pairwise kind the pairs (0, 1), (0, 2), ..., (1, 2), ... */
    struct committee *committees;
    size_t committee_count;
};

/* A model with empty committees. It copies the schema and the names. */
psbc_status model_new(const struct model_kind *kind, const struct schema *schema,
                      const char *const *classes, size_t class_count, psbc_model **model);
/* The same from a JSON list of names, which is checked. */
psbc_status model_from_names(const struct model_kind *kind, const struct schema *schema,
                             const json_t *names, psbc_model **model);
/* Gives a model what another knows of its training rows and its file. */
void model_inherit(psbc_model *model, const psbc_model *source);
struct problem model_problem(const psbc_model *model, size_t committee, const int32_t *labels,
                             const float *weights);
/* The committee that decides between two different classes. */
const struct committee *model_committee_of(const psbc_model *model, size_t a, size_t b);
/* The configuration of the model's networks under some settings. */
struct network_config model_config(const psbc_model *model, const struct settings *settings);
/* The side of the squares of pixels, or stretches of a series, that explanations hide; 0 where they
 * hide columns. */
size_t model_region_side(const psbc_model *model);
/* Whether its networks tell what each site of an image adds to each class. */
bool model_has_maps(const psbc_model *model);
psbc_status model_member(const psbc_model *model, size_t committee, size_t member,
                         const struct member **found);
/* Refuses data that does not fit the model, or has no such row. */
psbc_status model_check_row(const psbc_model *model, const psbc_data *data, size_t row);
/* labels[data rows] in the model's numbering; a label that it does not know is an error. */
psbc_status model_labels(const psbc_model *model, const psbc_data *data, int32_t **labels);

/* Frees the model after a failure, so that the caller gets NULL. */
psbc_status model_keep_if_ok(psbc_status status, psbc_model **model);

#endif
