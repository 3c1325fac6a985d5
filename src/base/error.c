#include "base/error.h"

#include "base/message.h"

#include <stdarg.h>
#include <string.h>

static _Thread_local char last_error[ERROR_CAPACITY];

void error_set(const char *format, ...) {
    char message[ERROR_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    format_message(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(last_error, message, strlen(message) + 1);
}

const char *psbc_last_error(void) {
    return last_error;
}

const char *psbc_version(void) {
    return PSBC_VERSION;
}
