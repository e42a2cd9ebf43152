/* NIfTI's entries in the table of formats: .nii, and .nii.gz for output. */
#include <stdlib.h>
#include <string.h>

#include "../format.h"

static bool recognise(const uint8_t *head, size_t bytes)
{
    enum { MAGIC_1 = 344, MAGIC_2 = 4 };
    return (bytes >= MAGIC_1 + 4 &&
            (memcmp(head + MAGIC_1, "n+1", 4) == 0 || memcmp(head + MAGIC_1, "ni1", 4) == 0)) ||
           (bytes >= MAGIC_2 + 4 &&
            (memcmp(head + MAGIC_2, "n+2", 4) == 0 || memcmp(head + MAGIC_2, "ni2", 4) == 0));
}

#if HAVE_NIFTI
#include "../zlib_library.h"
#include "nifti_format.h"

struct nifti_library libnifti;

static bool load(struct format_error *error)
{
    return loader_load(NIFTI_SONAME, "NIfTI", NIFTI_SYMBOLS(LOADER_NAME), &libnifti, error);
}

static bool find_plain(const struct format_probe *file, struct format_plain *plain)
{
    struct nifti_header header;
    return nifti_take_header(file->head, file->head_bytes, &header) && !nifti_is_pair(&header) &&
           nifti_locate(&header, plain, &(struct format_error){0});
}

/* The state is a z_stream for .nii.gz, and NULL for .nii. */
static bool put(struct format_output *output, const void *data, size_t bytes, int flush)
{
    z_stream *z = output->state;
    if (!z)
        return format_put(output, data, bytes);
    uint8_t packed[1 << 16];
    z->next_in = data;
    do {
        size_t left = bytes - (size_t)(z->next_in - (const uint8_t *)data);
        z->avail_in = left < UINT_MAX ? (uInt)left : UINT_MAX;
        z->next_out = packed;
        z->avail_out = sizeof packed;
        libz.deflate(z, flush);
        if (!format_put(output, packed, sizeof packed - z->avail_out))
            return false;
    } while (z->avail_out == 0 || z->next_in != (const uint8_t *)data + bytes);
    return true;
}

static bool create(struct format_output *output)
{
    char *header;
    size_t bytes;
    bool done = nifti_compose(output, &header, &bytes) && put(output, header, bytes, Z_NO_FLUSH);
    free(header);
    return done;
}

static bool write_cells(struct format_output *output, const void *cells, size_t count)
{
    return put(output, cells, count * output->array.type.bytes, Z_NO_FLUSH);
}

static bool load_with_zlib(struct format_error *error)
{
    return load(error) && zlib_load(error);
}

static bool create_compressed(struct format_output *output)
{
    const int memory_level = 8; /* zlib's default */
    if (libz.deflateInit2_(output->state, Z_DEFAULT_COMPRESSION, Z_DEFLATED, ZLIB_GZIP_WINDOW,
                           memory_level, Z_DEFAULT_STRATEGY, ZLIB_VERSION,
                           sizeof(z_stream)) != Z_OK)
        return format_no_memory(output->error);
    return create(output);
}

static bool complete_compressed(struct format_output *output)
{
    return put(output, "", 0, Z_FINISH);
}

static void release_compressed(struct format_output *output)
{
    libz.deflateEnd(output->state);
}
#endif

const struct format format_nifti = {
    .name = "nifti",
    .title = "NIfTI",
    .endings = "nii",
    .recognise = recognise,
#if HAVE_NIFTI
    .find_plain = find_plain,
    .load = load,
    .reader_bytes = sizeof(struct nifti_reader),
    .open = nifti_input_open,
    .read = nifti_input_read,
    .finish = nifti_input_finish,
    .close = nifti_input_close,
    .create = create,
    .write = write_cells,
#endif
};

const struct format format_nifti_gzip = {
    .name = "nii.gz",
    .title = "NIfTI",
    .endings = "nii.gz",
#if HAVE_NIFTI
    .load = load_with_zlib,
    .writer_bytes = sizeof(z_stream),
    .create = create_compressed,
    .write = write_cells,
    .complete = complete_compressed,
    .release = release_compressed,
#endif
};
