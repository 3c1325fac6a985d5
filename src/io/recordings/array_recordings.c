#include "io/recordings/array_recordings.h"

#include "base/memory.h"
#include "io/recordings/recording_rows.h"

#include <math.h>

struct array_recordings {
    struct recordings source;
    const psbc_recording *open;
    size_t taken;
};

static psbc_status open_recording(struct recordings *source, size_t index) {
    struct array_recordings *self = (struct array_recordings *)source;
    self->open = source->list.entries[index].samples;
    self->taken = 0;
    if (source->settings.sound.rate > 0) {
        return FAIL(PSBC_BAD_DATA, "the model takes sound, whose samples need their rate");
    }
    for (size_t i = 0; i < self->open->steps * self->open->channels; i++) {
        TRY(isinf(self->open->values[i]) ? FAIL(PSBC_BAD_DATA, "value %zu is infinite", i + 1)
                                         : PSBC_OK);
    }
    return self->open->channels == source->channels
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA, "it has %s, and there must be %zu",
                      phrase_count(self->open->channels, "channel").text, source->channels);
}

static psbc_status next_step(struct recordings *source, struct step *step) {
    struct array_recordings *self = (struct array_recordings *)source;
    *step = (struct step){self->taken < self->open->steps ? STEP_FOUND : STEP_ENDED,
                          .values = self->open->values + self->taken * source->channels};
    self->taken += step->outcome == STEP_FOUND;
    return PSBC_OK;
}

static struct phrase stamp_of(const struct recordings *source) {
    return phrase("%zu", ((const struct array_recordings *)source)->taken);
}

static void release(struct recordings *source) {
    (void)source;
}

psbc_status arrays_open(struct file_list *list, const struct read_request *request,
                        struct row_source **rows) {
    static const struct recordings_methods methods = {open_recording, next_step, stamp_of, NULL,
                                                      release};
    struct array_recordings *self = NEW(struct array_recordings, 1);
    TRY(self ? PSBC_OK : OUT_OF_MEMORY());
    struct recordings *source = &self->source;
    *source = (struct recordings){&methods, request, .format = {"arrays"}, .is_plain = true};
    const psbc_status status = recordings_start(source, list);
    source->channels = request->model ? source->channels : source->list.entries->samples->channels;
    for (size_t i = 0; i < source->count; i++) {
        source->total_steps += source->list.entries[i].samples->steps;
    }
    return recording_rows_open(source, status, rows);
}
