#include "io/recordings/recording_files.h"

#include "io/recordings/sheet_recordings.h"
#include "io/recordings/sound_recordings.h"
#include "io/stream/whole_file.h"

#include <string.h>
#include <strings.h>

static bool ends_with_any(const char *name, size_t length, const char *const *endings) {
    for (; *endings; endings++) {
        const size_t size = strlen(*endings);
        if (length > size && strncasecmp(name + length - size, *endings, size) == 0) {
            return true;
        }
    }
    return false;
}

/* With those that psbc cannot decode, so that they are not passed over as something else. */
static bool has_sound_ending(const char *name) {
    static const char *const endings[] = {".wav", ".wave", ".flac", ".ogg", ".oga", ".opus", ".mp3",
                                          ".aif", ".aiff", ".au",   ".m4a", ".aac", ".wma",  NULL};
    return ends_with_any(name, strlen(name), endings);
}

static bool has_sheet_ending(const char *name) {
    static const char *const endings[] = {".csv", ".tsv", ".txt", ".dat", ".log", NULL};
    const bool is_packed = ends_with_any(name, strlen(name), (const char *const[]){".gz", NULL});
    return ends_with_any(name, strlen(name) - (is_packed ? strlen(".gz") : 0), endings);
}

static bool is_sound_file(const char *path) {
    char head[sizeof "RIFF....WAVE"] = "";
    if (has_sound_ending(path)) {
        return true;
    }
    (void)file_head(path, head, sizeof head);
    return memcmp(head + strlen("RIFF...."), "WAVE", 4) == 0 || memcmp(head, "fLaC\0", 5) == 0 ||
           memcmp(head, "OggS\0", 5) == 0;
}

static bool is_sheet_file(const char *path) {
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    return (has_sheet_ending(name) || !strchr(name, '.')) &&
           strncasecmp(name, "readme", strlen("readme")) != 0 &&
           strncasecmp(name, "licen", strlen("licen")) != 0;
}

const struct file_kind sound_files = {"sound", has_sound_ending, is_sound_file, sound_files_open};
const struct file_kind sheet_files = {"recording", has_sheet_ending, is_sheet_file,
                                      sheet_files_open};
