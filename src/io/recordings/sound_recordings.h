/* Sounds as recordings, whose steps are the frames of their spectra. */
#ifndef PSBC_IO_RECORDINGS_SOUND_RECORDINGS_H
#define PSBC_IO_RECORDINGS_SOUND_RECORDINGS_H

#include "io/folders/file_list.h"

/* Takes the list. `rows` is the caller's to free, even after a failure. */
psbc_status sound_files_open(struct file_list *list, const struct read_request *request,
                             struct row_source **rows);

#endif
