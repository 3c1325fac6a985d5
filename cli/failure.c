#include "failure.h"

#include "output/terminal.h"

#include <jansson.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

static const char *_Atomic unfinished_file;
/* Any thread may get a signal, so one thread's mask could not hold it back. */
static atomic_bool signals_wait;
static atomic_int waiting_signal;

/* Safe in a signal handler. */
static void clean_up(void) {
    const char *path = unfinished_file;
    if (path) {
        unlink(path);
    }
    terminal_clear_progress();
}

/* Dying of the signal itself ends a blocked read, and lets a calling shell stop its loop. */
static void on_signal(int number) {
    waiting_signal = number;
    if (signals_wait) {
        return;
    }
    clean_up();
    sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    raise(number);
}

/* The system's way to say that a page of a mapped file is gone. */
static void on_bus_error(int number) {
    static const char message[] =
        "psbc: the data file was cut short, or could not be read, while it "
        "was in use; --memory-map=false works on a copy of it\n";
    static atomic_flag is_told = ATOMIC_FLAG_INIT;
    (void)number;
    while (atomic_flag_test_and_set(&is_told)) {
        pause(); /* another thread is ending the program */
    }
    clean_up();
    (void)!write(STDERR_FILENO, message, sizeof message - 1);
    _exit(FAILED);
}

static void *allocate_for_json(size_t size) {
    return allocated(malloc(size));
}

void failure_install(void) {
    static const int fatal[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) {
        struct sigaction inherited;
        sigaction(fatal[i], NULL, &inherited);
        /* nohup ignores SIGHUP on purpose; a script ignores SIGINT for every background job. */
        if (inherited.sa_handler != SIG_IGN || fatal[i] == SIGINT) {
            sigaction(fatal[i], &(struct sigaction){.sa_handler = on_signal}, NULL);
        }
    }
    sigaction(SIGBUS, &(struct sigaction){.sa_handler = on_bus_error}, NULL);
    /* A write past the file size limit then fails like any other. */
    signal(SIGXFSZ, SIG_IGN);
    /* The OpenMP runtime calls exit() when it cannot start a thread. */
    atexit(clean_up);
    json_set_alloc_funcs(allocate_for_json, free);
}

void failure_hold_signals(bool hold) {
    signals_wait = hold;
    if (!hold && waiting_signal) {
        on_signal(waiting_signal);
    }
}

void failure_removes(const char *path) {
    unfinished_file = path;
}

void fail(enum exit_status status, const char *format, ...) {
    char message[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    clean_up();
    fflush(stdout);
    terminal_message("psbc: ", message);
    _exit(status);
}

void require(psbc_status status) {
    if (status != PSBC_OK) {
        fail(status == PSBC_BAD_USAGE ? BAD_USAGE : FAILED, "%s", psbc_last_error());
    }
}

void *allocated(void *pointer) {
    if (!pointer) {
        fail(FAILED, "out of memory");
    }
    return pointer;
}

void *allocate(size_t count, size_t size) {
    return allocated(calloc(count ? count : 1, size ? size : 1));
}

char *formatted(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = allocated(length < 0 ? NULL : malloc((size_t)length + 1));
    va_start(arguments, format);
    (void)vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    return text;
}
