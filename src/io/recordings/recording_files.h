/* Files that each hold one recording: a sound, or a table with a line for each step. */
#ifndef PSBC_IO_RECORDINGS_RECORDING_FILES_H
#define PSBC_IO_RECORDINGS_RECORDING_FILES_H

#include "io/folders/file_list.h"

extern const struct file_kind sound_files, sheet_files;

#endif
