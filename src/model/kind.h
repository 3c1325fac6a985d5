/* A kind of model: everything in which `paper`, `mixture` and the others differ. Code
 * outside a kind's own folder asks its descriptor, and never which kind it is. */
#ifndef PSBC_MODEL_KIND_H
#define PSBC_MODEL_KIND_H

#include "base/options/options.h"
#include "data/schema.h"

struct network_config;
struct network_ops;
struct targets;

/* An option that the kind has although others may not, or whose default it replaces. */
struct kind_option {
    enum option_id id;
    const char *default_text; /* NULL keeps the table's */
};

#define END_OF_OPTIONS                                                                             \
    { SETTING_TOTAL, NULL }

/* Returns the sum of the rows' weighted losses, and sets gradients[rows][outputs] to `factor` times
 * its derivatives. loss.h has some. */
typedef double (*loss_fn)(size_t rows, size_t outputs, const float *values,
                          const struct targets *targets, double factor, float *gradients);

/* A pilot is one network that is trained on some of the rows and scored on the rest. */
enum { MOST_PILOTS = 8 };
/* The weight decays among which pilots choose, and how well they are to be judged. */
struct decay_pilots {
    double first, least, most; /* all 0 for pilots that only measure and calibrate */
    size_t epochs;             /* 0 for those of the final fit */
    size_t folds, count;       /* each pilot holds out one fold */
    bool may_serve;      /* the best may serve as the model, in place of a fit on all the rows */
    bool may_straighten; /* some members may have straight curves */
};

struct adam_constants {
    float beta1, beta2, epsilon;
};

struct model_kind {
    const char *name;
    const struct kind_option *options; /* ends with END_OF_OPTIONS */
    const char *grid;                  /* what option `tune` searches, written as option `grid` */
    bool pairwise;          /* a committee for each pair of classes, and not one for them all */
    bool has_probabilities; /* a network's outputs are log-odds or logits */
    double neutral_score;   /* the score of both of two classes where the output is 0 */
    bool is_additive;       /* each feature's effect is a curve of that feature alone */
    bool has_scales;        /* its stages are scales of one row, and not steps in time */
    bool has_weights_document;
    bool takes_tokens; /* its rows are encoded images (data/encoded.h) */
    loss_fn loss;
    struct adam_constants adam;
    /* It takes each row as a series, and its weights serve for any length. */
    bool takes_any_length;
    /* Where no model is named, rows of this type get it in place of the default one, if it honours
     * the value of each option that asks for anything. The hook is NULL if they never do. */
    enum data_type made_for;
    bool (*honours)(enum option_id id, const char *text);
    /* The equations for rows of its shape, whether or not the settings are resolved. */
    const struct network_ops *(*network_for)(const struct network_config *config);
    /* Replaces each "auto" that resolve_auto() does not, for a problem of `rows` rows. */
    psbc_status (*resolve_auto)(struct network_config *config, size_t rows,
                                const psbc_options *options);
    /* For a config that may still have "auto": the small one that tries which augmentations suit
     * the rows, with the shift to try. Returns the most rows that it trains on, or 0 if there is to
     * be no trial. The hook may be NULL. */
    size_t (*augmentation_pilot)(const struct network_config *config, size_t rows,
                                 struct network_config *pilot);
    /* Likewise for pilots that choose the weight decay and the temperature. */
    bool (*decay_pilots)(const struct network_config *config, size_t rows,
                         struct decay_pilots *pilots);
    /* False for an option that it takes and stores but never uses. The hook may be NULL. */
    bool (*has_effect)(enum option_id id);
    /* Why one of its options does nothing under a resolved configuration, as in "on a table"; NULL
     * if it has an effect. The hook itself may be NULL too. */
    const char *(*why_unused)(const struct network_config *config, enum option_id id);
};

static inline bool kind_ignores(const struct model_kind *kind, enum option_id id) {
    return id < SETTING_TOTAL && kind->has_effect && !kind->has_effect(id);
}

#define MODEL_KIND(name) extern const struct model_kind name##_kind;
#include "base/options/model_kinds.def"
#undef MODEL_KIND

#endif
