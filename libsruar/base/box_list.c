/* A set of cells as disjoint boxes, from which boxes are struck out. */
#include "base/box_list.h"

void box_list_reset(struct box_list *list, const struct box *box)
{
    buffer_clear(&list->boxes);
    if (box_cells(box))
        put_bytes(&list->boxes, box, sizeof *box);
}

uint64_t box_list_remove(struct box_list *list, const struct box *box)
{
    uint64_t removed = 0;
    /* Going down, so that what moves into a place has been looked at or lies outside `box`. */
    for (size_t index = box_list_count(list); index-- > 0;) {
        struct box *member = box_list_at(list, index);
        struct box common;
        if (!box_intersect(member, box, &common))
            continue;
        removed += box_cells(&common);
        struct box parts[2 * MAX_AXES];
        unsigned count = box_subtract(member, box, parts);
        *member = *box_list_at(list, box_list_count(list) - 1);
        list->boxes.bytes -= sizeof *member;
        put_bytes(&list->boxes, parts, count * sizeof *parts);
    }
    return removed;
}
