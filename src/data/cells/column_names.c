#include "data/cells/column_names.h"

#include "base/memory.h"

#include <string.h>
#include <strings.h>

/* `list` has a space after each word. */
static bool is_among(const char *name, const char *list) {
    const size_t length = strlen(name);
    for (; *list; list = strchr(list, ' ') + 1) {
        if (strcspn(list, " ") == length && strncasecmp(name, list, length) == 0) {
            return true;
        }
    }
    return false;
}

bool is_label_name(const char *name) {
    const char *last_word = name + strlen(name);
    while (last_word > name && !strchr("_ .-", last_word[-1])) {
        last_word--;
    }
    return is_among(last_word, "label labels target ") ||
           is_among(name,
                    "class classes class_name classname classlabel outcome diagnosis @@class@@ ");
}

bool is_bookkeeping_name(const char *name) {
    return is_among(
        name,
        "split set subset partition usage fold kfold is_train is_test is_valid sample_weight ");
}

bool is_clock_name(const char *name) {
    return is_among(
        name,
        "t time times timestamp timepoint timepoints timestep time_step step datetime frame ");
}

static bool is_small(char letter) {
    return letter >= 'a' && letter <= 'z';
}

static bool is_capital(char letter) {
    return letter >= 'A' && letter <= 'Z';
}

/* Words are parted by anything but a letter, or start with a capital after a small letter. */
static bool has_word_among(const char *name, const char *list) {
    char word[sizeof "milliseconds"];
    for (size_t length = 0;; name++) {
        const bool is_letter = is_small(*name) || is_capital(*name);
        if (length > 0 && (!is_letter || (is_capital(*name) && is_small(name[-1])))) {
            word[length < sizeof word ? length : 0] = '\0';
            length = 0;
            if (is_among(word, list)) {
                return true;
            }
        }
        if (!*name) {
            return false;
        }
        word[size_min(length, sizeof word - 1)] = *name;
        length += is_letter;
    }
}

bool mentions_time(const char *name) {
    return has_word_among(name, "time timestamp timestamps datetime date epoch elapsed millis ");
}

double time_unit_in(const char *name) {
    static const struct {
        const char *words;
        double seconds;
    } units[] = {{"s sec secs seconds ", 1},
                 {"ms msec millis milliseconds ", 1e-3},
                 {"us usec micros microseconds ", 1e-6},
                 {"ns nanos nanoseconds ", 1e-9},
                 {"min minutes ", 60},
                 {"h hours ", 3600}};
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (has_word_among(name, units[i].words)) {
            return strstr(name, "\u00b5s") || strstr(name, "\u03bcs") ? 1e-6 : units[i].seconds;
        }
    }
    return 0;
}
