/* Parses NumPy's slices and applies them to a shape. */
#include "arrays/region.h"

#include <string.h>

#include "shell/text.h"

enum { START, STOP, STEP, FIELDS };

struct item {
    unsigned colons;
    bool has[FIELDS];
    int64_t value[FIELDS];
};

struct items {
    struct item list[SRUAR_MAX_AXES];
    unsigned count; /* may pass what the list holds */
    bool has_ellipsis;
    unsigned before_ellipsis;
};

struct region region_of_box(unsigned rank, const uint64_t *start, const uint64_t *count)
{
    struct region region = {.rank = rank};
    for (unsigned axis = 0; axis < rank; axis++) {
        region.first[axis] = start ? start[axis] : 0;
        region.count[axis] = count[axis];
        region.step[axis] = 1;
    }
    return region;
}

unsigned region_shape(const struct region *region, uint64_t shape[SRUAR_MAX_AXES])
{
    unsigned rank = 0;
    for (unsigned axis = 0; axis < region->rank; axis++) {
        if (!region->dropped[axis])
            shape[rank++] = region->count[axis];
    }
    return rank;
}

static bool take(const char **at, const char *token)
{
    *at += strspn(*at, " \t");
    bool found = strncmp(*at, token, strlen(token)) == 0;
    *at += found ? strlen(token) : 0;
    return found;
}

static bool take_item(const char **at, struct item *item)
{
    for (*item = (struct item){0}; item->colons < FIELDS; item->colons++) {
        bool negative = take(at, "-"), has_sign = negative || take(at, "+");
        uint64_t size = 0;
        bool has = item->has[item->colons] = scan_number(at, &size);
        if ((has_sign && !has) || size > INT64_MAX)
            return false;
        item->value[item->colons] = negative ? -(int64_t)size : (int64_t)size;
        if (!take(at, ":"))
            return item->colons > 0 || has;
    }
    return false;
}

static bool take_items(const char *at, struct items *items)
{
    const char *closing = take(&at, "[") ? "]" : take(&at, "(") ? ")" : "";
    bool empty = *closing && take(&at, closing);
    for (bool more = !empty; more;) {
        struct item item;
        if (!items->has_ellipsis && take(&at, "...")) {
            items->has_ellipsis = true;
            items->before_ellipsis = items->count;
        } else if (!take_item(&at, &item)) {
            return false;
        } else if (items->count++ < SRUAR_MAX_AXES) {
            items->list[items->count - 1] = item;
        }
        more = take(&at, ",") && take(&at, "") && *at != *closing;
    }
    return (empty || take(&at, closing)) && take(&at, "") && !*at;
}

static bool apply_index(const struct item *item, int64_t side, struct region *region, unsigned axis)
{
    int64_t index = item->value[START];
    region->first[axis] = (uint64_t)(index < 0 ? index + side : index);
    region->count[axis] = 1;
    region->dropped[axis] = true;
    return index >= -side && index < side;
}

static int64_t bound(const struct item *item, int field, int64_t side, int64_t otherwise)
{
    int64_t value = item->value[field];
    return !item->has[field] ? otherwise : value < 0 ? value + side : value;
}

static bool apply_slice(const struct item *item, int64_t side, struct region *region, unsigned axis)
{
    int64_t step = item->has[STEP] ? item->value[STEP] : 1;
    /* The slice runs over (low, high] when it goes down, and over [low, high) when it goes up. */
    int64_t least = step < 0 ? -1 : 0, most = side + least;
    int64_t low = bound(item, step < 0 ? STOP : START, side, least);
    int64_t high = bound(item, step < 0 ? START : STOP, side, most);
    if (low > most || high < least || (side > 0 && low < high && (low == most || high == least)))
        return false;
    region->clipped |= low < least || high > most;
    low = low < least ? least : low;
    high = high > most ? most : high;
    uint64_t count = low < high ? (uint64_t)((high - low - 1) / (step < 0 ? -step : step)) + 1 : 0;
    region->first[axis] = count == 0 ? 0 : (uint64_t)(step < 0 ? high : low);
    region->count[axis] = count;
    /* One cell keeps the step asked for, which georeferencing takes as the cell's size. */
    region->step[axis] = step;
    return true;
}

enum region_result region_parse(const char *text, unsigned rank, const uint64_t *shape,
                                struct region *region, struct format_error *error)
{
    struct items items = {0};
    char sides[SHAPE_TEXT_BYTES];
    if (!take_items(text, &items)) {
        format_report(error, "'%s' is no region; write NumPy slices, as in 5,100:200,::2", text);
        return REGION_MALFORMED;
    }
    if (items.count > rank) {
        format_report(error, "the region '%s' has %u axes, but the shape is %s", text, items.count,
                      shape_text(rank, shape, sides));
        return REGION_OUTSIDE;
    }
    *region = region_of_box(rank, NULL, shape);
    for (unsigned i = 0; i < items.count; i++) {
        const struct item *item = &items.list[i];
        unsigned axis =
            items.has_ellipsis && i >= items.before_ellipsis ? rank - items.count + i : i;
        if (item->has[STEP] && item->value[STEP] == 0) {
            format_report(error, "the region '%s' has a step of 0; leave it out", text);
            return REGION_MALFORMED;
        }
        if (!(item->colons ? apply_slice : apply_index)(item, (int64_t)shape[axis], region, axis)) {
            format_report(error, "the region '%s' is outside the shape %s on axis %u", text,
                          shape_text(rank, shape, sides), axis);
            return REGION_OUTSIDE;
        }
    }
    return REGION_OK;
}
