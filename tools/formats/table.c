/* The table of outside formats, and finding one by content, name or ending. */
#include "format.h"

#include <string.h>
#include <strings.h>

/* netCDF-4 is a kind of HDF5, so it comes first. MRC comes last: its older files have no mark, only
 * a plausible header. */
static const struct format *const format_table[] = {
    &format_npy,   &format_raw,        &format_npz,  &format_tiff,   &format_png,
    &format_nifti, &format_nifti_gzip, &format_fits, &format_netcdf, &format_hdf5,
    &format_pnm,   &format_mrc,        NULL,
};

const struct format *format_recognise(struct stream *stream)
{
    const uint8_t *head;
    size_t bytes;
    if (!stream_peek(stream, STREAM_PEEK_BYTES, &head, &bytes))
        return NULL;
    for (const struct format *const *format = format_table; *format; format++)
        if ((*format)->recognise && (*format)->recognise(head, bytes))
            return *format;
    return NULL;
}

static bool has_ending(const struct format *format, const char *ending)
{
    for (const char *word = format->endings; word && *word; word += strspn(word, " ")) {
        size_t length = strcspn(word, " ");
        if (strlen(ending) == length && strncasecmp(word, ending, length) == 0)
            return true;
        word += length;
    }
    return false;
}

const struct format *format_named(const char *name)
{
    for (const struct format *const *format = format_table; *format; format++)
        if (strcasecmp((*format)->name, name) == 0 || has_ending(*format, name))
            return *format;
    return NULL;
}

const struct format *format_for_path(const char *path)
{
    /* From the first dot on, so that "nii.gz" is found before "gz". */
    for (const char *dot = strchr(path, '.'); dot; dot = strchr(dot + 1, '.'))
        for (const struct format *const *format = format_table; *format; format++)
            if (has_ending(*format, dot + 1))
                return *format;
    return NULL;
}

bool format_probe_read(const struct format_probe *file, uint64_t offset, void *data, size_t bytes)
{
    if (offset > file->bytes || bytes > file->bytes - offset)
        return false;
    if (offset + bytes > file->head_bytes)
        return file->read && file->read(file->context, offset, data, bytes);
    memcpy(data, file->head + offset, bytes);
    return true;
}

static bool lies_within(const struct format_plain *plain, uint64_t file_bytes)
{
    struct format_array array = {.type = plain->type, .rank = plain->rank};
    memcpy(array.shape, plain->shape, sizeof array.shape);
    uint64_t cells;
    return format_count_cells(&array, &cells) && cells && plain->offset <= file_bytes &&
           cells * plain->type.bytes <= file_bytes - plain->offset;
}

bool format_find_plain(const struct format_probe *file, struct format_plain *plain)
{
    for (const struct format *const *entry = format_table; *entry; entry++) {
        const struct format *format = *entry;
        *plain = (struct format_plain){0};
        if (format->find_plain && format->recognise(file->head, file->head_bytes))
            return format->find_plain(file, plain) && lies_within(plain, file->bytes);
    }
    return false;
}
