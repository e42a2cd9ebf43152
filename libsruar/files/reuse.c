/* Finds what the archive already holds. An old copy is checked before a new file relies on it, so
 * that adding a file again is also a cure for damage to it. */
#include <stdlib.h>
#include <string.h>

#include "files/content.h"
#include "files/depot.h"

static uint32_t key_of(const uint8_t *hash)
{
    uint32_t key;
    memcpy(&key, hash, sizeof key);
    return key;
}

void *pointer_keep(struct buffer *list, size_t bytes)
{
    void *item = calloc(1, bytes);
    if (item && pointer_append(list, item))
        return item;
    free(item);
    return NULL;
}

struct holding *depot_keep_holding(struct depot *depot, const struct content *content)
{
    uint32_t number = (uint32_t)pointer_count(&depot->holdings);
    struct holding *holding = pointer_keep(&depot->holdings, sizeof *holding);
    if (!holding || !hash_index_add(&depot->by_sha256, key_of(content->sha256), number))
        return NULL;
    holding->content = *content;
    if (content->storage == STORED_IN_PARTS &&
        !hash_index_add(&depot->by_head, content->head, number))
        return NULL;
    return holding;
}

struct block *depot_keep_block(struct depot *depot, const struct part *part)
{
    uint32_t number = (uint32_t)pointer_count(&depot->blocks);
    struct block *block = pointer_keep(&depot->blocks, sizeof *block);
    if (!block)
        return NULL;
    block->part = *part;
    if (part_is_cells(part)) {
        put_bytes(&block->description, part->array.next, part->array.left);
        block->part.array = cursor_over(block->description.data, block->description.bytes);
    }
    /* A pack, which starts with no bytes, is never looked for; nor are zeros. */
    bool sought = part->bytes && part->kind != PART_ZEROS;
    if (sought && !hash_index_add(&depot->by_hash, key_of(part->hash), number))
        return NULL;
    return block->description.failed ? NULL : block;
}

static struct holding *next_holding(const struct depot *depot, const struct hash_index *index,
                                    uint32_t key, size_t *probe)
{
    uint32_t number = hash_index_next(index, key, probe);
    return number == NO_NUMBER ? NULL : pointer_at(&depot->holdings, number);
}

/* The committed holding of just this content, or NULL. */
static struct holding *holding_of(const struct depot *depot, const struct content *content)
{
    size_t probe = 0;
    struct holding *holding;
    do
        holding = next_holding(depot, &depot->by_sha256, key_of(content->sha256), &probe);
    while (holding && (holding->is_new || content_compare(&holding->content, content) != 0));
    return holding;
}

sruar_status depot_learn(struct depot *depot, const struct content *content)
{
    if (!content->bytes || holding_of(depot, content) || depot_keep_holding(depot, content))
        return SRUAR_OK;
    return fail_memory(&depot->archive->error);
}

/* ---- Checking old copies. These fail with DAMAGED, which `judge` turns into an answer. ---- */

static sruar_status judge(struct depot *depot, sruar_status status, bool *intact)
{
    *intact = status == SRUAR_OK;
    if (status != SRUAR_DAMAGED)
        return status;
    error_clear(&depot->archive->error);
    return SRUAR_OK;
}

static sruar_status check_record(struct depot *depot, struct record_ref ref)
{
    sruar_archive *archive = depot->archive;
    uint32_t key = (uint32_t)(ref.offset * UINT64_C(0x9e3779b97f4a7c15) >> 32), number;
    const uint64_t *intact = (const uint64_t *)depot->intact_offsets.data;
    for (size_t probe = 0; (number = hash_index_next(&depot->by_offset, key, &probe)) != NO_NUMBER;)
        if (intact[number] == ref.offset)
            return SRUAR_OK;
    sruar_status status =
        store_read_record(&archive->store, ref, RECORD_CONTENT, &depot->scratch, &archive->error);
    if (status != SRUAR_OK)
        return status;
    put_bytes(&depot->intact_offsets, &ref.offset, sizeof ref.offset);
    number = (uint32_t)depot->by_offset.count;
    if (depot->intact_offsets.failed || !hash_index_add(&depot->by_offset, key, number))
        return fail_memory(&archive->error);
    return SRUAR_OK;
}

/* Reads the pieces without decoding them. */
static sruar_status check_cells(struct depot *depot, const struct part *part)
{
    struct array *array;
    sruar_status status = part_load_array(depot->archive, part, &array);
    if (status != SRUAR_OK)
        return status;
    struct box box = array_box(array);
    struct buffer pieces = {0};
    struct cursor code;
    status = array_find_pieces(array, &box, &pieces);
    for (size_t i = 0; status == SRUAR_OK && i < piece_count(&pieces); i++)
        status = array_read_piece(array, piece_at(&pieces, i), &depot->scratch, &code,
                                  &depot->archive->error);
    buffer_free(&pieces);
    array_free(array);
    return status;
}

static sruar_status check_block(struct depot *depot, const struct block *block)
{
    if (block->is_new || block->part.kind == PART_ZEROS)
        return SRUAR_OK;
    return part_is_cells(&block->part) ? check_cells(depot, &block->part)
                                       : check_record(depot, block->part.block);
}

static sruar_status load_parts(struct depot *depot, struct holding *holding)
{
    if (holding->parts_known)
        return SRUAR_OK;
    sruar_archive *archive = depot->archive;
    struct recipe recipe = {0};
    sruar_status status = recipe_read(&archive->store, &holding->content, &recipe, &archive->error);
    for (size_t i = 0; status == SRUAR_OK && i < recipe_count(&recipe); i++) {
        struct block *block = depot_keep_block(depot, recipe_part(&recipe, i));
        if (!block || !pointer_append(&holding->parts, block))
            status = fail_memory(&archive->error);
    }
    recipe_free(&recipe);
    holding->parts_known = status == SRUAR_OK;
    return status;
}

static sruar_status check_holding(struct depot *depot, struct holding *holding)
{
    if (holding->content.storage == STORED_IN_PACK)
        return check_record(depot, holding->content.records.copy[0]);
    sruar_status status = load_parts(depot, holding);
    for (size_t i = 0; status == SRUAR_OK && i < pointer_count(&holding->parts); i++)
        status = check_block(depot, pointer_at(&holding->parts, i));
    return status;
}

/* ---- Finding ---- */

/* Sets `*found` if the holding will do. */
static sruar_status try_holding(struct depot *depot, struct holding *holding,
                                const struct content *wanted, struct holding **found)
{
    if (!holding || holding->content.bytes != wanted->bytes ||
        memcmp(holding->content.sha256, wanted->sha256, SHA256_BYTES) != 0)
        return SRUAR_OK;
    sruar_status status = SRUAR_OK;
    if (holding->health == UNCHECKED) {
        bool intact;
        status = judge(depot, check_holding(depot, holding), &intact);
        holding->health = intact ? INTACT : HURT;
    }
    if (holding->health == INTACT)
        *found = holding;
    return status;
}

sruar_status depot_find(struct depot *depot, const struct content *wanted,
                        const struct content *preferred, struct holding **found)
{
    *found = NULL;
    sruar_status status =
        preferred ? try_holding(depot, holding_of(depot, preferred), wanted, found) : SRUAR_OK;
    struct holding *holding;
    size_t probe = 0;
    while (status == SRUAR_OK && !*found &&
           (holding = next_holding(depot, &depot->by_sha256, key_of(wanted->sha256), &probe)))
        status = try_holding(depot, holding, wanted, found);
    return status;
}

sruar_status depot_learn_parts(struct depot *depot, uint32_t head, const struct content *earlier)
{
    bool intact;
    sruar_status status = SRUAR_OK;
    struct holding *holding =
        earlier && earlier->storage == STORED_IN_PARTS ? holding_of(depot, earlier) : NULL;
    if (holding)
        status = judge(depot, load_parts(depot, holding), &intact);
    size_t probe = 0;
    while (status == SRUAR_OK && (holding = next_holding(depot, &depot->by_head, head, &probe)))
        status = judge(depot, load_parts(depot, holding), &intact);
    return status;
}

/* A block's hash is too short to trust, so its bytes are compared. */
static sruar_status compare_block(struct depot *depot, const struct block *block,
                                  const uint8_t *data, bool *same)
{
    sruar_archive *archive = depot->archive;
    const struct buffer *plain = block->plain.bytes ? &block->plain : &depot->scratch;
    sruar_status status = SRUAR_OK;
    if (!block->plain.bytes)
        status = block_read(&archive->store, block->part.block, block->part.bytes, &depot->scratch,
                            &archive->error);
    status = judge(depot, status, same);
    *same = *same && plain->bytes == block->part.bytes && !memcmp(plain->data, data, plain->bytes);
    return status;
}

sruar_status depot_find_part(struct depot *depot, const struct part *wanted, const uint8_t *data,
                             struct block **found)
{
    *found = NULL;
    size_t probe = 0;
    for (;;) {
        uint32_t number = hash_index_next(&depot->by_hash, key_of(wanted->hash), &probe);
        if (number == NO_NUMBER)
            return SRUAR_OK;
        struct block *block = pointer_at(&depot->blocks, number);
        if (part_is_cells(&block->part) != part_is_cells(wanted) ||
            block->part.bytes != wanted->bytes ||
            memcmp(block->part.hash, wanted->hash, SHA256_BYTES) != 0)
            continue;
        bool usable;
        sruar_status status = part_is_cells(wanted)
                                  ? judge(depot, check_block(depot, block), &usable)
                                  : compare_block(depot, block, data, &usable);
        if (usable)
            *found = block;
        if (usable || status != SRUAR_OK)
            return status;
    }
}
