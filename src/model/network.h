/* One trainable set of equations. The trainer, the predictor and the model file know networks only
 * through this interface. */
#ifndef PSBC_MODEL_NETWORK_H
#define PSBC_MODEL_NETWORK_H

#include "base/array.h"
#include "base/random.h"
#include "model/moments.h"
#include "model/settings.h"

/* Which learning rate a tensor follows. */
enum rate { FIXED, RATE_U, RATE_P, RATE_DIFFUSION, RATE_KINDS };

/* Bring the singular values of a gradient within about a third of 1. */
enum { MUON_ROUNDS = 3 };

struct tensor {
    const char *name;
    size_t shape[MAX_RANK]; /* ends at the first 0 */
    enum rate rate;
    float lr_scale;     /* a factor on the rate; 0 stands for 1 */
    bool decays;        /* weight decay pulls it to `decay_target` */
    size_t muon_rounds; /* above 0 for a stack of matrices, which Muon moves */
    bool is_looked_up;  /* the weights of bags, which are the last that are trained */
    float decay_target;
    float lasso; /* times the weight decay, a penalty on the length of each of its rows */
    size_t rank, size, offset; /* set by network_declare() */
};

/* The sizes that depend on the training rows, and which a model file therefore states. */
struct fitted_sizes {
    size_t inputs;         /* the values that drive a table mixture */
    size_t missing;        /* the sites of missing_sites.h */
    size_t tails;          /* the features whose tails are compressed */
    size_t curves, points; /* of an embedding */
    size_t bags, slots;    /* of bags.h */
};

/* Everything that fixes a network's layout. */
struct network_config {
    struct settings settings; /* with no "auto" left */
    struct shape shape;
    size_t features, classes;
    struct fitted_sizes sizes;
    size_t columns;             /* that the features encode */
    struct token_layout tokens; /* all 0 without an encoder */
    bool is_linear_path;        /* beside the networks that the settings describe (linear_path.h) */
};

/* Training keeps what the backward pass needs, and tracing keeps one row's fields. */
enum pass { PASS_PREDICT, PASS_TRAIN, PASS_TRACE };

struct batch {
    struct row_pointers rows; /* at most the network's `tile` */
    enum pass pass;
    uint32_t dropout_seed;
    float *work;          /* work_size() floats, zeroed before their first use */
    float *bag_gradients; /* [rows][the bags' outputs], which backward() fills */
};

enum { MAX_TENSORS = 48 };

struct network {
    const struct network_ops *ops;
    const struct kernels *kernels;
    struct network_config config;
    struct tensor tensors[MAX_TENSORS];
    size_t tensor_count;
    float *values; /* every tensor, the trained ones first */
    size_t value_count, weight_count;
    size_t gradient_count;  /* the weights, without those of bags */
    size_t outputs;         /* a row's: Mean(S(U)) - 1/2, one log-odds, or a logit for each class */
    size_t tile;            /* rows in one pass */
    size_t shard_rows;      /* a minibatch is cut into shards of up to this many */
    size_t sum_count;       /* floats that backward() adds to */
    size_t stage_count;     /* grids that the fields pass through */
    size_t settling_passes; /* how often adapt() must run before the first step */
    size_t region_side; /* explanations hide squares of this many pixels a side; 0 for columns */
    size_t term_width;  /* above 0 if the columns meet only in this many sums; see column_terms() */
    float time_steps[2], diameters[2];   /* of U and of P, as of prepare() */
    const struct linear_readout *linear; /* the read-out of a network that is solved */
    const struct bags *bags;             /* or NULL */
    const struct affine *affine;         /* what stages rows, if it takes staged ones */
    void *memory;
};

/* Where explanations gather what each part of a row adds to a network's sums over the columns. */
struct terms {
    const uint32_t *part_of; /* [features]: from 1, or 0 for one that is never hidden */
    float *values;           /* [1 + parts][term_width], zeroed before */
    float *sums;             /* [term_width]: of the whole row */
};

struct network_ops {
    size_t struct_size; /* of the struct that begins with the network */
    /* Checks the config, declares the tensors and takes its other arrays. Runs twice, as the
     * arena requires; the second time it also fills what depends on the config alone. */
    psbc_status (*build)(struct network *network, struct arena *arena);
    /* Makes a network with network_new(), fits its fixed tensors to the training rows and takes
     * them in. The caller frees it, even after a failure. One that takes sparse or encoded rows
     * gets no moments. */
    psbc_status (*create)(const struct network_config *config, struct subset subset,
                          const struct moments *moments, const psbc_options *options,
                          struct network **network);
    /* Gives the trained tensors their first values, once the fixed ones are in. */
    void (*init_weights)(struct network *network, struct random *random);
    /* Takes in the fixed tensors, which may come from a file. */
    psbc_status (*load_fixed)(struct network *network);
    /* Takes in the weights. While training it first enforces the constraints on them. */
    void (*prepare)(struct network *network, bool training);
    size_t (*work_size)(const struct network *network, enum pass pass);
    void (*forward)(const struct network *network, const struct batch *batch, float *outputs);
    /* Follows forward(). output_gradients[tile][outputs] is d loss / d output, and 0 past the last
     * row. */
    void (*backward)(const struct network *network, const struct batch *batch,
                     const float *output_gradients, float *sums);
    /* From a batch's sums, which it may overwrite, to gradient[gradient_count], zeroed before. */
    void (*finish_gradient)(struct network *network, float *sums, float *gradient);
    /* Moves the statistics that it keeps of its own fields a fraction `rate` of the way to those in
     * a batch's sums. finish_gradient() leaves those sums alone. NULL if it keeps none. */
    void (*adapt)(struct network *network, const float *sums, float rate);
    /* A network whose only trained part is a linear read-out is solved, and takes no steps. It has
     * these two in place of init_weights(), backward() and finish_gradient(). The first draws the
     * rest of it from the training rows. The second fills values[linear->width] for one row, with
     * the work of PASS_PREDICT. */
    psbc_status (*draw)(struct network *network, struct subset subset, struct random *random);
    void (*measure)(const struct network *network, const void *row, psbc_type type, float *work,
                    float *values);
    /* With these, hiding a column costs no pass over the others. The first adds to each part's
     * values what the sums of the batch's one row would lose without it. The second does the rest
     * of forward() from sums[rows][term_width]; it is NULL if those are the outputs. */
    void (*column_terms)(const struct network *network, const struct batch *batch,
                         const struct terms *terms);
    void (*forward_from_sums)(const struct network *network, const struct batch *batch,
                              const float *sums, float *outputs);
    /* Follows forward(), and adds `factor` times each site's share of each output to
     * maps[outputs][sites]. NULL where only hiding a part tells what it adds. */
    void (*add_maps)(const struct network *network, float *work, float factor, float *maps);
    /* Follows a traced forward(). */
    psbc_status (*fields)(const struct network *network, const float *work, psbc_array **fields);
    /* The same for one stage, on its own grid; NULL if there is only ever one. */
    psbc_status (*stage_fields)(const struct network *network, const float *work, size_t stage,
                                psbc_array **fields);
    /* Tensors computed from the stored ones; the list ends with a NULL name. */
    const struct view *views;
    /* Whether forward() and backward() take ROWS_STAGED under it; NULL if never. */
    bool (*takes_staged_rows)(const struct network_config *config);
    /* About the most that the sizes can be, before the rows are looked at; NULL if they are small.
     */
    struct fitted_sizes (*most_sizes)(const struct network_config *config, const psbc_data *data);
    const char *grid; /* in place of the kind's, or NULL */
    bool takes_sparse_rows, takes_ragged_rows;
    bool takes_linear_path; /* its pilots try one beside it */
    bool follows_effort;    /* the defaults do */
};

struct view {
    const char *name;
    psbc_status (*compute)(const struct network *network, psbc_array **array);
};

static inline const struct network_ops *network_ops_for(const struct network_config *config) {
    return config->settings.kind->network_for(config);
}

/* Whether such rows have to be made dense first. */
static inline bool needs_expanding(const struct network_ops *ops, psbc_type type) {
    return (type == PSBC_SPARSE && !ops->takes_sparse_rows) ||
           (type == ROWS_RAGGED && !ops->takes_ragged_rows);
}

static inline bool is_solved(const struct network_config *config) {
    return network_ops_for(config)->measure != NULL;
}

/* All tensors are zero. Refuses a network of more than `max_values` before allocating it. */
psbc_status network_new(const struct network_config *config, size_t max_values,
                        struct network **network);
/* A network with all its sizes and no arrays, and the `bytes` that those would take. */
psbc_status network_outline(const struct network_config *config, size_t *bytes,
                            struct network **network);
/* A network with only its fixed tensors filled, from the subset. */
psbc_status network_fit_fixed(const struct network_config *config, struct subset subset,
                              const psbc_options *options, struct network **network);
/* A network that is ready to train on the subset. It copies its fixed tensors from a `sibling`, if
 * there is one, which must have the same ones. */
psbc_status network_start(const struct network_config *config, struct subset subset,
                          const psbc_options *options, const struct network *sibling,
                          struct random *random, struct network **network);
/* The network's tensors under another config, which must declare the same ones. */
psbc_status network_copy(const struct network *source, struct network_config config,
                         struct network **network);
/* Makes a network whose values were filled in ready to use. */
psbc_status network_finish_loading(struct network *network);
void network_free(struct network *network);

/* Fills outputs[rows][outputs] for up to TILE rows, with work_size(PASS_PREDICT) floats of work. */
psbc_status network_predict(const struct network *network, struct row_pointers rows, float *work,
                            float *outputs);

/* For build(): the tensor's values, or NULL while measuring. */
float *network_declare(struct network *network, struct tensor tensor);
const struct tensor *network_find(const struct network *network, const char *name);
bool network_is_finite(const struct network *network);

/* Where the gradient of `weights`, which point into the network's values, belongs. */
static inline float *gradient_of(const struct network *network, const float *weights,
                                 float *gradient) {
    return gradient + (weights - network->values);
}

/* Hides the same values in the forward and the backward pass of a training batch. */
void drop_out(const struct network *network, const struct batch *batch, size_t count,
              float *values);

/* Which of the stored fields holds the one after `layer` steps; predicting alternates two. */
static inline size_t field_slot(enum pass pass, size_t layer) {
    return pass == PASS_PREDICT ? layer % 2 : layer;
}

static inline size_t field_slots(enum pass pass, size_t layers) {
    return pass == PASS_PREDICT ? 2 : layers + 1;
}

#endif
