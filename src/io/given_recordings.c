/* psbc_data_from_recordings(): files and samples that the caller lists. */
#include "data/ingest/ingest.h"
#include "io/reader.h"
#include "io/recordings/array_recordings.h"
#include "io/recordings/recording_files.h"

static psbc_status list_recordings(const psbc_recording *recordings, size_t count,
                                   struct file_list *list) {
    TRY(file_list_start(list, "the list", "recording"));
    list->needs_all = true;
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

static psbc_status open_rows(const psbc_recording *first, struct file_list *list,
                             const struct read_request *request, struct row_source **rows) {
    if (!first->path) {
        return (first->rate != 0 ? sound_files.open : arrays_open)(list, request, rows);
    }
    const bool is_sound = is_spectrum(request->model) || sound_files.is_one(first->path);
    return (is_sound ? sound_files : sheet_files).open(list, request, rows);
}

psbc_status psbc_data_from_recordings(const psbc_recording *recordings, size_t count,
                                      const psbc_options *options, const psbc_model *model,
                                      psbc_data **data) {
    *data = NULL;
    struct read_request request = request_new(options, LABELS_UNWANTED);
    struct file_list list = {0};
    struct ingest ingest = {0};
    psbc_status status = request_add_model(&request, model);
    status = status ? status : list_recordings(recordings, count, &list);
    status = status ? status : open_rows(recordings, &list, &request, &ingest.rows);
    status = status ? status : ingest_start(&ingest);
    status = status ? status : read_all_rows(&ingest, data);
    ingest_clear(&ingest);
    file_list_clear(&list);
    dictionary_clear(&request.classes);
    return status;
}
