/* The commits and summaries that together describe the archive at one commit.
 *
 * They form a forest in the order of time. Its roots, the spine, give every member's entry, and
 * walking down from them finds any commit or any region's pieces in a logarithmic number of reads.
 * Where part of the forest is lost, the rescue scan stands in for it. */
#ifndef CATALOG_CATALOG_H
#define CATALOG_CATALOG_H

#include "format/commit.h"
#include "format/piece.h"
#include "store/store.h"

/* A commit (level 0) or a summary. */
struct node {
    unsigned level;
    uint64_t last; /* the newest commit that it covers */
    struct twin self;
    struct buffer body;
    struct cursor listings;
    struct commit commit;   /* at level 0 */
    struct summary summary; /* above */
};

void node_free(struct node *node);

struct spine {
    struct node *nodes; /* newest first; the first is the commit shown, unless there is none */
    size_t count;
    uint64_t end;         /* the archive's length after that commit */
    uint64_t lost_commit; /* the newest commit that no node covers, or 0 */
    bool rescued;         /* a link between nodes was broken */
};

void spine_free(struct spine *spine);

/* The commit shown, or NULL before the first. */
static inline const struct commit *spine_head(const struct spine *spine)
{
    return spine->count ? &spine->nodes[0].commit : NULL;
}

/* What outlasts any one spine. */
struct catalog {
    struct store *store;
    struct error *error;
    bool salvage; /* unreadable counts as damaged */
    struct record_cache *cache;
    struct rescue *rescue;
};

/* Forgets all that was read; the catalog stays usable. */
void catalog_reset(struct catalog *catalog);
/* Forgets only the rescue scan, which knows nothing of later commits. */
void catalog_forget_scan(struct catalog *catalog);

/* Builds the spine that ends in the commit with this body. */
SRUAR_CHECK sruar_status spine_load(struct catalog *catalog, const struct twin *commit,
                                    struct cursor body, struct spine *spine);

/* Reads commit `number`, which the spine covers. The caller frees `node` either way. */
SRUAR_CHECK sruar_status catalog_find_commit(struct catalog *catalog, const struct spine *spine,
                                             uint64_t number, struct node *node);

/* Appends the summaries that are due before the commit after the spine's, and gives the one that
 * this commit must point to. That one still awaits store_finish_twin. */
SRUAR_CHECK sruar_status catalog_summarise(struct catalog *catalog, const struct spine *spine,
                                           struct twin *summary);

/* Lists of pieces are buffers of struct piece. */
static inline size_t piece_count(const struct buffer *pieces)
{
    return pieces->bytes / sizeof(struct piece);
}

static inline struct piece *piece_at(const struct buffer *pieces, size_t index)
{
    return (struct piece *)pieces->data + index;
}

/* Adds to `pieces` those of array `id` that meet `region`, in the order written. */
SRUAR_CHECK sruar_status catalog_find_pieces(struct catalog *catalog, const struct spine *spine,
                                             uint64_t id, const struct box *region,
                                             struct buffer *pieces);

/* A commit's piece table for one array. Long ones go into records of their own. */
SRUAR_CHECK sruar_status table_write(struct catalog *catalog, const struct buffer *pieces,
                                     struct buffer *where);
SRUAR_CHECK sruar_status table_find_pieces(struct catalog *catalog, struct cursor where,
                                           const struct box *region, struct buffer *pieces,
                                           struct error *error);

#endif
