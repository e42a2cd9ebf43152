/* Moving a FITS world coordinate system, and its alternates A to Z, to a region.
 *
 * World axes are renumbered along with pixel axes. One that a plain index dropped stays as an axis
 * of length one past NAXIS, which WCSAXES allows. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "region.h"

#define MOST_AXES 9

/* A key such as CRPIX1, CD1_2A or A_2_0. */
struct key {
    char stem[8];
    int first, second; /* -1: there is none */
    char alternate[2];
};

static bool parse_key(const char *text, struct key *key)
{
    size_t letters = strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_");
    const char *next = text + letters;
    if (!letters || letters >= sizeof key->stem || *next < '0' || *next > '9')
        return false;
    *key = (struct key){.first = *next++ - '0', .second = -1};
    memcpy(key->stem, text, letters);
    size_t digits = *next == '_' ? strspn(next + 1, "0123456789") : 0;
    if (digits == 1 || digits == 2) {
        key->second = (int)strtol(next + 1, NULL, 10);
        next += 1 + digits;
    }
    if (*next >= 'A' && *next <= 'Z')
        key->alternate[0] = *next++;
    return !*next;
}

static bool stem_in(const struct key *key, const char *stems)
{
    char word[sizeof key->stem + 2];
    snprintf(word, sizeof word, " %s ", key->stem);
    return strstr(stems, word) != NULL;
}

static const char *name(char text[32], const char *stem, int first, int second,
                        const char *alternate)
{
    if (second < 0)
        snprintf(text, 32, "%s%d%s", stem, first, alternate);
    else
        snprintf(text, 32, "%s%d_%d%s", stem, first, second, alternate);
    return text;
}

/* The number of axes in one system, 0 if there is no such system. */
static int count_axes(const struct metadata *metadata, const char *alternate, bool *has_cd,
                      bool *has_pc)
{
    int count = 0;
    for (size_t i = 0; i < metadata->count; i++) {
        struct key key;
        if (!parse_key(metadata->items[i].key, &key) || key.alternate[0] != *alternate)
            continue;
        if (stem_in(&key, " CRPIX CRVAL CTYPE CDELT CD PC ") && key.first > count)
            count = key.first;
        *has_cd |= stem_in(&key, " CD ");
        *has_pc |= stem_in(&key, " PC ");
    }
    return count;
}

static void multiply(struct metadata *metadata, const char *key, double otherwise, double factor)
{
    double value = metadata_real(metadata, key, otherwise);
    if (factor != 1 && value != 0)
        metadata_set_real(metadata, key, value * factor);
}

static void move_system(struct metadata *metadata, const struct region_axis *by_source,
                        const char *alternate, bool renumbered)
{
    bool has_cd = false, has_pc = false;
    int count = count_axes(metadata, alternate, &has_cd, &has_pc);
    char key[32];
    for (int j = 1; j <= count; j++) {
        const struct region_axis *axis = &by_source[j - 1];
        double pixel = metadata_real(metadata, name(key, "CRPIX", j, -1, alternate), 0);
        if (axis->origin != 0 || axis->step != 1)
            metadata_set_real(metadata, key, (pixel - 1 - axis->origin) / axis->step + 1);
        for (int i = 1; (has_cd || has_pc) && i <= count; i++)
            multiply(metadata, name(key, has_pc ? "PC" : "CD", i, j, alternate), has_pc && i == j,
                     axis->step);
        if (!has_cd && !has_pc)
            multiply(metadata, name(key, "CDELT", j, -1, alternate), 1, axis->step);
    }
    snprintf(key, sizeof key, "WCSAXES%s", alternate);
    if (count && renumbered)
        metadata_set_integer(metadata, key, count);
}

/* SIP distortion is a polynomial in pixels from CRPIX, and IRAF's LTV and LTM give the pixel on the
 * detector. */
static void move_pixel_terms(struct metadata *metadata, const struct region_axis *by_source)
{
    char text[32];
    for (size_t i = 0; i < metadata->count; i++) {
        struct key key;
        if (!parse_key(metadata->items[i].key, &key))
            continue;
        const char *same = name(text, key.stem, key.first, key.second, key.alternate);
        const struct region_axis *axis = &by_source[key.first ? key.first - 1 : 0];
        if (stem_in(&key, " A_ B_ AP_ BP_ ") && key.second >= 0)
            multiply(metadata, same, 0,
                     pow(by_source[0].step, key.first) * pow(by_source[1].step, key.second) /
                         by_source[key.stem[0] - 'A'].step);
        else if (stem_in(&key, " LTM "))
            multiply(metadata, same, 0, 1 / axis->step);
        else if (stem_in(&key, " LTV "))
            metadata_set_real(metadata, same,
                              (metadata_real(metadata, same, 0) - 1 - axis->origin) / axis->step +
                                  1);
    }
}

static void renumber(struct metadata *metadata, const int *number)
{
    struct metadata renamed = {.failed = metadata->failed};
    for (size_t i = 0; i < metadata->count; i++) {
        sruar_attribute item = metadata->items[i];
        struct key key;
        char text[32];
        bool is_indexed = parse_key(item.key, &key) && key.first > 0;
        if (is_indexed && stem_in(&key, " CD PC LTM ") && key.second > 0 && key.second <= MOST_AXES)
            item.key = name(text, key.stem, number[key.first], number[key.second], key.alternate);
        else if (is_indexed &&
                 stem_in(&key, " CRPIX CRVAL CTYPE CDELT CUNIT CROTA CNAME CRDER CSYER PV PS LTV "))
            item.key = name(text, key.stem, number[key.first], key.second, key.alternate);
        metadata_set(&renamed, &item);
    }
    metadata_free(metadata);
    *metadata = renamed;
}

void region_apply_wcs(struct metadata *metadata, const struct region_map *map)
{
    struct region_axis by_source[SRUAR_MAX_AXES];
    int number[SRUAR_MAX_AXES + 1] = {0};
    bool renumbered = false;
    for (unsigned i = 0; i < SRUAR_MAX_AXES; i++) {
        by_source[map->axes[i].source] = map->axes[i];
        number[map->axes[i].source + 1] = (int)i + 1;
        renumbered |= map->axes[i].source != i;
    }
    move_system(metadata, by_source, "", renumbered);
    for (char alternate[2] = "A"; *alternate <= 'Z'; ++*alternate)
        move_system(metadata, by_source, alternate, renumbered);
    move_pixel_terms(metadata, by_source);
    if (renumbered)
        renumber(metadata, number);
}
