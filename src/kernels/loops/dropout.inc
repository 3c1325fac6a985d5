/* A hash of each value's place decides, so the backward pass can repeat the choice. */

static void dropout(size_t count, uint32_t seed, float share, float *values) {
    const int32_t cut = (int32_t)(share * 0x1p24F);
    const float boost = 1 / (1 - share);
    for (size_t i = 0; i < count; i++) {
        uint32_t hash = (seed + (uint32_t)i) * 0x9e3779b1U;
        hash = (hash ^ (hash >> 15)) * 0x85ebca6bU;
        values[i] *= (float)((int32_t)(hash >> 8) >= cut) * boost;
    }
}
