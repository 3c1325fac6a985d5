#include "io/encoders/encoder_fit.h"

#include "io/encoders/encoding.h"

#include <stdlib.h>

/* Images of 16 bits often use so little of their range that an encoder would see them as blank. */
static psbc_status sample_range(const struct examples *images, struct front_end front_end,
                                struct shape shape, struct pixel_range *range) {
    enum { SAMPLED = 64 };
    const size_t count = size_min(images->count, SAMPLED);
    struct schema schema = {shape_features(shape), .shape = shape};
    float *values = NEW(float, count *schema.features);
    TRY(values ? PSBC_OK : OUT_OF_MEMORY());
    psbc_data sample = {0, PSBC_FLOAT32, values, .schema = &schema};
    for (size_t i = 0; i < count; i++) {
        sample.rows += front_end_apply(front_end, images, i * images->count / count, shape,
                                       values + sample.rows * schema.features) == PSBC_OK;
    }
    *range = sample.rows > 0 ? usual_range(&sample) : *range;
    free(values);
    return PSBC_OK;
}

/* The encoder says what size the rows should have, and the rows what its range of values is. */
static psbc_status fit_new_encoder(struct examples images, const struct read_request *request,
                                   json_t **description, struct front_end *front_end,
                                   struct row_layout *layout) {
    struct shape given;
    struct pixel_range range = {0, UINT8_MAX};
    TRY(request_shape(request, &given));
    TRY(checkpoint_describe(request, given, description, &images.encoder_side));
    TRY(front_end_fit(&images, request, front_end, layout));
    TRY(layout->is_deep ? sample_range(&images, *front_end, layout->shape, &range) : PSBC_OK);
    return checkpoint_load(request, *description, layout->shape, range, &front_end->encoder);
}

psbc_status fit_with_encoder(struct examples images, const struct read_request *request,
                             struct front_end *front_end, struct row_layout *layout) {
    const bool encodes = wants_encoding(request, DATA_IMAGE);
    if (!encodes || request->model) {
        front_end->encoder =
            encodes ? shared_encoder_keep(request->model->front_end.encoder) : NULL;
        return front_end_fit(&images, request, front_end, layout);
    }
    json_t *description = NULL;
    const psbc_status status = fit_new_encoder(images, request, &description, front_end, layout);
    json_decref(description);
    return status;
}
