#include "model/paper/basis.h"

#include "model/paper/pca.h"

#include <string.h>

static bool is_word(const char *at, size_t length, const char *word) {
    return length == strlen(word) && memcmp(at, word, length) == 0;
}

static psbc_status parse_list(struct basis *basis, const struct settings *settings) {
    basis->cycle = basis->matrix_count = 0;
    basis->pca = CANONICAL;
    for (const char *at = settings->basis;; at++) {
        if (basis->cycle == size_min(MAX_BASES, settings->layers)) {
            return FAIL(PSBC_BAD_USAGE, "{basis} lists more than %zu bases, for %zu layers",
                        basis->cycle, settings->layers);
        }
        const size_t length = strcspn(at, "+,");
        int matrix = CANONICAL;
        if (is_word(at, length, "pca")) {
            basis->pca = basis->pca == CANONICAL ? (int)basis->matrix_count++ : basis->pca;
            matrix = basis->pca;
        } else if (is_word(at, length, "given")) {
            matrix = (int)basis->matrix_count++;
        } else if (!is_word(at, length, "canonical")) {
            return FAIL(PSBC_BAD_USAGE, "{basis} takes canonical, pca or given, not '%.*s'",
                        (int)length, at);
        }
        basis->matrix_of[basis->cycle++] = matrix;
        at += length;
        if (!*at) {
            return PSBC_OK;
        }
    }
}

psbc_status basis_build(struct basis *basis, struct network *network, struct arena *arena) {
    const struct network_config *config = &network->config;
    TRY(parse_list(basis, &config->settings));
    TRY(blocks_build(&basis->blocks, config, arena));
    if (basis->matrix_count > 0) {
        basis->matrices = network_declare(
            network,
            (struct tensor){.name = "basis",
                            .shape = {basis->matrix_count, basis->blocks.count, config->features}});
    }
    return PSBC_OK;
}

static float *matrix_at(const struct basis *basis, int index) {
    return basis->matrices + (size_t)index * basis->blocks.count * basis->blocks.features;
}

static psbc_status copy_given(const struct blocks *blocks, const struct given_basis *given,
                              float *matrix) {
    if (given->features != blocks->features || given->columns != blocks->count) {
        return FAIL(PSBC_BAD_DATA,
                    "a given basis has %zu rows and %zu columns, but the data has %zu features "
                    "and {npt} is %zu",
                    given->features, given->columns, blocks->features, blocks->count);
    }
    for (size_t i = 0; i < blocks->features * blocks->count; i++) {
        matrix[i % blocks->count * blocks->features + i / blocks->count] = given->matrix[i];
    }
    return PSBC_OK;
}

psbc_status basis_fit(struct basis *basis, const struct kernels *kernels,
                      const struct affine *affine, struct subset subset,
                      const psbc_options *options) {
    size_t used = 0;
    for (int index = 0; index < (int)basis->matrix_count; index++) {
        float *matrix = matrix_at(basis, index);
        if (index == basis->pca) {
            TRY(principal_components(kernels, affine, subset, basis->blocks.count, matrix));
        } else if (options && used < options->basis_count) {
            TRY(copy_given(&basis->blocks, &options->bases[used++], matrix));
        } else {
            return FAIL(PSBC_BAD_USAGE,
                        "{basis} needs %zu given matrices or more; see {basis_file}", used + 1);
        }
    }
    return PSBC_OK;
}

void basis_expand(const struct basis *basis, const struct kernels *kernels, size_t layer,
                  const float *weights, float *centred) {
    const int index = basis->matrix_of[layer % basis->cycle];
    if (index == CANONICAL) {
        blocks_expand(&basis->blocks, kernels, weights, 1, -0.5F, centred);
        return;
    }
    const size_t features = basis->blocks.features;
    const float *matrix = matrix_at(basis, index);
    kernels->rescale(features, weights[0], -0.5F, matrix, centred);
    for (size_t j = 1; j < basis->blocks.count; j++) {
        kernels->add_scaled(features, weights[j], matrix + j * features, centred);
    }
}

void basis_reduce(const struct basis *basis, const struct kernels *kernels, size_t layer,
                  const float *sums, float factor, float *gradient) {
    const int index = basis->matrix_of[layer % basis->cycle];
    if (index == CANONICAL) {
        blocks_reduce(&basis->blocks, kernels, sums, factor, gradient);
        return;
    }
    const size_t features = basis->blocks.features;
    for (size_t j = 0; j < basis->blocks.count; j++) {
        gradient[j] +=
            factor * kernels->dot(features, matrix_at(basis, index) + j * features, sums);
    }
}
