#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    read_every_way("jsonl", bytes, size);
    return 0;
}
