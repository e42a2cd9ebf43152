/* An array's parsing as it lives in the archive and the sidecar: stages, words and checkpoints.
 *
 * The tile reader and writer call these on the handle's own thread. Failures leave their message
 * on the handle. */
#ifndef PARSE_PARSE_H
#define PARSE_PARSE_H

#include "format/box.h"
#include "sruar.h"

struct array;
struct dictionary;

/* What this layer keeps for one array, made at first need and held in `array->parse`. */
struct parse;

void parse_free(struct parse *parse);

/* ---- Reading ---- */

/* Gives a dictionary with at least the first `words` words. With `use_snapshot` they may come from
 * the sidecar unchecked: if a piece then fails to decode, the reader asks again without. */
SRUAR_CHECK sruar_status parse_words(struct array *array, uint64_t words, bool use_snapshot,
                                     const struct dictionary **dictionary);

SRUAR_CHECK sruar_status parse_stages(struct array *array, const sruar_stage **stages,
                                      size_t *count);

/* ---- Writing ---- */

/* Called when a growth starts: `array->entry.shape` is the new shape. */
SRUAR_CHECK sruar_status parse_grow(struct array *array);

/* Shows the parser the new cells of `box`, which lies in `memory`, the box that `cells` holds.
 * Bounded: it may admit words, and gives the dictionary (or NULL) that the tile writer then codes
 * these cells against. Exact: it keeps the cells and emits their pieces itself. */
SRUAR_CHECK sruar_status parse_cells(struct array *array, const struct box *box,
                                     const struct box *memory, const void *cells,
                                     const struct dictionary **dictionary);

/* Called before the commit record, for each changed array, with all cells given: writes what is
 * still owed and updates `array->entry.parse`. */
SRUAR_CHECK sruar_status parse_finish(struct array *array);

/* Stores the stages and checkpoint of the handle's commit in the sidecar's open transaction. It
 * follows a commit, or a rebuild of the sidecar, where the parser must first be resumed. */
SRUAR_CHECK sruar_status parse_save(struct array *array);

#endif
