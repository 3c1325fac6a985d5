#include "front_end/front_end.h"

#include <string.h>

#define FRONT_ENDS(X) X(resize) X(recording)

#define DECLARE(name) extern const struct front_end_kind name##_front_end;
#define ADDRESS(name) &name##_front_end,
FRONT_ENDS(DECLARE)
static const struct front_end_kind *const kinds[] = {FRONT_ENDS(ADDRESS) NULL};

/* Any will do for a NULL name. */
static const struct front_end_kind *find_kind(const char *name, enum data_type type) {
    const struct front_end_kind *const *kind = kinds;
    while (*kind && ((*kind)->takes != type || !(*kind)->fit ||
                     (name && strcmp(name, (*kind)->name) != 0))) {
        kind++;
    }
    return *kind;
}

psbc_status front_end_fit(const struct examples *examples, const struct read_request *request,
                          struct front_end *front_end, struct row_layout *layout) {
    const struct front_end_kind *kind =
        find_kind(request->model ? request->model->front_end.name : NULL, examples->type);
    if (!kind) {
        return FAIL(PSBC_BAD_DATA, "%s holds data of the type '%s', which the model does not take",
                    examples->name, data_type_name(examples->type));
    }
    front_end->name = kind->name;
    TRY(kind->fit(examples, request, &front_end->settings, layout));
    return front_end->settings ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status front_end_apply(struct front_end front_end, const struct examples *examples,
                            size_t index, struct shape shape, void *row) {
    return find_kind(front_end.name, examples->type)
        ->apply(front_end.settings, examples, index, shape, row);
}

psbc_status front_end_from_json(json_t *object, struct schema *schema) {
    for (const struct front_end_kind *const *kind = kinds; *kind; kind++) {
        json_t *settings = json_object_get(object, (*kind)->name);
        if (settings && !json_is_null(settings)) {
            schema->front_end.name = (*kind)->name;
            TRY((*kind)->load(object, &schema->front_end.settings));
            return schema->front_end.settings ? PSBC_OK : OUT_OF_MEMORY();
        }
    }
    return PSBC_OK;
}
