/* Where a FITS file's units lie and how their cells are stored, found without CFITSIO. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fits_format.h"

sruar_type fits_stored_type(int64_t bitpix)
{
    if (bitpix == -32 || bitpix == -64)
        return (sruar_type){SRUAR_FLOAT, (uint32_t)(-bitpix / 8), ""};
    if (bitpix == 16 || bitpix == 32 || bitpix == 64)
        return (sruar_type){SRUAR_INT, (uint32_t)(bitpix / 8), ""};
    return (sruar_type){bitpix == 8 ? SRUAR_UINT : 0, 1, ""};
}

double fits_zero_of(const sruar_type *type)
{
    if (type->bytes == 1)
        return type->kind == SRUAR_INT ? INT8_MIN : 0;
    return type->kind == SRUAR_UINT ? ldexp(1, 8 * (int)type->bytes - 1) : 0;
}

void fits_flip_signs(const sruar_type *type, void *cells, size_t count)
{
    size_t bytes = type->bytes, end = fits_zero_of(type) != 0 ? count * bytes : 0;
    for (size_t at = bytes - 1; at < end; at += bytes)
        ((uint8_t *)cells)[at] ^= 0x80;
}

const char *fits_axis_name(unsigned rank, unsigned axis, char text[16])
{
    static const char *const names[] = {"x", "y", "z"};
    snprintf(text, 16, "axis%u", rank - axis);
    return rank - axis <= 3 ? names[rank - axis - 1] : text;
}

struct sizes {
    int64_t bitpix, rank, parameters, groups;
    uint64_t sides[SRUAR_MAX_AXES], product, seen;
    bool is_image, is_broken;
};

static void take_card(const struct fits_card *card, struct sizes *sizes)
{
    int64_t value = strtoll(card->value, NULL, 10);
    char next_axis[32];
    snprintf(next_axis, sizeof next_axis, "NAXIS%llu", (unsigned long long)sizes->seen + 1);
    if (strcmp(card->key, "BITPIX") == 0 && !sizes->bitpix) {
        sizes->bitpix = value;
    } else if (strcmp(card->key, "NAXIS") == 0 && sizes->rank < 0) {
        sizes->rank = value;
    } else if (strcmp(card->key, next_axis) == 0 && (int64_t)sizes->seen < sizes->rank) {
        if (sizes->seen < SRUAR_MAX_AXES)
            sizes->sides[sizes->seen] = (uint64_t)value;
        /* Random groups have a first axis of 0 that does not count. */
        bool counts = value != 0 || sizes->seen > 0;
        sizes->is_broken |=
            value < 0 || (counts && __builtin_mul_overflow(sizes->product, value, &sizes->product));
        sizes->seen++;
    } else if (strcmp(card->key, "PCOUNT") == 0) {
        sizes->parameters = value;
    } else if (strcmp(card->key, "GCOUNT") == 0) {
        sizes->groups = value;
    } else if (strcmp(card->key, "XTENSION") == 0) {
        sizes->is_image = strcmp(card->value, "IMAGE") == 0;
    }
}

/* Moves `*offset` past the header. */
static bool read_sizes(const struct format_probe *file, uint64_t *offset, struct sizes *sizes)
{
    char block[FITS_BLOCK_BYTES];
    bool has_groups = false;
    *sizes = (struct sizes){.rank = -1, .groups = 1, .product = 1, .is_image = true};
    while (format_probe_read(file, *offset, block, sizeof block)) {
        *offset += sizeof block;
        for (const char *text = block; text < block + sizeof block; text += FITS_CARD_BYTES) {
            struct fits_card card;
            fits_card_parse(text, &card);
            has_groups |= strcmp(card.key, "GROUPS") == 0 && card.value[0] == 'T';
            if (card.has_value)
                take_card(&card, sizes);
            if (strcmp(card.key, "END") != 0)
                continue;
            if (sizes->sides[0] == 0 && !has_groups)
                sizes->product = 0;
            return !sizes->is_broken && (int64_t)sizes->seen == sizes->rank;
        }
    }
    return false;
}

enum fits_step fits_read_unit(const struct format_probe *file, uint64_t offset,
                              struct fits_unit *unit)
{
    char mark[8];
    size_t mark_bytes =
        file->bytes - offset < sizeof mark ? (size_t)(file->bytes - offset) : sizeof mark;
    if (!format_probe_read(file, offset, mark, mark_bytes))
        return FITS_BROKEN;
    /* The standard lets other records follow the last unit. */
    if (offset && (!mark_bytes || memcmp(mark, "XTENSION", mark_bytes) != 0))
        return FITS_END;
    struct sizes sizes;
    if (!read_sizes(file, &offset, &sizes))
        return FITS_BROKEN;
    *unit = (struct fits_unit){.image = {offset, fits_stored_type(sizes.bitpix), true, 0, {0}}};
    if (!unit->image.type.kind ||
        __builtin_add_overflow(sizes.product, sizes.parameters, &unit->bytes) ||
        __builtin_mul_overflow(unit->bytes, sizes.groups, &unit->bytes) ||
        __builtin_mul_overflow(unit->bytes, unit->image.type.bytes, &unit->bytes) ||
        unit->bytes > file->bytes - offset)
        return FITS_BROKEN;
    unit->end = offset + (unit->bytes + FITS_BLOCK_BYTES - 1) / FITS_BLOCK_BYTES * FITS_BLOCK_BYTES;
    if (sizes.is_image && sizes.rank <= SRUAR_MAX_AXES && sizes.sides[0])
        for (; unit->image.rank < sizes.rank; unit->image.rank++)
            unit->image.shape[unit->image.rank] = sizes.sides[sizes.rank - 1 - unit->image.rank];
    return FITS_UNIT;
}

bool fits_find_plain(const struct format_probe *file, struct format_plain *plain)
{
    uint64_t largest = 0;
    for (struct fits_unit unit = {.end = 0}; fits_read_unit(file, unit.end, &unit) == FITS_UNIT;)
        if (unit.image.rank && unit.bytes > largest) {
            largest = unit.bytes;
            *plain = unit.image;
        }
    return largest > 0;
}
