/* Reading the catalog's records, through a small cache. */
#ifndef CATALOG_NODE_H
#define CATALOG_NODE_H

#include "catalog/catalog.h"

/* Parses `node->body` as the node of this level that ends at commit `last` (0: any). */
SRUAR_CHECK sruar_status node_parse(struct node *node, unsigned level, uint64_t last,
                                    struct error *error);

/* The caller frees `node` either way. */
SRUAR_CHECK sruar_status node_read(struct catalog *catalog, const struct twin *twin, unsigned level,
                                   uint64_t last, struct node *node, struct error *error);
SRUAR_CHECK sruar_status node_read_child(struct catalog *catalog, const struct node *parent,
                                         unsigned child, struct node *node, struct error *error);

/* store_read_twin for records that are likely to be read again. */
SRUAR_CHECK sruar_status catalog_read(struct catalog *catalog, const struct twin *twin,
                                      unsigned kind, struct buffer *body, struct error *error);

/* Whether the rescue scan might get round this failure. */
static inline bool catalog_can_rescue(const struct catalog *catalog, sruar_status status)
{
    return status == SRUAR_DAMAGED || (status == SRUAR_IO && catalog->salvage);
}

#endif
