#include "pretrained/bert.h"

#include "pretrained/transformer_reading.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_ENTRIES = 1 << 22 };

psbc_status bert_read_config(const json_t *config, struct bert *self) {
    self->transformer = (struct transformer){.normalises_after = true};
    TRY(transformer_read_sizes(config, 1e-12, &self->transformer));
    TRY(config_size(config, "intermediate_size", MOST_HIDDEN, &self->transformer.hidden));
    TRY(config_size(config, "vocab_size", MOST_ENTRIES, &self->piece_count));
    TRY(config_size(config, "max_position_embeddings", MOST_ENTRIES, &self->position_count));
    TRY(config_size(config, "type_vocab_size", MOST_ENTRIES, &self->segment_count));
    TRY(config_expect(config, "position_embedding_type", "absolute"));
    return json_is_true(json_object_get(config, "is_decoder"))
               ? FAIL(PSBC_BAD_DATA, "its 'is_decoder' is true, and psbc runs only encoders")
               : PSBC_OK;
}

static psbc_status read_table(struct bert *self, const char *stem, size_t rows,
                              const struct weight **table) {
    return weights_read(
        &self->weights, stem, ".weight",
        (struct weight){.rank = 2, .shape = {rows, self->transformer.width}, .form = WEIGHT_TABLE},
        table);
}

psbc_status bert_read(const json_t *config, const struct safetensors *file, const char *prefix,
                      struct bert *self) {
    static const struct block_names names = {
        "attention.self.query",
        "attention.self.key",
        "attention.self.value",
        "attention.output.dense",
        "intermediate.dense",
        "output.dense",
        .norms = {"attention.output.LayerNorm", "output.LayerNorm"}};
    *self = (struct bert){0};
    TRY(weights_start(file, prefix, &self->weights));
    TRY(bert_read_config(config, self));
    TRY(read_table(self, "embeddings.word_embeddings", self->piece_count, &self->pieces));
    TRY(read_table(self, "embeddings.position_embeddings", self->position_count, &self->positions));
    TRY(read_table(self, "embeddings.token_type_embeddings", self->segment_count, &self->segments));
    TRY(norm_read(&self->weights, "embeddings.LayerNorm", self->transformer.width, &self->norm));
    return transformer_read_blocks(&self->weights, &names, true, &self->transformer);
}

void bert_clear(struct bert *self) {
    weights_clear(&self->weights);
    free(self->transformer.blocks);
}

void bert_run(const struct bert *self, const uint32_t *pieces,
              const struct transformer_work *work) {
    for (size_t example = 0, t = 0; example < work->examples; example++) {
        for (size_t position = 0; position < work->lengths[example]; position++, t++) {
            float *token = token_at(work->stream, t);
            memset(token, 0, self->transformer.width * sizeof *token);
            table_add_row(self->pieces, pieces[t], token);
            table_add_row(self->segments, 0, token);
            table_add_row(self->positions, position, token);
        }
    }
    transformer_normalise(&self->transformer, self->norm, work);
    for (size_t block = 0; block < self->transformer.depth; block++) {
        transformer_run_block(&self->transformer, block, work);
    }
}
