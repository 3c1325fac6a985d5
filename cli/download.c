/* The system's libcurl is loaded when it is needed. Linking it would delay every command, and a
 * copy in a wheel would not know where the system keeps its certificates. */
#include "download.h"

#include "output/terminal.h"

#include <stdio.h>

#ifdef PSBC_CURL

#include <curl/curl.h>
#include <dlfcn.h>
#include <stdbool.h>
#include <string.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 60 };

struct client {
    CURL *(*init)(void);
    CURLcode (*set)(CURL *, CURLoption, ...);
    CURLcode (*perform)(CURL *);
    void (*cleanup)(CURL *);
};

static bool load_client(struct client *client) {
    static const char *const names[] = {"libcurl.so.4", "libcurl-gnutls.so.4", "libcurl.4.dylib"};
    void *library = NULL;
    for (size_t i = 0; !library && i < sizeof names / sizeof *names; i++) {
        library = dlopen(names[i], RTLD_NOW);
    }
    if (!library) {
        return false;
    }
    *(void **)&client->init = dlsym(library, "curl_easy_init");
    *(void **)&client->set = dlsym(library, "curl_easy_setopt");
    *(void **)&client->perform = dlsym(library, "curl_easy_perform");
    *(void **)&client->cleanup = dlsym(library, "curl_easy_cleanup");
    return client->init && client->set && client->perform && client->cleanup;
}

struct transfer {
    char *bytes;
    size_t size, done;
    bool shows_progress, is_too_long;
};

static size_t take_bytes(const char *bytes, size_t one, size_t count, void *context) {
    struct transfer *transfer = context;
    transfer->is_too_long = one * count > transfer->size - transfer->done;
    if (transfer->is_too_long) {
        return 0;
    }
    const size_t percent = 100 * transfer->done / transfer->size;
    memcpy(transfer->bytes + transfer->done, bytes, count);
    transfer->done += count;
    if (transfer->shows_progress && 100 * transfer->done / transfer->size > percent) {
        (void)terminal_progress(NULL, "downloading",
                                (double)transfer->done / (double)transfer->size);
    }
    return count;
}

int download(void *is_quiet, const char *url, void *bytes, size_t size, char *cause,
             size_t capacity) {
    struct client client;
    CURL *curl = load_client(&client) ? client.init() : NULL;
    if (!curl) {
        return snprintf(cause, capacity, "libcurl is not installed");
    }
    if (!is_quiet) {
        terminal_message("Downloading ", url);
    }
    struct transfer transfer = {bytes, size, .shows_progress = !is_quiet && isatty(STDERR_FILENO)};
    char error[CURL_ERROR_SIZE] = "the transfer failed";
    client.set(curl, CURLOPT_URL, url);
    client.set(curl, CURLOPT_USERAGENT, "psbc");
    client.set(curl, CURLOPT_FOLLOWLOCATION, 1L);
    client.set(curl, CURLOPT_MAXREDIRS, 10L);
    client.set(curl, CURLOPT_FAILONERROR, 1L);
    client.set(curl, CURLOPT_CONNECTTIMEOUT, (long)PATIENCE_SECONDS);
    client.set(curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
    client.set(curl, CURLOPT_LOW_SPEED_TIME, (long)PATIENCE_SECONDS);
    client.set(curl, CURLOPT_ERRORBUFFER, error);
    client.set(curl, CURLOPT_WRITEFUNCTION, take_bytes);
    client.set(curl, CURLOPT_WRITEDATA, &transfer);
    const CURLcode result = client.perform(curl);
    client.cleanup(curl);
    if (transfer.is_too_long || (result == CURLE_OK && transfer.done < size)) {
        return snprintf(cause, capacity, "the file there does not have %zu bytes", size);
    }
    (void)snprintf(cause, capacity, "%s", error);
    return result != CURLE_OK;
}

#else

int download(void *is_quiet, const char *url, void *bytes, size_t size, char *cause,
             size_t capacity) {
    (void)is_quiet;
    (void)url;
    (void)bytes;
    (void)size;
    return snprintf(cause, capacity, "this psbc was built without libcurl");
}

#endif
