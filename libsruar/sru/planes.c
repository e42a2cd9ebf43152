/* A box's cells seen as a stack of planes. */
#include "sru/planes.h"

#include <string.h>

enum literal_kind literal_kind_of(const struct cell_type *type)
{
    switch (type->kind) {
    case CELL_BOOL:
    case CELL_UINT:
        return LITERAL_UNSIGNED;
    case CELL_INT:
    case CELL_DATETIME:
    case CELL_TIMEDELTA:
        return LITERAL_SIGNED;
    case CELL_FLOAT:
    case CELL_COMPLEX:
        return LITERAL_FLOAT;
    default:
        return LITERAL_OPAQUE;
    }
}

size_t element_bytes_of(const struct cell_type *type)
{
    return type->kind == CELL_COMPLEX ? type->bytes / 2 : type->bytes;
}

static void add_stack_axis(struct planes *planes, size_t side, size_t stride)
{
    planes->stack_side[planes->stack_axes] = side;
    planes->stack_stride[planes->stack_axes++] = stride;
    planes->count *= side;
}

struct planes planes_of(const struct definition *definition, const struct box *box,
                        const struct box *memory)
{
    size_t strides[MAX_AXES];
    size_t stride = definition->type.bytes;
    for (unsigned axis = box->rank; axis-- > 0;) {
        strides[axis] = stride;
        stride *= box_side(memory, axis);
    }
    struct planes planes = {
        .element_bytes = element_bytes_of(&definition->type),
        .width = 1,
        .height = 1,
        .count = 1,
        .origin = box_index(memory, box->start) * definition->type.bytes,
    };
    for (unsigned axis = 0; axis < box->rank; axis++) {
        if (axis == definition->column_axis) {
            planes.width = box_side(box, axis);
            planes.column_stride = strides[axis];
        } else if (axis == definition->row_axis) {
            planes.height = box_side(box, axis);
            planes.row_stride = strides[axis];
        } else {
            add_stack_axis(&planes, box_side(box, axis), strides[axis]);
        }
    }
    if (definition->type.kind == CELL_COMPLEX)
        add_stack_axis(&planes, 2, planes.element_bytes);
    return planes;
}

size_t planes_offset(const struct planes *planes, size_t plane)
{
    size_t offset = planes->origin;
    for (unsigned axis = planes->stack_axes; axis-- > 0;) {
        offset += plane % planes->stack_side[axis] * planes->stack_stride[axis];
        plane /= planes->stack_side[axis];
    }
    return offset;
}

static bool follows_on(size_t side, size_t stride, size_t *run_bytes)
{
    bool follows = side == 1 || stride == *run_bytes;
    *run_bytes *= side;
    return follows;
}

bool planes_are_packed(const struct planes *planes)
{
    size_t run_bytes = planes->element_bytes;
    bool packed = follows_on(planes->width, planes->column_stride, &run_bytes);
    packed &= follows_on(planes->height, planes->row_stride, &run_bytes);
    for (unsigned axis = planes->stack_axes; axis-- > 0;)
        packed &= follows_on(planes->stack_side[axis], planes->stack_stride[axis], &run_bytes);
    return packed && planes->origin == 0;
}

struct literal_stack planes_stack(const struct planes *planes, const struct cell_type *type)
{
    return (struct literal_stack){
        .kind = literal_kind_of(type),
        .cell_bytes = planes->element_bytes,
        .width = planes->width,
        .height = planes->height,
        .planes = planes->count,
        .period = planes->stack_axes ? planes->count / planes->stack_side[0] : 1,
    };
}

static inline void copy_strided(uint8_t *to, size_t to_stride, const uint8_t *from,
                                size_t from_stride, size_t count, size_t bytes)
{
    for (size_t i = 0; i < count; i++)
        memcpy(to + i * to_stride, from + i * from_stride, bytes);
}

/* The common widths are spelled out so that each copy compiles to one move. */
static void copy_items(uint8_t *to, size_t to_stride, const uint8_t *from, size_t from_stride,
                       size_t count, size_t bytes)
{
    switch (bytes) {
    case 1:
        copy_strided(to, to_stride, from, from_stride, count, 1);
        break;
    case 2:
        copy_strided(to, to_stride, from, from_stride, count, 2);
        break;
    case 4:
        copy_strided(to, to_stride, from, from_stride, count, 4);
        break;
    case 8:
        copy_strided(to, to_stride, from, from_stride, count, 8);
        break;
    case 16:
        copy_strided(to, to_stride, from, from_stride, count, 16);
        break;
    case 32:
        copy_strided(to, to_stride, from, from_stride, count, 32);
        break;
    default:
        copy_strided(to, to_stride, from, from_stride, count, bytes);
    }
}

void planes_gather_block(const struct planes *planes, const uint8_t *corner, size_t height,
                         size_t width, uint8_t *packed)
{
    size_t bytes = planes->element_bytes;
    if (planes->column_stride == bytes) {
        copy_items(packed, width * bytes, corner, planes->row_stride, height, width * bytes);
        return;
    }
    for (size_t y = 0; y < height; y++)
        copy_items(packed + y * width * bytes, bytes, corner + y * planes->row_stride,
                   planes->column_stride, width, bytes);
}

void planes_gather(const struct planes *planes, const uint8_t *memory, uint8_t *stack)
{
    size_t plane_bytes = planes->height * planes->width * planes->element_bytes;
    for (size_t plane = 0; plane < planes->count; plane++)
        planes_gather_block(planes, memory + planes_offset(planes, plane), planes->height,
                            planes->width, stack + plane * plane_bytes);
}

void planes_scatter(const struct planes *planes, const uint8_t *stack, uint8_t *memory)
{
    size_t bytes = planes->element_bytes;
    for (size_t plane = 0; plane < planes->count; plane++) {
        uint8_t *corner = memory + planes_offset(planes, plane);
        for (size_t y = 0; y < planes->height; y++, stack += planes->width * bytes)
            copy_items(corner + y * planes->row_stride, planes->column_stride, stack, bytes,
                       planes->width, bytes);
    }
}
