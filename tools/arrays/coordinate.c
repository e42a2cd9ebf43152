/* Brings the inputs' coordinates into one list, and CF's times into one unit. */
#include "arrays/coordinate.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "formats/common/region.h"
#include "shell/text.h"

enum { FIRST_GREGORIAN_YEAR = 1583, LAST_YEAR = 9999 };

/* Units such as "hours since 2026-06-05 12:00". */
struct time_units {
    double seconds;
    int64_t epoch;
};

static const char *key_of(const struct coordinate *coordinate, const char *suffix,
                          char key[REGION_KEY_BYTES])
{
    snprintf(key, REGION_KEY_BYTES, REGION_VARIABLE "%s%s", coordinate->name, suffix);
    return key;
}

/* What an input with these differences from the array said, or NULL. */
static const sruar_attribute *find(const struct coordinate *coordinate,
                                   const struct metadata *differences, const char *suffix)
{
    char key[REGION_KEY_BYTES];
    const sruar_attribute *own = metadata_find(differences, key_of(coordinate, suffix, key));
    return own ? own : metadata_find(coordinate->stored, key);
}

static const char *find_text(const struct coordinate *coordinate,
                             const struct metadata *differences, const char *suffix)
{
    const sruar_attribute *found = find(coordinate, differences, suffix);
    return found && found->type.kind == SRUAR_TEXT && found->count == 1 ? found->values : "";
}

static bool scan_date(const char *at, int64_t *epoch)
{
    static const char *const before[] = {" ", "-", "-", " T", ":", ":"};
    uint64_t fields[6] = {0};
    size_t count = 0;
    for (; count < 6 && *at && strchr(before[count], *at); count++) {
        at++;
        if (!scan_number(&at, &fields[count]) || fields[count] > LAST_YEAR)
            return false;
    }
    struct tm date = {.tm_year = (int)fields[0] - 1900,
                      .tm_mon = (int)fields[1] - 1,
                      .tm_mday = (int)fields[2],
                      .tm_hour = (int)fields[3],
                      .tm_min = (int)fields[4],
                      .tm_sec = (int)fields[5]};
    *epoch = timegm(&date);
    /* Only a fraction or a time zone of zero may follow. */
    return count >= 3 && fields[0] >= FIRST_GREGORIAN_YEAR && !at[strspn(at, " .+0:ZUTC")];
}

static bool find_time_units(const struct coordinate *coordinate, const struct metadata *differences,
                            struct time_units *units)
{
    static const struct {
        const char *start;
        double seconds;
    } known[] = {
        {"days since", 86400}, {"hours since", 3600}, {"minutes since", 60}, {"seconds since", 1}};
    const char *calendar = find_text(coordinate, differences, ":calendar");
    if ((*calendar && strcmp(calendar, "standard") != 0 && !strstr(calendar, "gregorian")) ||
        find(coordinate, differences, ":scale_factor") ||
        find(coordinate, differences, ":add_offset"))
        return false;
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        const char *date =
            metadata_after(find_text(coordinate, differences, ":units"), known[i].start);
        units->seconds = known[i].seconds;
        if (date)
            return scan_date(date, &units->epoch);
    }
    return false;
}

static bool agrees(const struct coordinate *coordinate, const struct metadata *differences,
                   const char *suffix)
{
    return metadata_same(find(coordinate, differences, suffix),
                         find(coordinate, coordinate->first, suffix));
}

/* How an input's values become the list's; this may first turn the list into seconds. */
static bool find_conversion(struct coordinate *coordinate, const struct metadata *differences,
                            double *scale, double *offset)
{
    *scale = 1;
    *offset = 0;
    if (!coordinate->is_in_seconds && agrees(coordinate, differences, ":units") &&
        agrees(coordinate, differences, ":calendar"))
        return agrees(coordinate, differences, ":scale_factor") &&
               agrees(coordinate, differences, ":add_offset");
    struct time_units first, own;
    if (!find_time_units(coordinate, coordinate->first, &first) ||
        !find_time_units(coordinate, differences, &own))
        return false;
    for (uint64_t i = 0; !coordinate->is_in_seconds && i < coordinate->count; i++)
        coordinate->values[i] *= first.seconds;
    *scale = own.seconds;
    *offset = (double)(own.epoch - first.epoch);
    return coordinate->is_in_seconds = true;
}

void coordinate_take(struct coordinate *coordinate, const struct metadata *differences,
                     uint64_t start, uint64_t count)
{
    const sruar_attribute *list = coordinate->values ? find(coordinate, differences, "") : NULL;
    double scale, offset, value;
    if (!list || list->count != count || start > coordinate->count ||
        count > coordinate->count - start ||
        !find_conversion(coordinate, differences, &scale, &offset))
        return;
    for (size_t i = 0; metadata_number(list, i, &value); i++) {
        /* Past this, a double may have rounded an integer. */
        if (list->type.kind == SRUAR_FLOAT || fabs(value) < 0x1p53)
            coordinate->values[start + i] = value * scale + offset;
    }
}

bool coordinate_start(struct coordinate *coordinate, const char *name,
                      const struct metadata *stored, const struct metadata *first, uint64_t count)
{
    *coordinate = (struct coordinate){name, stored, first, NULL, count, false};
    const sruar_attribute *list = name ? find(coordinate, first, "") : NULL;
    if (!list || list->count >= count || count > REGION_MOST_COORDINATES ||
        !(coordinate->values = malloc(count * sizeof *coordinate->values)))
        return false;
    for (uint64_t i = 0; i < count; i++)
        coordinate->values[i] = NAN;
    coordinate_take(coordinate, first, 0, list->count);
    return true;
}

void coordinate_finish(struct coordinate *coordinate, bool keep, struct metadata *metadata)
{
    char key[REGION_KEY_BYTES], units[REGION_KEY_BYTES];
    if (!coordinate->values)
        return;
    metadata_remove(metadata, key_of(coordinate, "", key));
    if (keep)
        metadata_set_cells(metadata, key, SRUAR_FLOAT, sizeof *coordinate->values,
                           coordinate->values, coordinate->count);
    if (keep && coordinate->is_in_seconds) {
        const char *old = find_text(coordinate, coordinate->first, ":units");
        snprintf(units, sizeof units, "seconds%s", old + strcspn(old, " "));
        metadata_set_text(metadata, key_of(coordinate, ":units", key), units);
    }
    /* Both told of the first input's values alone, in their type. */
    metadata_remove(metadata, key_of(coordinate, ":_FillValue", key));
    metadata_remove(metadata, key_of(coordinate, ":actual_range", key));
    free(coordinate->values);
}
