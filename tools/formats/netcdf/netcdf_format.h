/* What the netCDF reader and writer share. */
#ifndef TOOLS_FORMATS_NETCDF_FORMAT_H
#define TOOLS_FORMATS_NETCDF_FORMAT_H

#include <netcdf.h>

#include "../format.h"
#include "../loader.h"

// clang-format off
#define NETCDF_SYMBOLS(X) \
    X(nc_open) X(nc_strerror) X(nc_inq_grps) X(nc_inq_grp_parent) X(nc_inq_grpname) \
    X(nc_inq_nvars) X(nc_inq_varid) X(nc_inq_var) X(nc_inq_dim) X(nc_inq_varnatts) \
    X(nc_inq_attname) X(nc_inq_att) X(nc_get_att) X(nc_free_string) X(nc_inq_user_type) \
    X(nc_inq_enum_member) X(nc_inq_var_chunking) X(nc_set_var_chunk_cache) X(nc_get_var) \
    X(nc_get_vara) X(nc_create) X(nc_inq_dimid) X(nc_def_dim) X(nc_def_var) \
    X(nc_put_att) X(nc_put_var) X(nc_put_vara) X(nc_close)
// clang-format on

extern struct netcdf_library {
    NETCDF_SYMBOLS(LOADER_FIELD)
} libnetcdf;

/* By nc_type; kind 0 for NC_NAT. */
extern const sruar_type netcdf_types[NC_UINT64 + 1];

struct netcdf_variable {
    int group, id;
    uint64_t position; /* of the next cell */
};

/* Reads the next run of cells into `to`, or else writes it from `from`. Returns netCDF's status. */
int netcdf_transfer(struct netcdf_variable *variable, const struct format_array *array, void *to,
                    const void *from, size_t count);

bool netcdf_input_open(struct format_input *input, const char *pick);
bool netcdf_input_read(struct format_input *input, void *cells, size_t count);

bool netcdf_output_create(struct format_output *output);
bool netcdf_output_write(struct format_output *output, const void *cells, size_t count);
bool netcdf_output_complete(struct format_output *output);

#endif
