/* Merging each 16 commits, and each 16 summaries, into a summary. */
#include "catalog/node.h"
#include "format/entry.h"

/* One child's listings, with the first that has not been merged. */
struct feed {
    struct cursor rest;
    struct listing listing;
    bool more;
};

static void advance(struct feed *feed)
{
    feed->more = listing_next(&feed->rest, &feed->listing);
}

/* Merges the listings of the smallest id left: the newest entry stands, and for an array the
 * steps say which children changed it, and to what shape. False once there are none. */
static bool merge_one(struct feed feeds[SUMMARY_CHILDREN], struct buffer *steps, struct buffer *out)
{
    struct listing merged = {.id = UINT64_MAX};
    for (unsigned child = 0; child < SUMMARY_CHILDREN; child++)
        if (feeds[child].more && feeds[child].listing.id <= merged.id)
            merged = feeds[child].listing;
    if (merged.id == UINT64_MAX)
        return false;
    steps->bytes = 0;
    for (unsigned child = 0; child < SUMMARY_CHILDREN; child++) {
        struct feed *feed = &feeds[child];
        if (!feed->more || feed->listing.id != merged.id)
            continue;
        if (merged.kind == ENTRY_ARRAY) {
            struct box shape = shape_take(&feed->listing.entry);
            put_u8(steps, (uint8_t)child);
            shape_put(steps, shape.rank, shape.end);
        }
        advance(feed);
    }
    merged.where = cursor_over(steps->data, steps->bytes);
    listing_put(out, &merged);
    return true;
}

/* `older` are the 15 nodes before `newest`, newest first; the one after them is `earlier`. */
static sruar_status write_summary(struct catalog *catalog, const struct node *newest,
                                  const struct node *older, struct node *node)
{
    struct summary summary = {.level = newest->level + 1, .last = newest->last};
    struct feed feeds[SUMMARY_CHILDREN];
    for (unsigned child = 0; child < SUMMARY_CHILDREN; child++) {
        unsigned age = SUMMARY_CHILDREN - 1 - child;
        const struct node *from = age ? &older[age - 1] : newest;
        summary.children[child] = from->self;
        feeds[child].rest = from->listings;
        advance(&feeds[child]);
    }
    if (summary.last > summary_span(summary.level))
        summary.earlier = older[SUMMARY_CHILDREN - 1].self;
    struct buffer steps = {0};
    struct buffer listings = {0};
    while (merge_one(feeds, &steps, &listings)) {
    }
    summary.listings = cursor_over(listings.data, listings.bytes);
    summary_put(&node->body, &summary);
    node->body.failed |= steps.failed || listings.failed;
    buffer_free(&steps);
    buffer_free(&listings);
    sruar_status status =
        store_append(catalog->store, RECORD_SUMMARY, &node->body, &node->self.copy[0]);
    return status != SRUAR_OK ? status
                              : node_parse(node, summary.level, summary.last, catalog->error);
}

sruar_status catalog_summarise(struct catalog *catalog, const struct spine *spine,
                               struct twin *summary)
{
    const struct commit *head = spine_head(spine);
    *summary = head ? head->summary : (struct twin){0};
    if (!head || head->number % SUMMARY_CHILDREN != 0)
        return SRUAR_OK;
    struct node newest = {0};
    sruar_status status = write_summary(catalog, &spine->nodes[0], &spine->nodes[1], &newest);
    while (status == SRUAR_OK && head->number % summary_span(newest.level + 1) == 0) {
        struct node child = newest;
        const struct node *older = &spine->nodes[1 + (SUMMARY_CHILDREN - 1) * child.level];
        newest = (struct node){0};
        status = store_finish_twin(catalog->store, RECORD_SUMMARY, &child.body, &child.self);
        if (status == SRUAR_OK)
            status = write_summary(catalog, &child, older, &newest);
        node_free(&child);
    }
    *summary = newest.self;
    node_free(&newest);
    return status;
}
