#include "io/stream/gunzip.h"

#include "base/memory.h"

#include <stdlib.h>

#ifdef PSBC_ISAL

#include <isa-l/igzip_lib.h>

struct gunzip {
    struct inflate_state state;
    struct isal_gzip_header header;
    int in_body;
};

struct gunzip *gunzip_new(void) {
    struct gunzip *gunzip = NEW(struct gunzip, 1);
    if (gunzip) {
        gunzip_reset(gunzip);
    }
    return gunzip;
}

void gunzip_reset(struct gunzip *gunzip) {
    isal_inflate_init(&gunzip->state);
    isal_gzip_header_init(&gunzip->header);
    gunzip->state.crc_flag = ISAL_GZIP_NO_HDR_VER;
    gunzip->in_body = 0;
}

enum gunzip_result gunzip_run(struct gunzip *gunzip, struct span *input, struct span *output) {
    struct inflate_state *state = &gunzip->state;
    state->next_in = input->at;
    state->avail_in = (uint32_t)input->size;
    state->next_out = output->at;
    state->avail_out = (uint32_t)output->size;
    /* isal_inflate() can read the header, but forgets one that two pieces of input share. */
    int code = gunzip->in_body ? ISAL_DECOMP_OK : isal_read_gzip_header(state, &gunzip->header);
    if (code == ISAL_DECOMP_OK) {
        gunzip->in_body = 1;
        code = isal_inflate(state);
    }
    *input = (struct span){state->next_in, state->avail_in};
    *output = (struct span){state->next_out, state->avail_out};
    if (code < 0) {
        return GUNZIP_CORRUPT;
    }
    return state->block_state == ISAL_BLOCK_FINISH ? GUNZIP_END : GUNZIP_MORE;
}

void gunzip_free(struct gunzip *gunzip) {
    free(gunzip);
}

#else

#include <zlib.h>

enum { GZIP_WRAPPER = 16 };

struct gunzip {
    z_stream stream;
};

struct gunzip *gunzip_new(void) {
    struct gunzip *gunzip = NEW(struct gunzip, 1);
    if (gunzip && inflateInit2(&gunzip->stream, MAX_WBITS + GZIP_WRAPPER) != Z_OK) {
        free(gunzip);
        return NULL;
    }
    return gunzip;
}

void gunzip_reset(struct gunzip *gunzip) {
    (void)inflateReset(&gunzip->stream);
}

enum gunzip_result gunzip_run(struct gunzip *gunzip, struct span *input, struct span *output) {
    z_stream *stream = &gunzip->stream;
    stream->next_in = input->at;
    stream->avail_in = (uInt)input->size;
    stream->next_out = output->at;
    stream->avail_out = (uInt)output->size;
    const int code = inflate(stream, Z_NO_FLUSH);
    *input = (struct span){stream->next_in, stream->avail_in};
    *output = (struct span){stream->next_out, stream->avail_out};
    if (code == Z_OK || code == Z_BUF_ERROR) {
        return GUNZIP_MORE;
    }
    if (code == Z_STREAM_END) {
        return GUNZIP_END;
    }
    return code == Z_MEM_ERROR ? GUNZIP_NO_MEMORY : GUNZIP_CORRUPT;
}

void gunzip_free(struct gunzip *gunzip) {
    if (gunzip) {
        (void)inflateEnd(&gunzip->stream);
    }
    free(gunzip);
}

#endif
