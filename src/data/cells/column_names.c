#include "data/cells/column_names.h"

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
