#include "io/arrays/array_rows.h"

#include "base/array.h"
#include "base/memory.h"
#include "data/data.h"

#include <stdlib.h>
#include <string.h>

/* A column-major band takes one read for each column, so it is larger. */
enum { BAND_BYTES = 1 << 18, COLUMN_MAJOR_BAND_BYTES = 1 << 23 };

struct array_rows {
    struct row_source rows;
    struct source *source;
    header_reader read_header;
    struct array_header header;
    size_t row_bytes;
    uint8_t *band; /* some consecutive rows, in the file's order of elements */
    size_t band_capacity, band_first, band_rows;
    uint8_t *gathered; /* one row of a column-major band, or with its channels moved last */
    char *cells;       /* one row of texts */
};

static psbc_status read_band(struct array_rows *array) {
    const struct row_source *rows = &array->rows;
    array->band_first = rows->line;
    array->band_rows = size_min(array->band_capacity, rows->count - rows->line);
    const struct phrase what =
        phrase("the %s that its header promises", phrase_count(rows->count, "row").text);
    if (!array->header.column_major || array->band_rows == rows->count) {
        return source_read_exactly(array->source, array->band, array->band_rows * array->row_bytes,
                                   what.text);
    }
    const size_t size = array->header.type.size;
    for (size_t column = 0; column < rows->width; column++) {
        source_seek(array->source,
                    array->header.length + (column * rows->count + array->band_first) * size);
        TRY(source_read_exactly(array->source, array->band + column * array->band_rows * size,
                                array->band_rows * size, what.text));
    }
    return PSBC_OK;
}

static const uint8_t *gather(struct array_rows *array, size_t row) {
    const size_t *sizes = array->header.sizes;
    const size_t size = array->header.type.size;
    const size_t rows = array->band_rows;
    const bool column_major = array->header.column_major;
    /* In elements, along each of the file's axes. */
    const size_t steps[MAX_AXES] = {
        column_major ? 1 : array->rows.width, column_major ? rows : sizes[2] * sizes[3],
        column_major ? rows * sizes[1] : sizes[3], column_major ? rows * sizes[1] * sizes[2] : 1};
    const bool channels_first = array->rows.channel_axis == CHANNELS_FIRST;
    const size_t down = channels_first ? 2 : 1;
    const size_t deep = channels_first ? 1 : 3;
    uint8_t *out = array->gathered;
    for (size_t y = 0; y < sizes[down]; y++) {
        for (size_t x = 0; x < sizes[down + 1]; x++) {
            for (size_t channel = 0; channel < sizes[deep]; channel++, out += size) {
                const size_t at =
                    row * steps[0] + y * steps[down] + x * steps[down + 1] + channel * steps[deep];
                memcpy(out, array->band + at * size, size);
            }
        }
    }
    return array->gathered;
}

static const uint8_t *row_in_band(struct array_rows *array, size_t row) {
    return array->header.column_major || array->rows.channel_axis == CHANNELS_FIRST
               ? gather(array, row)
               : array->band + row * array->row_bytes;
}

static psbc_status decode_texts(struct array_rows *array) {
    struct row_source *rows = &array->rows;
    const size_t size = array->header.type.size;
    rows->has_margins = true;
    for (size_t column = 0; column < rows->width; column++) {
        char *text = array->cells + column * (size + 1);
        if (!element_to_text(array->header.type, rows->bytes + column * size, text)) {
            return ROW_FAIL(rows, "%s is not valid Unicode", rows_column(rows, column).text);
        }
        rows->texts[column] =
            cell_trim_to_margins(text, text + strlen(text), &rows->margins[column]);
        rows->numbers[column] = text_to_number(rows->texts[column], '.');
    }
    return PSBC_OK;
}

/* Reading past the last element also has gzip verify its checksum. */
static psbc_status check_end(struct array_rows *array) {
    char extra = 0;
    size_t count = 0;
    TRY(source_read(array->source, &extra, 1, &count));
    return count == 0 ? PSBC_OK
                      : ROWS_FAIL(&array->rows, "there is more data than the %s in its header",
                                  phrase_count(array->rows.count, "row").text);
}

static psbc_status next_row(struct row_source *rows, bool *found) {
    struct array_rows *array = (struct array_rows *)rows;
    *found = rows->line < rows->count;
    if (!*found) {
        return check_end(array);
    }
    if (rows->wants_bytes) {
        source_stop_keeping(array->source);
    }
    if (rows->line == array->band_first + array->band_rows) {
        TRY(read_band(array));
    }
    const size_t row = rows->line++ - array->band_first;
    rows->done = (double)rows->line / (double)rows->count;
    rows->bytes = row_in_band(array, row);
    if (rows->texts) {
        return decode_texts(array);
    }
    if (!rows->wants_bytes) {
        elements_to_numbers(array->header.type, rows->bytes, rows->width, rows->numbers);
    }
    return PSBC_OK;
}

static psbc_status rewind_rows(struct row_source *rows) {
    struct array_rows *array = (struct array_rows *)rows;
    struct array_header again = {0};
    rows->line = array->band_first = array->band_rows = 0;
    TRY(source_rewind(array->source));
    return array->read_header(array->source, &again);
}

static void map_rows(const struct row_source *rows, psbc_data *data) {
    const struct array_rows *array = (const struct array_rows *)rows;
    const struct array_header *header = &array->header;
    const bool are_floats = header->type.kind == 'f' && header->type.size == sizeof(float) &&
                            header->type.big_endian == (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__) &&
                            header->length % sizeof(float) == 0;
    const bool moves_channels = rows->channel_axis == CHANNELS_FIRST;
    const size_t bytes = rows->count * array->row_bytes;
    const size_t asked = request_value(rows->request, OPTION_memory_map);
    if (!(rows->has_bytes || are_floats) || header->column_major || moves_channels ||
        !(asked == NOWHERE ? bytes > rows->request->memory : asked)) {
        return;
    }
    struct mapping *mapping = source_map(array->source);
    if (!mapping || (size_t)mapping->facts.st_size < header->length + bytes) {
        mapping_free(mapping);
        return;
    }
    data->mapping = mapping;
    data->values = (const char *)mapping->bytes + header->length;
    data->type = are_floats ? PSBC_FLOAT32 : PSBC_UINT8;
}

static void release(struct row_source *rows) {
    struct array_rows *array = (struct array_rows *)rows;
    source_free(array->source);
    free(array->band);
    free(array->gathered);
    free(array->cells);
}

static psbc_status take_sizes(struct array_rows *array) {
    struct row_source *rows = &array->rows;
    struct array_header *header = &array->header;
    TRY(array_check_rank(rows->name, header->rank));
    for (size_t axis = header->rank; axis < MAX_AXES; axis++) {
        header->sizes[axis] = 1;
    }
    const size_t width = shape_size(MAX_AXES - 1, header->sizes + 1);
    rows->count = header->sizes[0];
    array->row_bytes = size_product(width, header->type.size);
    const size_t promised = size_sum(size_product(rows->count, array->row_bytes), header->length);
    if (promised == SIZE_MAX || promised > source_size_bound(array->source)) {
        return ROWS_FAIL(rows,
                         "the file is truncated: it is too short for the %s of %s in its header",
                         phrase_count(rows->count, "row").text, phrase_count(width, "value").text);
    }
    return rows_set_width(rows, width, element_is_text(header->type));
}

static psbc_status allocate_band(struct array_rows *array) {
    const struct row_source *rows = &array->rows;
    const bool column_major = array->header.column_major;
    const size_t room =
        size_min(column_major ? COLUMN_MAJOR_BAND_BYTES : BAND_BYTES, rows->request->memory / 2);
    const bool whole = column_major && !source_can_seek(array->source);
    array->band_capacity =
        whole ? rows->count : size_min(divide_up(room, array->row_bytes), rows->count);
    const size_t held = size_max(array->band_capacity, 1);
    TRY(request_check_size(rows->request, rows->name, held, rows->width, array->header.type.size));
    array->band = malloc(held * array->row_bytes);
    array->gathered = malloc(array->row_bytes);
    array->cells = malloc(rows->texts ? array->row_bytes + rows->width : 1);
    return array->band && array->gathered && array->cells ? PSBC_OK : OUT_OF_MEMORY();
}

/* The first band may be read early, for its values to tell which axis is time. */
static psbc_status take_layout(struct array_rows *array) {
    struct row_source *rows = &array->rows;
    struct array_facts facts = {rows->name, array->header.rank, .sizes = array->header.sizes};
    const size_t wanted = rows->texts ? 0 : array_rows_to_sample(rows->request, &facts);
    TRY(wanted ? read_band(array) : PSBC_OK);
    facts.sampled_rows = size_min(wanted, array->band_rows);
    double *sample = NEW(double, facts.sampled_rows * rows->width);
    TRY(sample ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t row = 0; row < facts.sampled_rows; row++) {
        elements_to_numbers(array->header.type, row_in_band(array, row), rows->width,
                            sample + row * rows->width);
    }
    facts.sample = sample;
    struct array_layout layout;
    const psbc_status status = array_layout(rows->request, &facts, &layout);
    free(sample);
    rows->shape = layout.shape;
    rows->channel_axis = layout.channel_axis;
    return status;
}

psbc_status array_rows_open(const struct input *input, header_reader read_header,
                            struct row_source **rows) {
    struct source *source = input->source;
    static const struct row_methods methods = {
        .next = next_row, .rewind = rewind_rows, .map = map_rows, .release = release};
    struct array_rows *array = NEW(struct array_rows, 1);
    if (!array) {
        source_free(source);
        return OUT_OF_MEMORY();
    }
    *rows = &array->rows;
    **rows =
        (struct row_source){&methods, input->request, ROWS_IN_COLUMNS, .name = source_name(source)};
    array->source = source;
    array->read_header = read_header;
    TRY(read_header(source, &array->header));
    const struct element_type type = array->header.type;
    array->rows.format = phrase("%s", array->header.format);
    array->rows.has_bytes = type.kind == 'u' && type.size == 1;
    array->rows.has_signs = element_is_text(type);
    array->rows.has_fractions = type.kind == 'f';
    TRY(take_sizes(array));
    array->header.column_major = array->header.column_major && array->rows.width > 1;
    TRY(allocate_band(array));
    return take_layout(array);
}
