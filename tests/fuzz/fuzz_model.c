#include "harness.h"

#include "base/memory.h"
#include "base/safetensors/safetensors.h"

#include <stdlib.h>
#include <string.h>

/* After a change to the header's length, its stated length is that of its JSON again. */
static void repair_length(uint8_t *bytes, size_t size) {
    uint64_t length = 0;
    const uint8_t *end = size > sizeof length ? memmem(bytes + 8, size - 8, "]}}", 3) : NULL;
    if (end) {
        for (end += 3; end < bytes + size && *end == ' ';) {
            end++;
        }
        length = (uint64_t)(end - bytes) - sizeof length;
        memcpy(bytes, &length, sizeof length);
    }
}

static bool load(const uint8_t *bytes, size_t size) {
    psbc_model *model = NULL;
    const bool loaded = psbc_model_from_bytes(bytes, size, &model) == PSBC_OK;
    if (loaded) {
        use_model(model);
    }
    return loaded;
}

/* Without the repairs, nearly every mutation would stop at the checksum. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    uint8_t *copy = memory_copy(bytes, size, 1);
    require(copy, "memory");
    (void)safetensors_seal(copy, size);
    if (!load(copy, size)) {
        repair_length(copy, size);
        (void)safetensors_seal(copy, size);
        (void)load(copy, size);
    }
    free(copy);
    return 0;
}
