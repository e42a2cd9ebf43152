/* What a scan of the whole archive finds, for when the catalog's own links are broken. */
#include "catalog/rescue.h"

#include "catalog/node.h"
#include "store/scan.h"

#include <stdlib.h>

struct found_node {
    uint64_t last;
    unsigned level;
    struct twin twin;
};

/* Pieces and plans are kept as a reference and sized bytes each: the head, or the whole body. */
struct rescue {
    struct buffer nodes; /* struct found_node; sorted after the scan */
    struct buffer pieces;
    struct buffer plans;
};

void rescue_free(struct rescue *rescue)
{
    if (!rescue)
        return;
    buffer_free(&rescue->nodes);
    buffer_free(&rescue->pieces);
    buffer_free(&rescue->plans);
    free(rescue);
}

static void note_node(struct rescue *rescue, const struct scan_item *item)
{
    struct found_node found = {.twin = {{item->ref}}};
    struct commit commit;
    struct summary summary;
    if (item->kind == RECORD_SUMMARY && summary_take(item->body, &summary) == FORMAT_OK) {
        found.last = summary.last;
        found.level = summary.level;
    }
    if (item->kind == RECORD_COMMIT && commit_take(item->body, &commit) == FORMAT_OK) {
        found.last = commit.number;
        if (commit.first_copy.offset && commit.first_copy.offset < item->start)
            found.twin = (struct twin){{commit.first_copy, item->ref}};
    }
    if (found.last)
        put_bytes(&rescue->nodes, &found, sizeof found);
}

static sruar_status note_record(void *context, const struct scan_item *item)
{
    struct rescue *rescue = context;
    if (item->state != SCAN_INTACT)
        return SRUAR_OK;
    struct cursor rest = item->body;
    struct piece piece;
    uint64_t id;
    if (item->kind == RECORD_PIECE && piece_head_take(&rest, &id, &piece)) {
        put_ref(&rescue->pieces, item->ref);
        put_sized(&rescue->pieces, item->body.next, item->body.left - rest.left);
    } else if (item->kind == RECORD_PLAN) {
        put_ref(&rescue->plans, item->ref);
        put_sized(&rescue->plans, item->body.next, item->body.left);
    } else {
        note_node(rescue, item);
    }
    return SRUAR_OK;
}

/* By last commit; then the widest first, and one that knows both its copies. */
static int compare_nodes(const void *left, const void *right)
{
    const struct found_node *a = left;
    const struct found_node *b = right;
    if (a->last != b->last)
        return a->last < b->last ? -1 : 1;
    if (a->level != b->level)
        return a->level > b->level ? -1 : 1;
    return !a->twin.copy[1].offset - !b->twin.copy[1].offset;
}

static sruar_status scan_once(struct catalog *catalog)
{
    if (catalog->rescue)
        return SRUAR_OK;
    struct rescue *rescue = calloc(1, sizeof *rescue);
    if (!rescue)
        return fail_memory(catalog->error);
    uint64_t length = 0;
    sruar_status status = store_length(catalog->store, &length, catalog->error);
    if (status == SRUAR_OK)
        status = scan_records(catalog->store, 0, length, note_record, rescue, catalog->error);
    if (status == SRUAR_OK &&
        (rescue->nodes.failed || rescue->pieces.failed || rescue->plans.failed))
        status = fail_memory(catalog->error);
    if (status != SRUAR_OK) {
        rescue_free(rescue);
        return status;
    }
    if (rescue->nodes.bytes)
        qsort(rescue->nodes.data, rescue->nodes.bytes / sizeof(struct found_node),
              sizeof(struct found_node), compare_nodes);
    catalog->rescue = rescue;
    return SRUAR_OK;
}

sruar_status rescue_find_node(struct catalog *catalog, uint64_t last, unsigned most_level,
                              struct node *node)
{
    *node = (struct node){0};
    sruar_status status = scan_once(catalog);
    if (status != SRUAR_OK)
        return status;
    const struct found_node *nodes = (const struct found_node *)catalog->rescue->nodes.data;
    size_t count = catalog->rescue->nodes.bytes / sizeof *nodes;
    size_t low = 0;
    for (size_t high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (nodes[middle].last < last)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < count && nodes[low].last == last; low++)
        if (nodes[low].level <= most_level)
            return node_read(catalog, &nodes[low].twin, nodes[low].level, last, node,
                             catalog->error);
    return SRUAR_OK;
}

static bool next_note(struct cursor *notes, uint64_t end, struct record_ref *ref,
                      struct cursor *bytes)
{
    *ref = take_ref(notes);
    *bytes = take_sized(notes);
    return !notes->failed && record_end(*ref) <= end;
}

sruar_status rescue_find_pieces(struct catalog *catalog, uint64_t id, const struct box *region,
                                uint64_t end, struct buffer *pieces)
{
    sruar_status status = scan_once(catalog);
    if (status != SRUAR_OK)
        return status;
    struct cursor notes = cursor_over(catalog->rescue->pieces.data, catalog->rescue->pieces.bytes);
    struct piece piece;
    struct cursor head;
    while (next_note(&notes, end, &piece.ref, &head)) {
        uint64_t owner;
        if (piece_head_take(&head, &owner, &piece) && owner == id &&
            piece.box.rank == region->rank && box_intersect(&piece.box, region, NULL))
            put_bytes(pieces, &piece, sizeof piece);
    }
    return pieces->failed ? fail_memory(catalog->error) : SRUAR_OK;
}

sruar_status rescue_visit_plans(struct catalog *catalog, uint64_t end, plan_visitor *visit,
                                void *context)
{
    sruar_status status = scan_once(catalog);
    if (status != SRUAR_OK)
        return status;
    struct cursor notes = cursor_over(catalog->rescue->plans.data, catalog->rescue->plans.bytes);
    struct record_ref ref;
    struct cursor body;
    while (status == SRUAR_OK && next_note(&notes, end, &ref, &body)) {
        uint64_t id = take_at_most(&body, INT64_MAX);
        if (id >= ID_FIRST_ARRAY)
            status = visit(context, id, body);
    }
    return status;
}
