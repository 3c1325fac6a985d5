#include "kernel_checks.h"

#include "base/memory.h"
#include "base/random.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

const size_t check_lengths[11] = {1, 2, 3, 4, 7, 8, 15, 16, 17, 33, 70};

static struct {
    char *start;
    size_t size;
} maps[256];
static size_t map_count, mismatches;
static struct random stream = {7};

float *noise(size_t count) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    const size_t size = round_up(count * sizeof(float), page) + page;
    char *start = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (map_count == COUNT_OF(maps) || start == MAP_FAILED ||
        mprotect(start + size - page, page, PROT_NONE) != 0) {
        abort();
    }
    maps[map_count].start = start;
    maps[map_count++].size = size;
    float *values = (float *)(start + size - page) - count;
    for (size_t i = 0; i < count; i++) {
        values[i] = (float)(random_uniform(&stream) - 0.5);
    }
    return values;
}

float *copy_of(const float *values, size_t count) {
    return memcpy(noise(count), values, count * sizeof *values);
}

void expect_near(const char *kernel, double got, double wanted) {
    if (!(fabs(got - wanted) <= 3e-6 * (1 + fabs(wanted))) && mismatches++ < 10) {
        printf("%s: got %.9g, wanted %.9g\n", kernel, got, wanted);
    }
}

size_t check_done(void) {
    for (; map_count > 0; map_count--) {
        munmap(maps[map_count - 1].start, maps[map_count - 1].size);
    }
    const size_t found = mismatches;
    mismatches = 0;
    return found;
}
