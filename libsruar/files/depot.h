/* All contents and parts that a writer knows of, so that none is stored twice, and the queue in
 * which new ones wait to be compressed on several threads. */
#ifndef FILES_DEPOT_H
#define FILES_DEPOT_H

#include "files/tree.h"
#include "sru/hash_index.h"

/* A part or a pack. Its `part.block` is known only once it has left the queue. */
struct block {
    struct part part;
    struct buffer plain;       /* until it is written */
    struct buffer packed;      /* while it is being written */
    struct buffer description; /* what `part.array` points to */
    sruar_level level;
    bool is_new; /* made in this transaction */
};

struct holding {
    struct content content; /* of a new one, complete only after depot_finish */
    bool is_new;
    struct block *pack;  /* of a new one */
    struct buffer parts; /* struct block *, once `parts_known` */
    bool parts_known;
    enum { UNCHECKED, INTACT, HURT } health;
};

/* All zero but `archive` is empty. */
struct depot {
    sruar_archive *archive;
    struct buffer holdings; /* struct holding * */
    struct hash_index by_sha256;
    struct hash_index by_head;
    struct buffer blocks; /* struct block * */
    struct hash_index by_hash;
    struct buffer intact_offsets; /* uint64_t: old records that have been checked */
    struct hash_index by_offset;
    struct block *pack; /* being filled */
    size_t pack_files;
    struct buffer queue; /* struct block * */
    size_t queued_bytes;
    struct buffer waiting; /* struct holding *: whose recipes wait for blocks in the queue */
    struct buffer scratch;
};

void depot_free(struct depot *depot);

/* Makes a committed content known. */
SRUAR_CHECK sruar_status depot_learn(struct depot *depot, const struct content *content);

/* Gives an intact content with this length and SHA-256, or NULL. If `preferred` is one, that. */
SRUAR_CHECK sruar_status depot_find(struct depot *depot, const struct content *wanted,
                                    const struct content *preferred, struct holding **found);

/* Makes the parts of `earlier`, and of all files that start alike, known to depot_find_part. */
SRUAR_CHECK sruar_status depot_learn_parts(struct depot *depot, uint32_t head,
                                           const struct content *earlier);

/* Gives an intact part with these bytes, or NULL. */
SRUAR_CHECK sruar_status depot_find_part(struct depot *depot, const struct part *wanted,
                                         const uint8_t *data, struct block **found);

/* Notes a new part. A block's `data` is queued; for cells, `part` is complete. */
SRUAR_CHECK sruar_status depot_add_part(struct depot *depot, const struct part *part,
                                        const uint8_t *data, sruar_level level,
                                        struct block **block);

/* These two note a new content, from its bytes or from a list of blocks, which is taken over. */
SRUAR_CHECK sruar_status depot_add_packed(struct depot *depot, const struct content *content,
                                          const uint8_t *data, sruar_level level,
                                          struct holding **holding);
SRUAR_CHECK sruar_status depot_add_in_parts(struct depot *depot, const struct content *content,
                                            struct buffer *parts, struct holding **holding);

/* Writes all that is still owed, and completes the new holdings. */
SRUAR_CHECK sruar_status depot_finish(struct depot *depot);

/* ---- Lists of pointers, and the depot's own tables ---- */

static inline size_t pointer_count(const struct buffer *list)
{
    return list->bytes / sizeof(void *);
}

static inline void *pointer_at(const struct buffer *list, size_t index)
{
    return ((void **)list->data)[index];
}

/* False for lack of memory. */
static inline bool pointer_append(struct buffer *list, const void *pointer)
{
    put_bytes(list, &pointer, sizeof pointer);
    return !list->failed;
}

/* Zeroed memory that `list` then owns, or NULL. */
void *pointer_keep(struct buffer *list, size_t bytes);

/* These copy their argument into the depot and its tables. NULL for lack of memory. */
struct holding *depot_keep_holding(struct depot *depot, const struct content *content);
struct block *depot_keep_block(struct depot *depot, const struct part *part);

#endif
