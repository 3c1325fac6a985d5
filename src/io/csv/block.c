#include "io/csv/block.h"

#include "base/memory.h"
#include "learn/threads/jobs.h"

#include <string.h>

/* The text comes in pieces so small that more threads would mostly wait. */
enum { MOST_CELLS = 1 << 15, MOST_ROWS = 1 << 11, CELLS_IN_JOB = 512, MOST_THREADS = 4 };
enum { CELLS_IN_CACHE_LINE = 8 };

static void take_arrays(struct block *block, struct arena *arena) {
    block->lines = TAKE(arena, char *, block->capacity);
    block->records = TAKE(arena, struct record, block->capacity);
    const char **texts = TAKE(arena, const char *, block->capacity * block->width);
    double *numbers = TAKE(arena, double, block->capacity * block->width);
    struct margins *margins = TAKE(arena, struct margins, block->capacity * block->width);
    for (size_t i = 0; block->records && i < block->capacity; i++) {
        block->records[i] = (struct record){texts + i * block->width, numbers + i * block->width,
                                            margins + i * block->width, .capacity = block->width};
    }
}

psbc_status block_start(struct block *block, size_t width, size_t threads) {
    *block = (struct block){width, size_min(MOST_CELLS / width, MOST_ROWS),
                            .threads = size_min(threads, MOST_THREADS)};
    TRY_TAKE(block->memory, take_arrays, block);
    return PSBC_OK;
}

static size_t rows_in_job(const struct block *block) {
    return divide_up(CELLS_IN_JOB, block->width);
}

static psbc_status split_some(void *context, size_t job, size_t worker) {
    (void)worker;
    const struct block *block = context;
    const size_t first = job * rows_in_job(block);
    for (size_t i = first; i < size_min(first + rows_in_job(block), block->count); i++) {
        record_split(block->lines[i], block->dialect, &block->records[i]);
    }
    return PSBC_OK;
}

void block_fill(struct block *block, struct text *text, struct dialect dialect, const char *stops) {
    block->count = block->taken = 0;
    block->first_line = text->line;
    block->dialect = dialect;
    for (; block->count < block->capacity; block->count++, text->line++) {
        char *end = memchr(text->start, '\n', (size_t)(text->end - text->start));
        bool is_plain = end != NULL;
        for (const char *stop = stops; is_plain && *stop; stop++) {
            is_plain = !memchr(text->start, *stop, (size_t)(end - text->start));
        }
        if (!is_plain) {
            break;
        }
        block->lines[block->count] = text->start;
        *end = '\0';
        text->start = end + 1;
    }
    if (block->count > 0) {
        (void)run_jobs(divide_up(block->count, rows_in_job(block)), block->threads, split_some,
                       block, NULL);
    }
}

size_t block_take(struct block *block, struct record *record) {
    struct record own = block->records[block->taken];
    const size_t kept = size_min(own.count, block->width);
    own.texts = memcpy(record->texts, own.texts, kept * sizeof *own.texts);
    own.numbers = memcpy(record->numbers, own.numbers, kept * sizeof *own.numbers);
    own.margins =
        memcpy(record->margins, own.margins, own.has_margins * kept * sizeof *own.margins);
    *record = own;
    /* The next row may be in another core's cache. */
    for (size_t i = 0; block->taken + 1 < block->count && i < kept; i += CELLS_IN_CACHE_LINE) {
        __builtin_prefetch(block->records[block->taken + 1].texts + i);
        __builtin_prefetch(block->records[block->taken + 1].numbers + i);
    }
    return block->first_line + block->taken++;
}
