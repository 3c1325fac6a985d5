#include "data/ingest/pass.h"

#include "base/memory.h"

#include <math.h>

enum { CELLS_PER_REPORT = 1 << 20 };

static psbc_status report_progress(struct ingest *ingest) {
    const struct row_source *rows = ingest->rows;
    ingest->cells_unshown += rows->width + 16;
    /* Rows that pass through an encoder tell of that themselves. */
    if (ingest->cells_unshown < CELLS_PER_REPORT || rows->request->streaming ||
        rows->front_end.encoder) {
        return PSBC_OK;
    }
    ingest->cells_unshown = 0;
    const double done = ((double)ingest->pass + rows->done) / (double)ingest->passes;
    return options_progress(rows->request->options, "reading", rows->done < 0 ? -1 : done);
}

/* Moves the data, and any file of labels, on by one row. */
static psbc_status advance(struct ingest *ingest) {
    struct row_source *labels = ingest->label_rows;
    bool found = false;
    bool label_found = false;
    TRY(ingest->rows->methods->next(ingest->rows, &found));
    if (ingest->rows->is_paused) {
        return PSBC_OK;
    }
    if (labels) {
        TRY(labels->methods->next(labels, &label_found));
        if (label_found != found) {
            return ROWS_FAIL(labels, "there are %s%s, but %s has %s rows",
                             found ? "" : "more than ",
                             phrase_count(ingest->rows_read, "label").text, ingest->rows->name,
                             found ? "more" : "no more");
        }
    }
    ingest->ended = !found;
    ingest->rows_read += found;
    return report_progress(ingest);
}

psbc_status pass_next_row(struct ingest *ingest, int32_t *code) {
    for (*code = LEFT_OUT; *code == LEFT_OUT;) {
        TRY(advance(ingest));
        if (ingest->ended || ingest->rows->is_paused || !ingest->labelled) {
            break;
        }
        const struct row_source *rows = ingest->label_rows ? ingest->label_rows : ingest->rows;
        const size_t column = ingest->label_rows ? ingest->label_column : ingest->roles.target;
        const struct cell cell = column == NOWHERE ? rows->label : rows_cell(rows, column);
        TRY(labels_take(&ingest->labels, rows, cell, &ingest->store.data->schema->not_missing,
                        code));
    }
    return PSBC_OK;
}

static psbc_status keep_texts(struct ingest *ingest) {
    const psbc_data *data = ingest->store.data;
    for (size_t input = 0, kept = data->carried_names.count; kept < data_kept_columns(data);
         input++) {
        char buffer[NUMBER_CAPACITY];
        if (data->schema->columns[input].kind == COLUMN_TEXT) {
            TRY(store_keep_cell(&ingest->store, kept++,
                                encoder_text(&ingest->encoder, input, buffer)));
        }
    }
    return PSBC_OK;
}

static psbc_status store_without_padding(struct ingest *ingest, const float *values) {
    struct row_source *rows = ingest->rows;
    size_t count = rows->width;
    while (count > 1 && isnan(values[count - 1])) {
        count--;
    }
    TRY(block_append(&rows->steps, values, round_up(count, rows->shape.channels)));
    return store_add_steps(&ingest->store, &rows->steps);
}

static psbc_status store_values(struct ingest *ingest) {
    struct row_source *rows = ingest->rows;
    struct store *store = &ingest->store;
    if (rows->wants_bytes) {
        return store_add_bytes(store, rows->bytes);
    }
    if (rows->is_sparse) {
        return store_add_sparse(store, rows->entries);
    }
    if (rows->traits & ROWS_RECORDED) {
        return store_add_steps(store, &rows->steps);
    }
    TRY(encoder_run(&ingest->encoder));
    if (store->data->type == PSBC_SPARSE) {
        return store_add_sparse(store, encoder_sparse_row(&ingest->encoder));
    }
    const float *values = encoder_dense_row(&ingest->encoder);
    return store->data->type == ROWS_RAGGED ? store_without_padding(ingest, values)
                                            : store_add_floats(store, values);
}

psbc_status pass_store_row(struct ingest *ingest, int32_t code) {
    struct row_source *rows = ingest->rows;
    struct store *store = &ingest->store;
    TRY(store_values(ingest));
    const size_t row = store->data->rows - 1;
    if (store->grouped) {
        uint32_t *groups = store->data->read_groups;
        groups[row] = row == 0 || rows->starts_group ? (uint32_t)row : groups[row - 1];
        rows->starts_group = false;
    }
    if (store->labelled) {
        store->data->labels[row] = code;
    }
    if (store->weighted && ingest->roles.weight == NOWHERE) {
        store->data->weights[row] = rows->weight;
    } else if (store->weighted) {
        TRY(rows_weight(rows, ingest->roles.weight, &store->data->weights[row]));
    }
    if (store->data->unreadable) {
        store->data->unreadable[row] = rows->is_unreadable;
    }
    for (size_t i = 0; rows->own_columns && i < rows->own_columns->count; i++) {
        TRY(store_keep_cell(store, i, rows->own_cells[i]));
    }
    for (size_t i = 0; i < ingest->roles.carried_count; i++) {
        char buffer[NUMBER_CAPACITY];
        TRY(store_keep_cell(store, i,
                            cell_text(rows_cell(rows, ingest->roles.carried[i]), buffer)));
    }
    return store->data->text_columns ? keep_texts(ingest) : PSBC_OK;
}

psbc_status pass_store_next_row(struct ingest *ingest) {
    int32_t code = 0;
    TRY(pass_next_row(ingest, &code));
    return ingest->ended || ingest->rows->is_paused ? PSBC_OK : pass_store_row(ingest, code);
}

psbc_status pass_restart(struct ingest *ingest) {
    ingest->pass++;
    ingest->rows_read = 0;
    ingest->ended = false;
    ingest->labels.unlabelled = 0;
    TRY(ingest->rows->methods->rewind(ingest->rows));
    return ingest->label_rows ? ingest->label_rows->methods->rewind(ingest->label_rows) : PSBC_OK;
}

psbc_status pass_check_rows(const struct ingest *ingest, size_t kept) {
    if (ingest->rows_read == 0) {
        return ROWS_FAIL(ingest->rows, "there are no rows of data");
    }
    if (!ingest->labelled) {
        return PSBC_OK;
    }
    return labels_check(&ingest->labels, ingest->label_rows ? ingest->label_rows : ingest->rows,
                        ingest->store.data->label_origin.text, kept);
}
