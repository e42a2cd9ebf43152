/* Reading and writing HDF5 attributes, and the names of a dataset's axes. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../common/note.h"
#include "hdf5_format.h"

#define KEY_BYTES 2048
#define SCALES "DIMENSION_LIST"

struct attribute {
    hid_t handle;
    size_t count;
    bool is_list;
    struct metadata *metadata;
};

/* `values` holds pointers for variable-length strings, and otherwise the characters. */
static bool set_strings(const struct attribute *attribute, const char *key, const sruar_type *type,
                        void *values)
{
    size_t count = attribute->count, done = 0;
    char **texts = calloc(count + 1, sizeof *texts);
    for (; texts && done < count; done++) {
        const char *text = type->kind == SRUAR_TEXT ? ((char **)values)[done]
                                                    : (char *)values + done * type->bytes;
        texts[done] =
            type->kind == SRUAR_TEXT ? strdup(text ? text : "") : strndup(text, type->bytes);
        if (type->kind == SRUAR_TEXT)
            libhdf5.H5free_memory((void *)text);
        if (!texts[done])
            break;
    }
    bool complete = texts && done == count;
    if (complete && (attribute->is_list || count != 1))
        metadata_set_texts(attribute->metadata, key, (const char *const *)texts, count);
    else if (complete)
        metadata_set_text(attribute->metadata, key, texts[0]);
    while (done)
        free(texts[--done]);
    free(texts);
    return complete;
}

/* Reads the attribute, or one member of a compound. Types that we lack are passed over. */
static bool read_values(const struct attribute *attribute, const char *key, hid_t stored,
                        const char *member)
{
    sruar_type type;
    const char *what;
    hid_t cell = hdf5_match_type(stored, &type, &what);
    if (cell < 0)
        return true;
    size_t bytes = libhdf5.H5Tget_size(cell);
    hid_t wrapped = member ? libhdf5.H5Tcreate(H5T_COMPOUND, bytes) : -1;
    void *values = calloc(attribute->count + 1, bytes);
    bool done = values && (!member || libhdf5.H5Tinsert(wrapped, member, 0, cell) >= 0) &&
                (!attribute->count ||
                 libhdf5.H5Aread(attribute->handle, member ? wrapped : cell, values) >= 0);
    if (done && (type.kind == SRUAR_TEXT || type.kind == SRUAR_BYTES))
        done = set_strings(attribute, key, &type, values);
    else if (done)
        metadata_set(attribute->metadata,
                     &(sruar_attribute){key, type, attribute->is_list || attribute->count != 1,
                                        attribute->count, values});
    free(values);
    hdf5_drop(wrapped);
    hdf5_drop(cell);
    return done;
}

/* A compound's members become KEY.MEMBER. */
static bool read_members(const struct attribute *attribute, const char *key, hid_t stored)
{
    bool done = true;
    for (int i = 0; done && i < libhdf5.H5Tget_nmembers(stored); i++) {
        char *member = libhdf5.H5Tget_member_name(stored, (unsigned)i), inner[KEY_BYTES];
        hid_t type = libhdf5.H5Tget_member_type(stored, (unsigned)i);
        snprintf(inner, sizeof inner, "%s.%s", key, member ? member : "");
        done = member && read_values(attribute, inner, type, member);
        hdf5_drop(type);
        libhdf5.H5free_memory(member);
    }
    return done;
}

struct walk {
    const char *prefix;
    struct metadata *metadata;
};

static herr_t read_attribute(hid_t object, const char *name, const H5A_info_t *info, void *context)
{
    (void)info;
    const struct walk *walk = context;
    if (metadata_after(name, "_Netcdf4") || strcmp(name, "_NCProperties") == 0 ||
        strcmp(name, "REFERENCE_LIST") == 0)
        return 0;
    char key[KEY_BYTES];
    snprintf(key, sizeof key, "%s%s", walk->prefix, name);
    hid_t handle = libhdf5.H5Aopen(object, name, H5P_DEFAULT);
    hid_t space = libhdf5.H5Aget_space(handle), stored = libhdf5.H5Aget_type(handle);
    hssize_t count = libhdf5.H5Sget_simple_extent_npoints(space);
    struct attribute attribute = {handle, (size_t)count,
                                  libhdf5.H5Sget_simple_extent_type(space) == H5S_SIMPLE,
                                  walk->metadata};
    /* netCDF stores each number as a list of one. */
    attribute.is_list &= count != 1 || !metadata_defines_values(name);
    bool done =
        stored >= 0 && count >= 0 && read_values(&attribute, key, stored, NULL) &&
        (metadata_find(walk->metadata, key) || libhdf5.H5Tget_class(stored) != H5T_COMPOUND ||
         read_members(&attribute, key, stored));
    hdf5_drop(stored);
    hdf5_drop(space);
    hdf5_drop(handle);
    return done ? 0 : -1;
}

bool hdf5_read_attributes(hid_t object, const char *prefix, struct metadata *metadata)
{
    return libhdf5.H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, NULL, read_attribute,
                               &(struct walk){prefix, metadata}) >= 0;
}

/* Gives the last part of the name of each axis' first dimension scale, or leaves it empty. */
static void name_scales(hid_t dataset, unsigned rank, char names[][256])
{
    hvl_t lists[SRUAR_MAX_AXES];
    hid_t handle = libhdf5.H5Aopen(dataset, SCALES, H5P_DEFAULT),
          space = libhdf5.H5Aget_space(handle);
    hid_t type = libhdf5.H5Tvlen_create(*libhdf5.H5T_STD_REF_OBJ_g);
    bool found = libhdf5.H5Sget_simple_extent_npoints(space) == rank &&
                 libhdf5.H5Aread(handle, type, lists) >= 0;
    for (unsigned axis = 0; found && axis < rank; axis++) {
        char path[KEY_BYTES];
        hid_t scale = lists[axis].len
                          ? libhdf5.H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, lists[axis].p)
                          : -1;
        if (scale >= 0 && libhdf5.H5Iget_name(scale, path, sizeof path) > 0 && strchr(path, '/'))
            snprintf(names[axis], sizeof names[axis], "%s", strrchr(path, '/') + 1);
        hdf5_drop(scale);
        libhdf5.H5free_memory(lists[axis].p);
    }
    hdf5_drop(type);
    hdf5_drop(space);
    hdf5_drop(handle);
}

void hdf5_read_axes(hid_t dataset, struct format_array *array)
{
    char texts[SRUAR_MAX_AXES][256] = {""};
    const char *names[SRUAR_MAX_AXES];
    const sruar_attribute *labels = metadata_find(&array->metadata, HDF5_LABELS);
    const char *label = labels && labels->type.kind == SRUAR_TEXT && labels->count == array->rank
                            ? labels->values
                            : NULL;
    bool any = false;
    name_scales(dataset, array->rank, texts);
    for (unsigned axis = 0; axis < array->rank; axis++) {
        names[axis] = label && *label ? label : texts[axis];
        any |= *names[axis] != 0;
        if (!*names[axis])
            snprintf(texts[axis], sizeof texts[axis], "dim_%u", axis);
        label = label ? label + strlen(label) + 1 : NULL;
    }
    if (any)
        metadata_set_texts(&array->metadata, METADATA_AXES, names, array->rank);
    metadata_remove(&array->metadata, HDF5_LABELS);
}

static bool write_values(hid_t object, const char *name, const sruar_attribute *attribute,
                         hid_t type, const void *values)
{
    hid_t space = libhdf5.H5Screate_simple(attribute->is_list, &(hsize_t){attribute->count}, NULL);
    hid_t handle = libhdf5.H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    bool done = handle >= 0 && (!attribute->count || libhdf5.H5Awrite(handle, type, values) >= 0);
    hdf5_drop(handle);
    hdf5_drop(space);
    return done;
}

bool hdf5_write_attribute(hid_t object, const char *name, const sruar_attribute *attribute)
{
    hid_t type = hdf5_make_type(&attribute->type);
    bool done;
    if (type < 0) {
        char *text = note_write(attribute);
        done = text &&
               hdf5_write_attribute(object, name,
                                    &(sruar_attribute){name, {SRUAR_TEXT, 0, ""}, false, 1, text});
        free(text);
    } else if (attribute->type.kind == SRUAR_TEXT) {
        const char **texts = calloc(attribute->count + 1, sizeof *texts), *next = attribute->values;
        for (size_t i = 0; texts && i < attribute->count; i++, next += strlen(next) + 1)
            texts[i] = next;
        done = texts && write_values(object, name, attribute, type, texts);
        free(texts);
    } else {
        done = write_values(object, name, attribute, type, attribute->values);
    }
    hdf5_drop(type);
    return done;
}
