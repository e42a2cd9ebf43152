/* Memory for the cells of a hollow box. */
#include "sru/rim.h"

void rim_free(struct rim *rim)
{
    buffer_free(&rim->cells);
    rim->count = 0;
}

uint64_t rim_bytes(const struct box *outer, const struct box *inner, size_t cell_bytes)
{
    uint64_t bytes;
    if (__builtin_mul_overflow(box_cells(outer) - box_cells(inner), cell_bytes, &bytes))
        return UINT64_MAX;
    return bytes;
}

bool rim_reset(struct rim *rim, const struct box *outer, const struct box *inner, size_t cell_bytes)
{
    rim->count = 0;
    if (!buffer_reset(&rim->cells, rim_bytes(outer, inner, cell_bytes)))
        return false;
    rim->cell_bytes = cell_bytes;
    rim->count = box_subtract(outer, inner, rim->parts);
    size_t offset = 0;
    for (unsigned part = 0; part < rim->count; part++) {
        rim->offsets[part] = offset;
        offset += box_cells(&rim->parts[part]) * cell_bytes;
    }
    return true;
}

static bool holds_site(const struct box *box, const uint64_t *site)
{
    for (unsigned axis = 0; axis < box->rank; axis++)
        if (site[axis] < box->start[axis] || site[axis] >= box->end[axis])
            return false;
    return true;
}

void *rim_at(const struct rim *rim, const uint64_t *site)
{
    unsigned part = 0;
    while (part + 1 < rim->count && !holds_site(&rim->parts[part], site))
        part++;
    return rim_part(rim, part) + box_index(&rim->parts[part], site) * rim->cell_bytes;
}

void rim_put(struct rim *rim, const struct box *box, const struct box *memory, const void *cells)
{
    struct box common;
    for (unsigned part = 0; part < rim->count; part++)
        if (box_intersect(&rim->parts[part], box, &common))
            box_copy(&common, rim->cell_bytes, memory, cells, &rim->parts[part],
                     rim_part(rim, part));
}

void rim_get(const struct rim *rim, const struct box *box, void *cells)
{
    struct box common;
    for (unsigned part = 0; part < rim->count; part++)
        if (box_intersect(&rim->parts[part], box, &common))
            box_copy(&common, rim->cell_bytes, &rim->parts[part], rim_part(rim, part), box, cells);
}

void rim_copy(const struct rim *from, struct rim *to)
{
    for (unsigned part = 0; part < from->count; part++)
        rim_put(to, &from->parts[part], &from->parts[part], rim_part(from, part));
}
