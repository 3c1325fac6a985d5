/* psbc_model_for_length(): the same weights, for series of another length. */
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

/* A table's columns would no longer match the steps, so the new schema has none. */
static psbc_status begin_model(const psbc_model *source, struct shape shape, psbc_model **model) {
    struct schema *schema = NULL;
    TRY(schema_plain(shape_features(shape), &schema));
    schema->shape = shape;
    psbc_status status = dictionary_add_all(&schema->missing, &source->schema->missing);
    status =
        status ? status : dictionary_add_all(&schema->not_missing, &source->schema->not_missing);
    status = status ? status
                    : model_new(source->kind, schema, (const char *const *)source->classes,
                                source->class_count, model);
    schema_free(schema);
    return status;
}

psbc_status psbc_model_for_length(const psbc_model *model, size_t length, psbc_model **resized) {
    *resized = NULL;
    if (!model->kind->takes_any_length || !schema_is_raw(model->schema)) {
        return FAIL(PSBC_BAD_USAGE,
                    "the model takes rows of %s; only {model='series'} on plain numbers takes "
                    "other lengths, such as %zu",
                    phrase_count(model->schema->features, "feature").text, length);
    }
    TRY(begin_model(model, series_shape(length, model->schema->shape.channels), resized));
    (*resized)->rows = model->rows;
    (*resized)->sketch = model->sketch;
    (*resized)->weighted_rows = model->weighted_rows;
    psbc_status status = PSBC_OK;
    for (size_t c = 0; status == PSBC_OK && c < model->committee_count; c++) {
        status = copy_committee(&model->committees[c], *resized, &(*resized)->committees[c]);
    }
    return model_keep_if_ok(status, resized);
}
