/* Reading an HDF5 dataset, with the attributes of the groups around it. No other file is ever
 * opened. It runs in a child process, whose end closes the file. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../common/band.h"
#include "../common/choice.h"
#include "hdf5_format.h"

struct contents {
    hid_t access;
    struct choice datasets, groups;
};

static bool check(struct format_input *input, int64_t result)
{
    return hdf5_check(input->error, HDF5_READING, result);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the signature is HDF5's
static herr_t refuse_link(const char *file, const char *group, const char *other_file,
                          const char *object, unsigned *flags, hid_t access, void *context)
{
    (void)file, (void)group, (void)other_file, (void)object, (void)flags, (void)access,
        (void)context;
    return -1;
}

/* Gives a rank of -1 for a failure. `shape` has room for H5S_MAX_RANK sides. */
static int get_shape(hid_t space, uint64_t *shape)
{
    hsize_t sides[H5S_MAX_RANK];
    int rank = libhdf5.H5Sget_simple_extent_dims(space, sides, NULL);
    for (int axis = 0; axis < rank; axis++)
        shape[axis] = sides[axis];
    return rank;
}

static herr_t visit(hid_t root, const char *name, const H5L_info_t *link, void *context)
{
    struct contents *contents = context;
    bool is_hard = link->type == H5L_TYPE_HARD;
    hid_t object = libhdf5.H5Oopen(root, name, contents->access);
    if (object < 0)
        return is_hard ? -1 : 0;
    int rank = 0;
    if (libhdf5.H5Iget_type(object) == H5I_DATASET) {
        uint64_t shape[H5S_MAX_RANK];
        hid_t space = libhdf5.H5Dget_space(object);
        rank = get_shape(space, shape);
        struct candidate *added =
            rank >= 0 ? choice_add(&contents->datasets, name, (unsigned)rank, shape) : NULL;
        if (added)
            added->is_main &= is_hard;
        hdf5_drop(space);
    } else if (libhdf5.H5Iget_type(object) == H5I_GROUP && is_hard) {
        choice_add(&contents->groups, name, 0, NULL);
    }
    hdf5_drop(object);
    return rank < 0 ? -1 : 0;
}

/* Whether `path` lies in the group whose name is the first `bytes` of `group`. */
static bool lies_in(const char *path, const char *group, size_t bytes)
{
    return strncmp(path, group, bytes) == 0 && path[bytes] == '/';
}

/* Instruments keep calibration and place in groups beside the image. A group belongs to the chosen
 * dataset unless it lies in a branch that leads to other images instead. */
static bool belongs(const char *group, const char *chosen, const struct choice *datasets)
{
    size_t bytes = strcspn(group, "/");
    while (lies_in(chosen, group, bytes)) {
        if (!group[bytes])
            return true;
        bytes += 1 + strcspn(group + bytes + 1, "/");
    }
    for (size_t i = 0; i < datasets->count; i++)
        if (datasets->items[i].is_main && lies_in(datasets->items[i].path, group, bytes))
            return false;
    return true;
}

static bool read_groups(struct format_input *input, const struct contents *contents)
{
    const struct hdf5_dataset *reader = input->state;
    struct metadata *metadata = &input->array.metadata;
    bool going = hdf5_read_attributes(reader->file, METADATA_GLOBAL, metadata);
    for (size_t i = 0; going && i < contents->groups.count; i++) {
        const char *path = contents->groups.items[i].path;
        if (!belongs(path, input->path, &contents->datasets))
            continue;
        char prefix[1024];
        snprintf(prefix, sizeof prefix, "/%s:", path);
        hid_t group = libhdf5.H5Oopen(reader->file, path, contents->access);
        going = hdf5_read_attributes(group, prefix, metadata);
        hdf5_drop(group);
    }
    return check(input, going ? 0 : -1);
}

static bool check_storage(struct format_input *input, hid_t creation)
{
    /* Where the other file is missing, HDF5 gives the fill value. */
    if (libhdf5.H5Pget_layout(creation) == H5D_VIRTUAL ||
        libhdf5.H5Pget_external_count(creation) > 0)
        return format_fail(input->error,
                           "%s is virtual or external; give the files that hold its cells",
                           input->path);
    for (int i = 0; i < libhdf5.H5Pget_nfilters(creation); i++) {
        char name[64] = "";
        H5Z_filter_t filter = libhdf5.H5Pget_filter2(creation, (unsigned)i, NULL, NULL, NULL,
                                                     sizeof name, name, NULL);
        if (libhdf5.H5Zfilter_avail(filter) <= 0)
            return format_fail(
                input->error,
                "%s needs HDF5 filter %d (%s); install its plugin, or set HDF5_PLUGIN_PATH",
                input->path, filter, name);
    }
    return true;
}

static bool describe(struct format_input *input)
{
    struct hdf5_dataset *reader = input->state;
    struct format_array *array = &input->array;
    uint64_t shape[H5S_MAX_RANK];
    int rank = get_shape(reader->space = libhdf5.H5Dget_space(reader->dataset), shape);
    if (rank < 0 || rank > SRUAR_MAX_AXES ||
        libhdf5.H5Sget_simple_extent_type(reader->space) == H5S_NULL)
        return format_fail(input->error, "%s has no shape, or over %d axes", input->path,
                           SRUAR_MAX_AXES);
    array->rank = (unsigned)rank;
    memcpy(array->shape, shape, array->rank * sizeof *shape);
    const char *what;
    hid_t stored = libhdf5.H5Dget_type(reader->dataset);
    reader->cell_type = hdf5_match_type(stored, &array->type, &what);
    if (reader->cell_type < 0 || array->type.kind == SRUAR_TEXT)
        return format_fail(input->error, "%s holds %s, which sruar does not store", input->path,
                           what);
    if (libhdf5.H5Tget_class(stored) == H5T_ENUM && array->type.kind != SRUAR_BOOL)
        hdf5_describe_enum(stored, &array->type, &array->metadata);
    if (!check(input, hdf5_read_attributes(reader->dataset, "", &array->metadata) ? 0 : -1))
        return false;
    hdf5_read_axes(reader->dataset, array);
    return true;
}

/* Keeps the value of unwritten cells, where the writer chose one. It need not mean "missing". */
static void read_fill(struct format_input *input, hid_t creation)
{
    const sruar_type *type = &input->array.type;
    H5D_fill_value_t state;
    uint64_t cell[2];
    if (type->kind <= SRUAR_COMPLEX && !metadata_find(&input->array.metadata, "_FillValue") &&
        libhdf5.H5Pfill_value_defined(creation, &state) >= 0 &&
        state == H5D_FILL_VALUE_USER_DEFINED &&
        libhdf5.H5Pget_fill_value(creation, ((struct hdf5_dataset *)input->state)->cell_type,
                                  cell) >= 0)
        metadata_set_cells(&input->array.metadata, HDF5_FILL, type->kind, type->bytes, cell, 1);
}

static bool open_dataset(struct format_input *input, hid_t access)
{
    struct hdf5_dataset *reader = input->state;
    if (!check(input, reader->dataset = libhdf5.H5Dopen2(reader->file, input->path, access)))
        return false;
    hid_t creation = libhdf5.H5Dget_create_plist(reader->dataset);
    if (!check(input, creation) || !check_storage(input, creation) || !describe(input))
        return false;
    read_fill(input, creation);
    hsize_t sides[SRUAR_MAX_AXES] = {0};
    uint64_t chunk[SRUAR_MAX_AXES];
    if (libhdf5.H5Pget_layout(creation) != H5D_CHUNKED ||
        libhdf5.H5Pget_chunk(creation, SRUAR_MAX_AXES, sides) < 0)
        return true;
    for (unsigned axis = 0; axis < SRUAR_MAX_AXES; axis++)
        chunk[axis] = sides[axis];
    /* The cache's size is fixed when a dataset is opened. */
    hdf5_drop(reader->dataset);
    libhdf5.H5Pset_chunk_cache(access, BAND_CACHE_SLOTS, band_cache_bytes(&input->array, chunk), 1);
    return check(input, reader->dataset = libhdf5.H5Dopen2(reader->file, input->path, access));
}

bool hdf5_input_open(struct format_input *input, const char *pick)
{
    struct hdf5_dataset *reader = input->state;
    struct stream_file file;
    struct contents contents = {.access = libhdf5.H5Pcreate(*libhdf5.H5P_CLS_DATASET_ACCESS_ID_g)};
    bool done =
        stream_to_file(input->stream, &file) &&
        check(input, libhdf5.H5Pset_elink_cb(contents.access, refuse_link, NULL)) &&
        check(input, reader->file = libhdf5.H5Fopen(file.path, H5F_ACC_RDONLY, H5P_DEFAULT)) &&
        check(input,
              libhdf5.H5Lvisit(reader->file, H5_INDEX_NAME, H5_ITER_INC, visit, &contents)) &&
        choice_pick(&contents.datasets, input, pick) && open_dataset(input, contents.access) &&
        read_groups(input, &contents);
    input->array.metadata.failed |= contents.groups.failed;
    choice_free(&contents.datasets);
    choice_free(&contents.groups);
    return done;
}

bool hdf5_input_read(struct format_input *input, void *cells, size_t count)
{
    return hdf5_transfer(input->state, &input->array, cells, NULL, count, input->error);
}
