/* One two-class `paper` network as JSON; docs/model-file.md lists the keys. */
#ifndef PSBC_IO_MODEL_FILE_WEIGHTS_DOCUMENT_H
#define PSBC_IO_MODEL_FILE_WEIGHTS_DOCUMENT_H

#include "psbc.h"

psbc_status weights_document_parse(const void *bytes, size_t size, psbc_model **model);

#endif
