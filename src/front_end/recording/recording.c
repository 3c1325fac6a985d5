#include "front_end/recording/recording.h"

#include "base/json.h"
#include "base/memory.h"
#include "data/cells/numbers.h"
#include "front_end/front_end.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define KEY "recording"

enum { SHORTEST_WINDOW = 2 };

static json_t *stored_in(const struct schema *model) {
    return model ? json_object_get(model->front_end.settings, KEY) : NULL;
}

static psbc_status copy_name(const char *name, char **copy) {
    *copy = name ? strdup(name) : NULL;
    return *copy || !name ? PSBC_OK : OUT_OF_MEMORY();
}

static psbc_status read_settings(json_t *object, struct recording_settings *self) {
    const char *names[3] = {0};
    json_t *channels = NULL;
    json_t *sound = NULL;
    json_int_t window = 0;
    int is_in_seconds = 0;
    int resamples = 0;
    if (json_unpack(object, "{so s?s s?s s?s sF sb sb sI s?o}", "channels", &channels, "clock",
                    &names[0], "series_id", &names[1], "target", &names[2], "step", &self->step,
                    "in_seconds", &is_in_seconds, "resamples", &resamples, "window", &window,
                    "sound", &sound) != 0 ||
        self->step < 0 || window < 0 || window > MAX_FEATURES ||
        (sound && !spectrum_settings_read(sound, &self->sound))) {
        return FAIL(PSBC_BAD_DATA, "the schema has no valid '" KEY "'");
    }
    self->is_in_seconds = is_in_seconds;
    self->resamples = resamples;
    self->window = (size_t)window;
    for (size_t i = 0; i < json_array_size(channels); i++) {
        const char *name = json_string_value(json_array_get(channels, i));
        TRY(dictionary_add(&self->channels, name ? name : "", NULL));
    }
    TRY(copy_name(names[0], &self->clock));
    TRY(copy_name(names[1], &self->series_id));
    return copy_name(names[2], &self->target);
}

psbc_status recording_settings_of(const struct schema *model, struct recording_settings *settings) {
    *settings = (struct recording_settings){0};
    return stored_in(model) ? read_settings(stored_in(model), settings) : PSBC_OK;
}

static json_t *put_name(json_t *object, const char *key, const char *name) {
    return name ? json_put(object, key, json_string(name)) : object;
}

psbc_status recording_settings_store(const struct recording_settings *settings,
                                     struct front_end *front_end) {
    json_t *object = json_put(json_object(), "channels",
                              json_strings(settings->channels.words, settings->channels.count));
    object = put_name(object, "clock", settings->clock);
    object = put_name(object, "series_id", settings->series_id);
    object = put_name(object, "target", settings->target);
    object = json_put(object, "step", json_real(settings->step));
    object = json_put(object, "in_seconds", json_boolean(settings->is_in_seconds));
    object = json_put(object, "resamples", json_boolean(settings->resamples));
    object = json_put(object, "window", json_count(settings->window));
    if (settings->sound.rate > 0) {
        object = json_put(object, "sound", spectrum_settings_json(&settings->sound));
    }
    *front_end = (struct front_end){KEY, .settings = json_put(json_object(), KEY, object)};
    return front_end->settings ? PSBC_OK : OUT_OF_MEMORY();
}

void recording_settings_clear(struct recording_settings *settings) {
    dictionary_clear(&settings->channels);
    free(settings->clock);
    free(settings->series_id);
    free(settings->target);
}

/* 0 if it is no unit of time. */
static double seconds_in(const char *unit) {
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"ms", 1e-3}, {"s", 1},    {"sec", 1},  {"m", 60},
                 {"min", 60},  {"h", 3600}, {"d", 86400}};
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (strcmp(unit + (*unit == ' '), units[i].name) == 0) {
            return units[i].seconds;
        }
    }
    return 0;
}

psbc_status take_window_option(const struct read_request *request,
                               struct recording_settings *settings) {
    const char *text = request_text(request, OPTION_window);
    if (!text) {
        return PSBC_OK;
    }
    double length = 0;
    const char *unit = is_digit(*text) || *text == '.' ? scan_number(text, '.', &length) : NULL;
    if (!unit || (*unit ? seconds_in(unit) == 0 : length != floor(length))) {
        return FAIL(PSBC_BAD_USAGE,
                    "{window} takes a number of steps, or a time in ms, s, min, h or d such as "
                    "2.5s, not %s",
                    phrase_quoted(text).text);
    }
    if (*unit && settings->step == 0) {
        return FAIL(PSBC_BAD_DATA, "{window} gives a time, but no column was found to be a clock; "
                                   "give a number of steps, or name that column 'time'");
    }
    const double steps = *unit ? round(length * seconds_in(unit) / settings->step) : length;
    if (*unit && !settings->is_in_seconds) {
        options_notice(request->options,
                       "the clock is taken to count seconds, so a window has %.0f steps; a name "
                       "such as 'time_ms' tells another unit",
                       steps);
    }
    if (!(steps >= SHORTEST_WINDOW && steps <= MAX_FEATURES)) {
        return FAIL(PSBC_BAD_USAGE, "{window} comes to %.0f steps, and must have from %d to %d",
                    steps, SHORTEST_WINDOW, MAX_FEATURES);
    }
    settings->window = (size_t)steps;
    return PSBC_OK;
}

bool model_takes_recordings(const struct schema *model) {
    return stored_in(model) != NULL;
}

bool model_names_channels(const struct schema *model) {
    return json_array_size(json_object_get(stored_in(model), "channels")) > 0;
}

bool asks_for_windows(const struct read_request *request) {
    return request_text(request, OPTION_window) ||
           json_integer_value(json_object_get(stored_in(request->model), "window")) > 0;
}

bool asks_for_series_id(const struct read_request *request) {
    return request_text(request, OPTION_series_id) ||
           json_object_get(stored_in(request->model), "series_id");
}

static psbc_status load(const json_t *schema, json_t **stored) {
    struct recording_settings settings = {0};
    struct front_end front_end = {0};
    psbc_status status = read_settings(json_object_get(schema, KEY), &settings);
    status = status ? status : recording_settings_store(&settings, &front_end);
    recording_settings_clear(&settings);
    *stored = front_end.settings;
    return status;
}

const struct front_end_kind recording_front_end = {KEY, DATA_SERIES, .load = load};
