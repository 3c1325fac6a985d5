#include "support/reading.h"

#include "io/reader.h"

#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char notices[8192];

static void keep_notice(void *user, const char *message) {
    (void)user;
    snprintf(notices + strlen(notices), sizeof notices - strlen(notices), "%s\n", message);
}

const char *latest_notices(void) {
    return notices;
}

static psbc_options *parse_flags(const char *flags) {
    psbc_options *options = NULL;
    assert_int_equal(psbc_options_new(&options), PSBC_OK);
    psbc_options_on_notice(options, keep_notice, NULL);
    char name[64];
    char value[64];
    for (int used = 0; sscanf(flags, " %63[^=]=%63s%n", name, value, &used) == 2; flags += used) {
        assert_int_equal(psbc_options_set(options, name, value), PSBC_OK);
    }
    return options;
}

psbc_data *read_bytes(const void *bytes, size_t size, const char *flags, const psbc_data *trained) {
    FILE *file = tmpfile();
    assert_non_null(file);
    assert_true(fwrite(bytes, 1, size, file) == size && fflush(file) == 0);
    const struct phrase path = phrase("/proc/self/fd/%d", fileno(file));
    psbc_options *options = parse_flags(flags);
    psbc_data *data = NULL;
    notices[0] = '\0';
    if (trained) {
        struct read_request request =
            request_new(options, strstr(flags, "no_target") ? LABELS_UNWANTED : LABELS_IF_PRESENT);
        request.model = trained->schema;
        for (size_t i = 0; i < trained->class_count; i++) {
            assert_int_equal(dictionary_add(&request.classes, trained->classes[i], NULL), PSBC_OK);
        }
        (void)read_file(path.text, &request, &data);
        dictionary_clear(&request.classes);
    } else {
        (void)psbc_data_read(path.text, options, NULL, &data);
    }
    psbc_options_free(options);
    fclose(file);
    return data;
}

psbc_data *read_text(const char *text, const char *flags, const psbc_data *trained) {
    psbc_data *data = read_bytes(text, strlen(text), flags, trained);
    if (!data) {
        fail_msg("%.200s\nwas refused: %s", text, psbc_last_error());
    }
    return data;
}

void assert_rows(const psbc_data *data, const char *expected) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    float *values = calloc(psbc_data_features(data), sizeof *values);
    for (size_t row = 0; row < psbc_data_rows(data); row++) {
        fputs(row ? "; " : "", stream);
        if (psbc_data_labels(data)) {
            fprintf(stream, "%s: ", psbc_data_class(data, (size_t)psbc_data_labels(data)[row]));
        }
        assert_int_equal(psbc_data_row(data, row, values), PSBC_OK);
        for (size_t i = 0; i < psbc_data_features(data); i++) {
            fprintf(stream, "%s%s", i ? " " : "", phrase("%.7g", values[i]).text);
        }
    }
    fclose(stream);
    assert_string_equal(text, expected);
    free(values);
    free(text);
}

void assert_reads_as(const char *text, const char *flags, const psbc_data *trained,
                     const char *expected) {
    psbc_data *data = read_text(text, flags, trained);
    assert_rows(data, expected);
    psbc_data_free(data);
}

void assert_mentions(const char *text, const char *pattern) {
    if (fnmatch(phrase("*%s*", pattern).text, text, 0) != 0) {
        fail_msg("\"%s\" does not mention \"%s\"", text, pattern);
    }
}

void assert_reads_with(const char *text, const char *flags, const psbc_data *trained,
                       const char *expected, const char *notice) {
    assert_reads_as(text, flags, trained, expected);
    if (notice) {
        assert_mentions(notices, notice);
    } else {
        assert_string_equal(notices, "");
    }
}

void assert_refused(const char *text, const char *flags, const psbc_data *trained,
                    const char *message) {
    if (read_bytes(text, strlen(text), flags, trained)) {
        fail_msg("%.200s\nwas accepted", text);
    }
    assert_mentions(psbc_last_error(), message);
}

const char *numbered_rows(const char *header, const char *format, int count) {
    static char text[1 << 16];
    size_t length = (size_t)snprintf(text, sizeof text, "%s", header);
    for (int row = 0; row < count; row++) {
        length += (size_t)snprintf(text + length, sizeof text - length, format, row, row % 2);
        assert_true(length < sizeof text);
    }
    return text;
}
