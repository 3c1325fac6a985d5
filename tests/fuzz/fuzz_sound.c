/* A sound file, through the decoder, the resampler and the spectrum. */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    psbc_options *options = NULL;
    psbc_data *data = NULL;
    require(psbc_options_new(&options) == PSBC_OK &&
                psbc_options_set(options, "window", size % 2 ? "5" : NULL) == PSBC_OK,
            "the options are valid");
    const psbc_recording sound = {.path = as_file(bytes, size)};
    if (psbc_data_from_recordings(&sound, 1, options, NULL, &data) == PSBC_OK) {
        require(psbc_data_rows(data) > 0, "a sound that is read has a row");
    }
    psbc_data_free(data);
    psbc_options_free(options);
    return 0;
}
