/* Reading the catalog's records, through a small cache. */
#include "catalog/node.h"

#include "catalog/rescue.h"

#include <stdlib.h>

/* At most 32 MiB, and usually a hundredth of that. */
enum { CACHE_SLOTS = 509, MOST_CACHED_BYTES = 1 << 16 };

struct record_cache {
    struct cache_slot {
        uint64_t offset;
        unsigned kind;
        struct buffer body;
    } slots[CACHE_SLOTS];
};

void catalog_reset(struct catalog *catalog)
{
    for (size_t i = 0; catalog->cache && i < CACHE_SLOTS; i++)
        buffer_free(&catalog->cache->slots[i].body);
    free(catalog->cache);
    catalog->cache = NULL;
    catalog_forget_scan(catalog);
}

void catalog_forget_scan(struct catalog *catalog)
{
    rescue_free(catalog->rescue);
    catalog->rescue = NULL;
}

sruar_status catalog_read(struct catalog *catalog, const struct twin *twin, unsigned kind,
                          struct buffer *body, struct error *error)
{
    if (!catalog->cache)
        catalog->cache = calloc(1, sizeof *catalog->cache);
    if (!catalog->cache)
        return fail_memory(error);
    uint64_t offset = twin->copy[0].offset;
    struct cache_slot *slot = &catalog->cache->slots[offset % CACHE_SLOTS];
    if (offset && slot->offset == offset && slot->kind == kind) {
        buffer_clear(body);
        put_bytes(body, slot->body.data, slot->body.bytes);
        return body->failed ? fail_memory(error) : SRUAR_OK;
    }
    sruar_status status = store_read_twin(catalog->store, twin, kind, body, error);
    if (status == SRUAR_OK && body->bytes <= MOST_CACHED_BYTES) {
        buffer_clear(&slot->body);
        put_bytes(&slot->body, body->data, body->bytes);
        slot->offset = slot->body.failed ? 0 : offset;
        slot->kind = kind;
    }
    return status;
}

void node_free(struct node *node)
{
    buffer_free(&node->body);
}

sruar_status node_parse(struct node *node, unsigned level, uint64_t last, struct error *error)
{
    struct cursor body = cursor_over(node->body.data, node->body.bytes);
    enum format_result result =
        level ? summary_take(body, &node->summary) : commit_take(body, &node->commit);
    if (result == FORMAT_OK) {
        node->level = level ? node->summary.level : 0;
        node->last = level ? node->summary.last : node->commit.number;
        node->listings = level ? node->summary.listings : node->commit.listings;
        /* Each commit takes at least a frame and a hash, which bounds all walks over them. */
        uint64_t most = node->self.copy[0].offset / (FRAME_BYTES + SHA256_BYTES) + 1;
        if (node->level != level || (last && node->last != last) || node->last > most)
            result = FORMAT_MALFORMED;
    }
    return check_format(error, result, level ? "the summary" : "the commit",
                        node->self.copy[0].offset);
}

sruar_status node_read(struct catalog *catalog, const struct twin *twin, unsigned level,
                       uint64_t last, struct node *node, struct error *error)
{
    *node = (struct node){.self = *twin};
    sruar_status status =
        catalog_read(catalog, twin, level ? RECORD_SUMMARY : RECORD_COMMIT, &node->body, error);
    return status != SRUAR_OK ? status : node_parse(node, level, last, error);
}

sruar_status node_read_child(struct catalog *catalog, const struct node *parent, unsigned child,
                             struct node *node, struct error *error)
{
    unsigned level = parent->level - 1;
    uint64_t last = parent->last - (SUMMARY_CHILDREN - 1 - child) * summary_span(level);
    return node_read(catalog, &parent->summary.children[child], level, last, node, error);
}
