/* What is fixed about an array when it is created: its type, tiles, planes and profile. */
#include "format/definition.h"

#include <string.h>

enum { POLICY_LEVEL_MASK = 3, POLICY_NO_POINTERS = 4 };

static bool has_unit(enum cell_kind kind)
{
    return kind == CELL_DATETIME || kind == CELL_TIMEDELTA;
}

/* NumPy's units: none, or an optional multiple and a name. */
static bool unit_is_valid(const char unit[UNIT_BYTES])
{
    static const char names[][3] = {"Y",  "M",  "W",  "D",  "h",  "m", "s",
                                    "ms", "us", "ns", "ps", "fs", "as"};
    if (!memchr(unit, 0, UNIT_BYTES) || unit[0] == '0')
        return false;
    size_t digits = strspn(unit, "0123456789");
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (strcmp(unit + digits, names[i]) == 0)
            return digits <= 9;
    return !unit[0];
}

static bool size_suits_kind(enum cell_kind kind, uint32_t bytes)
{
    switch (kind) {
    case CELL_BOOL:
        return bytes == 1;
    case CELL_INT:
    case CELL_UINT:
        return bytes == 1 || bytes == 2 || bytes == 4 || bytes == 8;
    case CELL_FLOAT:
        return bytes == 2 || bytes == 4 || bytes == 8;
    case CELL_COMPLEX:
        return bytes == 8 || bytes == 16;
    case CELL_DATETIME:
    case CELL_TIMEDELTA:
        return bytes == 8;
    case CELL_BYTES:
        return bytes > 0;
    case CELL_UNICODE:
        return bytes > 0 && bytes % 4 == 0;
    case CELL_TEXT:
        return bytes == 0;
    }
    return false;
}

enum format_result cell_type_check(const struct cell_type *type)
{
    if (!size_suits_kind(type->kind, type->bytes) ||
        (has_unit(type->kind) ? !unit_is_valid(type->unit) : type->unit[0] != 0))
        return FORMAT_UNSUPPORTED;
    return type->bytes <= MAX_CELL_BYTES ? FORMAT_OK : FORMAT_OVER_LIMIT;
}

void cell_type_put(struct buffer *out, const struct cell_type *type)
{
    put_u8(out, (uint8_t)type->kind);
    put_varint(out, type->bytes);
    if (has_unit(type->kind))
        put_string(out, type->unit);
}

enum format_result cell_type_take(struct cursor *in, struct cell_type *type)
{
    *type = (struct cell_type){.kind = (enum cell_kind)take_u8(in)};
    type->bytes = (uint32_t)take_at_most(in, UINT32_MAX);
    if (has_unit(type->kind)) {
        struct cursor unit = take_string(in);
        if (unit.left >= UNIT_BYTES)
            return FORMAT_MALFORMED;
        take_copy(&unit, type->unit, unit.left);
    }
    return in->failed ? FORMAT_MALFORMED : cell_type_check(type);
}

static bool plane_is_valid(const struct definition *definition)
{
    unsigned row = definition->row_axis;
    unsigned column = definition->column_axis;
    if (definition->rank < 2)
        return row == NO_AXIS && column == (definition->rank ? 0 : NO_AXIS);
    return row < column && column < definition->rank;
}

enum format_result definition_check(const struct definition *definition)
{
    enum format_result result = cell_type_check(&definition->type);
    if (result != FORMAT_OK)
        return result;
    if (definition->type.kind == CELL_TEXT || definition->profile > PROFILE_EXACT)
        return FORMAT_UNSUPPORTED;
    if (definition->rank > MAX_AXES)
        return FORMAT_OVER_LIMIT;
    struct box tile = box_of_shape(definition->rank, definition->tile);
    uint64_t cells = box_cells(&tile);
    if (cells > MAX_TILE_CELLS || cells * definition->type.bytes > MAX_TILE_BYTES ||
        definition->block > MAX_BLOCK_SIDE)
        return FORMAT_OVER_LIMIT;
    bool valid = cells > 0 && plane_is_valid(definition) && definition->level <= LEVEL_BEST &&
                 definition->phi_numerator > 0 &&
                 definition->phi_numerator < definition->phi_denominator &&
                 (definition->profile == PROFILE_EXACT || !definition->block);
    return valid ? FORMAT_OK : FORMAT_MALFORMED;
}

void definition_put(struct buffer *out, const struct definition *definition)
{
    cell_type_put(out, &definition->type);
    put_u8(out, (uint8_t)definition->rank);
    for (unsigned axis = 0; axis < definition->rank; axis++)
        put_varint(out, definition->tile[axis]);
    put_u8(out, (uint8_t)definition->row_axis);
    put_u8(out, (uint8_t)definition->column_axis);
    put_u8(out, (uint8_t)definition->profile);
    put_u8(out, (uint8_t)(definition->level | (definition->no_pointers ? POLICY_NO_POINTERS : 0)));
    put_varint(out, definition->phi_numerator);
    put_varint(out, definition->phi_denominator);
    put_varint(out, definition->block);
}

enum format_result definition_take(struct cursor *in, struct definition *definition)
{
    *definition = (struct definition){0};
    enum format_result result = cell_type_take(in, &definition->type);
    if (result != FORMAT_OK)
        return result;
    definition->rank = take_u8(in);
    if (definition->rank > MAX_AXES)
        return FORMAT_OVER_LIMIT;
    for (unsigned axis = 0; axis < definition->rank; axis++)
        definition->tile[axis] = take_varint(in);
    definition->row_axis = take_u8(in);
    definition->column_axis = take_u8(in);
    definition->profile = (enum profile)take_u8(in);
    /* Policy never stands in the way of reading: what is unknown here becomes the default. */
    unsigned policy = take_u8(in);
    unsigned level = policy & POLICY_LEVEL_MASK;
    definition->level = level <= LEVEL_BEST ? (enum level)level : LEVEL_DEFAULT;
    definition->no_pointers = policy & POLICY_NO_POINTERS;
    definition->phi_numerator = (uint32_t)take_at_most(in, UINT32_MAX);
    definition->phi_denominator = (uint32_t)take_at_most(in, UINT32_MAX);
    definition->block = (uint32_t)take_at_most(in, UINT32_MAX);
    return in->failed ? FORMAT_MALFORMED : definition_check(definition);
}

bool shape_within_limits(const struct definition *definition, const uint64_t *shape)
{
    /* Empty axes count as 1, so that no product of some of the sides overflows either. */
    struct box box = {.rank = definition->rank};
    for (unsigned axis = 0; axis < box.rank; axis++)
        box.end[axis] = max_u64(shape[axis], 1);
    return box_cells(&box) <= MAX_ARRAY_BYTES / definition->type.bytes;
}
