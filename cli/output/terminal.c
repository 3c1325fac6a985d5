#include "output/terminal.h"

#include <math.h>
#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>
#include <wchar.h>

#define CLEAR_LINE "\r\033[K"

static volatile sig_atomic_t progress_shown;

static bool reorders_text(wchar_t character) {
    return (character >= 0x202A && character <= 0x202E) ||
           (character >= 0x2066 && character <= 0x2069);
}

struct character {
    size_t bytes;
    wchar_t code; /* 0 for a byte that is not UTF-8 */
    int width;    /* negative unless it is harmless */
};

static struct character character_at(const char *text, const char *end) {
    wchar_t code = 0;
    const size_t bytes = mbrtowc(&code, text, (size_t)(end - text), &(mbstate_t){0});
    return bytes > (size_t)(end - text)
               ? (struct character){1, 0, -1}
               : (struct character){bytes, code, reorders_text(code) ? -1 : wcwidth(code)};
}

size_t terminal_text(FILE *stream, const char *text) {
    size_t width = 0;
    for (const char *end = text + strlen(text); text < end;) {
        const struct character character = character_at(text, end);
        const bool harmless = character.width >= 0;
        if (stream && harmless) {
            fwrite(text, 1, character.bytes, stream);
        } else if (stream) {
            fprintf(stream, "\\x%02x", (unsigned char)*text);
        }
        width += harmless ? (size_t)character.width : strlen("\\xNN");
        text += harmless ? character.bytes : 1;
    }
    return width;
}

void terminal_json(FILE *stream, const char *json, size_t length) {
    for (const char *end = json + length; json < end;) {
        const struct character character = character_at(json, end);
        /* JSON has escaped what is below a space, and no control lies beyond 16 bits. */
        if (character.width < 0 && character.code > ' ' && character.code <= 0xFFFF) {
            fprintf(stream, "\\u%04x", (unsigned)character.code);
        } else {
            fwrite(json, 1, character.bytes, stream);
        }
        json += character.bytes;
    }
}

void terminal_message(const char *prefix, const char *text) {
    terminal_clear_progress();
    fputs(prefix, stderr);
    terminal_text(stderr, text);
    fputc('\n', stderr);
}

void terminal_notice(void *unused, const char *message) {
    (void)unused;
    terminal_message("note: ", message);
}

void terminal_clear_progress(void) {
    if (progress_shown) {
        progress_shown = write(STDERR_FILENO, CLEAR_LINE, sizeof CLEAR_LINE - 1) < 0;
    }
}

static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void describe_time_left(char *text, size_t capacity, double left) {
    const double seconds = ceil(left), minutes = floor(seconds / 60);
    if (minutes >= 60) {
        snprintf(text, capacity, "%.0f h %02.0f min left", floor(minutes / 60), fmod(minutes, 60));
    } else if (minutes >= 1) {
        snprintf(text, capacity, "%.0f min %02.0f s left", minutes, fmod(seconds, 60));
    } else {
        snprintf(text, capacity, "%.0f s left", seconds);
    }
}

static void draw_progress(const char *stage, double done, const char *time_left) {
    static const char full[] = "########################";
    const int bar = sizeof full - 1;
    char line[160];
    if (done < 0) {
        snprintf(line, sizeof line, "%s...", stage);
    } else {
        snprintf(line, sizeof line, "%s [%-*.*s] %3.0f%%  %s", stage, bar, (int)(done * bar), full,
                 floor(100 * done), time_left);
    }
    /* A line that wrapped could not be erased. */
    struct winsize window = {0};
    const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0;
    line[strnlen(line, known ? window.ws_col - 1U : 79)] = '\0';
    progress_shown = 1;
    fputs(CLEAR_LINE, stderr);
    terminal_text(stderr, line);
    fflush(stderr);
}

int terminal_progress(void *unused, const char *stage, double done) {
    static struct {
        char stage[64];
        double started, done_at_start, done, drawn;
    } latest;
    (void)unused;
    const double now = seconds_now();
    if (strncmp(stage, latest.stage, sizeof latest.stage - 1) != 0 || done < latest.done) {
        snprintf(latest.stage, sizeof latest.stage, "%s", stage);
        latest.started = now;
        latest.done_at_start = done;
    }
    latest.done = done;
    if (now - latest.drawn >= 0.1) {
        const double elapsed = now - latest.started, gained = done - latest.done_at_start;
        char time_left[48] = "";
        if (elapsed >= 0.5 && gained > 0) {
            describe_time_left(time_left, sizeof time_left, elapsed * (1 - done) / gained);
        }
        draw_progress(stage, done, time_left);
        latest.drawn = now;
    }
    return 0;
}
