/* Draws an array's parsing: the cells as shades, tinted by what codes them, under the blocks'
 * grid and the stages' borders. */
#include "inspect_picture.h"

#include "formats/format.h"
#include "shell/archive.h"
#include "shell/output.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_CELLS = 4096,    /* along each side; of a larger plane, the corner is drawn */
    WANTED_PIXELS = 1024, /* a small plane is enlarged towards this */
    STRIP_PIXELS = 48,    /* the least height, for an array of one axis */
    SHORT_AXIS = 4,       /* an axis of colours or bands is no side of the plane */
    GRID_PIXELS = 5,      /* smaller blocks would vanish under their grid */
    BORDER_PIXELS = 2,
    ROW = 0,
    COLUMN = 1
};

struct colour {
    uint8_t red, green, blue;
};

static const struct colour unparsed_colour = {235, 235, 235};
static const struct colour new_colour = {255, 196, 128};
static const struct colour shared_colour = {160, 226, 160};
static const struct colour repeat_colour = {140, 190, 255};

struct picture {
    const sruar_array_info *array;
    unsigned axis[2];               /* the row's is the rank where there is none */
    uint64_t start[SRUAR_MAX_AXES]; /* the cells drawn */
    uint64_t count[SRUAR_MAX_AXES];
    size_t cells[2];
    size_t scale[2]; /* pixels a cell */
    size_t pixels[2];
    uint8_t *shades; /* one for each cell */
    struct colour *image;
};

/* ---- The cells ---- */

static int choose_plane(invocation *call, struct picture *picture)
{
    const sruar_array_info *array = picture->array;
    unsigned column = array->rank - 1;
    if (column >= 2 && array->shape[column] <= SHORT_AXIS && array->shape[column - 2] > SHORT_AXIS)
        column--;
    picture->axis[COLUMN] = column;
    picture->axis[ROW] = column ? column - 1 : array->rank;
    for (unsigned axis = 0; axis < array->rank; axis++)
        picture->count[axis] = 1;
    size_t longest = 1;
    for (unsigned side = ROW; side <= COLUMN; side++) {
        unsigned axis = picture->axis[side];
        picture->cells[side] = 1;
        if (axis == array->rank)
            continue;
        picture->count[axis] = array->shape[axis] < MOST_CELLS ? array->shape[axis] : MOST_CELLS;
        picture->cells[side] = picture->count[axis];
        longest = picture->cells[side] > longest ? picture->cells[side] : longest;
    }
    picture->scale[COLUMN] = (WANTED_PIXELS + longest - 1) / longest;
    picture->scale[ROW] = column ? picture->scale[COLUMN] : STRIP_PIXELS;
    for (unsigned side = ROW; side <= COLUMN; side++)
        picture->pixels[side] = picture->cells[side] * picture->scale[side];
    unsigned other = column >= 2 ? 0 : column + 1;
    uint64_t planes = other < array->rank ? array->shape[other] : 1;
    return option_number(call, "plane", 0, planes - 1, &picture->start[other]);
}

/* A number that orders cells as the eye expects: a complex one's real part, a string's start. */
static double value_of(const sruar_type *type, const uint8_t *cell)
{
    size_t bytes = type->kind == SRUAR_COMPLEX ? type->bytes / 2 : type->bytes;
    bool real = type->kind == SRUAR_FLOAT || type->kind == SRUAR_COMPLEX;
    union {
        uint64_t bits;
        float single;
        double twice;
    } value = {0};
    if (type->kind == SRUAR_BYTES || type->kind == SRUAR_UNICODE)
        return *cell;
    memcpy(&value, cell, bytes);
    uint64_t sign = value.bits & UINT64_C(1) << (8 * bytes - 1);
    if (real && bytes > 2)
        return bytes == sizeof value.single ? value.single : value.twice;
    if (real)
        return sign ? -(double)(value.bits - sign) : (double)value.bits;
    if (type->kind == SRUAR_UINT || type->kind == SRUAR_BOOL)
        return (double)value.bits;
    return (double)(value.bits - sign) - (double)sign;
}

/* The least value is white, as paper is; the greatest stays light enough to show its tint. */
static void shade_cells(struct picture *picture, const uint8_t *cells, size_t count)
{
    const sruar_type *type = &picture->array->type;
    double least = INFINITY;
    double most = -INFINITY;
    for (size_t cell = 0; cell < count; cell++) {
        double value = value_of(type, cells + cell * type->bytes) / 2;
        least = isfinite(value) && value < least ? value : least;
        most = isfinite(value) && value > most ? value : most;
    }
    for (size_t cell = 0; cell < count; cell++) {
        double value = value_of(type, cells + cell * type->bytes) / 2;
        double ink = isfinite(value) && most > least ? (value - least) / (most - least) : 0;
        picture->shades[cell] = (uint8_t)(255 - 150 * ink);
    }
}

static int read_shades(invocation *call, struct picture *picture)
{
    size_t count = picture->cells[ROW] * picture->cells[COLUMN];
    uint8_t *cells = malloc(count * picture->array->type.bytes);
    if (!cells)
        return fail_memory();
    int status = archive_check(call, sruar_read(call->archive, picture->array->name, picture->start,
                                                picture->count, cells));
    if (!status)
        shade_cells(picture, cells, count);
    free(cells);
    return status;
}

/* ---- Drawing ---- */

struct rectangle {
    size_t start[2];
    size_t end[2];
};

/* The pixels of a box of cells; false where it has none in the picture. */
static bool find_pixels(const struct picture *picture, const uint64_t *start, const uint64_t *count,
                        struct rectangle *area)
{
    *area = (struct rectangle){.end = {picture->pixels[ROW], picture->pixels[COLUMN]}};
    for (unsigned axis = 0; axis < picture->array->rank; axis++) {
        uint64_t end = start[axis] + count[axis];
        uint64_t shown_end = picture->start[axis] + picture->count[axis];
        if (start[axis] >= shown_end || end <= picture->start[axis])
            return false;
        if (axis != picture->axis[ROW] && axis != picture->axis[COLUMN])
            continue;
        unsigned side = axis == picture->axis[COLUMN];
        area->start[side] = start[axis] * picture->scale[side];
        area->end[side] = (end < shown_end ? end : shown_end) * picture->scale[side];
    }
    return true;
}

static struct colour darkened(struct colour colour, unsigned shade)
{
    return (struct colour){(uint8_t)(colour.red * shade / 255),
                           (uint8_t)(colour.green * shade / 255),
                           (uint8_t)(colour.blue * shade / 255)};
}

static void tint(struct picture *picture, const struct rectangle *area, struct colour colour)
{
    for (size_t y = area->start[ROW]; y < area->end[ROW]; y++) {
        const uint8_t *shades = picture->shades + y / picture->scale[ROW] * picture->cells[COLUMN];
        for (size_t x = area->start[COLUMN]; x < area->end[COLUMN]; x++)
            picture->image[y * picture->pixels[COLUMN] + x] =
                darkened(colour, shades[x / picture->scale[COLUMN]]);
    }
}

/* Darkens the lower and right edges. */
static void outline(struct picture *picture, const struct rectangle *area, size_t thickness,
                    unsigned shade)
{
    size_t width = area->end[COLUMN] - area->start[COLUMN];
    for (size_t y = area->start[ROW]; y < area->end[ROW]; y++) {
        bool whole = y + thickness >= area->end[ROW] || width < thickness;
        struct colour *row = picture->image + y * picture->pixels[COLUMN];
        for (size_t x = area->end[COLUMN] - (whole ? width : thickness); x < area->end[COLUMN]; x++)
            row[x] = darkened(row[x], shade);
    }
}

static bool draw_block(void *context, const sruar_block *block)
{
    struct picture *picture = context;
    struct rectangle area;
    if (!find_pixels(picture, block->start, block->count, &area))
        return true;
    tint(picture, &area, block->kind == SRUAR_BLOCK_REPEAT ? repeat_colour : new_colour);
    uint64_t sides[SRUAR_MAX_AXES];
    for (unsigned axis = 0; axis < SRUAR_MAX_AXES; axis++)
        sides[axis] = block->side;
    struct rectangle shared;
    if (block->kind == SRUAR_BLOCK_NESTED && find_pixels(picture, block->start, sides, &shared))
        tint(picture, &shared, shared_colour);
    if (block->k * picture->scale[COLUMN] >= GRID_PIXELS)
        outline(picture, &area, 1, 190);
    return true;
}

static int draw(invocation *call, struct picture *picture)
{
    tint(picture, &(struct rectangle){.end = {picture->pixels[ROW], picture->pixels[COLUMN]}},
         unparsed_colour);
    const char *name = picture->array->name;
    sruar_inspect_options inspect = {
        .size = sizeof inspect, .context = picture, .block = draw_block};
    const sruar_stage *stages;
    size_t count;
    sruar_status status = sruar_inspect(call->archive, name, &inspect);
    if (!status)
        status = sruar_get_stages(call->archive, name, &stages, &count);
    for (size_t stage = 0; !status && stage < count; stage++) {
        static const uint64_t origin[SRUAR_MAX_AXES];
        struct rectangle area;
        if (find_pixels(picture, origin, stages[stage].extent, &area))
            outline(picture, &area, BORDER_PIXELS, 0);
    }
    return archive_check(call, status);
}

/* ---- The file ---- */

static int write_png(const struct picture *picture, const output *out)
{
    struct format_export export = {
        .name = picture->array->name,
        .type = {.kind = SRUAR_UINT, .bytes = 1},
        .rank = 3,
        .shape = {picture->pixels[ROW], picture->pixels[COLUMN], sizeof(struct colour)},
        .fd = out->fd,
        .path = out->temporary,
    };
    struct format_error error = {0};
    struct format_output *png = format_create(&format_png, &export, &error);
    bool written =
        png &&
        format_write(png, picture->image, export.shape[0] * export.shape[1] * export.shape[2]) &&
        format_complete(png);
    format_release(png);
    return written ? EXIT_DONE : fail(out->name, "%s", error.message);
}

static int draw_and_write(invocation *call, struct picture *picture, const output *out)
{
    picture->shades = malloc(picture->cells[ROW] * picture->cells[COLUMN]);
    picture->image = calloc(picture->pixels[ROW] * picture->pixels[COLUMN], sizeof(struct colour));
    int status = picture->shades && picture->image ? read_shades(call, picture) : fail_memory();
    if (!status)
        status = draw(call, picture);
    if (!status)
        status = write_png(picture, out);
    free(picture->shades);
    free(picture->image);
    return status;
}

int inspect_picture(invocation *call, const sruar_array_info *array)
{
    bool empty = !array->rank;
    for (unsigned axis = 0; axis < array->rank; axis++)
        empty |= !array->shape[axis];
    if (empty)
        return fail(call->path, "the array has no plane to draw; leave out --picture");
    struct picture picture = {.array = array};
    output out;
    int status = choose_plane(call, &picture);
    if (!status)
        status = output_open(&out, call, option_value(call, "picture"));
    if (status)
        return status;
    status = output_close(&out, draw_and_write(call, &picture, &out));
    for (unsigned side = ROW; side <= COLUMN && !status; side++)
        if (picture.cells[side] == MOST_CELLS && array->shape[picture.axis[side]] > MOST_CELLS)
            report_note(call->path, "the picture ends after %d cells along axis %u", MOST_CELLS,
                        picture.axis[side]);
    return status;
}
