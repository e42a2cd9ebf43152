/* What the formats of images share: their axes, and the attributes for depth and colour. */
#include "image.h"

#include <string.h>

#include "bits.h"

static const char *const plane_names[] = {"y", "x", METADATA_SAMPLE_AXIS};

void image_add_plane(struct format_array *array, const char *const *leading, uint64_t height,
                     uint64_t width, uint64_t samples)
{
    const char *names[SRUAR_MAX_AXES];
    const uint64_t sides[] = {height, width, samples};
    for (unsigned axis = 0; axis < array->rank; axis++)
        names[axis] = leading[axis];
    for (unsigned i = 0; i < (samples > 1 ? 3U : 2U); i++) {
        names[array->rank] = plane_names[i];
        array->shape[array->rank++] = sides[i];
    }
    metadata_set_texts(&array->metadata, METADATA_AXES, names, array->rank);
}

bool image_has_samples(const struct metadata *metadata, unsigned rank, const uint64_t *shape)
{
    if (rank < 3)
        return false;
    const char *name = metadata_axis(metadata, rank, rank - 1);
    return name ? strcmp(name, METADATA_SAMPLE_AXIS) == 0
                : shape[rank - 1] == 3 || shape[rank - 1] == 4;
}

bool image_has_own_axes(const struct format_array *array)
{
    for (unsigned axis = 0; axis < array->rank; axis++) {
        const char *name = metadata_axis(&array->metadata, array->rank, axis);
        if (name && (axis > 2 || strcmp(name, plane_names[axis]) != 0))
            return true;
    }
    return false;
}

const sruar_attribute *image_palette(const struct format_array *array)
{
    const sruar_attribute *palette = metadata_find(&array->metadata, "palette");
    bool valid = palette && palette->type.kind == SRUAR_UINT && palette->type.bytes <= 2 &&
                 palette->count && palette->count % 3 == 0;
    return valid ? palette : NULL;
}

uint16_t image_palette_value(const sruar_attribute *palette, size_t index)
{
    size_t bytes = palette->type.bytes;
    uint64_t value = bits_load((const uint8_t *)palette->values + index * bytes, bytes, false);
    return (uint16_t)(bytes == 1 ? 257 * value : value);
}

unsigned image_bits(const struct format_array *array)
{
    if (array->type.kind == SRUAR_BOOL)
        return 1;
    const sruar_attribute *palette = image_palette(array);
    size_t colors = palette ? palette->count / 3 : 0;
    double most = colors ? (double)colors - 1 : metadata_real(&array->metadata, "sample_max", 0);
    if (array->type.kind == SRUAR_UINT && array->type.bytes == 1 && (most == 3 || most == 15))
        return most == 3 ? 2 : 4;
    return 8 * array->type.bytes;
}

bool image_pack(uint8_t *row, size_t count, unsigned bits, unsigned most,
                struct format_error *error)
{
    for (size_t i = 0; i < count; i++) {
        unsigned cell = row[i], used = i * bits % 8;
        if (cell > most)
            return format_fail(error, "a cell is %u, but the palette or depth ends at %u; try .npy",
                               cell, most);
        uint8_t *byte = &row[i * bits / 8];
        *byte = (uint8_t)((used ? *byte : 0) | cell << (8 - bits - used));
    }
    return true;
}
