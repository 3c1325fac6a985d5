/* Unpacks one gzip member, piece by piece. */
#ifndef PSBC_IO_STREAM_GUNZIP_H
#define PSBC_IO_STREAM_GUNZIP_H

#include <stddef.h>
#include <stdint.h>

/* Bytes that are still to be read or filled. */
struct span {
    uint8_t *at;
    size_t size; /* below 2^32 */
};

enum gunzip_result { GUNZIP_MORE, GUNZIP_END, GUNZIP_CORRUPT, GUNZIP_NO_MEMORY };

struct gunzip;

/* NULL if memory ran out. */
struct gunzip *gunzip_new(void);
/* Gets ready for another member. */
void gunzip_reset(struct gunzip *gunzip);
/* Advances both spans until one is used up or the member ends, with its checksum verified. */
enum gunzip_result gunzip_run(struct gunzip *gunzip, struct span *input, struct span *output);
void gunzip_free(struct gunzip *gunzip);

#endif
