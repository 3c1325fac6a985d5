/* All that LAPACK's eigensolver needs of Fortran's runtime, for a wheel that links it statically.
 */
#include <stddef.h>
#include <string.h>

/* LAPACK's own would print a bad argument and stop. The caller gets it as `info` too. */
void xerbla_(const char *routine, const int *argument, size_t routine_length) {
    (void)routine;
    (void)argument;
    (void)routine_length;
}

void join_strings(size_t size, char *joined, size_t first_size, const char *first,
                  size_t second_size, const char *second) __asm__("_gfortran_concat_string");

/* Fortran's strings are cut, or padded with spaces, to their declared size. */
void join_strings(size_t size, char *joined, size_t first_size, const char *first,
                  size_t second_size, const char *second) {
    memset(joined, ' ', size);
    for (size_t i = 0; i < size && i < first_size + second_size; i++) {
        joined[i] = *(i < first_size ? first + i : second + i - first_size);
    }
}
