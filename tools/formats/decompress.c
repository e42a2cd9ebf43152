/* Undoing gzip, xz and zstd, with their checksums checked and joined streams read to the end. */
#include "decompress.h"

#include <lzma.h>
#include <stdlib.h>
#include <string.h>
#include <zstd.h>

#include "zlib_library.h"

#define LZMA_SYMBOLS(X) X(lzma_stream_decoder) X(lzma_code) X(lzma_end)
static struct {
    LZMA_SYMBOLS(LOADER_FIELD)
} liblzma;

/* The largest window that either program offers: xz's 1.5 GiB and `zstd --long=31`. */
#define WINDOW_LOG 31

struct step {
    const uint8_t *in;
    size_t in_bytes; /* 0 at the end of the input */
    uint8_t *out;
    size_t out_bytes;
    size_t used, made;
};

struct decompressor {
    const struct codec *codec;
    struct stream *packed;
    bool at_boundary; /* the input may end here */
    z_stream gzip;
    lzma_stream xz;
    ZSTD_DStream *zstd;
};

struct codec {
    const char *name;
    bool (*start)(struct decompressor *d, struct format_error *error);
    const char *(*step)(struct decompressor *d, struct step *step); /* NULL, or the fault */
    void (*end)(struct decompressor *d);
};

static bool start_gzip(struct decompressor *d, struct format_error *error)
{
    return zlib_load(error) &&
           (libz.inflateInit2_(&d->gzip, ZLIB_GZIP_WINDOW, ZLIB_VERSION, sizeof d->gzip) == Z_OK ||
            format_no_memory(error));
}

static const char *step_gzip(struct decompressor *d, struct step *step)
{
    z_stream *z = &d->gzip;
    if (d->at_boundary) {
        /* Tapes pad the last member with zeros, and gzip itself accepts that. */
        while (step->used < step->in_bytes && step->in[step->used] == 0)
            step->used++;
        if (step->used || !step->in_bytes)
            return NULL;
        libz.inflateReset(z);
    }
    z->next_in = step->in;
    z->avail_in = (uInt)step->in_bytes;
    z->next_out = step->out;
    z->avail_out = step->out_bytes < UINT_MAX ? (uInt)step->out_bytes : UINT_MAX;
    int result = libz.inflate(z, Z_NO_FLUSH);
    step->used = (size_t)(z->next_in - step->in);
    step->made = (size_t)(z->next_out - step->out);
    d->at_boundary = result == Z_STREAM_END;
    if (result == Z_OK || result == Z_STREAM_END || result == Z_BUF_ERROR)
        return NULL;
    return z->msg ? z->msg : "cannot be inflated";
}

static void end_gzip(struct decompressor *d)
{
    libz.inflateEnd(&d->gzip);
}

static bool start_xz(struct decompressor *d, struct format_error *error)
{
    return loader_load(LZMA_SONAME, "xz", LZMA_SYMBOLS(LOADER_NAME), &liblzma, error) &&
           (liblzma.lzma_stream_decoder(&d->xz, (uint64_t)1 << WINDOW_LOG, LZMA_CONCATENATED) ==
                LZMA_OK ||
            format_no_memory(error));
}

static const char *step_xz(struct decompressor *d, struct step *step)
{
    lzma_stream *z = &d->xz;
    if (d->at_boundary)
        return NULL;
    z->next_in = step->in;
    z->avail_in = step->in_bytes;
    z->next_out = step->out;
    z->avail_out = step->out_bytes;
    lzma_ret result = liblzma.lzma_code(z, step->in_bytes ? LZMA_RUN : LZMA_FINISH);
    step->used = step->in_bytes - z->avail_in;
    step->made = step->out_bytes - z->avail_out;
    d->at_boundary = result == LZMA_STREAM_END;
    if (result == LZMA_OK || result == LZMA_STREAM_END || result == LZMA_BUF_ERROR)
        return NULL;
    return result == LZMA_MEM_ERROR || result == LZMA_MEMLIMIT_ERROR ? "it needs too much memory"
                                                                     : "a check failed";
}

static void end_xz(struct decompressor *d)
{
    liblzma.lzma_end(&d->xz);
}

static bool start_zstd(struct decompressor *d, struct format_error *error)
{
    d->zstd = ZSTD_createDStream();
    if (!d->zstd)
        return format_no_memory(error);
    ZSTD_DCtx_setParameter(d->zstd, ZSTD_d_windowLogMax, WINDOW_LOG);
    return true;
}

static const char *step_zstd(struct decompressor *d, struct step *step)
{
    if (d->at_boundary && !step->in_bytes)
        return NULL;
    ZSTD_inBuffer in = {step->in, step->in_bytes, 0};
    ZSTD_outBuffer out = {step->out, step->out_bytes, 0};
    size_t result = ZSTD_decompressStream(d->zstd, &out, &in);
    step->used = in.pos;
    step->made = out.pos;
    d->at_boundary = result == 0;
    return ZSTD_isError(result) ? ZSTD_getErrorName(result) : NULL;
}

static void end_zstd(struct decompressor *d)
{
    ZSTD_freeDStream(d->zstd);
}

static const struct codec *codec_for(const uint8_t *head, size_t bytes)
{
    static const struct codec gzip = {"gzip", start_gzip, step_gzip, end_gzip};
    static const struct codec xz = {"xz", start_xz, step_xz, end_xz};
    static const struct codec zstd = {"zstd", start_zstd, step_zstd, end_zstd};
    if (bytes < DECOMPRESS_MAGIC_BYTES)
        return NULL;
    if (memcmp(head, "\x1f\x8b\x08", 3) == 0)
        return &gzip;
    if (memcmp(head, "\3757zXZ", 6) == 0)
        return &xz;
    /* pzstd starts with a skippable frame. */
    bool skippable = (head[0] & 0xf0) == 0x50 && memcmp(head + 1, "\x2a\x4d\x18", 3) == 0;
    return skippable || memcmp(head, "\x28\xb5\x2f\xfd", 4) == 0 ? &zstd : NULL;
}

bool decompress_recognise(const uint8_t *head, size_t bytes)
{
    return codec_for(head, bytes) != NULL;
}

struct decompressor *decompress_open(struct stream *packed)
{
    const uint8_t *head;
    size_t bytes;
    if (!stream_peek(packed, DECOMPRESS_MAGIC_BYTES, &head, &bytes))
        return NULL;
    struct decompressor *d = calloc(1, sizeof *d);
    if (!d) {
        (void)format_no_memory(stream_error(packed));
        return NULL;
    }
    d->codec = codec_for(head, bytes);
    d->packed = packed;
    if (d->codec->start(d, stream_error(packed)))
        return d;
    free(d);
    return NULL;
}

bool decompress_read(void *decompressor, void *data, size_t bytes, size_t *got)
{
    struct decompressor *d = decompressor;
    struct format_error *error = stream_error(d->packed);
    for (;;) {
        struct step step = {.out = data, .out_bytes = bytes};
        if (!stream_peek_buffered(d->packed, &step.in, &step.in_bytes))
            return false;
        const char *fault = d->codec->step(d, &step);
        if (fault)
            return format_fail(error, "the %s data is corrupt (%s); get a good copy",
                               d->codec->name, fault);
        *got = step.made;
        if (!stream_skip(d->packed, step.used))
            return false;
        if (step.made)
            return true;
        if (!step.used)
            return d->at_boundary ||
                   format_fail(error, "the %s data is cut off; get a whole copy", d->codec->name);
    }
}

void decompress_close(struct decompressor *decompressor)
{
    if (decompressor)
        decompressor->codec->end(decompressor);
    free(decompressor);
}
