/* The sidecar's rows for commits, members, pieces and open tiles. */
#ifndef INDEX_TABLES_H
#define INDEX_TABLES_H

#include "format/commit.h"
#include "format/entry.h"
#include "format/piece.h"
#include "index/sidecar.h"

void index_add_commit(struct sidecar *sidecar, const struct commit *commit, uint64_t end);

enum sidecar_standing {
    SIDECAR_CURRENT,
    SIDECAR_AHEAD, /* its chain is valid and goes on past this commit: the archive was cut short */
    SIDECAR_OTHER  /* stale, foreign, forked or damaged */
};

/* Compares the sidecar with the archive's newest commit (NULL for none). Where it is ahead, gives
 * the last commit that it knows and the archive's length then. */
enum sidecar_standing index_standing(struct sidecar *sidecar, uint64_t archive_id,
                                     const struct commit *head, uint64_t *last_number,
                                     uint64_t *last_end);

void index_set_array(struct sidecar *sidecar, uint64_t id, const struct entry *entry,
                     const char *type_name);

/* `pieces` are struct piece, with their hashes. */
void index_add_pieces(struct sidecar *sidecar, uint64_t id, const struct definition *definition,
                      const struct buffer *pieces);
/* Adds all the array's pieces to `pieces`, with only their boxes and hashes. */
void index_get_pieces(struct sidecar *sidecar, uint64_t id, unsigned rank, struct buffer *pieces);

/* The state that a tile's last piece left. */
struct open_tile {
    struct box box; /* of that piece */
    uint64_t chain;
    struct buffer state;
};

/* `tiles` are struct open_tile. Setting replaces all the array's. */
void index_set_open_tiles(struct sidecar *sidecar, uint64_t id, const struct buffer *tiles);
void index_get_open_tiles(struct sidecar *sidecar, uint64_t id, unsigned rank,
                          struct buffer *tiles);

#endif
