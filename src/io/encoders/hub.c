#include "io/encoders/hub.h"

#ifdef PSBC_SHA256

#include "base/memory.h"
#include "base/phrase.h"
#include "io/stream/output.h"

#include <dirent.h>
#include <nettle/sha2.h>
#include <nettle/version.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *variable(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static bool is_on(const char *name) {
    static const char *const words[] = {"1", "on", "yes", "true"};
    bool found = false;
    for (size_t i = 0; variable(name) && i < COUNT_OF(words); i++) {
        found |= strcasecmp(variable(name), words[i]) == 0;
    }
    return found;
}

/* The repository's folder in the cache, by the first of these variables that is set. Without any it
 * is empty. */
static struct path folder_of(const struct hub_file *file) {
    static const char *const places[][2] = {{"HF_HUB_CACHE", ""},
                                            {"HUGGINGFACE_HUB_CACHE", ""},
                                            {"HF_HOME", "/hub"},
                                            {"XDG_CACHE_HOME", "/huggingface/hub"},
                                            {"HOME", "/.cache/huggingface/hub"}};
    const int owner = (int)strcspn(file->repository, "/");
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        const char *start = variable(places[i][0]);
        if (start) {
            const bool is_home = strncmp(start, "~/", 2) == 0 && variable("HOME");
            return path_of("%s%s%s/models--%.*s--%s", is_home ? variable("HOME") : "",
                           start + is_home, places[i][1], owner, file->repository,
                           file->repository + owner + 1);
        }
    }
    return (struct path){""};
}

static bool has_hash(const struct hub_file *file, const struct file_bytes *found) {
    struct sha256_ctx state;
    uint8_t hash[SHA256_DIGEST_SIZE];
    char digits[2 * sizeof hash + 1];
    sha256_init(&state);
    sha256_update(&state, found->size, found->bytes);
#if NETTLE_VERSION_MAJOR < 4
    sha256_digest(&state, sizeof hash, hash);
#else
    sha256_digest(&state, hash);
#endif
    for (size_t i = 0; i < sizeof hash; i++) {
        (void)snprintf(digits + 2 * i, 3, "%02x", hash[i]);
    }
    return strcmp(digits, file->sha256) == 0;
}

/* Any commit's copy will do. */
static void search_cache(const struct hub_file *file, const char *folder,
                         struct file_bytes *found) {
    DIR *commits = *folder ? opendir(path_of("%s/snapshots", folder).text) : NULL;
    for (const struct dirent *entry = NULL;
         commits && !found->bytes && (entry = readdir(commits));) {
        if (file_bytes_map(path_of("%s/snapshots/%s/%s", folder, entry->d_name, file->name).text,
                           found) != PSBC_OK ||
            !has_hash(file, found)) {
            file_bytes_clear(found);
        }
    }
    if (commits) {
        (void)closedir(commits);
    }
}

static psbc_status store(const struct hub_file *file, const char *folder,
                         const struct file_bytes *found) {
    if (!*folder) {
        return FAIL(PSBC_IO_ERROR, "neither HF_HOME nor HOME is set");
    }
    struct path path = path_of("%s/snapshots/%s/%s", folder, file->commit, file->name);
    for (char *slash = strchr(path.text + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        (void)mkdir(path.text, 0777); /* writing the file tells of any failure */
        *slash = '/';
    }
    return replace_file(path.text, found->bytes, found->size);
}

/* Into memory, so that a download which is cut leaves nothing behind. */
static psbc_status download(const struct hub_file *file, const psbc_options *options,
                            struct file_bytes *found) {
    const char *endpoint =
        variable("HF_ENDPOINT") ? variable("HF_ENDPOINT") : "https://huggingface.co";
    const struct path url = path_of("%.*s/%s/resolve/%s/%s",
                                    (int)strlen(endpoint) - (endpoint[strlen(endpoint) - 1] == '/'),
                                    endpoint, file->repository, file->commit, file->name);
    found->bytes = found->copy = malloc(file->size);
    found->size = file->size;
    TRY(found->copy ? PSBC_OK : OUT_OF_MEMORY());
    struct phrase cause = {""};
    if (options->fetch(options->fetch_user, url.text, found->copy, file->size, cause.text,
                       sizeof cause.text - 1) != 0) {
        return FAIL(PSBC_IO_ERROR,
                    "cannot download %s: %s; try again, or give a copy's folder as {encoder}",
                    url.text, cause.text);
    }
    return has_hash(file, found)
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA, "%s is not the file that psbc knows, as its SHA-256 is not %s",
                      url.text, file->sha256);
}

psbc_status hub_read(const struct hub_file *file, const psbc_options *options,
                     struct file_bytes *found) {
    const struct path folder = folder_of(file);
    search_cache(file, folder.text, found);
    if (found->bytes) {
        return PSBC_OK;
    }
    const bool is_offline = is_on("HF_HUB_OFFLINE") || is_on("TRANSFORMERS_OFFLINE");
    if (is_offline || !options || !options->fetch) {
        return FAIL(PSBC_IO_ERROR,
                    "the Hugging Face cache has no sound copy of %s in %s, and %s; download it, or "
                    "give a copy's folder as {encoder}",
                    file->repository, folder.text,
                    is_offline ? "HF_HUB_OFFLINE or TRANSFORMERS_OFFLINE is set"
                               : "this program fetches nothing");
    }
    TRY(download(file, options, found));
    if (store(file, folder.text, found) != PSBC_OK) {
        options_notice(options, "%s will have to be downloaded again, as it cannot be kept: %s",
                       file->repository, psbc_last_error());
    }
    return PSBC_OK;
}

#else

psbc_status hub_read(const struct hub_file *file, const psbc_options *options,
                     struct file_bytes *found) {
    (void)options;
    (void)found;
    return FAIL(PSBC_BAD_USAGE,
                "checking %s needs Nettle, which this psbc was built without; give a copy's folder "
                "as {encoder}",
                file->repository);
}

#endif
