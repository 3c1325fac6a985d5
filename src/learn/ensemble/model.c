#include "learn/ensemble/model.h"

#include "learn/ensemble/model_schema.h"

#include <stdlib.h>
#include <string.h>

static psbc_status fill(psbc_model *model, const struct schema *schema, const char *const *classes,
                        size_t class_count) {
    const bool pairwise = model->kind->pairwise;
    if (class_count < 2) {
        return FAIL(PSBC_BAD_DATA, "there is only one class, and a classifier needs two or more");
    }
    if (pairwise && class_count > MAX_PAIRWISE_CLASSES) {
        return FAIL(
            PSBC_BAD_DATA,
            "%zu classes make too many pairs; the limit is %d, but not for {model='mixture'}",
            class_count, MAX_PAIRWISE_CLASSES);
    }
    TRY(schema_copy(schema, &model->schema));
    if (!model->kind->takes_tokens && schema->front_end.encoder &&
        !schema->front_end.encoder->is_for_text) {
        shared_encoder_drop(model->schema->front_end.encoder);
        model->schema->front_end.encoder = NULL;
    }
    if (model->kind->takes_any_length && schema->shape.type == DATA_TABLE) {
        model->schema->shape = series_shape(schema->features, 1);
    }
    const size_t committees = pairwise ? class_count * (class_count - 1) / 2 : 1;
    model->classes = NEW(char *, class_count);
    model->committees = NEW(struct committee, committees);
    if (!model->classes || !model->committees) {
        return OUT_OF_MEMORY();
    }
    for (; model->class_count < class_count; model->class_count++) {
        model->classes[model->class_count] = strdup(classes[model->class_count]);
        if (!model->classes[model->class_count]) {
            return OUT_OF_MEMORY();
        }
    }
    for (size_t a = 0; model->committee_count < committees; a++) {
        for (size_t b = a + 1; b < class_count && model->committee_count < committees; b++) {
            model->committees[model->committee_count++] = (struct committee){.pair = {a, b}};
        }
    }
    return PSBC_OK;
}

psbc_status model_new(const struct model_kind *kind, const struct schema *schema,
                      const char *const *classes, size_t class_count, psbc_model **model) {
    *model = NEW(psbc_model, 1);
    if (!*model) {
        return OUT_OF_MEMORY();
    }
    (*model)->kind = kind;
    (*model)->format_version = FORMAT_VERSION;
    return model_keep_if_ok(fill(*model, schema, classes, class_count), model);
}

psbc_status model_from_names(const struct model_kind *kind, const struct schema *schema,
                             const json_t *names, psbc_model **model) {
    const size_t count = json_array_size(names);
    const char **classes = NEW(const char *, count);
    json_t *seen = json_object();
    psbc_status status = classes && seen ? PSBC_OK : OUT_OF_MEMORY();
    for (size_t k = 0; status == PSBC_OK && k < count; k++) {
        classes[k] = json_string_value(json_array_get(names, k));
        if (!classes[k] || json_object_get(seen, classes[k]) || k == MAX_CLASSES) {
            status =
                FAIL(PSBC_BAD_DATA, "'classes' must be at most %d different strings", MAX_CLASSES);
        } else if (json_object_set_new(seen, classes[k], json_null()) != 0) {
            status = OUT_OF_MEMORY();
        }
    }
    status = status ? status : model_new(kind, schema, classes, count, model);
    json_decref(seen);
    free((void *)classes);
    return status;
}

void model_inherit(psbc_model *model, const psbc_model *source) {
    model->rows = source->rows;
    model->groups = source->groups;
    model->unlabelled_rows = source->unlabelled_rows;
    model->weighted_rows = source->weighted_rows;
    model->sketch = source->sketch;
    model->survey = json_incref(source->survey);
    model->format_version = source->format_version;
}

struct problem model_problem(const psbc_model *model, size_t committee, const int32_t *labels,
                             const float *weights) {
    const size_t *pair = model->committees[committee].pair;
    return (struct problem){labels,
                            model->classes,
                            model->class_count,
                            model->kind->pairwise ? 2 : model->class_count,
                            {pair[0], pair[1]},
                            weights};
}

const struct committee *model_committee_of(const psbc_model *model, size_t a, size_t b) {
    const size_t low = size_min(a, b);
    const size_t before = low * (2 * model->class_count - low - 1) / 2;
    return model->committees + (model->kind->pairwise ? before + size_max(a, b) - low - 1 : 0);
}

psbc_status model_keep_if_ok(psbc_status status, psbc_model **model) {
    if (status != PSBC_OK) {
        psbc_model_free(*model);
        *model = NULL;
    }
    return status;
}

struct network_config model_config(const psbc_model *model, const struct settings *settings) {
    const struct shared_encoder *encoder = model->schema->front_end.encoder;
    return (struct network_config){*settings,
                                   model->schema->shape,
                                   model->schema->features,
                                   .classes = model->kind->pairwise ? 2 : model->class_count,
                                   .columns = schema_inputs(model->schema),
                                   .tokens = encoder ? encoder->layout : (struct token_layout){0}};
}

size_t model_region_side(const psbc_model *model) {
    const bool hides_columns = model->schema->columns && !model->kind->takes_any_length;
    return hides_columns ? 0 : model->committees->members->network->region_side;
}

bool model_has_maps(const psbc_model *model) {
    return model->committees->members->network->ops->add_maps != NULL;
}

psbc_status model_member(const psbc_model *model, size_t committee, size_t member,
                         const struct member **found) {
    if (committee >= model->committee_count) {
        return FAIL(PSBC_BAD_USAGE, "there is no committee %zu; the last is %zu", committee,
                    model->committee_count - 1);
    }
    if (member >= model->committees[committee].count) {
        return FAIL(PSBC_BAD_USAGE, "there is no member %zu; the last is %zu", member,
                    model->committees[committee].count - 1);
    }
    *found = &model->committees[committee].members[member];
    return PSBC_OK;
}

psbc_status model_check_row(const psbc_model *model, const psbc_data *data, size_t row) {
    TRY(data_check_match(model->schema, data));
    if (row >= data->rows) {
        return FAIL(PSBC_BAD_USAGE, "the data has only %zu rows", data->rows);
    }
    return PSBC_OK;
}

static psbc_status renumber(const psbc_model *model, const psbc_data *data, int32_t *numbers,
                            int32_t *labels) {
    struct dictionary known = {0};
    psbc_status status = PSBC_OK;
    for (size_t own = 0; status == PSBC_OK && own < model->class_count; own++) {
        status = dictionary_add(&known, model->classes[own], NULL);
    }
    for (size_t k = 0; k < data->class_count; k++) {
        const size_t own = dictionary_find(&known, data->classes[k]);
        numbers[k] = own == NOWHERE ? -1 : (int32_t)own;
    }
    dictionary_clear(&known);
    TRY(status);
    for (size_t row = 0; row < data->rows; row++) {
        if (data->labels[row] == NO_LABEL) {
            return FAIL(PSBC_BAD_DATA, "row %zu has no label", row + 1);
        }
        labels[row] = numbers[data->labels[row]];
        if (labels[row] < 0) {
            return FAIL(PSBC_BAD_DATA,
                        "row %zu has the label '%s', which is not one of the model's classes, such "
                        "as '%s' and '%s'",
                        row + 1, data->classes[data->labels[row]], model->classes[0],
                        model->classes[1]);
        }
    }
    return PSBC_OK;
}

psbc_status model_labels(const psbc_model *model, const psbc_data *data, int32_t **labels) {
    *labels = NULL;
    if (!data->labels) {
        return FAIL(PSBC_BAD_DATA, "the data has no labels; name them with {target} or {labels}");
    }
    int32_t *numbers = NEW(int32_t, data->class_count);
    *labels = NEW(int32_t, data->rows);
    const psbc_status status =
        numbers && *labels ? renumber(model, data, numbers, *labels) : OUT_OF_MEMORY();
    free(numbers);
    if (status != PSBC_OK) {
        free(*labels);
        *labels = NULL;
    }
    return status;
}

const struct schema *model_schema(const psbc_model *model) {
    return model->schema;
}

size_t psbc_model_features(const psbc_model *model) {
    return model->schema->features;
}

size_t psbc_model_class_count(const psbc_model *model) {
    return model->class_count;
}

const char *psbc_model_class(const psbc_model *model, size_t index) {
    return index < model->class_count ? model->classes[index] : NULL;
}

void psbc_model_free(psbc_model *model) {
    if (!model) {
        return;
    }
    for (size_t c = 0; c < model->committee_count; c++) {
        committee_clear(&model->committees[c]);
    }
    for (size_t k = 0; k < model->class_count; k++) {
        free(model->classes[k]);
    }
    free(model->committees);
    free((void *)model->classes);
    schema_free(model->schema);
    json_decref(model->survey);
    free(model);
}
