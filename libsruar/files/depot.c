/* Writes new contents: fills packs, compresses the queue on several threads, and adds recipes. */
#include "files/depot.h"

#include <stdlib.h>

#include "files/content.h"
#include "format/attributes.h"

enum {
    /* A pack is what one small file costs to read, and what one lost sector takes with it. */
    PACK_BYTES = 1 << 20,
    PACK_FILES = 4096,
    QUEUED_BYTES = 1 << 25
};

void depot_free(struct depot *depot)
{
    for (size_t i = 0; i < pointer_count(&depot->holdings); i++) {
        struct holding *holding = pointer_at(&depot->holdings, i);
        buffer_free(&holding->parts);
        free(holding);
    }
    for (size_t i = 0; i < pointer_count(&depot->blocks); i++) {
        struct block *block = pointer_at(&depot->blocks, i);
        buffer_free(&block->plain);
        buffer_free(&block->packed);
        buffer_free(&block->description);
        free(block);
    }
    struct buffer *const buffers[] = {&depot->holdings, &depot->blocks,  &depot->intact_offsets,
                                      &depot->queue,    &depot->waiting, &depot->scratch};
    for (size_t i = 0; i < sizeof buffers / sizeof(void *); i++)
        buffer_free(buffers[i]);
    hash_index_free(&depot->by_sha256);
    hash_index_free(&depot->by_head);
    hash_index_free(&depot->by_hash);
    hash_index_free(&depot->by_offset);
}

/* ---- The queue ---- */

static void compress_block(void *context, size_t job, unsigned worker, size_t slot)
{
    (void)worker, (void)slot;
    static const int zstd_levels[] = {
        [SRUAR_LEVEL_DEFAULT] = 3, [SRUAR_LEVEL_FAST] = 1, [SRUAR_LEVEL_BEST] = 19};
    struct block *block = pointer_at(&((struct depot *)context)->queue, job);
    packed_put_at(&block->packed, cursor_over(block->plain.data, block->plain.bytes),
                  zstd_levels[block->level]);
}

static sruar_status write_block(void *context, size_t job, size_t slot)
{
    (void)slot;
    struct depot *depot = context;
    struct block *block = pointer_at(&depot->queue, job);
    sruar_status status =
        store_append(&depot->archive->store, RECORD_CONTENT, &block->packed, &block->part.block);
    block->part.stored_bytes = FRAME_BYTES + block->packed.bytes;
    buffer_free(&block->plain);
    buffer_free(&block->packed);
    return status == SRUAR_OK ? archive_poll(depot->archive) : status;
}

/* Writes the next copy of a holding's recipe. */
static sruar_status write_recipe(struct depot *depot, struct holding *holding)
{
    struct store *store = &depot->archive->store;
    struct content *content = &holding->content;
    struct buffer lines = {0}, body = {0};
    content->stored_bytes = 0;
    for (size_t i = 0; i < pointer_count(&holding->parts); i++) {
        const struct block *block = pointer_at(&holding->parts, i);
        part_put(&lines, &block->part);
        content->stored_bytes += block->part.stored_bytes;
    }
    recipe_put(&body, &lines);
    content->stored_bytes += 2 * (FRAME_BYTES + body.bytes);
    sruar_status status =
        lines.bytes > MAX_LIST_BYTES || pointer_count(&holding->parts) > MAX_PARTS
            ? FAIL(store->error, SRUAR_LIMIT, "a file is too large to store; split it")
            : store_append(store, RECORD_MANIFEST, &body,
                           &content->records.copy[content->records.copy[0].offset != 0]);
    buffer_free(&lines);
    buffer_free(&body);
    return status;
}

static sruar_status flush(struct depot *depot)
{
    struct pool_work work = {depot, pointer_count(&depot->queue), compress_block, write_block};
    sruar_status status = pool_run(block_threads(depot->archive), &work);
    for (size_t i = 0; status == SRUAR_OK && i < pointer_count(&depot->waiting); i++)
        status = write_recipe(depot, pointer_at(&depot->waiting, i));
    buffer_clear(&depot->queue);
    buffer_clear(&depot->waiting);
    depot->queued_bytes = 0;
    return status;
}

/* When the queue is emptied must not depend on the threads, or the archive's bytes would. */
static sruar_status enqueue(struct depot *depot, struct block *block)
{
    if (block->plain.failed || !pointer_append(&depot->queue, block))
        return fail_memory(&depot->archive->error);
    depot->queued_bytes += block->plain.bytes;
    return depot->queued_bytes < QUEUED_BYTES ? SRUAR_OK : flush(depot);
}

sruar_status depot_add_part(struct depot *depot, const struct part *part, const uint8_t *data,
                            sruar_level level, struct block **block)
{
    *block = depot_keep_block(depot, part);
    if (!*block)
        return fail_memory(&depot->archive->error);
    (*block)->is_new = true;
    (*block)->level = level;
    if (part->kind != PART_BLOCK)
        return SRUAR_OK;
    put_bytes(&(*block)->plain, data, part->bytes);
    return enqueue(depot, *block);
}

/* ---- Contents ---- */

static struct holding *new_holding(struct depot *depot, const struct content *content)
{
    struct holding *holding = depot_keep_holding(depot, content);
    if (holding) {
        holding->is_new = holding->parts_known = true;
        holding->health = INTACT;
    }
    return holding;
}

static sruar_status close_pack(struct depot *depot)
{
    struct block *pack = depot->pack;
    if (!pack)
        return SRUAR_OK;
    depot->pack = NULL;
    depot->pack_files = 0;
    pack->part.bytes = (uint32_t)pack->plain.bytes;
    return enqueue(depot, pack);
}

sruar_status depot_add_packed(struct depot *depot, const struct content *content,
                              const uint8_t *data, sruar_level level, struct holding **holding)
{
    sruar_status status = depot->pack && depot->pack->level != level ? close_pack(depot) : SRUAR_OK;
    if (status != SRUAR_OK)
        return status;
    if (!depot->pack)
        depot->pack = depot_keep_block(depot, &(struct part){.kind = PART_BLOCK});
    struct block *pack = depot->pack;
    if (!pack || !(*holding = new_holding(depot, content)))
        return fail_memory(&depot->archive->error);
    pack->level = level;
    (*holding)->pack = pack;
    (*holding)->content.start = (uint32_t)pack->plain.bytes;
    put_bytes(&pack->plain, data, content->bytes);
    bool full = pack->plain.bytes >= PACK_BYTES || ++depot->pack_files == PACK_FILES;
    return full ? close_pack(depot) : SRUAR_OK;
}

sruar_status depot_add_in_parts(struct depot *depot, const struct content *content,
                                struct buffer *parts, struct holding **holding)
{
    *holding = new_holding(depot, content);
    if (!*holding || !pointer_append(&depot->waiting, *holding))
        return fail_memory(&depot->archive->error);
    (*holding)->parts = *parts;
    *parts = (struct buffer){0};
    return SRUAR_OK;
}

sruar_status depot_finish(struct depot *depot)
{
    sruar_status status = close_pack(depot);
    if (status == SRUAR_OK)
        status = flush(depot);
    for (size_t i = 0; status == SRUAR_OK && i < pointer_count(&depot->holdings); i++) {
        struct holding *holding = pointer_at(&depot->holdings, i);
        if (holding->pack) {
            holding->content.records.copy[0] = holding->pack->part.block;
            holding->content.pack_bytes = holding->pack->part.bytes;
        } else if (holding->is_new) {
            status = write_recipe(depot, holding);
        }
    }
    return status;
}
