/* The sidecar's rows for commits, members, pieces and open tiles. */
#include "index/tables.h"

#include "format/attributes.h"

enum { HEX_BYTES = 2 * SHA256_BYTES, MOST_STATE_BYTES = 4 * MAX_TILE_BYTES };

/* A row of `commits`, as far as its link covers it. */
struct chain_row {
    uint64_t number;
    uint64_t end;
    char sha256[HEX_BYTES];
};

static void to_hex(const uint8_t *sha256, char hex[HEX_BYTES])
{
    for (size_t i = 0; i < HEX_BYTES; i++)
        hex[i] = "0123456789abcdef"[sha256[i / 2] >> (i % 2 ? 0 : 4) & 15];
}

/* Ties a row to the archive and the row before, so that a chain shows as valid without the data. */
static uint64_t link_of(uint64_t archive_id, const struct chain_row *before,
                        const struct chain_row *row)
{
    struct {
        uint64_t archive_id;
        struct chain_row rows[2];
    } fields = {archive_id, {*before, *row}};
    return hash_cells(&fields, sizeof fields);
}

static struct statement *query_chain(struct sidecar *sidecar, uint64_t from)
{
    struct statement *query = statement_new(sidecar, "SELECT number, archive_bytes, sha256, link "
                                                     "FROM commits WHERE number >= ? ORDER BY 1");
    bind_number(query, from);
    return query;
}

static bool next_chain_row(struct statement *query, struct chain_row *row)
{
    if (!statement_next(query))
        return false;
    row->number = column_number(query);
    row->end = column_number(query);
    struct cursor hex = column_bytes(query);
    take_copy(&hex, row->sha256, HEX_BYTES);
    return true;
}

void index_add_commit(struct sidecar *sidecar, const struct commit *commit, uint64_t end)
{
    struct chain_row before = {0};
    struct statement *query = query_chain(sidecar, commit->number - 1);
    next_chain_row(query, &before);
    statement_free(query);
    struct chain_row row = {.number = commit->number, .end = end};
    to_hex(commit->sha256, row.sha256);
    struct statement *insert = statement_new(sidecar, "INSERT INTO commits VALUES(?,?,?,?,?,?)");
    bind_number(insert, row.number);
    bind_number(insert, (uint64_t)commit->time);
    bind_text(insert, commit->message);
    bind_text(insert, cursor_over(row.sha256, HEX_BYTES));
    bind_number(insert, end);
    bind_number(insert, link_of(commit->archive_id, &before, &row));
    statement_finish(insert);
}

enum sidecar_standing index_standing(struct sidecar *sidecar, uint64_t archive_id,
                                     const struct commit *head, uint64_t *last_number,
                                     uint64_t *last_end)
{
    struct chain_row last = {0};
    struct statement *query = query_chain(sidecar, head ? head->number : 0);
    bool valid = true;
    if (head) {
        char hex[HEX_BYTES];
        to_hex(head->sha256, hex);
        valid = next_chain_row(query, &last) && last.number == head->number &&
                memcmp(last.sha256, hex, HEX_BYTES) == 0;
    }
    uint64_t first = last.number;
    for (struct chain_row row; valid && next_chain_row(query, &row); last = row)
        valid = row.number == last.number + 1 &&
                column_number(query) == link_of(archive_id, &last, &row);
    statement_free(query);
    *last_number = last.number;
    *last_end = last.end;
    if (!valid || !last.number || sidecar_problem(sidecar))
        return SIDECAR_OTHER;
    return last.number == first ? SIDECAR_CURRENT : SIDECAR_AHEAD;
}

void index_set_array(struct sidecar *sidecar, uint64_t id, const struct entry *entry,
                     const char *type_name)
{
    struct statement *insert = statement_new(sidecar, "REPLACE INTO members VALUES(?,?,?,?,?,?)");
    bind_number(insert, id);
    bind_text(insert, cursor_of_text(entry->name));
    bind_text(insert, cursor_of_text(type_name));
    bind_list(insert, entry->definition.rank, entry->shape);
    bind_list(insert, entry->definition.rank, entry->definition.tile);
    bind_number(insert, entry->stored_bytes);
    statement_finish(insert);
}

static void bind_box(struct statement *statement, const struct box *box)
{
    bind_list(statement, box->rank, box->start);
    bind_list(statement, box->rank, box->end);
}

static bool column_box(struct statement *statement, unsigned rank, struct box *box)
{
    *box = (struct box){.rank = rank};
    return column_list(statement, rank, box->start) && column_list(statement, rank, box->end) &&
           box_cells(box);
}

void index_add_pieces(struct sidecar *sidecar, uint64_t id, const struct definition *definition,
                      const struct buffer *pieces)
{
    struct statement *insert = statement_new(sidecar, "REPLACE INTO pieces VALUES(?,?,?,?,?,?,?)");
    for (size_t i = 0; i < pieces->bytes / sizeof(struct piece); i++) {
        const struct piece *piece = (const struct piece *)pieces->data + i;
        struct box tile = box_tile_range(&piece->box, definition->tile);
        bind_number(insert, id);
        bind_list(insert, tile.rank, tile.start);
        bind_number(insert, piece->ref.offset);
        bind_number(insert, FRAME_BYTES + (uint64_t)piece->ref.bytes);
        bind_box(insert, &piece->box);
        bind_number(insert, piece->cells_hash);
        statement_next(insert);
    }
    statement_free(insert);
}

void index_get_pieces(struct sidecar *sidecar, uint64_t id, unsigned rank, struct buffer *pieces)
{
    struct statement *query =
        statement_new(sidecar, "SELECT start, stop, cells_hash FROM pieces WHERE member_id = ?");
    bind_number(query, id);
    for (struct piece piece = {0}; statement_next(query) && column_box(query, rank, &piece.box);) {
        piece.cells_hash = column_number(query);
        put_bytes(pieces, &piece, sizeof piece);
    }
    statement_free(query);
}

void index_set_open_tiles(struct sidecar *sidecar, uint64_t id, const struct buffer *tiles)
{
    struct statement *delete = statement_new(sidecar, "DELETE FROM open_tiles WHERE member_id = ?");
    bind_number(delete, id);
    statement_finish(delete);
    struct statement *insert = statement_new(sidecar, "INSERT INTO open_tiles VALUES(?,?,?,?,?)");
    struct buffer packed = {0};
    for (size_t i = 0; i < tiles->bytes / sizeof(struct open_tile); i++) {
        const struct open_tile *tile = (const struct open_tile *)tiles->data + i;
        buffer_clear(&packed);
        packed_put(&packed, cursor_over(tile->state.data, tile->state.bytes));
        bind_number(insert, id);
        bind_box(insert, &tile->box);
        bind_number(insert, tile->chain);
        bind_bytes(insert, cursor_over(packed.data, packed.bytes));
        statement_next(insert);
    }
    buffer_free(&packed);
    statement_free(insert);
}

void index_get_open_tiles(struct sidecar *sidecar, uint64_t id, unsigned rank, struct buffer *tiles)
{
    struct statement *query = statement_new(
        sidecar, "SELECT start, stop, chain, state FROM open_tiles WHERE member_id = ?");
    bind_number(query, id);
    while (statement_next(query) && buffer_reserve(tiles, sizeof(struct open_tile))) {
        struct open_tile tile = {0};
        if (!column_box(query, rank, &tile.box))
            break;
        tile.chain = column_number(query);
        if (packed_take(column_bytes(query), MOST_STATE_BYTES, &tile.state) != FORMAT_OK) {
            buffer_free(&tile.state);
            break;
        }
        put_bytes(tiles, &tile, sizeof tile);
    }
    statement_free(query);
}
