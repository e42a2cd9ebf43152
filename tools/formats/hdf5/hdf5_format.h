/* What the HDF5 reader and writer share. */
#ifndef TOOLS_FORMATS_HDF5_FORMAT_H
#define TOOLS_FORMATS_HDF5_FORMAT_H

#include <hdf5.h>

#include "../format.h"
#include "../loader.h"

/* HDF5's constants would call into the library to start it; our loader has done that. */
#undef H5OPEN
#undef H5CHECK
#define H5OPEN
#define H5CHECK

// clang-format off
#define HDF5_SYMBOLS(X) \
    X(H5dont_atexit) X(H5open) X(H5free_memory) X(H5Eset_auto2) X(H5Ewalk2) X(H5Idec_ref) \
    X(H5Iget_type) X(H5Iget_name) X(H5Fopen) X(H5Fcreate) X(H5Fclose) X(H5Lvisit) X(H5Oopen) \
    X(H5Gcreate2) X(H5Dopen2) X(H5Dcreate2) X(H5Dclose) X(H5Dget_space) X(H5Dget_type) \
    X(H5Dget_create_plist) X(H5Dread) X(H5Dwrite) X(H5Rdereference2) \
    X(H5Aiterate2) X(H5Aopen) X(H5Acreate2) X(H5Aget_type) X(H5Aget_space) X(H5Aread) X(H5Awrite) \
    X(H5Screate_simple) X(H5Sget_simple_extent_dims) X(H5Sget_simple_extent_npoints) \
    X(H5Sget_simple_extent_type) X(H5Sselect_hyperslab) \
    X(H5Pcreate) X(H5Pget_layout) X(H5Pget_chunk) X(H5Pset_chunk_cache) X(H5Pget_external_count) \
    X(H5Pget_nfilters) X(H5Pget_filter2) X(H5Zfilter_avail) X(H5Pset_elink_cb) \
    X(H5Pset_create_intermediate_group) X(H5Pset_libver_bounds) X(H5Pset_fill_value) \
    X(H5Pfill_value_defined) X(H5Pget_fill_value) X(H5Zregister) X(H5allocate_memory) \
    X(H5Tcopy) X(H5Tcreate) X(H5Tinsert) X(H5Tenum_create) X(H5Tenum_insert) X(H5Tvlen_create) \
    X(H5Tget_class) X(H5Tget_size) X(H5Tget_sign) X(H5Tget_super) X(H5Tget_fields) \
    X(H5Tget_nmembers) X(H5Tget_member_name) X(H5Tget_member_type) X(H5Tget_member_value) \
    X(H5Tget_order) X(H5Tis_variable_str) X(H5Tset_size) X(H5Tset_fields) X(H5Tset_ebias) \
    X(H5Tset_order) X(H5Tset_strpad) X(H5Tset_cset) \
    X(H5T_STD_I8LE_g) X(H5T_STD_I16LE_g) X(H5T_STD_I32LE_g) X(H5T_STD_I64LE_g) X(H5T_STD_U8LE_g) \
    X(H5T_STD_U16LE_g) X(H5T_STD_U32LE_g) X(H5T_STD_U64LE_g) X(H5T_IEEE_F32LE_g) \
    X(H5T_IEEE_F64LE_g) X(H5T_C_S1_g) X(H5T_STD_REF_OBJ_g) X(H5P_CLS_DATASET_ACCESS_ID_g) \
    X(H5P_CLS_LINK_CREATE_ID_g) X(H5P_CLS_FILE_ACCESS_ID_g) X(H5P_CLS_DATASET_CREATE_ID_g)
// clang-format on

extern struct hdf5_library {
    HDF5_SYMBOLS(LOADER_FIELD)
} libhdf5;

/* Where the dimension scale API keeps the axes' names. */
#define HDF5_LABELS "DIMENSION_LABELS"
/* The attribute for the value of cells that were never written. */
#define HDF5_FILL "hdf5_fill_value"

/* Closes a handle of any kind. Takes a failed one. */
void hdf5_drop(hid_t handle);

/* Takes what a call returned, and reports a failure after `doing`. */
bool hdf5_check(struct format_error *error, const char *doing, int64_t result);

/* The type of cells in memory and in our files, as h5py makes it, or -1 where HDF5 has none. */
hid_t hdf5_make_type(const sruar_type *type);

/* Finds the cells for a stored type, and returns the type to read them with. Otherwise returns -1
 * and describes the type in `*what`. */
hid_t hdf5_match_type(hid_t stored, sruar_type *type, const char **what);

/* Sets `enum_names` and `enum_values`. */
void hdf5_describe_enum(hid_t stored, const sruar_type *type, struct metadata *metadata);

/* Adds an object's attributes, with `prefix` before each key. */
bool hdf5_read_attributes(hid_t object, const char *prefix, struct metadata *metadata);
/* Sets the names of a dataset's axes, where it has labels or dimension scales for all. */
void hdf5_read_axes(hid_t dataset, struct format_array *array);
bool hdf5_write_attribute(hid_t object, const char *name, const sruar_attribute *attribute);

struct hdf5_dataset {
    hid_t file, dataset, space, cell_type;
    uint64_t position; /* of the next cell */
};

/* Reads the next run of cells into `to`, or else writes it from `from`. */
bool hdf5_transfer(struct hdf5_dataset *set, const struct format_array *array, void *to,
                   const void *from, size_t count, struct format_error *error);

#define HDF5_READING "the HDF5 file is corrupt or cut off"
#define HDF5_WRITING "cannot write HDF5"

bool hdf5_input_open(struct format_input *input, const char *pick);
bool hdf5_input_read(struct format_input *input, void *cells, size_t count);

bool hdf5_output_create(struct format_output *output);
bool hdf5_output_write(struct format_output *output, const void *cells, size_t count);
bool hdf5_output_complete(struct format_output *output);

#endif
