/* Loading the catalog's roots, and finding a commit below them. */
#include "catalog/node.h"
#include "catalog/rescue.h"

#include <inttypes.h>
#include <stdlib.h>

void spine_free(struct spine *spine)
{
    for (size_t i = 0; i < spine->count; i++)
        node_free(&spine->nodes[i]);
    free(spine->nodes);
    *spine = (struct spine){0};
}

/* Takes over the node, also on failure. */
static sruar_status add_node(struct spine *spine, struct node *node, struct error *error)
{
    enum { STEP = 32 };
    if (spine->count % STEP == 0) {
        struct node *nodes = realloc(spine->nodes, (spine->count + STEP) * sizeof *nodes);
        if (!nodes) {
            node_free(node);
            return fail_memory(error);
        }
        spine->nodes = nodes;
    }
    spine->nodes[spine->count++] = *node;
    return SRUAR_OK;
}

/* Reads the widest node that ends at `last`, through the link in the oldest node so far. */
static sruar_status read_earlier(struct catalog *catalog, struct spine *spine, uint64_t last,
                                 struct node *node)
{
    const struct node *later = &spine->nodes[spine->count - 1];
    unsigned level = (unsigned)__builtin_ctzll(last) / 4;
    const struct twin *link = later->level ? &later->summary.earlier
                              : level      ? &later->commit.summary
                                           : &later->commit.previous;
    struct error error = {0};
    sruar_status status = node_read(catalog, link, level, last, node, &error);
    if (!catalog_can_rescue(catalog, status))
        return error_adopt(catalog->error, &error);
    node_free(node);
    spine->rescued = true;
    return rescue_find_node(catalog, last, level, node);
}

static sruar_status add_earlier_nodes(struct catalog *catalog, struct spine *spine)
{
    for (uint64_t last = spine->nodes[0].last - 1; last > 0;) {
        struct node node;
        sruar_status status = read_earlier(catalog, spine, last, &node);
        if (status != SRUAR_OK) {
            node_free(&node);
            return status;
        }
        if (!node.last) {
            spine->lost_commit = max_u64(spine->lost_commit, last--);
            continue;
        }
        last -= summary_span(node.level);
        status = add_node(spine, &node, catalog->error);
        if (status != SRUAR_OK)
            return status;
    }
    return SRUAR_OK;
}

sruar_status spine_load(struct catalog *catalog, const struct twin *commit, struct cursor body,
                        struct spine *spine)
{
    *spine = (struct spine){.end = record_end(commit->copy[commit->copy[1].offset != 0])};
    struct node node = {.self = *commit};
    put_bytes(&node.body, body.next, body.left);
    sruar_status status =
        node.body.failed ? fail_memory(catalog->error) : node_parse(&node, 0, 0, catalog->error);
    if (status == SRUAR_OK)
        status = add_node(spine, &node, catalog->error);
    else
        node_free(&node);
    if (status == SRUAR_OK)
        status = add_earlier_nodes(catalog, spine);
    if (status != SRUAR_OK)
        spine_free(spine);
    return status;
}

static sruar_status descend(struct catalog *catalog, const struct node *root, uint64_t number,
                            struct node *node, struct error *error)
{
    sruar_status status = node_read(catalog, &root->self, root->level, root->last, node, error);
    while (status == SRUAR_OK && node->level > 0) {
        struct node parent = *node;
        uint64_t later_children = (parent.last - number) / summary_span(parent.level - 1);
        status = node_read_child(catalog, &parent, SUMMARY_CHILDREN - 1 - (unsigned)later_children,
                                 node, error);
        node_free(&parent);
    }
    return status;
}

sruar_status catalog_find_commit(struct catalog *catalog, const struct spine *spine,
                                 uint64_t number, struct node *node)
{
    *node = (struct node){0};
    for (size_t i = 0; i < spine->count; i++) {
        const struct node *root = &spine->nodes[i];
        if (number > root->last || root->last - number >= summary_span(root->level))
            continue;
        struct error error = {0};
        sruar_status status = descend(catalog, root, number, node, &error);
        if (!catalog_can_rescue(catalog, status))
            return error_adopt(catalog->error, &error);
        node_free(node);
    }
    sruar_status status = rescue_find_node(catalog, number, 0, node);
    if (status == SRUAR_OK && !node->last)
        return FAIL(catalog->error, SRUAR_DAMAGED, "both copies of commit %" PRIu64 " are damaged",
                    number);
    return status;
}
