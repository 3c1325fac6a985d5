/* What a row's features mean. A model keeps the schema of its training data. */
#ifndef PSBC_DATA_SCHEMA_H
#define PSBC_DATA_SCHEMA_H

#include "base/dictionary.h"
#include "base/phrase.h"
#include "data/encoded.h"
#include "data/text/vocabulary.h"

#include <jansson.h>

enum { MAX_FEATURES = 1 << 24, MAX_CLASSES = 1 << 16, UNIT_CAPACITY = 12 };

enum data_type { DATA_TABLE, DATA_IMAGE, DATA_SERIES };

/* What a row is. A table's shape is all 0. A series is one line, with its steps for the width. */
struct shape {
    size_t height, width, channels;
    enum data_type type;
};

static inline struct shape series_shape(size_t steps, size_t channels) {
    return (struct shape){1, steps, channels, DATA_SERIES};
}

/* The type that three sizes state, in option shape, the C API and the model file. */
static inline struct shape shape_of(size_t height, size_t width, size_t channels) {
    return (struct shape){height, width, channels, height == 1 ? DATA_SERIES : DATA_IMAGE};
}

static inline bool shapes_equal(struct shape a, struct shape b) {
    return a.height == b.height && a.width == b.width && a.channels == b.channels;
}

enum column_kind { COLUMN_NUMERIC, COLUMN_CATEGORICAL, COLUMN_DATE, COLUMN_TEXT, COLUMN_KINDS };
/* Each in the order of its option's choices. */
enum date_order { DATES_UNSTATED, DATES_DAY_FIRST, DATES_MONTH_FIRST, DATE_ORDERS };
enum index_base { BASE_UNSTATED, BASE_ZERO, BASE_ONE };
/* Where the training array held its channels: straight after the rows, or last. */
enum channel_axis { CHANNELS_UNSTATED, CHANNELS_FIRST, CHANNELS_LAST, CHANNEL_AXES };

/* A column of the training table that gives features. */
struct column {
    char *name; /* "column 3" where the table had no header */
    enum column_kind kind;
    enum date_order date_order;
    char unit[UNIT_CAPACITY];     /* what goes with each number: "mm", "%" or "$" */
    size_t position;              /* in the training table, not counting an index column */
    size_t first;                 /* its first feature */
    double offset;                /* taken from numbers that float32 could not tell apart */
    double largest;               /* of the training values' sizes, if the unit is "%" */
    double tick;                  /* for lengths of time, the seconds that a bare 1 means; else 0 */
    int last_year;                /* as text_to_date() takes it */
    bool is_constant;             /* in training, so that nothing was learned from it */
    struct dictionary categories; /* a feature for each */
    /* The other ways in which training wrote them, as {"  red": its index}, for exports that cannot
     * trim or normalise text. NULL if they were too many, or the model is too old to know. */
    json_t *spellings;
    /* Free text has a feature for each n-gram, and then those that an encoder fills. */
    struct vocabulary *vocabulary;
    size_t meaning_width;
};

/* A fitted front end (front_end/front_end.h). All 0 where the rows came as they are. */
struct front_end {
    const char *name;
    json_t *settings;               /* never changed, so that copies can share it */
    struct shared_encoder *encoder; /* that images pass through afterwards, or NULL */
};

static inline struct front_end front_end_share(struct front_end front_end) {
    return (struct front_end){front_end.name, json_incref(front_end.settings),
                              shared_encoder_keep(front_end.encoder)};
}

static inline void front_end_drop(struct front_end front_end) {
    json_decref(front_end.settings);
    shared_encoder_drop(front_end.encoder);
}

struct schema {
    size_t features;
    struct shape shape;
    enum channel_axis channel_axis;
    struct front_end front_end; /* that made the rows of that shape */
    struct column *columns;     /* NULL where each feature is an unnamed number, used as it is */
    size_t column_count;
    bool named;             /* the names came from a header */
    size_t table_width;     /* the training table's columns, used or not */
    size_t target_position; /* NOWHERE if the labels were not among them */
    char *target_name;      /* or NULL */
    enum index_base index_base;
    bool base_is_certain; /* and not a guess */
    bool knows_signs;     /* an empty unit means bare numbers; version 1 did not keep % or $ */
    bool decimal_comma;
    struct dictionary missing, not_missing; /* as the options of those names gave them */
};

/* Whether the rows are made from sound (front_end/recording/). It takes a NULL schema. */
static inline bool is_spectrum(const struct schema *schema) {
    return schema &&
           json_object_get(json_object_get(schema->front_end.settings, "recording"), "sound");
}

static inline size_t column_width(const struct column *column) {
    if (column->kind == COLUMN_TEXT) {
        return column->vocabulary->count + column->meaning_width;
    }
    return column->kind == COLUMN_CATEGORICAL ? column->categories.count : 1;
}

static inline enum column_kind schema_kind_of(const struct schema *schema, size_t input) {
    return schema->columns ? schema->columns[input].kind : COLUMN_NUMERIC;
}

/* Whether the column is one number, and not a run of features that are mostly 0. */
static inline bool is_number_column(const struct schema *schema, size_t input) {
    const enum column_kind kind = schema_kind_of(schema, input);
    return kind == COLUMN_NUMERIC || kind == COLUMN_DATE;
}

/* How many columns a row must supply. */
static inline size_t schema_inputs(const struct schema *schema) {
    return schema->columns ? schema->column_count : schema->features;
}

/* How many of the first `inputs` columns hold free text. */
size_t schema_text_columns(const struct schema *schema, size_t inputs);
/* Whether each feature is a column's own number. */
bool schema_is_raw(const struct schema *schema);
psbc_status schema_set_shape(struct schema *schema, struct shape shape);
/* "28x28" or "32x32x3". */
struct phrase shape_phrase(struct shape shape);
size_t shape_features(struct shape shape);
/* "table", "image" or "series". */
const char *data_type_name(enum data_type type);
/* Refuses two shapes that differ, unless one is a table's, whose rows may be laid out anyhow. */
psbc_status shape_check_match(struct shape of_model, struct shape of_data);

/* Unnamed numeric features, as in an array. */
psbc_status schema_plain(size_t features, struct schema **schema);
psbc_status schema_copy(const struct schema *source, struct schema **schema);
void schema_free(struct schema *schema);

/* A NULL spelling stands for one that cannot be kept, and makes the column forget them all. */
psbc_status column_add_spelling(struct column *column, const char *spelling, size_t category);
/* Adds those of a schema that matches. */
psbc_status schema_add_spellings(struct schema *schema, const struct schema *source);

/* {"features", "shape": [h, w, c] or null, "columns": [{"name", "kind", "first", "count",
 * "categories"}] or null, ...}; NULL if memory ran out. */
json_t *schema_to_json(const struct schema *schema);
/* The same without the vocabularies, which only a model file needs. */
json_t *schema_describe(const struct schema *schema);
/* The reverse of the first, but for the front end, which front_end_from_json() reads. */
psbc_status schema_from_json(json_t *object, struct schema **schema);

/* A run of features. */
struct feature_run {
    size_t first, count;
};

/* The features that encode a column, by its number or by any one of them. */
struct feature_run schema_column_run(const struct schema *schema, size_t input);
struct feature_run schema_column_around(const struct schema *schema, size_t feature);

/* Refuses data whose features do not mean what the model's do. */
psbc_status schema_check_match(const struct schema *of_model, const struct schema *of_data);

#endif
