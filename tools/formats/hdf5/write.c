/* Writing an array as the one dataset of an HDF5 file, with the groups' attributes that it came
 * with.
 *
 * After a failure the file is left open: HDF5 can crash when it closes one that it cannot write. */
#include <stdlib.h>
#include <string.h>

#include "hdf5_format.h"

static bool check(struct format_output *output, int64_t result)
{
    return hdf5_check(output->error, HDF5_WRITING, result);
}

/* Opens or makes the group of a key "/GROUP:NAME". Gives -1 where the dataset is in its way. */
static hid_t open_group(hid_t file, hid_t links, const char *key)
{
    char *path = strndup(key, strcspn(key, ":"));
    hid_t group = path ? libhdf5.H5Oopen(file, path, H5P_DEFAULT) : -1;
    if (path && group < 0)
        group = libhdf5.H5Gcreate2(file, path, links, H5P_DEFAULT, H5P_DEFAULT);
    free(path);
    if (group < 0 || libhdf5.H5Iget_type(group) == H5I_GROUP)
        return group;
    hdf5_drop(group);
    return -1;
}

static bool place(const struct hdf5_dataset *writer, hid_t links, const sruar_attribute *item)
{
    const char *global = metadata_after(item->key, METADATA_GLOBAL),
               *colon = strchr(item->key, ':');
    if (global && *global)
        return hdf5_write_attribute(writer->file, global, item);
    hid_t group =
        item->key[0] == '/' && colon && colon[1] ? open_group(writer->file, links, item->key) : -1;
    bool done = group >= 0
                    ? hdf5_write_attribute(group, colon + 1, item)
                    : hdf5_write_attribute(
                          writer->dataset,
                          strcmp(item->key, METADATA_AXES) == 0 ? HDF5_LABELS : item->key, item);
    hdf5_drop(group);
    return done;
}

static bool create_dataset(struct format_output *output, hid_t links)
{
    struct hdf5_dataset *writer = output->state;
    struct format_array *array = &output->array;
    hsize_t sides[SRUAR_MAX_AXES] = {0};
    for (unsigned axis = 0; axis < array->rank; axis++)
        sides[axis] = array->shape[axis];
    hid_t creation = libhdf5.H5Pcreate(*libhdf5.H5P_CLS_DATASET_CREATE_ID_g);
    const sruar_attribute *fill = metadata_find(&array->metadata, HDF5_FILL);
    if (fill && fill->count == 1 && fill->type.kind == array->type.kind &&
        fill->type.bytes == array->type.bytes) {
        libhdf5.H5Pset_fill_value(creation, writer->cell_type, fill->values);
        metadata_remove(&array->metadata, HDF5_FILL);
    }
    writer->space = libhdf5.H5Screate_simple((int)array->rank, sides, NULL);
    writer->dataset =
        libhdf5.H5Dcreate2(writer->file, output->export.name ? output->export.name : "array",
                           writer->cell_type, writer->space, links, creation, H5P_DEFAULT);
    bool done = check(output, writer->dataset);
    hdf5_drop(creation);
    return done;
}

bool hdf5_output_create(struct format_output *output)
{
    struct hdf5_dataset *writer = output->state;
    const struct metadata *metadata = &output->array.metadata;
    if ((writer->cell_type = hdf5_make_type(&output->array.type)) < 0)
        return format_refuse_type(output);
    hid_t access = libhdf5.H5Pcreate(*libhdf5.H5P_CLS_FILE_ACCESS_ID_g);
    hid_t links = libhdf5.H5Pcreate(*libhdf5.H5P_CLS_LINK_CREATE_ID_g);
    /* The layout of 1.8 is the oldest with room for attributes over 64 KiB. */
    libhdf5.H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
    libhdf5.H5Pset_create_intermediate_group(links, true);
    bool done = check(output, writer->file = libhdf5.H5Fcreate(output->export.path, H5F_ACC_TRUNC,
                                                               H5P_DEFAULT, access)) &&
                create_dataset(output, links);
    for (size_t i = 0; done && i < metadata->count; i++)
        done = place(writer, links, &metadata->items[i]) ||
               format_fail(output->error, HDF5_WRITING " attribute %s", metadata->items[i].key);
    hdf5_drop(links);
    hdf5_drop(access);
    return done;
}

bool hdf5_output_write(struct format_output *output, const void *cells, size_t count)
{
    return hdf5_transfer(output->state, &output->array, NULL, cells, count, output->error);
}

bool hdf5_output_complete(struct format_output *output)
{
    const struct hdf5_dataset *writer = output->state;
    hdf5_drop(writer->space);
    hdf5_drop(writer->cell_type);
    return check(output, libhdf5.H5Dclose(writer->dataset)) &&
           check(output, libhdf5.H5Fclose(writer->file));
}
