/* What a scan of the whole archive finds, for when the catalog's own links are broken. */
#ifndef CATALOG_RESCUE_H
#define CATALOG_RESCUE_H

#include "catalog/catalog.h"

void rescue_free(struct rescue *rescue);

/* Each of these scans the archive unless that has been done. */

/* Reads the widest intact node of at most this level that ends at commit `last`. Where there is
 * none it succeeds, with `node->last` 0. */
SRUAR_CHECK sruar_status rescue_find_node(struct catalog *catalog, uint64_t last,
                                          unsigned most_level, struct node *node);

/* Adds the array's intact pieces that meet `region` and lie before byte `end`. */
SRUAR_CHECK sruar_status rescue_find_pieces(struct catalog *catalog, uint64_t id,
                                            const struct box *region, uint64_t end,
                                            struct buffer *pieces);

typedef sruar_status plan_visitor(void *context, uint64_t id, struct cursor entry);

/* Visits, oldest first, the entries that plan records before byte `end` announced. */
SRUAR_CHECK sruar_status rescue_visit_plans(struct catalog *catalog, uint64_t end,
                                            plan_visitor *visit, void *context);

#endif
