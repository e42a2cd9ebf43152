/* Memory for the cells of a box, without those of a smaller one in it: a shell, a run's
 * word numbers, or an array's margin. */
#ifndef SRU_RIM_H
#define SRU_RIM_H

#include "format/box.h"
#include "format/bytes.h"

/* All zero is empty. */
struct rim {
    size_t cell_bytes;
    unsigned count;
    struct box parts[2 * MAX_AXES];
    size_t offsets[2 * MAX_AXES];
    struct buffer cells; /* the parts one after the other, each in C order */
};

void rim_free(struct rim *rim);

/* The memory that such a rim takes, or UINT64_MAX. */
uint64_t rim_bytes(const struct box *outer, const struct box *inner, size_t cell_bytes);

/* Gives the rim a new form, with undefined cells; false for lack of memory. */
bool rim_reset(struct rim *rim, const struct box *outer, const struct box *inner,
               size_t cell_bytes);

static inline uint8_t *rim_part(const struct rim *rim, unsigned part)
{
    return rim->cells.data + rim->offsets[part];
}

/* The cell at a site of the rim. */
void *rim_at(const struct rim *rim, const uint64_t *site);

/* These copy the cells that both sides have. `box` lies in `memory`, which `cells` holds. */
void rim_put(struct rim *rim, const struct box *box, const struct box *memory, const void *cells);
void rim_get(const struct rim *rim, const struct box *box, void *cells);
void rim_copy(const struct rim *from, struct rim *to);

#endif
