/* psbc: classification by phase separation.
 *
 * This trains on a labelled file, or a folder of images, and saves the model:
 *
 *     psbc_data *data = NULL;
 *     psbc_model *model = NULL;
 *     if (psbc_data_read("orders.csv", NULL, NULL, &data) ||
 *         psbc_train(data, NULL, NULL, &model) || psbc_model_save(model, "orders.psbc")) {
 *         fprintf(stderr, "%s\n", psbc_last_error());
 *     }
 *
 * This then gives the class of the first row:
 *
 *     psbc_predictor *predictor = NULL;
 *     int32_t *labels = model ? calloc(psbc_data_rows(data), sizeof *labels) : NULL;
 *     if (labels && !psbc_predictor_new(model, 0, &predictor) &&
 *         !psbc_predict(predictor, data, labels, NULL, NULL)) {
 *         puts(psbc_model_class(model, (size_t)labels[0]));
 *     }
 *     free(labels);
 *     psbc_predictor_free(predictor);
 *     psbc_model_free(model);
 *     psbc_data_free(data);
 *
 * Errors     A function that can fail returns a psbc_status, and psbc_last_error() then names the
 *            cause. Nothing here writes to a terminal or ends the process.
 * Ownership  A handle or text returned through a `**` argument is the caller's, to release with
 *            the handle's _free function or with psbc_free(); it is NULL after a failure. Every
 *            _free function takes NULL. A returned `const` pointer lives as long as its handle.
 * Arguments  No pointer may be NULL unless its function says so. Indices count from 0.
 * Threads    A handle passed as `const` may be shared between threads; any other belongs to one
 *            thread at a time. Callbacks run on the calling thread. The number of threads never
 *            changes a result.
 * Text       UTF-8, with a decimal point whatever the locale. docs/c-api.md lists the JSON keys.
 */
#ifndef PSBC_H
#define PSBC_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PSBC_VERSION "0.3.0"

#if defined(__GNUC__)
#define PSBC_API __attribute__((visibility("default")))
#else
#define PSBC_API
#endif

typedef enum psbc_status {
    PSBC_OK = 0,
    PSBC_BAD_USAGE = 1, /* a wrong option or argument */
    PSBC_BAD_DATA = 2,  /* the content of a file or array */
    PSBC_IO_ERROR = 3,
    PSBC_NO_MEMORY = 4,
    PSBC_CANCELLED = 5,
    PSBC_DIVERGED = 6 /* the weights or fields stopped being finite */
} psbc_status;

/* How rows are held: as arrays of one of two types, or each as a psbc_sparse_row. */
typedef enum psbc_type { PSBC_UINT8 = 0, PSBC_FLOAT32 = 1, PSBC_SPARSE = 2 } psbc_type;

/* A row that is 0 except in `count` features, which are listed in rising order. */
typedef struct psbc_sparse_row {
    const int32_t *features;
    const float *values;
    size_t count;
} psbc_sparse_row;

/* An image file, or if `path` is NULL pixels[height][width][channels] in memory. The channels
 * are grey, grey and alpha, RGB or RGBA. */
typedef struct psbc_image {
    const char *path;
    const void *pixels;
    size_t height, width, channels;
    int bits;        /* 8 for uint8_t, or 16 for uint16_t */
    int orientation; /* EXIF's, from 1 to 8; 0 is upright too */
} psbc_image;

/* A file of sound or of lines, or if `path` is NULL values[steps][channels] in memory. Those are
 * the samples of a sound if they have a `rate` a second, and with 0 a series as it stands. */
typedef struct psbc_recording {
    const char *path;
    const float *values;
    size_t steps, channels;
    double rate;
} psbc_recording;

typedef enum psbc_spelling {
    PSBC_SPELL_FLAGS = 0,   /* --lr-u, --model paper */
    PSBC_SPELL_KEYWORDS = 1 /* `lr_u`, model='paper', as the Python package takes them */
} psbc_spelling;

typedef struct psbc_options psbc_options;
typedef struct psbc_data psbc_data;
typedef struct psbc_table psbc_table;
typedef struct psbc_reader psbc_reader;
typedef struct psbc_model psbc_model;
typedef struct psbc_predictor psbc_predictor;
typedef struct psbc_array psbc_array;
typedef struct psbc_output psbc_output;

/* ---- Library ---- */

/* The library's own PSBC_VERSION, which may be later than the header's. */
PSBC_API const char *psbc_version(void);
/* The message of this thread's latest failure, valid until its next one. */
PSBC_API const char *psbc_last_error(void);
/* How errors and notices name options from now on, in the whole process. It starts as flags. */
PSBC_API void psbc_set_spelling(psbc_spelling spelling);
/* The kernel set in use: the widest that the processor runs, or the one PSBC_ISA names. */
PSBC_API psbc_status psbc_kernel_set(const char **name);
/* The most bytes that this process could hold, by the machine, its control groups and ulimit. */
PSBC_API size_t psbc_memory_limit(void);
/* Releases JSON, a path or bytes that the library returned. */
PSBC_API void psbc_free(void *text_or_bytes);

/* ---- Arrays that the library returns: float32, row-major ---- */

/* The number of axes, from 1 to 4. */
PSBC_API size_t psbc_array_rank(const psbc_array *array);
/* The length of each axis. */
PSBC_API const size_t *psbc_array_shape(const psbc_array *array);
/* As many values as the product of the shape. */
PSBC_API const float *psbc_array_values(const psbc_array *array);
/* Releases the array, its shape and its values. */
PSBC_API void psbc_array_free(psbc_array *array);

/* ---- Options. Wherever they are an input, NULL stands for the defaults. ---- */

/* `done` rises from 0 to 1, or is negative if the total is unknown. Return non-zero to cancel. */
typedef int (*psbc_progress_fn)(void *user, const char *stage, double done);
/* One line that the user should see, such as a column that was left out. */
typedef void (*psbc_notice_fn)(void *user, const char *message);
/* A file of one example that is about to be read. Return non-zero to cancel. */
typedef int (*psbc_input_fn)(void *user, const char *path);
/* Fills bytes[size] with the file at an address, showing its own progress. After a failure it
 * returns non-zero, with the reason in cause[capacity]. */
typedef int (*psbc_fetch_fn)(void *user, const char *url, void *bytes, size_t size, char *cause,
                             size_t capacity);

/* A JSON list of every option: name, type, group, range or choices, defaults and help. */
PSBC_API psbc_status psbc_option_catalog(char **json);
/* Options that are all at their defaults. */
PSBC_API psbc_status psbc_options_new(psbc_options **options);
/* '-' and '_' are the same in `name`. A NULL value restores the default. */
PSBC_API psbc_status psbc_options_set(psbc_options *options, const char *name, const char *value);
/* Copies a [features][columns] basis. The n-th one added is the n-th `given` of option basis. */
PSBC_API psbc_status psbc_options_add_basis(psbc_options *options, const float *matrix,
                                            size_t features, size_t columns);
/* `call` gets `user` back during reading, training and simulating. A NULL `call` turns it off. */
PSBC_API void psbc_options_on_progress(psbc_options *options, psbc_progress_fn call, void *user);
/* Likewise for notices, which are lost without it. */
PSBC_API void psbc_options_on_notice(psbc_options *options, psbc_notice_fn call, void *user);
/* Likewise for each file that a folder or a list leads to, before the first of them is decoded. */
PSBC_API void psbc_options_on_input(psbc_options *options, psbc_input_fn call, void *user);
/* Likewise for option pretrained, where the Hugging Face cache lacks the encoder. The library opens
 * no connection itself; it checks the file's hash, and stores it in that cache. */
PSBC_API void psbc_options_on_fetch(psbc_options *options, psbc_fetch_fn call, void *user);
/* Models and data that were made with the options do not need them any more; a reader does. */
PSBC_API void psbc_options_free(psbc_options *options);

/* ---- Data: rows of features. NaN is a missing value; infinities are refused. ---- */

/* Borrows values[rows][features], which must outlive the handle. For PSBC_SPARSE `values` is a
 * psbc_sparse_row for each row. */
PSBC_API psbc_status psbc_data_wrap(const void *values, psbc_type type, size_t rows,
                                    size_t features, psbc_data **data);
/* JSON: how an array of sizes[rank], the rows first, would be read from a file: the `shape` of a
 * row, and the order of `axes` that puts it so. `model` may be NULL. A guess gets a notice. */
PSBC_API psbc_status psbc_data_layout(const size_t *sizes, size_t rank, const psbc_options *options,
                                      const psbc_model *model, char **json);
/* The same, helped by the values of the array's first `rows` rows, in C order. They tell steps from
 * channels where the sizes do not. No more rows are looked at than hold 32,768 values. */
PSBC_API psbc_status psbc_data_layout_from(const double *values, size_t rows, const size_t *sizes,
                                           size_t rank, const psbc_options *options,
                                           const psbc_model *model, char **json);
/* Marks each row as a [height][width][channels] image. A series has height 1. */
PSBC_API psbc_status psbc_data_set_shape(psbc_data *data, size_t height, size_t width,
                                         size_t channels);
/* Records the layout's `channel_axis`, for a model to read later arrays, files and tables by. The
 * rows of data, and those of psbc_predict_rows(), have their channels last all the same. */
PSBC_API void psbc_data_set_channel_axis(psbc_data *data, int were_first);
/* Copies labels[rows], each an index into `classes`, or -1 for an unlabelled row. NULL names the
 * classes "0", "1", ... */
PSBC_API psbc_status psbc_data_set_labels(psbc_data *data, const int32_t *labels,
                                          const char *const *classes, size_t class_count);
/* Copies weights[rows], each finite and not negative. */
PSBC_API psbc_status psbc_data_set_weights(psbc_data *data, const float *weights);

/* The rows that were kept. */
PSBC_API size_t psbc_data_rows(const psbc_data *data);
/* The values in a row once it is encoded, where a categorical column makes several. */
PSBC_API size_t psbc_data_features(const psbc_data *data);
/* Copies one row into values[features]. Encoded images have lost theirs. */
PSBC_API psbc_status psbc_data_row(const psbc_data *data, size_t row, float *values);
/* The rows, if they are held sparse; otherwise NULL. Readers do that with wide LIBSVM files and
 * sparse ARFF, and with tables of free text or very many categories. In those tables a number or a
 * category has one entry, which is NaN if it is missing. A text has one for each of its known
 * n-grams and each value of any encoder's vector, and none if it is empty. */
PSBC_API const psbc_sparse_row *psbc_data_sparse_rows(const psbc_data *data);
/* labels[rows], each an index of a class or -1; NULL if the data has none. Reading gives -1 only
 * under option unlabelled. */
PSBC_API const int32_t *psbc_data_labels(const psbc_data *data);
/* 0 if the data has no labels. */
PSBC_API size_t psbc_data_class_count(const psbc_data *data);
/* A class's name; NULL past the last. */
PSBC_API const char *psbc_data_class(const psbc_data *data, size_t index);
/* How many columns option `carry` named, and those for files' names, IDs and windows. */
PSBC_API size_t psbc_data_carried_count(const psbc_data *data);
/* A carried column's name; NULL past the last. */
PSBC_API const char *psbc_data_carried_name(const psbc_data *data, size_t column);
/* A carried cell as the file had it; NULL past the last row or column. */
PSBC_API const char *psbc_data_carried_cell(const psbc_data *data, size_t row, size_t column);
/* A cell of free text, by its column's place among the description's `columns`; empty if it is
 * missing. NULL past the last row or column, and for a column of another kind. */
PSBC_API const char *psbc_data_text(const psbc_data *data, size_t row, size_t column);
/* JSON: what was understood, with a `summary` of a line or two for people. */
PSBC_API psbc_status psbc_data_describe(const psbc_data *data, char **json);
/* A copy of labelled or unlabelled images that holds a pretrained encoder's tokens in place of
 * their pixels. The encoder is the model's, or for a NULL model the one that the options ask for.
 * `encoded` is NULL if there is none, or the data is encoded already, as that of psbc_data_read()
 * and psbc_data_from_images() then is. Training takes only such a copy, and prediction either form.
 * Free text that was read without an encoder gains that one's features in the same way. */
PSBC_API psbc_status psbc_data_encode(const psbc_data *data, const psbc_options *options,
                                      const psbc_model *model, psbc_data **encoded);
/* For encoded images, [rows][2][the encoder's width]: the class token, and the mean of the others.
 */
PSBC_API psbc_status psbc_data_tokens(const psbc_data *data, psbc_array **tokens);
/* Leaves borrowed values alone. Not for a reader's chunks. */
PSBC_API void psbc_data_free(psbc_data *data);

/* ---- Tables: named columns in memory, encoded as a file's would be ---- */

/* Not 0 if some column's range is too narrow for float32, so far from 0. Such numbers keep their
 * detail in a table, and not in psbc_data_wrap(). */
PSBC_API int psbc_float32_loses_detail(const double *least, const double *greatest, size_t columns);
/* A table with no columns yet. */
PSBC_API psbc_status psbc_table_new(size_t rows, psbc_table **table);
/* Adds a copy of values[rows] under a new name. NaN is a missing cell. */
PSBC_API psbc_status psbc_table_add_numbers(psbc_table *table, const char *name,
                                            const double *values);
/* The same for lengths of time. In a file they may later be written as clocks do, or as counts of
 * `tick` seconds. */
PSBC_API psbc_status psbc_table_add_durations(psbc_table *table, const char *name,
                                              const double *seconds, double tick);
/* Adds a copy of codes[rows], each an index into categories[count] or negative for a missing cell.
 */
PSBC_API psbc_status psbc_table_add_categories(psbc_table *table, const char *name,
                                               const int32_t *codes, const char *const *categories,
                                               size_t count);
/* With a model, columns are matched to the model's and encoded with its dictionaries. Option header
 * set to no has the names ignored. */
PSBC_API psbc_status psbc_table_encode(const psbc_table *table, const psbc_options *options,
                                       const psbc_model *model, psbc_data **data);
/* Data that was encoded from the table does not need it. */
PSBC_API void psbc_table_free(psbc_table *table);

/* ---- Files ----
 * CSV, ARFF, LIBSVM, NPY, IDX and .ts, gzipped or not; the path "-" is standard input. Also JPEG,
 * PNG, TIFF, WebP and BMP images, sounds, and tables that are each a recording: one file, a folder,
 * or a CSV that lists them. Their rows carry the column "file" first. One that cannot be read gets
 * a notice; psbc_data_read() leaves it out, and a reader keeps its place with a row that gets no
 * prediction. The rows of a long table carry their ID, and windows their "start" and "end" last. */

/* Without a model, reads labelled training data (option no_target: numbers without labels).
 * With one, reads rows in the model's columns, and their labels if the file has them.
 * If option memory_map has the file mapped, it must stay as it is until the data is freed. */
PSBC_API psbc_status psbc_data_read(const char *path, const psbc_options *options,
                                    const psbc_model *model, psbc_data **data);
/* Makes a row without a label of each image, just as psbc_data_read() does with a folder's files,
 * except that one that cannot be read is an error. `model` may be NULL. */
PSBC_API psbc_status psbc_data_from_images(const psbc_image *images, size_t count,
                                           const psbc_options *options, const psbc_model *model,
                                           psbc_data **data);
/* The same for recordings, which make a row each or one for each window. The data is as long as the
 * longest of them or as the model, and psbc_model_for_length() gives a model of that length. */
PSBC_API psbc_status psbc_data_from_recordings(const psbc_recording *recordings, size_t count,
                                               const psbc_options *options, const psbc_model *model,
                                               psbc_data **data);
/* Reads rows to predict in chunks of bounded size. The options and model must outlive it. */
PSBC_API psbc_status psbc_reader_open(const char *path, const psbc_options *options,
                                      const psbc_model *model, psbc_reader **reader);
/* The chunk is valid until the next call, and NULL at the end of the file. */
PSBC_API psbc_status psbc_reader_next(psbc_reader *reader, const psbc_data **chunk);
/* Closes the file and releases the latest chunk. */
PSBC_API void psbc_reader_free(psbc_reader *reader);

/* The file of labels that the readers would find beside an IDX file of images, by MNIST's naming.
 * `labels_path` is NULL if there is none. */
PSBC_API psbc_status psbc_labels_beside(const char *images_path, char **labels_path);

/* ---- Output: a file that is replaced whole or not at all, as psbc_model_save() does it ---- */

/* Makes a temporary file beside `path`, or beside what a link there leads to; if only the file can
 * be written and not its folder, in the system's folder for them. Refuses a read-only file. A
 * device or a pipe is opened itself, and a name such as /dev/fd/3 stands for that descriptor. */
PSBC_API psbc_status psbc_output_open(const char *path, psbc_output **output);
/* Where to write. It stays the handle's to close. */
PSBC_API int psbc_output_descriptor(const psbc_output *output);
/* The absolute path of the file that is to be replaced; NULL for a device, a pipe or a descriptor.
 */
PSBC_API const char *psbc_output_destination(const psbc_output *output);
/* The temporary file, for a signal handler to remove; NULL if there is none. */
PSBC_API const char *psbc_output_temporary(const psbc_output *output);
/* Puts what was written on the disk, in place of any earlier file, and keeps that file's owner,
 * permissions, extended attributes and links. One that a new file cannot stand in for, such as a
 * mount point or one with other hard links, is overwritten once the new content is whole; a crash
 * just then can damage it. */
PSBC_API psbc_status psbc_output_commit(psbc_output *output);
/* Discards whatever was not committed. */
PSBC_API void psbc_output_free(psbc_output *output);

/* ---- Models ---- */

/* Fits a model to labelled data. `start` is NULL, or a model whose weights and settings the new one
 * continues from. The new model needs neither it nor the data. Unlabelled rows are given the
 * labels that spread to them from their neighbours, and are learned from too. */
PSBC_API psbc_status psbc_train(const psbc_data *data, const psbc_options *options,
                                const psbc_model *start, psbc_model **model);
/* JSON: how well models that are trained on some of the rows do on the others, over option folds.
 * Each fold has its part of each class, unless `groups` or `in_order` is given. groups[rows] may be
 * NULL; rows with the same text there stay in one fold. If `in_order` is not 0, the rows are cut
 * into one more run than there are folds, and each run but the first is judged by a model of the
 * earlier. */
PSBC_API psbc_status psbc_cross_validate(const psbc_data *data, const psbc_options *options,
                                         const char *const *groups, int in_order, char **json);
/* JSON: the labelled rows from the most doubtful down, the groups of copies, and the unlabelled
 * rows that are most worth labelling. It trains a model for each of option folds. */
PSBC_API psbc_status psbc_review(const psbc_data *data, const psbc_options *options, char **json);
/* Gives the notices that should come with saving the model: at present, that its header is too
 * large for the safetensors package. psbc itself reads such a file. */
PSBC_API psbc_status psbc_model_notices(const psbc_model *model, const psbc_options *options);
/* Gives notice if the rows are on another scale than the model's training rows, as 0 to 1 is beside
 * 0 to 255, or if some hold no information. The functions that read files with a model do so
 * themselves. */
PSBC_API void psbc_data_notices(const psbc_data *data, const psbc_model *model,
                                const psbc_options *options);
/* Writes a model file. A failure leaves an earlier file as it was. */
PSBC_API psbc_status psbc_model_save(const psbc_model *model, const char *path);
/* Reads a model file of this release or any earlier one. Refuses one that is damaged. */
PSBC_API psbc_status psbc_model_load(const char *path, psbc_model **model);
/* The bytes that psbc_model_save() would write. */
PSBC_API psbc_status psbc_model_to_bytes(const psbc_model *model, void **bytes, size_t *size);
/* The reverse. The model does not need the bytes afterwards. */
PSBC_API psbc_status psbc_model_from_bytes(const void *bytes, size_t size, psbc_model **model);
/* Reads a weights document: one `paper` network as JSON, as docs/model-file.md describes it. */
PSBC_API psbc_status psbc_model_import(const char *path, psbc_model **model);
/* One member as a weights document. Refuses a network that the document cannot hold. */
PSBC_API psbc_status psbc_model_export(const psbc_model *model, size_t committee, size_t member,
                                       char **json);
/* A copy of a `series` model that takes rows of `length` steps. A shorter series in a row is
 * followed by NaN. The copy predicts as the model does. */
PSBC_API psbc_status psbc_model_for_length(const psbc_model *model, size_t length,
                                           psbc_model **resized);
/* The same for the series in a file, or for option shape if it is given. `resized` is NULL where
 * the model serves as it is, and may otherwise have that file's columns. It does not look into a
 * pipe, nor report a fault in the file. */
PSBC_API psbc_status psbc_model_for_file(const psbc_model *model, const char *path,
                                         const psbc_options *options, psbc_model **resized);
/* The encoded features that a row must have. */
PSBC_API size_t psbc_model_features(const psbc_model *model);
/* 2 or more. */
PSBC_API size_t psbc_model_class_count(const psbc_model *model);
/* A class's name, in the order of labels, scores and probabilities; NULL past the last. */
PSBC_API const char *psbc_model_class(const psbc_model *model, size_t index);
/* JSON: kind, classes, columns, settings, and the committees with their members and search
 * tables. `paper` and `additive` have a committee for each pair of classes; the others have one. */
PSBC_API psbc_status psbc_model_describe(const psbc_model *model, char **json);
/* JSON: a list with one object for each committee, member and epoch. */
PSBC_API psbc_status psbc_model_history(const psbc_model *model, char **json);
/* One of the tensors that psbc_model_describe() lists for a committee. */
PSBC_API psbc_status psbc_model_tensor(const psbc_model *model, size_t committee, size_t member,
                                       const char *name, psbc_array **tensor);
/* Its predictors and readers must not be used afterwards. */
PSBC_API void psbc_model_free(psbc_model *model);

/* ---- Prediction. A predictor holds all the working memory: predicting allocates nothing. ---- */

/* Allocates for `threads` threads, where 0 is every core. The model must outlive the predictor. */
PSBC_API psbc_status psbc_predictor_new(const psbc_model *model, size_t threads,
                                        psbc_predictor **predictor);
/* Fills labels[rows], scores[rows][classes] and probabilities[rows][classes]; any may be NULL.
 * The label has the highest score. With two classes scores[1] is the paper's score for `paper` and
 * the log-odds otherwise. `paper` has no probabilities. A reader's row for an image that could not
 * be read gets the label -1, and NaN. */
PSBC_API psbc_status psbc_predict(psbc_predictor *predictor, const psbc_data *data, int32_t *labels,
                                  double *scores, double *probabilities);
/* The same for values[rows][psbc_model_features()], or for sparse rows of that width. */
PSBC_API psbc_status psbc_predict_rows(psbc_predictor *predictor, const void *values,
                                       psbc_type type, size_t rows, int32_t *labels, double *scores,
                                       double *probabilities);
/* JSON: accuracy, F1, the confusion matrix and more, for labelled data. */
PSBC_API psbc_status psbc_evaluate(psbc_predictor *predictor, const psbc_data *data, char **json);
/* Leaves the model alone. */
PSBC_API void psbc_predictor_free(psbc_predictor *predictor);

/* ---- Looking inside ---- */

/* One row's fields before the first layer and after each: [layers + 1][height][width][species].
 * For `paper` and `additive` that is the row's own shape, or [1][features][1] for a table. A
 * mixture with stages repeats the sites of its coarser grids, and its fewer early species, to fill
 * it. For `series` and `tokens` the two frames are what drives each species, and its mean phase. */
PSBC_API psbc_status psbc_fields(const psbc_model *model, size_t committee, size_t member,
                                 const psbc_data *data, size_t row, psbc_array **fields);
/* How many grids a committee's fields pass through: 1 unless it is a mixture with stages, and 0 if
 * there is no such committee. For `series` a stage is 16 species at one scale. */
PSBC_API size_t psbc_model_stage_count(const psbc_model *model, size_t committee);
/* The fields of one of those stages at its own size, before its first layer and after each. */
PSBC_API psbc_status psbc_stage_fields(const psbc_model *model, size_t committee, size_t member,
                                       const psbc_data *data, size_t row, size_t stage,
                                       psbc_array **fields);
/* effects[features]: how much of class `label`'s lead over class `rival` the row loses when a
 * feature is hidden, so that it counts as its mean. The features of one column are hidden together
 * and share its effect. So are those of a square of pixels or a stretch of a series, where the
 * model's description has a `region_side`. A model with maps gives the difference of two of those.
 */
PSBC_API psbc_status psbc_explain(psbc_predictor *predictor, const psbc_data *data, size_t row,
                                  size_t label, size_t rival, double *effects);
/* JSON: [{"column", "is_whole", "pieces": [{"text", "word", "effect"}]}], for each of a row's
 * columns of free text. The pieces' texts join to give the cell, or if it is not whole its first
 * 8 kB, which then stand for it. `word` is the text without its case, and `effect` how much of the
 * same lead is lost when that word is left out wherever the cell has it. Both are null for blanks.
 * What a pretrained encoder made of the cell stays as it is. */
PSBC_API psbc_status psbc_explain_words(psbc_predictor *predictor, const psbc_data *data,
                                        size_t row, size_t label, size_t rival, char **json);
/* For a model whose description `has_maps`, [classes][side][side]: what each square of a row's
 * image adds to each class's logit, through the phases there. */
PSBC_API psbc_status psbc_class_maps(psbc_predictor *predictor, const psbc_data *data, size_t row,
                                     psbc_array **maps);
/* importances[features], summing to 1: the mean size of those effects between the two leading
 * classes, over at most `max_rows` evenly spaced rows. */
PSBC_API psbc_status psbc_importances(psbc_predictor *predictor, const psbc_data *data,
                                      size_t max_rows, double *importances);

/* ---- The Allen-Cahn solver ---- */

/* Takes `steps` steps from initial[height][width] with thresholds alpha[height][width], under the
 * options dt_u, eps, boundary, theta and stencil_order. The time step is used as given. Fills
 * fields[steps + 1][height][width] and energy[steps + 1]; either may be NULL. */
PSBC_API psbc_status psbc_simulate(const psbc_options *options, const float *initial,
                                   const float *alpha, size_t height, size_t width, size_t steps,
                                   float *fields, double *energy);

#ifdef __cplusplus
}
#endif

#endif
