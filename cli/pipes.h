/* Lets the library look ahead in a pipe. */
#ifndef PSBC_CLI_PIPES_H
#define PSBC_CLI_PIPES_H

/* If the path stands for a descriptor that is a pipe, as "-" and /dev/fd/63 can, puts a temporary
 * file with all its content in its place. A very long one may never end, and stays a pipe. */
void hold_pipe(const char *path);

#endif
