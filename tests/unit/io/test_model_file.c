#include "base/safetensors/safetensors.h"
#include "support/networks.h"

#include <stdlib.h>
#include <string.h>

static struct random dice = {8};

static void *bytes_of_model(const char *flags, struct row_sizes shape, size_t *size) {
    psbc_data *data = random_data(&dice, 30, shape, 3, 0.3, PSBC_UINT8);
    psbc_model *model = trained_model(data, options_of("epochs=2 %s", flags), NULL);
    void *bytes = NULL;
    psbc_model *loaded = NULL;
    assert_ok(psbc_model_to_bytes(model, &bytes, size));
    assert_ok(psbc_model_from_bytes(bytes, *size, &loaded));
    assert_true(same_bytes(model, loaded));
    double scores[2][30 * 3];
    for (size_t i = 0; i < 2; i++) {
        psbc_predictor *predictor = NULL;
        assert_ok(psbc_predictor_new(i ? loaded : model, 1, &predictor));
        assert_ok(psbc_predict(predictor, data, NULL, scores[i], NULL));
        psbc_predictor_free(predictor);
    }
    assert_memory_equal(scores[0], scores[1], sizeof scores[0]);
    psbc_model_free(model);
    psbc_model_free(loaded);
    psbc_data_free(data);
    return bytes;
}

static void every_kind_of_model_comes_back_whole(void **state) {
    (void)state;
    static const char *const kinds[] = {
        "model=paper grid=npt=2,5;eps=0,1 folds=2 committee=2",
        "model=paper basis=pca+canonical phase=none validation=0.3",
        ("model=additive eps=0.3 theta=0.5 diffusion=2d train_diffusion=conductances "
         "block_shape=2x2"),
        "species=16 committee=2 vote=boost",
        "stages=none species=16",
        "stages=16x1+32x1 patch=1 flip=true calibration=0.3",
    };
    size_t size = 0;
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        free(bytes_of_model(kinds[i], (struct row_sizes){3, 4, 1}, &size));
    }
    free(bytes_of_model("species=16 committee=2 thresholds=3", (struct row_sizes){0, 5, 0}, &size));
    free(bytes_of_model("species=16 committee=2 linear=0.5", (struct row_sizes){0, 5, 0}, &size));
}

static void any_cut_or_changed_byte_is_refused(void **state) {
    (void)state;
    size_t size = 0;
    unsigned char *bytes =
        bytes_of_model("model=paper layers=1", (struct row_sizes){0, 2, 0}, &size);
    psbc_model *model = NULL;
    for (size_t at = 0; at < size; at += 1 + random_below(&dice, 4)) {
        const unsigned char bit = (unsigned char)(1U << random_below(&dice, 8));
        assert_int_equal(psbc_model_from_bytes(bytes, at, &model), PSBC_BAD_DATA);
        bytes[at] ^= bit;
        assert_int_equal(psbc_model_from_bytes(bytes, size, &model), PSBC_BAD_DATA);
        bytes[at] ^= bit;
        assert_null(model);
    }
    free(bytes);
}

/* An edit is some text, as many bytes to replace it, and words of the message. */
static void refuse_edit(const char *flags, const char *const edit[3]) {
    size_t size = 0;
    char *bytes = bytes_of_model(flags, (struct row_sizes){0, 2, 0}, &size);
    char *place = memmem(bytes, size, edit[0], strlen(edit[0]));
    psbc_model *model = NULL;
    assert_non_null(place);
    assert_int_equal(strlen(edit[0]), strlen(edit[1]));
    (void)mempcpy(place, edit[1], strlen(edit[1]));
    assert_true(safetensors_seal(bytes, size));
    assert_failure(psbc_model_from_bytes(bytes, size, &model), PSBC_BAD_DATA, edit[2]);
    free(bytes);
}

static void a_valid_checksum_does_not_excuse_the_contents(void **state) {
    (void)state;
    static const char *const edits[][3] = {
        {"version\":\"10\"", "version\":\"11\"", "newer psbc"},
        {"\\\"tails\\\":0", "\\\"tails\\\":3", "member 0"},
        {"\\\"temperature\\\":1.0", "\\\"temperature\\\":0.0", "member 0"},
        {"\"format\":\"psbc\"", "\"format\":\"onnx\"", "not a psbc model"},
        {"\\\"npt\\\":2", "\\\"npt\\\":1", "wrong type, shape or place"},
        {"\\\"npt\\\":2", "\\\"npt\\\":9", "only 2 features"},
        {"\\\"committee\\\":1", "\\\"committee\\\":3", "committee 0"},
        {"member0.w_p", "member0.w_q", "w_p is missing"},
        {"[\\\"0\\\",\\\"1\\\"", "[\\\"0\\\",\\\"0\\\"", "different strings"},
    };
    for (size_t i = 0; i < COUNT_OF(edits); i++) {
        refuse_edit("model=paper", edits[i]);
    }
}

static void a_linear_path_is_checked_too(void **state) {
    (void)state;
    static const char *const edits[][3] = {
        {"\\\"vote_weight\\\":0.5", "\\\"vote_weight\\\":1.5", "linear path is not valid"},
        {"\\\"vote_weight\\\":0.5", "\\\"vote_weight\\\":-10", "member 1"},
        {"\\\"inputs\\\":2,", "\\\"inputs\\\":1,", "wrong type, shape or place"},
        {"member1.sources", "member1.sauces_", "sources is missing"},
    };
    for (size_t i = 0; i < COUNT_OF(edits); i++) {
        refuse_edit("species=16 committee=1 linear=0.5", edits[i]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_model_comes_back_whole),
        cmocka_unit_test(any_cut_or_changed_byte_is_refused),
        cmocka_unit_test(a_valid_checksum_does_not_excuse_the_contents),
        cmocka_unit_test(a_linear_path_is_checked_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
