/* The sidecar's rows for stages, checkpoints and snapshots. */
#include "index/checkpoints.h"

#include "sru/triples.h"

#include <zstd.h>

/* A snapshot row is one zstd frame. For words, `number` is that of the row's first word, and the
 * frame holds their k and then each word's nesting and cells. The state is cut into rows that
 * count from 0. */
enum { PART_WORDS, PART_STATE };
enum { ZSTD_LEVEL = 1, STATE_ROW_BYTES = 1 << 22, MAX_ROW_BYTES = MAX_WORD_BYTES + 64 };

void index_set_stages(struct sidecar *sidecar, const char *member, unsigned rank,
                      const struct buffer *stages)
{
    struct statement *statement = statement_new(sidecar, "DELETE FROM stages WHERE member = ?");
    bind_text(statement, cursor_of_text(member));
    statement_finish(statement);
    statement = statement_new(sidecar, "INSERT INTO stages (member, k, extent) VALUES (?, ?, ?)");
    const sruar_stage *stage = (const void *)stages->data;
    for (size_t left = stages->bytes / sizeof *stage; left; left--, stage++) {
        bind_text(statement, cursor_of_text(member));
        bind_number(statement, stage->k);
        bind_list(statement, rank, stage->extent);
        statement_next(statement);
    }
    statement_free(statement);
}

void index_add_checkpoint(struct sidecar *sidecar, const char *member, uint64_t commit, uint64_t k,
                          uint64_t words)
{
    struct statement *statement = statement_new(
        sidecar, "INSERT OR REPLACE INTO checkpoints (member, commit_number, k, words)"
                 " VALUES (?, ?, ?, ?)");
    bind_text(statement, cursor_of_text(member));
    bind_number(statement, commit);
    bind_number(statement, k);
    bind_number(statement, words);
    statement_finish(statement);
}

static struct statement *on_rows(struct sidecar *sidecar, const char *sql, uint64_t id,
                                 unsigned part, uint64_t number)
{
    struct statement *statement = statement_new(sidecar, sql);
    bind_number(statement, id);
    bind_number(statement, part);
    bind_number(statement, number);
    return statement;
}

#define FROM_ROWS " FROM snapshots WHERE member_id = ? AND part = ? AND number >= ?"

static struct statement *select_rows(struct sidecar *sidecar, uint64_t id, unsigned part,
                                     uint64_t first)
{
    return on_rows(sidecar, "SELECT number, data" FROM_ROWS " ORDER BY number", id, part, first);
}

bool snapshot_exists(struct sidecar *sidecar, uint64_t id)
{
    struct statement *rows = on_rows(sidecar, "SELECT 1" FROM_ROWS, id, PART_STATE, 0);
    bool exists = statement_next(rows);
    statement_free(rows);
    return exists;
}

/* ---- Writing ---- */

static bool add_row(struct sidecar *sidecar, uint64_t id, unsigned part, uint64_t number,
                    const void *data, size_t bytes)
{
    struct buffer frame = {0};
    size_t frame_bytes = 0;
    if (bytes && buffer_reset(&frame, ZSTD_compressBound(bytes)))
        frame_bytes = ZSTD_compress(frame.data, frame.bytes, data, bytes, ZSTD_LEVEL);
    bool packed = !frame.failed && !ZSTD_isError(frame_bytes);
    if (packed) {
        struct statement *insert = on_rows(
            sidecar, "INSERT INTO snapshots (member_id, part, number, data) VALUES (?, ?, ?, ?)",
            id, part, number);
        bind_bytes(insert, cursor_over(frame.data, frame_bytes));
        statement_finish(insert);
    }
    buffer_free(&frame);
    return packed;
}

static bool add_words(struct sidecar *sidecar, uint64_t id, const struct dictionary *dictionary,
                      uint32_t first)
{
    struct buffer row = {0};
    bool added = true;
    for (uint32_t number = first; number < dictionary->count && added; first = number) {
        uint32_t k = dictionary_word(dictionary, first)->k;
        size_t word_bytes = dictionary_word_bytes(dictionary, k);
        buffer_clear(&row);
        put_varint(&row, k);
        for (uint32_t end = first + triples_batch(dictionary, first); number < end; number++) {
            put_varint(&row, dictionary_word(dictionary, number)->nesting.side);
            put_varint(&row, dictionary_word(dictionary, number)->nesting.parent);
            put_bytes(&row, dictionary_cells(dictionary, number), word_bytes);
        }
        added = !row.failed && add_row(sidecar, id, PART_WORDS, first, row.data, row.bytes);
    }
    buffer_free(&row);
    return added;
}

bool snapshot_set(struct sidecar *sidecar, uint64_t id, const struct dictionary *dictionary,
                  uint32_t first, const struct buffer *state)
{
    statement_finish(on_rows(sidecar, "DELETE" FROM_ROWS, id, PART_WORDS, first));
    statement_finish(on_rows(sidecar, "DELETE" FROM_ROWS, id, PART_STATE, 0));
    struct cursor rest = cursor_over(state->data, state->bytes);
    bool added = add_words(sidecar, id, dictionary, first);
    for (uint64_t number = 0; added && (rest.left || !number); number++) {
        size_t bytes = min_u64(rest.left, STATE_ROW_BYTES);
        added = add_row(sidecar, id, PART_STATE, number, take_bytes(&rest, bytes), bytes);
    }
    return added;
}

/* ---- Reading ---- */

/* Adds the content of the next row, which must have this number, to `out`. */
static bool take_row(struct statement *rows, uint64_t number, struct buffer *out)
{
    if (!statement_next(rows) || column_number(rows) != number)
        return false;
    struct cursor frame = column_bytes(rows);
    unsigned long long bytes = ZSTD_getFrameContentSize(frame.next, frame.left);
    uint8_t *room = bytes && bytes <= MAX_ROW_BYTES ? buffer_extend(out, bytes) : NULL;
    return room && ZSTD_decompress(room, bytes, frame.next, frame.left) == bytes;
}

/* Repeated words are refused because they would make the dictionary's table slow. */
static bool take_words(struct cursor row, struct dictionary *dictionary)
{
    uint32_t k = (uint32_t)take_at_most(&row, MAX_BLOCK_SIDE);
    size_t word_bytes = dictionary_word_bytes(dictionary, k);
    if (!word_bytes || !row.left)
        return false;
    while (row.left && dictionary->count < MAX_WORDS) {
        struct nesting nesting = {.side = (uint32_t)take_at_most(&row, k - 1)};
        nesting.parent = (uint32_t)take_at_most(&row, dictionary->count);
        const uint8_t *cells = take_bytes(&row, word_bytes);
        if (!cells)
            return false;
        struct block block = block_of(cells, word_bytes, k);
        if (dictionary_find(dictionary, &block) != NO_NUMBER)
            return false;
        if (!dictionary_add(dictionary, &block, nesting)) {
            dictionary_clear(dictionary);
            return false;
        }
    }
    return !row.left;
}

void snapshot_get_words(struct sidecar *sidecar, uint64_t id, uint64_t words, uint64_t memory_limit,
                        struct dictionary *dictionary)
{
    struct statement *rows = select_rows(sidecar, id, PART_WORDS, dictionary->count);
    struct buffer row = {0};
    while (dictionary->count < words && dictionary_memory(dictionary) <= memory_limit &&
           take_row(rows, dictionary->count, &row) &&
           take_words(cursor_over(row.data, row.bytes), dictionary))
        buffer_clear(&row);
    buffer_free(&row);
    statement_free(rows);
}

bool snapshot_get_state(struct sidecar *sidecar, uint64_t id, size_t bytes, struct buffer *state)
{
    struct statement *rows = select_rows(sidecar, id, PART_STATE, 0);
    bool intact = true;
    for (uint64_t number = 0; intact && state->bytes < bytes; number++)
        intact = take_row(rows, number, state);
    statement_free(rows);
    return intact && state->bytes == bytes;
}
