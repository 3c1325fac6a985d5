#include "io/recordings/recordings.h"

#include <stdlib.h>

psbc_status recordings_start(struct recordings *self, struct file_list *list) {
    const struct schema *model = self->request->model;
    if (list) {
        self->list = *list;
        *list = (struct file_list){0};
    }
    self->count = self->list.count;
    self->channels = model ? model->shape.channels : 0;
    if (model && model->shape.type != DATA_SERIES) {
        return FAIL(PSBC_BAD_DATA, "%s: these are recordings, but the model takes %s",
                    self->list.name, model->shape.type == DATA_IMAGE ? "images" : "a table");
    }
    TRY(recording_settings_of(model, &self->settings));
    const size_t stated = self->settings.sound.bands + self->settings.channels.count;
    return stated == 0 || stated == self->channels
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA,
                      "the model's front end does not give the channels of its shape");
}

void recordings_free(struct recordings *self) {
    if (self) {
        self->methods->release(self);
        file_list_clear(&self->list);
        recording_settings_clear(&self->settings);
    }
    free(self);
}
