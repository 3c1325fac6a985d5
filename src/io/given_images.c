/* psbc_data_from_images(): files and pixels that the caller lists. */
#include "data/ingest/ingest.h"
#include "io/images/image_rows.h"
#include "io/reader.h"

static psbc_status list_images(const psbc_image *images, size_t count, struct file_list *list) {
    if (count == 0) {
        return FAIL(PSBC_BAD_DATA, "there are no images");
    }
    TRY(file_list_start(list, "the list", "image"));
    list->needs_all = true;
    for (size_t i = 0; i < count; i++) {
        const struct phrase place = phrase("the image at index %zu", i);
        const char *name = images[i].path ? images[i].path : place.text;
        TRY(file_list_add(list, name, name, NULL));
        list->entries[i].pixels = images[i].path ? NULL : &images[i];
    }
    return PSBC_OK;
}

psbc_status psbc_data_from_images(const psbc_image *images, size_t count,
                                  const psbc_options *options, const psbc_model *model,
                                  psbc_data **data) {
    *data = NULL;
    struct read_request request = request_new(options, LABELS_UNWANTED);
    struct file_list list = {0};
    struct ingest ingest = {0};
    psbc_status status = request_add_model(&request, model);
    status = status ? status : list_images(images, count, &list);
    status = status ? status : image_rows_open(&list, &request, &ingest.rows);
    status = status ? status : ingest_start(&ingest);
    status = status ? status : read_all_rows(&ingest, data);
    ingest_clear(&ingest);
    file_list_clear(&list);
    dictionary_clear(&request.classes);
    return status;
}
