/* Reading NIfTI-1 and NIfTI-2, as one file or as an .hdr and .img pair. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../common/bits.h"
#include "../common/note.h"
#include "nifti_format.h"

#define MOST_EXTENSIONS 4096
#define MOST_EXTENSION_BYTES ((uint64_t)1 << 26)

static void describe_geometry(const struct nifti_header *header, struct metadata *metadata)
{
    double pixdim[1 + NIFTI_MOST_AXES], q[6], sform[16] = {[15] = 1};
    for (size_t i = 0; i <= NIFTI_MOST_AXES; i++)
        pixdim[i] = NIFTI_GET(header, pixdim[0], i);
    metadata_set_cells(metadata, "nifti_pixdim", SRUAR_FLOAT, 8, pixdim + 1, NIFTI_MOST_AXES);
    if (NIFTI_GET(header, qform_code, 0) > 0) {
        for (size_t i = 0; i < 6; i++)
            q[i] = NIFTI_GET(header, quatern_b, i);
        nifti_dmat44 qform = libnifti.nifti_quatern_to_dmat44(
            q[0], q[1], q[2], q[3], q[4], q[5], pixdim[1], pixdim[2], pixdim[3], pixdim[0]);
        metadata_set_cells(metadata, "nifti_qform", SRUAR_FLOAT, 8, qform.m, 16);
        metadata_set_cells(metadata, "affine", SRUAR_FLOAT, 8, qform.m, 16);
    }
    if (NIFTI_GET(header, sform_code, 0) > 0) {
        for (size_t i = 0; i < 12; i++)
            sform[i] = NIFTI_GET(header, srow_x[0], i);
        metadata_set_cells(metadata, "affine", SRUAR_FLOAT, 8, sform, 16);
    }
}

static void describe(const struct nifti_header *header, struct format_array *array)
{
    static const char *const all_names[] = {"w", "v", "u", "time",
                                            "z", "y", "x", METADATA_SAMPLE_AXIS};
    struct metadata *metadata = &array->metadata;
    metadata_set_texts(metadata, METADATA_AXES,
                       all_names + NIFTI_MOST_AXES - (size_t)NIFTI_GET(header, dim[0], 0),
                       array->rank);
    double slope = NIFTI_GET(header, scl_slope, 0), intercept = NIFTI_GET(header, scl_inter, 0);
    if (isfinite(slope) && slope != 0)
        metadata_set_scaling(metadata, slope, isfinite(intercept) ? intercept : 0);
    describe_geometry(header, metadata);
    for (const struct nifti_field *field = nifti_plain_numbers; field->key; field++) {
        double value = nifti_get(header, field, 0);
        if (value != 0 && field->in[0].is_real)
            metadata_set_real(metadata, field->key, value);
        else if (value != 0)
            metadata_set_integer(metadata, field->key, (int64_t)value);
    }
    size_t version = header->bytes == sizeof(nifti_2_header);
    for (const struct nifti_field *field = nifti_plain_texts; field->key; field++) {
        const char *text = (const char *)header->data + field->in[version].offset;
        if (*text)
            metadata_set_chars(metadata, field->key, text, field->in[version].bytes);
    }
}

struct extensions {
    int32_t codes[MOST_EXTENSIONS];
    size_t count;
};

/* `data` has a zero byte after it. */
static void keep_extension(struct format_array *array, struct extensions *kept, int32_t code,
                           char *data, size_t bytes)
{
    char *equals = strchr(data, '=');
    if (code == NIFTI_ECODE_COMMENT && metadata_after(data, NIFTI_NOTE) && equals) {
        *equals = 0;
        note_read(&array->metadata, &array->type, data + strlen(NIFTI_NOTE), equals + 1);
        return;
    }
    char key[48];
    snprintf(key, sizeof key, NIFTI_EXTENSION_PREFIX "%zu", kept->count);
    kept->codes[kept->count++] = code;
    size_t text_bytes = 0, end = bytes;
    while (data[text_bytes] && (data[text_bytes] & 0x80) == 0)
        text_bytes++;
    while (end > text_bytes && !data[end - 1])
        end--;
    if (end == text_bytes)
        metadata_set_text(&array->metadata, key, data);
    else
        metadata_set_cells(&array->metadata, key, SRUAR_UINT, 1, data, bytes);
}

/* Reads extensions for as long as they fit in `*room` and the stream, and takes them off it. */
static bool read_extensions(struct format_input *input, bool big_endian, uint64_t *room)
{
    enum { PREFIX_BYTES = 8 }; /* the size, with these bytes, and the code */
    struct extensions kept = {.count = 0};
    for (size_t seen = 0; *room >= PREFIX_BYTES; seen++) {
        const uint8_t *prefix;
        size_t got;
        if (!stream_peek(input->stream, PREFIX_BYTES, &prefix, &got))
            return false;
        uint64_t bytes = got == PREFIX_BYTES ? bits_load(prefix, 4, big_endian) : 0;
        if (bytes == 0)
            break;
        if (bytes < PREFIX_BYTES || bytes > *room || bytes > MOST_EXTENSION_BYTES ||
            seen == MOST_EXTENSIONS)
            return format_fail(input->error, "a NIfTI extension is corrupt, or over 64 MiB");
        int32_t code = (int32_t)bits_load(prefix + 4, 4, big_endian);
        char *data = calloc(1, bytes + 1);
        bool done = data ? stream_read(input->stream, data, bytes) : format_no_memory(input->error);
        if (done)
            keep_extension(&input->array, &kept, code, data + PREFIX_BYTES, bytes - PREFIX_BYTES);
        free(data);
        if (!done)
            return false;
        *room -= bytes;
    }
    if (kept.count)
        metadata_set_cells(&input->array.metadata, NIFTI_EXTENSION_PREFIX "codes", SRUAR_INT, 4,
                           kept.codes, kept.count);
    return true;
}

static bool open_image_file(struct format_input *input, struct stream **image)
{
    static const char *const endings[] = {".img", ".img.gz", ".IMG"};
    const char *path = stream_path(input->stream), *ending = NULL;
    for (const char *next = path; next && (next = strcasestr(next, ".hdr")); next++)
        ending = next;
    for (size_t i = 0; ending && i < sizeof endings / sizeof *endings; i++) {
        char *name;
        if (asprintf(&name, "%.*s%s", (int)(ending - path), path, endings[i]) < 0)
            return format_no_memory(input->error);
        bool exists = access(name, F_OK) == 0;
        if (exists)
            *image = stream_open_path(name, input->error);
        free(name);
        if (exists) /* bare cells can look like anything, so here the name must tell */
            return *image && (!strstr(endings[i], ".gz") || stream_decompress(*image));
    }
    return format_fail(input->error, "this NIfTI header needs its .img file beside it");
}

bool nifti_input_open(struct format_input *input, const char *pick)
{
    (void)pick;
    struct nifti_reader *reader = input->state;
    struct nifti_header header;
    struct format_plain plain;
    const uint8_t *head;
    size_t bytes;
    if (!stream_peek(input->stream, sizeof header.data, &head, &bytes))
        return false;
    if (!nifti_take_header(head, bytes, &header))
        return format_fail(input->error, "the NIfTI header is cut off or corrupt");
    if (!nifti_locate(&header, &plain, input->error))
        return false;
    reader->big_endian = header.big_endian;
    input->array = (struct format_array){.type = plain.type, .rank = plain.rank};
    memcpy(input->array.shape, plain.shape, sizeof plain.shape);
    describe(&header, &input->array);

    nifti1_extender extender = {{0}};
    bool is_pair = nifti_is_pair(&header);
    uint64_t room = is_pair ? UINT64_MAX : plain.offset - header.bytes - sizeof extender;
    if (!stream_skip(input->stream, header.bytes) ||
        !stream_read_some(input->stream, &extender, sizeof extender, &bytes) ||
        (extender.extension[0] && !read_extensions(input, header.big_endian, &room)))
        return false;
    return is_pair
               ? open_image_file(input, &reader->image) && stream_skip(reader->image, plain.offset)
               : stream_skip(input->stream, room);
}

bool nifti_input_read(struct format_input *input, void *cells, size_t count)
{
    const struct nifti_reader *reader = input->state;
    return format_read_plain(input, reader->image ? reader->image : input->stream,
                             reader->big_endian, cells, count);
}

bool nifti_input_finish(struct format_input *input)
{
    const struct nifti_reader *reader = input->state;
    uint8_t sha256[SRUAR_SHA256_BYTES];
    return !reader->image || stream_finish(reader->image, sha256);
}

void nifti_input_close(struct format_input *input)
{
    stream_close(((struct nifti_reader *)input->state)->image);
}
