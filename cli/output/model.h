/* Writing a model, which may have taken hours to train. */
#ifndef PSBC_CLI_OUTPUT_MODEL_H
#define PSBC_CLI_OUTPUT_MODEL_H

#include <psbc.h>

/* Refuses a place from which the model could not be read back: "-", a terminal, or the messages. */
void output_check_model_path(const char *path);
/* If that fails, so does the program, after it has kept the model in another folder. */
void output_model(const char *path, const psbc_model *model);

#endif
