#include "base/unicode.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

/* Text that is not UTF-8 is copied as it is. */
static psbc_status map(const char *text, utf8proc_option_t options, char **mapped) {
    utf8proc_uint8_t *result = NULL;
    const utf8proc_ssize_t size =
        utf8proc_map((const utf8proc_uint8_t *)text, 0, &result,
                     options | UTF8PROC_NULLTERM | UTF8PROC_STABLE | UTF8PROC_COMPOSE);
    *mapped = size >= 0 ? (char *)result : size == UTF8PROC_ERROR_NOMEM ? NULL : strdup(text);
    return *mapped ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status text_normalise(const char *text, char **normal) {
    enum { FIRST_COMBINING_LEAD = 0xcc }; /* no character below U+0300 changes */
    *normal = NULL;
    const char *at = text;
    while (*at && *at != '\r' && (unsigned char)*at < FIRST_COMBINING_LEAD) {
        at++;
    }
    if (!*at) {
        return PSBC_OK;
    }
    TRY(map(text, 0, normal));
    char *out = *normal;
    for (const char *in = out; *in; in++) {
        if (*in != '\r' || in[1] != '\n') {
            *out++ = (char)(*in == '\r' ? '\n' : *in);
        }
    }
    *out = '\0';
    return PSBC_OK;
}

psbc_status name_key(const char *name, char **key) {
    TRY(map(name + (name[0] == '#' && name[1] == ' '), UTF8PROC_COMPAT | UTF8PROC_CASEFOLD, key));
    char *out = *key;
    for (const char *in = out; *in; in++) {
        if ((unsigned char)*in > ' ' && *in != '_') {
            *out++ = *in;
        }
    }
    *out = '\0';
    return PSBC_OK;
}

size_t currency_sign_length(const char *text) {
    if ((unsigned char)*text < 0x80) {
        return *text == '$';
    }
    utf8proc_int32_t code = 0;
    const utf8proc_ssize_t length =
        utf8proc_iterate((const utf8proc_uint8_t *)text, (utf8proc_ssize_t)strnlen(text, 4), &code);
    return length > 0 && utf8proc_category(code) == UTF8PROC_CATEGORY_SC ? (size_t)length : 0;
}
