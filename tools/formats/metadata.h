/* A list of typed attributes that owns its keys and values. */
#ifndef TOOLS_FORMATS_METADATA_H
#define TOOLS_FORMATS_METADATA_H

#include <sruar.h>

/* The names of the axes, a list of text. */
#define METADATA_AXES "_ARRAY_DIMENSIONS"

/* The last axis of an image that has several values to a pixel. */
#define METADATA_SAMPLE_AXIS "sample"
/* The axis that --stack adds. */
#define METADATA_FRAME_AXIS "frame"
/* Starts the keys of attributes that belong to the whole file. */
#define METADATA_GLOBAL "global:"

/* All zero is empty. */
struct metadata {
    sruar_attribute *items;
    size_t count;
    size_t capacity;
    bool failed; /* out of memory at some point; one check at the end serves for all calls */
};

void metadata_free(struct metadata *metadata);

/* Each of these copies what it is given and replaces an attribute with the same key. */
void metadata_set(struct metadata *metadata, const sruar_attribute *attribute);
void metadata_merge(struct metadata *metadata, const struct metadata *other);
/* One cell is a scalar, any other number a list. */
void metadata_set_cells(struct metadata *metadata, const char *key, sruar_kind kind, uint32_t bytes,
                        const void *cells, size_t count);
void metadata_set_integer(struct metadata *metadata, const char *key, int64_t value);
void metadata_set_real(struct metadata *metadata, const char *key, double value);
/* Text up to its first zero byte or to `bytes`. Text that is not UTF-8 is read as Latin-1. */
void metadata_set_chars(struct metadata *metadata, const char *key, const char *text, size_t bytes);
void metadata_set_text(struct metadata *metadata, const char *key, const char *text);
void metadata_set_texts(struct metadata *metadata, const char *key, const char *const *texts,
                        size_t count);
/* `_FillValue`, in the cells' type where that holds it exactly. */
void metadata_set_fill(struct metadata *metadata, const sruar_type *type, double value);
/* Gives a `_FillValue` of another type the cells' type, likewise. */
void metadata_settle_fill(struct metadata *metadata, const sruar_type *type);
/* `scale_factor` and `add_offset`, each unless it changes nothing. */
void metadata_set_scaling(struct metadata *metadata, double scale, double offset);
void metadata_remove(struct metadata *metadata, const char *key);

/* These give NULL or false where the key is missing or holds something else. */
const sruar_attribute *metadata_find(const struct metadata *metadata, const char *key);
const char *metadata_text(const struct metadata *metadata, const char *key);
/* Exactly `count` numbers of any real or integer type. */
bool metadata_reals(const struct metadata *metadata, const char *key, double *values, size_t count);
/* One number, or else `otherwise`. */
double metadata_real(const struct metadata *metadata, const char *key, double otherwise);
/* The name of an axis, where all `rank` are named. */
const char *metadata_axis(const struct metadata *metadata, unsigned rank, unsigned axis);
/* The first axis with this name, or else `rank`. */
unsigned metadata_axis_number(const struct metadata *metadata, unsigned rank, const char *name);

/* What follows `prefix` in a key, or NULL. */
const char *metadata_after(const char *key, const char *prefix);

/* The size of an attribute's values. */
size_t metadata_value_bytes(const sruar_attribute *attribute);
/* Value `index` of an attribute of bools, integers, float32 or float64. */
bool metadata_number(const sruar_attribute *attribute, size_t index, double *value);

/* Whether an attribute says what the cells mean (scale, offset, fill, units, palette, ...), so that
 * inputs that disagree on it, or on its presence, must not be joined. */
bool metadata_defines_values(const char *key);

/* Whether two attributes hold the same: numbers by value whatever their type, NaN equal to NaN.
 * Either may be NULL. */
bool metadata_same(const sruar_attribute *a, const sruar_attribute *b);

#endif
