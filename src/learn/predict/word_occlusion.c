/* The words that drove a prediction. N-grams are hashed and their values depend on one another, so
 * the text is encoded again without each word. */
#include "base/json.h"
#include "base/utf8.h"
#include "data/text/tf_idf.h"
#include "learn/predict/pieces.h"
#include "learn/predict/predictor.h"

#include <stdlib.h>
#include <string.h>

/* The work rises with the square of a text's length, so only the opening of a long one is used. */
enum { MOST_BYTES = 8000, LONGEST_WORD = 40 };
enum { VARIANTS = 2 * TILE, BATCH_ENTRIES = 1 << 18 };

struct entries {
    int32_t *features;
    float *values;
    size_t count;
};

struct word_occlusion {
    psbc_predictor *predictor;
    const psbc_data *data;
    size_t row;
    struct contest contest;
    struct entries whole; /* the row, with each text's opening in its place */
    struct entries batch; /* variants of that, one after another */
    char text[MOST_BYTES + 1];
    struct tf_idf tf_idf;
};

/* There is room for a row with every feature, but little of it is touched, so none is zeroed. */
static psbc_status entries_reserve(struct entries *entries, size_t count) {
    entries->features = malloc(count * sizeof *entries->features);
    entries->values = malloc(count * sizeof *entries->values);
    return entries->features && entries->values ? PSBC_OK : OUT_OF_MEMORY();
}

static void entries_clear(struct entries *entries) {
    free(entries->features);
    free(entries->values);
}

/* Ends at a space, if there is one near the limit. */
static size_t opening_size(const char *text) {
    const size_t size = utf8_valid_prefix(text, strnlen(text, MOST_BYTES));
    for (size_t end = size; text[size] && end > 0 && end + LONGEST_WORD > size; end--) {
        if (text[end] == ' ') {
            return end;
        }
    }
    return size;
}

static void copy_entries(struct entries *to, const void *row, psbc_type type, size_t first,
                         size_t end) {
    for (struct entry_walk walk = entries_in(row, type, first, end - first); next_entry(&walk);) {
        to->features[to->count] = (int32_t)walk.feature;
        to->values[to->count++] = walk.value;
    }
}

static psbc_status encode_text(struct word_occlusion *o, const struct column *column,
                               struct entries *to) {
    size_t count = 0;
    TRY(tf_idf_run(&o->tf_idf, column->vocabulary, o->text, column->first, to->features + to->count,
                   to->values + to->count, &count));
    to->count += count;
    return PSBC_OK;
}

static void load_opening(struct word_occlusion *o, const char *text) {
    const size_t size = opening_size(text);
    memcpy(o->text, text, size);
    o->text[size] = '\0';
}

static psbc_status load_row(struct word_occlusion *o) {
    const struct schema *schema = o->predictor->model->schema;
    const void *row = data_row(o->data, o->row);
    size_t copied = 0;
    for (size_t input = 0; input < schema->column_count; input++) {
        const struct column *column = &schema->columns[input];
        const char *text = data_text(o->data, o->row, input);
        if (text && text[opening_size(text)]) {
            copy_entries(&o->whole, row, o->data->type, copied, column->first);
            load_opening(o, text);
            TRY(encode_text(o, column, &o->whole));
            copied = column->first + column->vocabulary->count;
        }
    }
    copy_entries(&o->whole, row, o->data->type, copied, schema->features);
    return PSBC_OK;
}

/* Adds the row with the n-grams of o->text in one column. */
static psbc_status add_variant(struct word_occlusion *o, const struct column *column,
                               psbc_sparse_row *variant) {
    const psbc_sparse_row whole = {o->whole.features, o->whole.values, o->whole.count};
    const size_t first = o->batch.count;
    copy_entries(&o->batch, &whole, PSBC_SPARSE, 0, column->first);
    TRY(encode_text(o, column, &o->batch));
    copy_entries(&o->batch, &whole, PSBC_SPARSE, column->first + column->vocabulary->count,
                 o->predictor->model->schema->features);
    *variant = (psbc_sparse_row){o->batch.features + first, o->batch.values + first,
                                 o->batch.count - first};
    return PSBC_OK;
}

static void blank_out(char *text, const struct pieces *pieces, size_t word) {
    for (size_t i = 0; i < pieces->count; i++) {
        if (pieces->items[i].word == word) {
            memset(text + pieces->items[i].start, ' ', pieces->items[i].size);
        }
    }
}

/* Fills leads[1 + words]: with every word, and then without each. */
static psbc_status measure_leads(struct word_occlusion *o, const struct column *column,
                                 const char *text, const struct pieces *pieces, double *leads) {
    psbc_sparse_row variants[VARIANTS];
    for (size_t lead = 0, count = 0; lead <= pieces->words.count; lead++) {
        load_opening(o, text);
        if (lead > 0) {
            blank_out(o->text, pieces, lead - 1);
        }
        TRY(add_variant(o, column, &variants[count++]));
        if (count == VARIANTS || o->batch.count > BATCH_ENTRIES || lead == pieces->words.count) {
            TRY(predict_leads(o->predictor, o->contest, variants, PSBC_SPARSE, count,
                              leads + lead + 1 - count));
            count = o->batch.count = 0;
        }
    }
    return PSBC_OK;
}

static json_t *pieces_to_json(const struct pieces *pieces, const char *text, const double *leads) {
    json_t *list = json_array();
    for (size_t i = 0; i < pieces->count; i++) {
        const struct piece piece = pieces->items[i];
        const bool is_blank = piece.word == NOWHERE;
        json_t *entry =
            json_put(json_object(), "text", json_stringn(text + piece.start, piece.size));
        entry = json_put(entry, "word",
                         is_blank ? json_null() : json_string(pieces->words.words[piece.word]));
        entry = json_put(entry, "effect",
                         is_blank ? json_null() : json_measure(leads[0] - leads[1 + piece.word]));
        list = json_push(list, entry);
    }
    return list;
}

static psbc_status explain_cell(struct word_occlusion *o, const struct column *column,
                                const char *text, json_t **cells) {
    const size_t size = opening_size(text);
    struct pieces pieces;
    psbc_status status = pieces_cut(&pieces, column->vocabulary, text, size);
    double *leads = NEW(double, 1 + pieces.words.count);
    status = status  ? status
             : leads ? measure_leads(o, column, text, &pieces, leads)
                     : OUT_OF_MEMORY();
    if (status == PSBC_OK) {
        json_t *cell = json_put(json_object(), "column", json_string(column->name));
        cell = json_put(cell, "is_whole", json_boolean(!text[size]));
        *cells = json_push(*cells, json_put(cell, "pieces", pieces_to_json(&pieces, text, leads)));
    }
    free(leads);
    pieces_clear(&pieces);
    return status;
}

static psbc_status explain_cells(struct word_occlusion *o, json_t **cells) {
    const struct schema *schema = o->predictor->model->schema;
    TRY(entries_reserve(&o->whole, schema->features));
    TRY(entries_reserve(&o->batch, BATCH_ENTRIES + schema->features));
    TRY(load_row(o));
    for (size_t input = 0; input < schema->column_count; input++) {
        const char *text = data_text(o->data, o->row, input);
        TRY(text ? explain_cell(o, &schema->columns[input], text, cells) : PSBC_OK);
    }
    return PSBC_OK;
}

psbc_status psbc_explain_words(psbc_predictor *predictor, const psbc_data *data, size_t row,
                               size_t label, size_t rival, char **json) {
    *json = NULL;
    struct word_occlusion o = {predictor, data, .row = row};
    TRY(model_check_row(predictor->model, data, row));
    TRY(contest_between(predictor->model, label, rival, &o.contest));
    json_t *cells = json_array();
    const psbc_status status = data->text_columns > 0 ? explain_cells(&o, &cells) : PSBC_OK;
    tf_idf_clear(&o.tf_idf);
    entries_clear(&o.whole);
    entries_clear(&o.batch);
    if (status != PSBC_OK) {
        json_decref(cells);
        return status;
    }
    return json_to_text(cells, json);
}
