/* Images and recordings that the caller lists, as files or in memory. */
#include "io/images/image_rows.h"
#include "io/reader.h"
#include "io/recordings/array_recordings.h"
#include "io/recordings/recording_files.h"

typedef psbc_status (*open_fn)(struct file_list *list, const struct read_request *request,
                               struct row_source **rows);

static psbc_status read_list(struct file_list *list, open_fn open, const psbc_options *options,
                             const psbc_model *model, psbc_data **data) {
    struct read_request request = request_new(options, LABELS_UNWANTED);
    struct ingest ingest = {0};
    list->needs_all = true;
    psbc_status status = request_add_model(&request, model);
    status = status ? status : open(list, &request, &ingest.rows);
    status = status ? status : ingest_start(&ingest);
    status = status ? status : read_all_rows(&ingest, data);
    ingest_clear(&ingest);
    dictionary_clear(&request.classes);
    return status;
}

static psbc_status list_images(const psbc_image *images, size_t count, struct file_list *list) {
    if (count == 0) {
        return FAIL(PSBC_BAD_DATA, "there are no images");
    }
    TRY(file_list_start(list, "the list", "image"));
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
    struct file_list list = {0};
    psbc_status status = list_images(images, count, &list);
    status = status ? status : read_list(&list, image_rows_open, options, model, data);
    file_list_clear(&list);
    return status;
}

static psbc_status list_recordings(const psbc_recording *recordings, size_t count,
                                   struct file_list *list) {
    TRY(file_list_start(list, "the list", "recording"));
    for (size_t i = 0; i < count; i++) {
        const psbc_recording *own = &recordings[i];
        const struct phrase place = phrase("the recording at index %zu", i);
        if (!own->path && (!own->values || own->steps == 0 || own->channels == 0)) {
            return FAIL(PSBC_BAD_DATA, "%s is empty", place.text);
        }
        if ((own->path || own->rate != 0) != (recordings->path || recordings->rate != 0)) {
            return FAIL(PSBC_BAD_DATA, "%s is not of the same kind as the first", place.text);
        }
        const char *name = own->path ? own->path : place.text;
        TRY(file_list_add(list, name, name, NULL));
        list->entries[i].samples = own->path ? NULL : own;
    }
    return count > 0 ? PSBC_OK : FAIL(PSBC_BAD_DATA, "there are no recordings");
}

static psbc_status open_recordings(struct file_list *list, const struct read_request *request,
                                   struct row_source **rows) {
    const struct file_entry *first = list->entries;
    if (first->samples) {
        return (first->samples->rate != 0 ? sound_files.open : arrays_open)(list, request, rows);
    }
    const bool is_sound = is_spectrum(request->model) || sound_files.is_one(first->path);
    return (is_sound ? sound_files : sheet_files).open(list, request, rows);
}

psbc_status psbc_data_from_recordings(const psbc_recording *recordings, size_t count,
                                      const psbc_options *options, const psbc_model *model,
                                      psbc_data **data) {
    *data = NULL;
    struct file_list list = {0};
    psbc_status status = list_recordings(recordings, count, &list);
    status = status ? status : read_list(&list, open_recordings, options, model, data);
    file_list_clear(&list);
    return status;
}
