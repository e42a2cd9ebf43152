/* What the formats of images share: their axes, and the attributes for depth and colour. */
#ifndef TOOLS_FORMATS_COMMON_IMAGE_H
#define TOOLS_FORMATS_COMMON_IMAGE_H

#include "../format.h"

/* Adds y, x and, for several samples to a pixel, the sample axis to the `array->rank` axes that are
 * there, whose names are `leading`. */
void image_add_plane(struct format_array *array, const char *const *leading, uint64_t height,
                     uint64_t width, uint64_t samples);

/* Whether the last axis holds a pixel's samples: by its name, or unnamed, as in 480x640x3. */
bool image_has_samples(const struct metadata *metadata, unsigned rank, const uint64_t *shape);

/* Whether the array's axes have other names than image_add_plane would give to a lone plane. */
bool image_has_own_axes(const struct format_array *array);

/* The depth in which to write the cells: 1, 2 or 4 where type, palette or `sample_max` say so. */
unsigned image_bits(const struct format_array *array);

/* Packs one-byte cells to `bits` each, in place. Fails for a cell above `most`. */
bool image_pack(uint8_t *row, size_t count, unsigned bits, unsigned most,
                struct format_error *error);

/* The `palette` attribute, where it is valid: red, green and blue in turn, of 8 or 16 bits. */
const sruar_attribute *image_palette(const struct format_array *array);
/* Its value `index`, scaled to 16 bits. */
uint16_t image_palette_value(const sruar_attribute *palette, size_t index);

#endif
