/* Small data sets, networks and models for tests. */
#ifndef PSBC_TESTS_NETWORKS_H
#define PSBC_TESTS_NETWORKS_H

#include "learn/ensemble/model.h"
#include "model/kinds.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define assert_ok(call)                                                                            \
    do {                                                                                           \
        if ((call) != PSBC_OK) {                                                                   \
            fail_msg("%s: %s", #call, psbc_last_error());                                          \
        }                                                                                          \
    } while (0)

/* Fails with `status` and a message that holds `words`. */
void assert_failure(psbc_status got, psbc_status status, const char *words);

/* From "name=value name=value", after printf formatting. */
psbc_options *options_of(const char *format, ...) PRINTF_LIKE(1);

/* A height of 0 is a table of `width` features. */
struct row_sizes {
    size_t height, width, channels;
};

/* Whole numbers from 0 to 255. Row i has class i mod `classes`, which `signal` (0 to 1) of each
 * value depends on. */
psbc_data *random_data(struct random *random, size_t rows, struct row_sizes shape, size_t classes,
                       double signal, psbc_type type);
/* At most 4096 rows. */
struct subset all_rows(const psbc_data *data);

/* Both consume the options. */
struct network *started_network(const psbc_data *data, psbc_options *options,
                                struct random *random);
psbc_model *trained_model(const psbc_data *data, psbc_options *options, const psbc_model *start);

/* Adds normal noise to the trained tensors and prepares the network as training would. */
void perturb(struct network *network, struct random *random, double deviation);
float *values_of(const struct network *network, const char *tensor);
psbc_array *traced_fields(const struct network *network, const psbc_data *data, uint32_t row);
double accuracy_on(const psbc_model *model, const psbc_data *data);
bool same_bytes(const psbc_model *a, const psbc_model *b);

#endif
