#include "learn/threads/crew.h"

#include "base/memory.h"

enum { ROWS_IN_BLOCK = 8, WORTH_A_THREAD = 1 << 18 /* multiply-adds */ };

struct shared_product {
    const struct kernels *kernels;
    const struct product *whole;
    size_t part_rows;
};

psbc_status crew_begin(const psbc_options *options, const char *stage, struct progress *progress,
                       struct crew *crew) {
    const char *given = options_given(options, OPTION_threads);
    double threads = 0;
    TRY(given ? option_parse(OPTION_threads, given, &threads) : PSBC_OK);
    progress_begin(progress, options, stage, 1);
    *crew = (struct crew){.threads = thread_count((size_t)threads), progress};
    return kernels_select(&crew->kernels);
}

static psbc_status multiply_part(void *context, size_t index, size_t worker) {
    (void)worker;
    const struct shared_product *shared = context;
    const size_t first = index * shared->part_rows;
    struct product part = *shared->whole;
    part.rows = size_min(shared->part_rows, part.rows - first);
    part.a += first * part.a_row;
    part.start = part.start ? part.start + first * part.start_row : NULL;
    part.c += first * part.c_row;
    shared->kernels->multiply(&part);
    return PSBC_OK;
}

void crew_multiply(struct crew crew, const struct product *product) {
    const size_t parts = size_clamp(
        product->rows * product->columns * product->depth / WORTH_A_THREAD, 1, crew.threads);
    struct shared_product shared = {crew.kernels, product,
                                    round_up(divide_up(product->rows, parts), ROWS_IN_BLOCK)};
    (void)run_jobs(divide_up(product->rows, shared.part_rows), crew.threads, multiply_part, &shared,
                   NULL);
}
