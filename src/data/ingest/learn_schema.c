#include "data/ingest/learn_schema.h"

#include "data/ingest/infer_schema.h"
#include "data/ingest/lent_rows.h"
#include "data/ingest/pass.h"

/* Bets that the columns are plain numbers, so that the profiling pass can store them too. */
static psbc_status start_storing_early(struct ingest *ingest, const struct table_profile *profile) {
    struct schema *schema = profile->schema;
    schema->features = 0;
    for (size_t column = 0; column < ingest->rows->width; column++) {
        if (ingest->roles.uses[column] < USE_CARRIED && !profile->columns[column].names_numbers) {
            ingest->roles.sources[schema->features++] = column;
        }
    }
    ingest->storing_early = schema->features > 0;
    if (ingest->rows->mostly_zeros) {
        ingest->store.data->type = PSBC_SPARSE;
    }
    return encoder_start(ingest->rows, schema, ingest->roles.sources, &ingest->encoder);
}

static void stop_storing_early(struct ingest *ingest) {
    ingest->storing_early = false;
    ingest->passes++;
    store_discard(&ingest->store);
}

static psbc_status profile_pass(struct ingest *ingest, struct table_profile *profile) {
    const struct row_source *rows = ingest->rows;
    for (ingest->rows_profiled = 0;; ingest->rows_profiled++) {
        int32_t code = 0;
        TRY(pass_next_row(ingest, &code));
        if (ingest->ended) {
            return ingest->lent_rows ? profile_take_lent_rows(profile, ingest->lent_rows) : PSBC_OK;
        }
        TRY(store_check_size(&ingest->store, ingest->rows_profiled + 1,
                             rows->mostly_zeros ? 1 : rows->width, 1));
        TRY(profile_take_row(profile));
        /* A failure here comes again in the second pass, if it still holds under the schema. */
        if (ingest->storing_early &&
            (profile->found_words || pass_store_row(ingest, code) != PSBC_OK)) {
            stop_storing_early(ingest);
        }
    }
}

static psbc_status run_passes(struct ingest *ingest, struct table_profile *profile) {
    TRY(profile_start(profile));
    TRY(start_storing_early(ingest, profile));
    const size_t plain_features = profile->schema->features;
    ingest->passes += !ingest->storing_early;
    TRY(profile_pass(ingest, profile));
    TRY(pass_check_rows(ingest, ingest->rows_profiled));
    if (profile_needs_another_pass(profile)) {
        ingest->passes++;
        TRY(pass_restart(ingest));
        TRY(profile_pass(ingest, profile));
    }
    TRY(infer_schema(profile));
    if (ingest->storing_early &&
        (profile->schema->features != plain_features || !schema_is_raw(profile->schema))) {
        stop_storing_early(ingest);
    }
    return ingest->storing_early ? PSBC_OK : pass_restart(ingest);
}

psbc_status learn_schema(struct ingest *ingest) {
    struct table_profile profile = {
        .rows = ingest->rows, .roles = &ingest->roles, .schema = ingest->store.data->schema};
    const psbc_status status = run_passes(ingest, &profile);
    profile_clear(&profile);
    return status;
}
