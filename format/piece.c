/* The head of a piece record, and the tables that list pieces. */
#include "format/piece.h"

#include "format/definition.h"

#include <xxhash.h>
#ifdef HAVE_XXH_DISPATCH
#include <xxh_x86dispatch.h>
#endif

/* A row's fields, in the order of the bits that say which differ from the row before: start and
 * side for each axis from the last, since those change most, then these. */
enum { FIELD_CHAIN, FIELD_WORDS, FIELD_OFFSET, EXTRA_FIELDS };
enum { MAX_FIELDS = 2 * MAX_AXES + EXTRA_FIELDS };

uint64_t hash_cells(const void *cells, size_t bytes)
{
    return XXH3_64bits(cells, bytes);
}

uint64_t piece_digest(const struct box *box, uint64_t cells_hash)
{
    uint64_t fields[1 + 2 * MAX_AXES] = {cells_hash};
    size_t count = 1;
    for (unsigned axis = 0; axis < box->rank; axis++) {
        fields[count++] = box->start[axis];
        fields[count++] = box_side(box, axis);
    }
    return XXH3_64bits(fields, count * sizeof *fields);
}

static bool set_axis(struct box *box, unsigned axis, uint64_t start, uint64_t side)
{
    box->start[axis] = start;
    box->end[axis] = start + side;
    return start < MAX_ARRAY_BYTES && side > 0 && side <= MAX_ARRAY_BYTES - start;
}

void box_put(struct buffer *out, const struct box *box)
{
    for (unsigned axis = 0; axis < box->rank; axis++) {
        put_varint(out, box->start[axis]);
        put_varint(out, box_side(box, axis));
    }
}

struct box box_take(struct cursor *in, unsigned rank)
{
    struct box box = {.rank = rank};
    for (unsigned axis = 0; axis < rank; axis++) {
        uint64_t start = take_varint(in);
        if (!set_axis(&box, axis, start, take_varint(in)))
            cursor_fail(in);
    }
    return box;
}

void piece_head_put(struct buffer *out, uint64_t array_id, const struct piece *piece)
{
    put_varint(out, array_id);
    put_varint(out, piece->box.rank);
    box_put(out, &piece->box);
    put_varint(out, piece->chain);
    put_varint(out, piece->words);
    put_u64(out, piece->cells_hash);
}

bool piece_head_take(struct cursor *in, uint64_t *array_id, struct piece *piece)
{
    *array_id = take_varint(in);
    piece->box = box_take(in, (unsigned)take_at_most(in, MAX_AXES));
    piece->chain = take_varint(in);
    piece->words = take_varint(in);
    piece->cells_hash = take_u64(in);
    return !in->failed;
}

/* Returns the number of fields. */
static unsigned row_fields(const struct piece *piece, uint64_t offset, uint64_t fields[MAX_FIELDS])
{
    unsigned count = 0;
    for (unsigned axis = piece->box.rank; axis-- > 0;) {
        fields[count++] = piece->box.start[axis];
        fields[count++] = box_side(&piece->box, axis);
    }
    fields[count + FIELD_CHAIN] = piece->chain;
    fields[count + FIELD_WORDS] = piece->words;
    fields[count + FIELD_OFFSET] = offset;
    return count + EXTRA_FIELDS;
}

static uint64_t offset_after(const struct piece *piece)
{
    return piece->ref.offset ? record_end(piece->ref) : 0;
}

void piece_row_put(struct buffer *out, const struct piece *before, const struct piece *piece)
{
    uint64_t old[MAX_FIELDS] = {0};
    uint64_t new[MAX_FIELDS];
    row_fields(before, offset_after(before), old);
    unsigned count = row_fields(piece, piece->ref.offset, new);
    uint64_t changed = 0;
    for (unsigned field = 0; field < count; field++)
        changed |= (uint64_t)(new[field] != old[field]) << field;
    put_varint(out, changed);
    for (unsigned field = 0; field < count; field++)
        if (new[field] != old[field])
            put_varint(out, new[field]);
    put_varint(out, piece->ref.bytes);
}

bool piece_row_next(struct cursor *in, struct piece *piece)
{
    if (!in->left)
        return false;
    uint64_t fields[MAX_FIELDS];
    unsigned count = row_fields(piece, offset_after(piece), fields);
    uint64_t changed = take_at_most(in, (UINT64_C(1) << count) - 1);
    for (unsigned field = 0; field < count; field++)
        if (changed >> field & 1)
            fields[field] = take_varint(in);
    const uint64_t *next = fields;
    for (unsigned axis = piece->box.rank; axis-- > 0; next += 2)
        if (!set_axis(&piece->box, axis, next[0], next[1]))
            cursor_fail(in);
    piece->chain = next[FIELD_CHAIN];
    piece->words = next[FIELD_WORDS];
    piece->ref.offset = next[FIELD_OFFSET];
    piece->ref.bytes = (uint32_t)take_at_most(in, MAX_BODY_BYTES);
    if (piece->ref.offset < HEADER_BYTES || piece->ref.offset > MAX_ARRAY_BYTES)
        cursor_fail(in);
    return !in->failed;
}
