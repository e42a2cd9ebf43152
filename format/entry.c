/* An array's entry: its whole state as one commit left it. */
#include "format/entry.h"

void shape_put(struct buffer *out, unsigned rank, const uint64_t *shape)
{
    put_varint(out, rank);
    for (unsigned axis = 0; axis < rank; axis++)
        put_varint(out, shape[axis]);
}

struct box shape_take(struct cursor *in)
{
    struct box box = {.rank = (unsigned)take_at_most(in, MAX_AXES)};
    for (unsigned axis = 0; axis < box.rank; axis++)
        box.end[axis] = take_varint(in);
    return box;
}

void entry_put(struct buffer *out, const struct entry *entry)
{
    shape_put(out, entry->definition.rank, entry->shape);
    put_string(out, entry->name);
    definition_put(out, &entry->definition);
    put_varint(out, entry->stored_bytes);
    put_twin(out, &entry->attributes);
    put_u64(out, entry->cells_digest);
    put_u8(out, (uint8_t)entry->open_axis);
    put_u64(out, entry->tiles_digest);
    put_sized(out, entry->parse, entry->parse_bytes);
}

enum format_result entry_take(struct cursor in, struct entry *entry)
{
    *entry = (struct entry){0};
    struct box shape = shape_take(&in);
    for (unsigned axis = 0; axis < shape.rank; axis++)
        entry->shape[axis] = shape.end[axis];
    struct cursor name = take_string(&in);
    enum format_result result = definition_take(&in, &entry->definition);
    if (result != FORMAT_OK)
        return result;
    entry->stored_bytes = take_varint(&in);
    entry->attributes = take_twin(&in);
    entry->cells_digest = take_u64(&in);
    entry->open_axis = take_u8(&in);
    entry->tiles_digest = take_u64(&in);
    entry->parse_bytes = (size_t)take_at_most(&in, MAX_PARSE_BYTES);
    take_copy(&in, entry->parse, entry->parse_bytes);
    if (!cursor_done(&in) || shape.rank != entry->definition.rank ||
        (entry->open_axis >= shape.rank && entry->open_axis != NO_AXIS))
        return FORMAT_MALFORMED;
    if (name.left > MAX_NAME_BYTES || !shape_within_limits(&entry->definition, entry->shape))
        return FORMAT_OVER_LIMIT;
    entry->name = cursor_to_string(name);
    return entry->name ? FORMAT_OK : FORMAT_NO_MEMORY;
}

bool entry_could_fit(const struct entry *entry, uint64_t archive_bytes)
{
    enum { LEAST_PIECE_BYTES = FRAME_BYTES + 8 };
    struct box box = box_of_shape(entry->definition.rank, entry->shape);
    if (!shape_within_limits(&entry->definition, entry->shape))
        return false;
    if (!box_cells(&box))
        return true;
    struct box tiles = box_tile_range(&box, entry->definition.tile);
    return box_cells(&tiles) <= archive_bytes / LEAST_PIECE_BYTES;
}
