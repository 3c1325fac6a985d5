/* A file of the Hugging Face hub, through the cache that its own clients keep. */
#ifndef PSBC_IO_ENCODERS_HUB_H
#define PSBC_IO_ENCODERS_HUB_H

#include "base/options/options.h"
#include "io/stream/whole_file.h"

struct hub_file {
    const char *repository, *commit, *name;
    size_t size;
    const char *sha256;
};

/* Only ever gives bytes that have the hash. The caller clears `found`, even after a failure. */
psbc_status hub_read(const struct hub_file *file, const psbc_options *options,
                     struct file_bytes *found);

#endif
