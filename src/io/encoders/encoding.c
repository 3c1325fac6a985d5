#include "io/encoders/encoding.h"

#include "base/order.h"
#include "data/sketch.h"
#include "data/thumbnail.h"
#include "data/variables.h"
#include "io/encoders/checkpoint.h"
#include "io/encoders/language.h"
#include "io/encoders/text_encoding.h"
#include "learn/ensemble/model_schema.h"
#include "learn/threads/jobs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void take_work(struct encoding *self, struct arena *arena) {
    self->work = TAKE(arena, struct encoder_work, self->threads);
    for (size_t i = 0; i < self->threads; i++) {
        const struct encoder_work work = encoder_work_take(self->encoder, arena);
        if (self->work) {
            self->work[i] = work;
        }
    }
}

psbc_status encoding_start(const struct shared_encoder *encoder, const struct read_request *request,
                           size_t count, struct encoding *self) {
    self->encoder = (const struct image_encoder *)encoder;
    self->threads = size_clamp(count, 1, thread_count(request_value(request, OPTION_threads)));
    progress_begin(&self->progress, request->options, "encoding", (double)count);
    TRY_TAKE(self->memory, take_work, self);
    return PSBC_OK;
}

static struct extent extent_of_image(const psbc_data *data, size_t row) {
    return extent_in(data, row, variable_at(data->schema, data, 0));
}

psbc_status encoding_run(struct encoding *self, size_t worker, const void *pixels, psbc_type type,
                         void *row) {
    const struct shape shape = self->encoder->cutter.shape;
    const psbc_data one = {1, type, pixels,
                           .schema = &(struct schema){shape_features(shape), .shape = shape}};
    const struct extent extent = extent_of_image(&one, 0);
    struct encoded_row *encoded = row;
    encoded->low = isnan(extent.low) ? INFINITY : extent.low;
    encoded->high = isnan(extent.high) ? -INFINITY : extent.high;
    encoded->content = row_content(one.schema, &one, 0);
    memset(encoded->thumbnail, 0, sizeof encoded->thumbnail);
    thumbnail_of(pixels, type, shape, true, encoded->thumbnail);
    TRY(hash_rows(&one, &(uint32_t){0}, 1, &encoded->hash));
    image_encode(self->encoder, pixels, type, &self->work[worker], row);
    const size_t count = SUMMARIES * self->encoder->shared.layout.width;
    return isfinite(self->encoder->network.transformer.kernels->dot(count, encoded->summaries,
                                                                    encoded->summaries))
               ? PSBC_OK
               : FAIL(PSBC_DIVERGED,
                      "the encoder's tokens are not finite; its weights are too large");
}

struct pixel_range usual_range(const psbc_data *data) {
    enum { SAMPLED = 512, TRIMMED_SHARE = 20 };
    float lows[SAMPLED] = {0};
    float highs[SAMPLED] = {0};
    const size_t count = size_min(data->rows, SAMPLED);
    for (size_t i = 0; i < count; i++) {
        const struct extent extent = extent_of_image(data, i * data->rows / count);
        lows[i] = isnan(extent.low) ? 0 : extent.low;
        highs[i] = isnan(extent.high) ? 0 : extent.high;
    }
    const double low = value_at_rank(lows, count, count / TRIMMED_SHARE);
    const double high = value_at_rank(highs, count, count - 1 - count / TRIMMED_SHARE);
    const bool are_bytes = data->type == PSBC_UINT8 || (high > INT8_MAX && high <= UINT8_MAX);
    if (low >= 0 && (high <= 1 || are_bytes)) {
        return (struct pixel_range){0, high <= 1 ? 1 : UINT8_MAX};
    }
    return (struct pixel_range){low, high > low ? high : low + fabs(low)};
}

static psbc_status find_encoder(const struct read_request *request, const psbc_data *data,
                                struct shared_encoder **encoder) {
    if (request->model) {
        TRY(schema_check_match(request->model, data->schema));
        *encoder = shared_encoder_keep(request->model->front_end.encoder);
        return PSBC_OK;
    }
    json_t *description = NULL;
    psbc_status status =
        checkpoint_describe(request, (struct shape){0}, &description, &(size_t){0});
    status = status ? status
                    : checkpoint_load(request, description, data->schema->shape, usual_range(data),
                                      encoder);
    json_decref(description);
    return status;
}

struct encoding_job {
    struct encoding encoding;
    const psbc_data *data;
    char *rows;
};

static psbc_status encode_row(void *context, size_t row, size_t worker) {
    struct encoding_job *job = context;
    TRY(encoding_run(&job->encoding, worker, data_row(job->data, row), job->data->type,
                     job->rows + row * encoded_bytes(job->encoding.encoder->shared.layout)));
    return progress_add(&job->encoding.progress, 1);
}

/* `target` may be the data itself. */
static psbc_status encode_into(const struct read_request *request, const psbc_data *data,
                               psbc_data *target) {
    struct shared_encoder *encoder = NULL;
    TRY(find_encoder(request, data, &encoder));
    struct encoding_job job = {.data = data,
                               .rows = memory_zeroed(data->rows, encoded_bytes(encoder->layout))};
    psbc_status status =
        job.rows ? encoding_start(encoder, request, data->rows, &job.encoding) : OUT_OF_MEMORY();
    status = status ? status
                    : run_jobs(data->rows, job.encoding.threads, encode_row, &job,
                               &job.encoding.progress);
    status = status ? status : mapping_check(data->mapping);
    free(job.encoding.memory);
    shared_encoder_drop(target->schema->front_end.encoder);
    target->schema->front_end.encoder = encoder;
    free(target->storage);
    mapping_free(target->mapping);
    data_free_entries(target);
    target->mapping = NULL;
    target->values = target->storage = job.rows;
    target->type = ROWS_ENCODED;
    return status;
}

static bool needs_encoding(const struct read_request *request, const psbc_data *data) {
    notice_unused_encoder(request, data);
    return data->type != ROWS_ENCODED && data->rows > 0 &&
           wants_encoding(request, data->schema->shape.type);
}

psbc_status encode_in_place(const struct read_request *request, psbc_data *data) {
    return needs_encoding(request, data) ? encode_into(request, data, data) : PSBC_OK;
}

/* The copy's rows borrow the data's entries, until they are encoded. */
static psbc_status copy_with_texts_encoded(const struct read_request *request,
                                           const psbc_data *data, psbc_data *copy) {
    const size_t cells = data->rows * data_kept_columns(data);
    size_t last = 0;
    for (size_t i = 0; i < cells; i++) {
        last = size_max(last, data->kept_cells[i]);
    }
    copy->type = data->type;
    copy->text_columns = data->text_columns;
    copy->values = copy->storage = memory_copy(data->values, data->rows, sizeof(psbc_sparse_row));
    copy->kept_cells = memory_copy(data->kept_cells, cells, sizeof *data->kept_cells);
    copy->kept_text = memory_copy(data->kept_text, last + strlen(data->kept_text + last) + 1, 1);
    TRY(copy->storage && copy->kept_cells && copy->kept_text ? PSBC_OK : OUT_OF_MEMORY());
    TRY(dictionary_add_all(&copy->carried_names, &data->carried_names));
    TRY(encode_texts(request, copy));
    (void)notice_other_language(copy, request->options);
    return PSBC_OK;
}

static psbc_status copy_encoded(const struct read_request *request, const psbc_data *data,
                                psbc_data **copy) {
    struct schema *schema = NULL;
    TRY(schema_copy(data->schema, &schema));
    TRY(data_new(schema, copy));
    (*copy)->rows = data->rows;
    (*copy)->groups = (*copy)->read_groups =
        data->read_groups ? memory_copy(data->read_groups, data->rows, sizeof(uint32_t)) : NULL;
    TRY(data->read_groups && !(*copy)->groups ? OUT_OF_MEMORY() : PSBC_OK);
    TRY(data->labels ? psbc_data_set_labels(*copy, data->labels, (const char *const *)data->classes,
                                            data->class_count)
                     : PSBC_OK);
    TRY(data->weights ? psbc_data_set_weights(*copy, data->weights) : PSBC_OK);
    (*copy)->unreadable =
        data->unreadable ? memory_copy(data->unreadable, data->rows, sizeof(bool)) : NULL;
    TRY(data->unreadable && !(*copy)->unreadable ? OUT_OF_MEMORY() : PSBC_OK);
    return wants_text_encoding(request, data) ? copy_with_texts_encoded(request, data, *copy)
                                              : encode_into(request, data, *copy);
}

psbc_status psbc_data_encode(const psbc_data *data, const psbc_options *options,
                             const psbc_model *model, psbc_data **encoded) {
    *encoded = NULL;
    struct read_request request = request_new(options, LABELS_IF_PRESENT);
    request.model = model ? model_schema(model) : NULL;
    /* Text that was read for a model has been through its encoder. */
    const bool has_new_text = !model && !data->schema->front_end.encoder && data->rows > 0 &&
                              wants_text_encoding(&request, data);
    const psbc_status status = needs_encoding(&request, data) || has_new_text
                                   ? copy_encoded(&request, data, encoded)
                                   : PSBC_OK;
    if (status != PSBC_OK) {
        psbc_data_free(*encoded);
        *encoded = NULL;
    }
    return status;
}

psbc_status psbc_data_tokens(const psbc_data *data, psbc_array **tokens) {
    *tokens = NULL;
    if (data->type != ROWS_ENCODED) {
        return FAIL(PSBC_BAD_USAGE, "only images that {pretrained} has encoded have tokens");
    }
    const struct image_encoder *encoder = encoder_of(data->schema);
    const size_t width = encoder->network.transformer.width;
    TRY(array_new(3, (size_t[]){data->rows, 2, width}, tokens));
    for (size_t i = 0; i < 2 * data->rows; i++) {
        memcpy((*tokens)->values + i * width,
               summary_of(data_row(data, i / 2), encoder->shared.layout,
                          i % 2 ? LAST_MEAN : CLASS_TOKEN),
               width * sizeof(float));
    }
    return PSBC_OK;
}
