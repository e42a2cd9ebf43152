/* Finding a region's pieces. Arrays only grow, so the shapes before and after a node tell whether
 * it added cells to the region. */
#include "catalog/node.h"
#include "catalog/rescue.h"
#include "format/entry.h"

struct search {
    struct catalog *catalog;
    uint64_t id;
    const struct box *region;
    struct buffer *pieces;
    bool exists; /* before the node in hand, with this shape */
    struct box shape;
    struct error error;
};

static bool adds_to_region(const struct search *search, const struct box *shape)
{
    struct box common;
    return shape->rank == search->region->rank && box_intersect(search->region, shape, &common) &&
           !(search->exists && box_contains(&search->shape, &common));
}

static sruar_status visit(struct search *search, const struct node *node);

static sruar_status visit_children(struct search *search, const struct node *node,
                                   struct cursor steps)
{
    sruar_status status = SRUAR_OK;
    for (unsigned least = 0; status == SRUAR_OK && steps.left;) {
        unsigned child = take_u8(&steps);
        struct box shape = shape_take(&steps);
        if (steps.failed || child < least || child >= SUMMARY_CHILDREN)
            return check_format(&search->error, FORMAT_MALFORMED, "the summary",
                                node->self.copy[0].offset);
        least = child + 1;
        if (adds_to_region(search, &shape)) {
            struct node below;
            status = node_read_child(search->catalog, node, child, &below, &search->error);
            if (status == SRUAR_OK)
                status = visit(search, &below);
            node_free(&below);
        }
        search->exists = true;
        search->shape = shape;
    }
    return status;
}

static sruar_status visit(struct search *search, const struct node *node)
{
    struct listing listing;
    if (!listing_find(node->listings, search->id, &listing))
        return SRUAR_OK;
    struct box shape = shape_take(&listing.entry);
    sruar_status status = SRUAR_OK;
    if (adds_to_region(search, &shape))
        status = node->level ? visit_children(search, node, listing.where)
                             : table_find_pieces(search->catalog, listing.where, search->region,
                                                 search->pieces, &search->error);
    search->exists = true;
    search->shape = shape;
    return status;
}

sruar_status catalog_find_pieces(struct catalog *catalog, const struct spine *spine, uint64_t id,
                                 const struct box *region, struct buffer *pieces)
{
    struct search search = {.catalog = catalog, .id = id, .region = region, .pieces = pieces};
    size_t bytes_before = pieces->bytes;
    sruar_status status = spine->rescued ? SRUAR_DAMAGED : SRUAR_OK;
    for (size_t i = spine->count; status == SRUAR_OK && i-- > 0;)
        status = visit(&search, &spine->nodes[i]);
    if (!catalog_can_rescue(catalog, status))
        return error_adopt(catalog->error, &search.error);
    pieces->bytes = bytes_before;
    return rescue_find_pieces(catalog, id, region, spine->end, pieces);
}
