/* A psbc_output as a stream, whose unfinished copy a failure or a signal removes. One is open at a
 * time. */
#ifndef PSBC_CLI_OUTPUT_FILE_H
#define PSBC_CLI_OUTPUT_FILE_H

#include <psbc.h>
#include <stdbool.h>
#include <stdio.h>

struct output {
    FILE *stream;
    const char *name;
    psbc_output *file; /* NULL for standard output */
};

/* NULL and "-" are standard output, here and below. */
bool is_standard_stream(const char *path);
/* Fails now if the path cannot be written, so that no long job runs in vain. Returns the absolute
 * path of the file, to free; NULL for a device, a pipe or standard output. */
char *output_probe(const char *path);

struct output output_open(const char *path);
/* Fails if any write so far did. */
void output_flush(const struct output *output);
void output_close(struct output *output);

/* Refuses standard output, which carries a command's other results. */
void output_check_model_path(const char *path);
void output_model(const char *path, const psbc_model *model);
/* Writes JSON from the library as a line, and frees it. */
void output_json(const char *path, char *json);

#endif
