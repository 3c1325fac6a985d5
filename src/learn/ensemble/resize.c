#include "learn/ensemble/resize.h"

#include "learn/ensemble/model.h"

static psbc_status copy_committee(const struct committee *source, const psbc_model *model,
                                  struct committee *committee) {
    const struct network_config config = model_config(model, &committee_config(source)->settings);
    committee->search = json_deep_copy(source->search);
    TRY(source->search && !committee->search ? OUT_OF_MEMORY() : PSBC_OK);
    TRY(committee_keep_class_weight(committee, source->class_weight));
    TRY(committee_allocate(committee, source->count));
    for (size_t m = 0; m < source->count; m++) {
        TRY(member_copy(&source->members[m], &config, &committee->members[m]));
    }
    return PSBC_OK;
}

psbc_status model_for_steps(const psbc_model *model, struct schema *steps, psbc_model **resized) {
    steps->front_end = front_end_share(model->schema->front_end);
    steps->channel_axis = model->schema->channel_axis;
    TRY(dictionary_add_all(&steps->missing, &model->schema->missing));
    TRY(dictionary_add_all(&steps->not_missing, &model->schema->not_missing));
    TRY(model_new(model->kind, steps, (const char *const *)model->classes, model->class_count,
                  resized));
    model_inherit(*resized, model);
    psbc_status status = PSBC_OK;
    for (size_t c = 0; status == PSBC_OK && c < model->committee_count; c++) {
        status = copy_committee(&model->committees[c], *resized, &(*resized)->committees[c]);
    }
    return model_keep_if_ok(status, resized);
}

/* A table's columns would no longer match the steps, so the new schema has none. */
psbc_status psbc_model_for_length(const psbc_model *model, size_t length, psbc_model **resized) {
    *resized = NULL;
    if (!model->kind->takes_any_length || !schema_is_raw(model->schema)) {
        return FAIL(PSBC_BAD_USAGE,
                    "the model takes rows of %s; only {model='series'} on plain numbers takes "
                    "other lengths, such as %zu",
                    phrase_count(model->schema->features, "feature").text, length);
    }
    const struct shape shape = series_shape(length, model->schema->shape.channels);
    struct schema *steps = NULL;
    TRY(schema_plain(shape_features(shape), &steps));
    steps->shape = shape;
    const psbc_status status = model_for_steps(model, steps, resized);
    schema_free(steps);
    return status;
}
