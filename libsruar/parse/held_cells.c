/* The cells that the exact parser works on. */
#include "parse/held_cells.h"

#include <stdlib.h>

void held_free(struct held_cells *held)
{
    for (size_t index = 0; index < slab_count(held); index++)
        free(slab_at(held, index)->cells);
    buffer_free(&held->slabs);
    rim_free(&held->margin);
    held->slab_bytes = 0;
}

sruar_status held_add(struct array *array, struct held_cells *held, const struct box *box,
                      const struct box *memory, const void *cells)
{
    size_t cell_bytes = array->entry.definition.type.bytes;
    size_t bytes = box_cells(box) * cell_bytes;
    struct slab slab = {.box = *box, .cells = malloc(bytes)};
    if (!slab.cells || !buffer_reserve(&held->slabs, sizeof slab)) {
        free(slab.cells);
        return fail_memory(error_of(array));
    }
    box_copy(box, cell_bytes, memory, cells, box, slab.cells);
    put_bytes(&held->slabs, &slab, sizeof slab);
    held->slab_bytes += bytes + sizeof slab;
    return SRUAR_OK;
}

static sruar_status decode_interior(struct array *array, const struct box *interior,
                                    struct rim *rim)
{
    struct buffer cells = {0};
    struct box box;
    sruar_status status = SRUAR_OK;
    for (unsigned part = 0; part < rim->count && !status; part++) {
        if (!box_intersect(&rim->parts[part], interior, &box))
            continue;
        status = buffer_reset(&cells, box_cells(&box) * rim->cell_bytes)
                     ? array_read(array, &box, cells.data, NULL, NULL)
                     : fail_memory(error_of(array));
        if (!status)
            rim_put(rim, &box, &box, cells.data);
    }
    buffer_free(&cells);
    return status;
}

sruar_status held_get(struct array *array, const struct held_cells *held, const struct box *outer,
                      const struct box *inner, struct rim *rim)
{
    size_t cell_bytes = array->entry.definition.type.bytes;
    sruar_status status = check_memory(array, rim_bytes(outer, inner, cell_bytes));
    if (status)
        return status;
    if (!rim_reset(rim, outer, inner, cell_bytes))
        return fail_memory(error_of(array));
    rim_copy(&held->margin, rim);
    for (size_t index = 0; index < slab_count(held); index++) {
        const struct slab *slab = slab_at(held, index);
        rim_put(rim, &slab->box, &slab->box, slab->cells);
    }
    return decode_interior(array, &held->interior, rim);
}
