/* Files that are read in one piece. */
#ifndef PSBC_IO_STREAM_WHOLE_FILE_H
#define PSBC_IO_STREAM_WHOLE_FILE_H

#include "psbc.h"

typedef psbc_status (*model_parser)(const void *bytes, size_t size, psbc_model **model);

/* Puts the path before the parser's message. */
psbc_status load_whole_file(const char *path, model_parser parse, psbc_model **model);

#endif
