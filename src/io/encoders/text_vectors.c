#include "io/encoders/text_vectors.h"

#include "learn/threads/jobs.h"

#include <stdlib.h>

/* The texts that go through the encoder together. */
struct pass {
    size_t first, count, tokens;
};

struct passes {
    const struct text_encoder *encoder;
    const char *const *texts;
    float *const *vectors;
    struct pass *list;
    size_t count, threads;
    struct text_work *work; /* [threads] */
    void *memory;
    struct progress progress;
};

/* Splitting a text twice costs far less than encoding it, and saves keeping its pieces. */
static psbc_status plan(struct passes *self, size_t texts) {
    uint32_t pieces[MOST_TEXT_TOKENS];
    for (size_t i = 0; i < texts; i++) {
        const size_t tokens = text_tokens(self->encoder, self->texts[i], pieces);
        if (i == 0 || self->list[self->count - 1].tokens + tokens > self->encoder->pass_tokens) {
            TRY(GROW(self->list, self->count));
            self->list[self->count++] = (struct pass){.first = i};
        }
        self->list[self->count - 1].count++;
        self->list[self->count - 1].tokens += tokens;
    }
    return PSBC_OK;
}

static void take_work(struct passes *self, struct arena *arena) {
    self->work = TAKE(arena, struct text_work, self->threads);
    for (size_t i = 0; i < self->threads; i++) {
        const struct text_work work = text_work_take(self->encoder, arena);
        if (self->work) {
            self->work[i] = work;
        }
    }
}

static psbc_status run_pass(void *context, size_t index, size_t worker) {
    struct passes *self = context;
    const struct pass pass = self->list[index];
    TRY(texts_encode(self->encoder, self->texts + pass.first, pass.count, &self->work[worker],
                     self->vectors + pass.first));
    return progress_add(&self->progress, 1);
}

static psbc_status run_passes(struct passes *self, const struct read_request *request) {
    self->threads = size_min(self->count, thread_count(request_value(request, OPTION_threads)));
    TRY_TAKE(self->memory, take_work, self);
    progress_begin(&self->progress, request->options, "encoding", (double)self->count);
    return run_jobs(self->count, self->threads, run_pass, self, &self->progress);
}

psbc_status text_vectors_fill(const struct text_encoder *encoder,
                              const struct read_request *request, const struct dictionary *texts,
                              float *const *vectors) {
    struct passes self = {encoder, (const char *const *)texts->words, .vectors = vectors};
    psbc_status status = plan(&self, texts->count);
    status = status || self.count == 0 ? status : run_passes(&self, request);
    free(self.list);
    free(self.memory);
    return status;
}
