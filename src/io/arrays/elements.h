/* The element types of binary arrays. */
#ifndef PSBC_IO_ARRAYS_ELEMENTS_H
#define PSBC_IO_ARRAYS_ELEMENTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct element_type {
    char kind;   /* as NumPy has it: b, u, i, f, or S and U for text */
    size_t size; /* bytes */
    bool big_endian;
};

bool element_is_supported(struct element_type type);

static inline bool element_is_text(struct element_type type) {
    return type.kind == 'S' || type.kind == 'U';
}

/* An unsigned integer of up to 8 bytes. */
uint64_t load_unsigned(const uint8_t *bytes, size_t size, bool big_endian);
void elements_to_numbers(struct element_type type, const uint8_t *bytes, size_t count,
                         double *numbers);
/* Writes UTF-8 and a NUL to text[type.size + 1]; false if the element is not valid text. */
bool element_to_text(struct element_type type, const uint8_t *bytes, char *text);

#endif
