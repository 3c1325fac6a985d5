/* A psbc_output as a stream, whose unfinished copy a failure or a signal removes. One is open at a
 * time. */
#ifndef PSBC_CLI_OUTPUT_FILE_H
#define PSBC_CLI_OUTPUT_FILE_H

#include <psbc.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/stat.h>

struct output {
    FILE *stream;
    const char *name;
    psbc_output *file; /* NULL for standard output and standard error */
    bool is_terminal;
};

/* Fills any of the three that is closed with something that cannot be read or written. A file that
 * took its number would get the messages. */
void output_reserve_standard_streams(void);

bool is_same_file(const struct stat *first, const struct stat *second);
/* Whether the path names the file that the descriptor has open. */
bool leads_to(const char *path, int descriptor);
/* As a pipe or a device may, so that Ctrl-C must stay able to end the wait. */
bool output_may_block(const char *path);

/* NULL and "-" are standard output, here and below. */
bool is_standard_stream(const char *path);
/* Fails now if the path cannot be written, so that no long job runs in vain. Returns the absolute
 * path of the file, to free; NULL for a device, a pipe or a descriptor. */
char *output_probe(const char *path);

struct output output_open(const char *path);
/* Fails if any write so far did. */
void output_flush(const struct output *output);
void output_close(struct output *output);

/* Writes part of a JSON text. A terminal gets escapes for what it might obey. */
void output_json_text(const struct output *output, const char *json, size_t length);
/* Writes JSON from the library as a line, and frees it. */
void output_json(const char *path, char *json);

#endif
