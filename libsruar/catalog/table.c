/* A commit's table of one array's pieces: rows in the commit, or parts in records of their own. */
#include "catalog/node.h"

enum { TABLE_ROWS = 0, TABLE_PARTS = 1 };

/* Commits stay small, since each is written twice and an append reads up to 16 of them. */
enum { MOST_INLINE_ROWS = 48, PART_ROWS = 2048 };

/* Also gives the smallest box round them. */
static struct box put_rows(struct buffer *out, const struct piece *pieces, size_t count)
{
    struct box bounds = pieces->box;
    struct piece zero = {.box.rank = bounds.rank};
    for (size_t i = 0; i < count; i++) {
        piece_row_put(out, i ? &pieces[i - 1] : &zero, &pieces[i]);
        for (unsigned axis = 0; axis < bounds.rank; axis++) {
            bounds.start[axis] = min_u64(bounds.start[axis], pieces[i].box.start[axis]);
            bounds.end[axis] = max_u64(bounds.end[axis], pieces[i].box.end[axis]);
        }
    }
    return bounds;
}

sruar_status table_write(struct catalog *catalog, const struct buffer *pieces, struct buffer *where)
{
    size_t count = piece_count(pieces);
    if (!count)
        return SRUAR_OK;
    put_u8(where, count <= MOST_INLINE_ROWS ? TABLE_ROWS : TABLE_PARTS);
    if (count <= MOST_INLINE_ROWS) {
        put_rows(where, piece_at(pieces, 0), count);
        return SRUAR_OK;
    }
    struct buffer rows = {0};
    sruar_status status = SRUAR_OK;
    for (size_t first = 0; status == SRUAR_OK && first < count; first += PART_ROWS) {
        buffer_clear(&rows);
        struct box bounds =
            put_rows(&rows, piece_at(pieces, first), min_u64(count - first, PART_ROWS));
        struct record_ref ref = {0};
        status = store_append(catalog->store, RECORD_TABLE, &rows, &ref);
        box_put(where, &bounds);
        put_ref(where, ref);
    }
    buffer_free(&rows);
    return status;
}

static sruar_status fail_table(struct error *error)
{
    return FAIL(error, SRUAR_DAMAGED, "a table of pieces is malformed");
}

/* Offsets must rise, so that a table cannot list more pieces than the file could hold. */
static sruar_status take_rows(struct cursor rows, const struct box *region, uint64_t *least_offset,
                              struct buffer *pieces, struct error *error)
{
    struct piece piece = {.box.rank = region->rank};
    while (piece_row_next(&rows, &piece)) {
        if (piece.ref.offset < *least_offset)
            return fail_table(error);
        *least_offset = record_end(piece.ref);
        if (box_intersect(&piece.box, region, NULL))
            put_bytes(pieces, &piece, sizeof piece);
    }
    if (pieces->failed)
        return fail_memory(error);
    return rows.failed ? fail_table(error) : SRUAR_OK;
}

sruar_status table_find_pieces(struct catalog *catalog, struct cursor where,
                               const struct box *region, struct buffer *pieces, struct error *error)
{
    uint64_t least_offset = 0;
    unsigned form = where.left ? take_u8(&where) : TABLE_ROWS;
    if (form == TABLE_ROWS)
        return take_rows(where, region, &least_offset, pieces, error);
    if (form != TABLE_PARTS)
        return FAIL(error, SRUAR_UNSUPPORTED, "a table of pieces needs a newer sruar");
    struct buffer rows = {0};
    sruar_status status = SRUAR_OK;
    while (status == SRUAR_OK && where.left) {
        struct box bounds = box_take(&where, region->rank);
        struct twin part = {{take_ref(&where)}};
        if (where.failed)
            status = fail_table(error);
        if (status != SRUAR_OK || !box_intersect(&bounds, region, NULL))
            continue;
        status = catalog_read(catalog, &part, RECORD_TABLE, &rows, error);
        if (status == SRUAR_OK)
            status =
                take_rows(cursor_over(rows.data, rows.bytes), region, &least_offset, pieces, error);
    }
    buffer_free(&rows);
    return status;
}
