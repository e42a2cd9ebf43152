/* A set of cells as disjoint boxes, from which boxes are struck out. */
#ifndef BASE_BOX_LIST_H
#define BASE_BOX_LIST_H

#include "format/box.h"
#include "format/bytes.h"

/* All zero is empty. Lack of memory shows in `boxes.failed`. */
struct box_list {
    struct buffer boxes;
};

static inline size_t box_list_count(const struct box_list *list)
{
    return list->boxes.bytes / sizeof(struct box);
}

static inline struct box *box_list_at(const struct box_list *list, size_t index)
{
    return (struct box *)list->boxes.data + index;
}

/* Makes the set the cells of `box`. */
void box_list_reset(struct box_list *list, const struct box *box);
/* Strikes out `box`, and returns how many of its cells were in the set. */
uint64_t box_list_remove(struct box_list *list, const struct box *box);

#endif
