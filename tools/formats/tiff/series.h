/* Which pages of a TIFF make up which array, and along which axes. */
#ifndef TOOLS_FORMATS_TIFF_SERIES_H
#define TOOLS_FORMATS_TIFF_SERIES_H

#include "page.h"

#define TIFF_MOST_LEADING_AXES (SRUAR_MAX_AXES - 3)

/* Pages that are alike in size, type, colour model and palette. */
struct tiff_kind {
    struct tiff_page page;
    uint64_t palette_hash;
    bool is_auxiliary; /* overviews, thumbnails and masks */
};

struct tiff_directory {
    uint64_t offset;
    size_t kind;
};

struct tiff_series {
    size_t *pages; /* directories' numbers, in C order of the leading axes; from malloc */
    size_t count;
    unsigned rank; /* of the leading axes */
    uint64_t shape[TIFF_MOST_LEADING_AXES];
    const char *names[TIFF_MOST_LEADING_AXES]; /* static; NULL where the file gives none */
    const char *plane_names[2];                /* likewise, of the page's rows and columns */
    uint64_t bare_planes; /* if not 0: this many follow the only page's first cell, undescribed */
    bool has_unit_axis;   /* a last axis of length one follows the page's */
    const char *description_key; /* the attribute that keeps the description; NULL: it is used up */
    struct metadata metadata;
};

/* All zero is empty. */
struct tiff_contents {
    struct tiff_directory *directories;
    struct tiff_kind *kinds;
    struct tiff_series *series;
    size_t directory_count, kind_count, series_count;
};

/* Reads every directory, checks that none is cut off, and finds the series. */
bool tiff_contents_read(struct tiff_contents *contents, struct tiff_file *file);
void tiff_contents_free(struct tiff_contents *contents);

/* Adds a series of `count` pages, all still number 0. NULL for lack of memory. */
struct tiff_series *tiff_add_series(struct tiff_contents *contents, size_t count);
void tiff_drop_series(struct tiff_contents *contents);
/* Adds a leading axis, unless its length is one. */
void tiff_add_axis(struct tiff_series *series, const char *name, uint64_t side);

/* Adds the images of OME-XML as series; none unless all their planes are in this file. */
bool tiff_read_ome(struct tiff_contents *contents, const char *xml, struct format_error *error);

/* Gives a series the axes that ImageJ's or tifffile's description names, where they fit its pages.
 * With `may_be_bare`, more planes follow its only page. */
void tiff_read_description(struct tiff_series *series, const struct tiff_page *page,
                           const char *text, bool may_be_bare);

/* The description that gives the array's axes to other readers, from malloc; "" for a lone plane,
 * NULL for lack of memory. Takes the attributes that it has placed out of the list. */
char *tiff_write_description(struct format_array *array, bool has_samples);

#endif
