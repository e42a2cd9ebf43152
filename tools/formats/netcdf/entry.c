/* netCDF's entry in the table of formats. */
#include <string.h>

#include "classic.h"

#if HAVE_NETCDF
#include "../common/band.h"
#include "netcdf_format.h"

struct netcdf_library libnetcdf;

const sruar_type netcdf_types[NC_UINT64 + 1] = {
    [NC_BYTE] = {SRUAR_INT, 1, ""},    [NC_CHAR] = {SRUAR_BYTES, 1, ""},
    [NC_SHORT] = {SRUAR_INT, 2, ""},   [NC_INT] = {SRUAR_INT, 4, ""},
    [NC_FLOAT] = {SRUAR_FLOAT, 4, ""}, [NC_DOUBLE] = {SRUAR_FLOAT, 8, ""},
    [NC_UBYTE] = {SRUAR_UINT, 1, ""},  [NC_USHORT] = {SRUAR_UINT, 2, ""},
    [NC_UINT] = {SRUAR_UINT, 4, ""},   [NC_INT64] = {SRUAR_INT, 8, ""},
    [NC_UINT64] = {SRUAR_UINT, 8, ""},
};

static bool load(struct format_error *error)
{
    /* netCDF-4 stands on HDF5, which its own loader sets up to stay quiet and to end safely. */
    return (!format_hdf5.load || format_hdf5.load(error)) &&
           loader_load(NETCDF_SONAME, "netCDF", NETCDF_SYMBOLS(LOADER_NAME), &libnetcdf, error);
}

int netcdf_transfer(struct netcdf_variable *variable, const struct format_array *array, void *to,
                    const void *from, size_t count)
{
    int status = NC_NOERR;
    for (size_t done = 0; done < count && status == NC_NOERR;) {
        uint64_t corner[SRUAR_MAX_AXES], box[SRUAR_MAX_AXES];
        size_t start[SRUAR_MAX_AXES] = {0}, sides[SRUAR_MAX_AXES] = {0},
               offset = done * array->type.bytes;
        uint64_t cells = band_box(array, variable->position, count - done, corner, box);
        for (unsigned axis = 0; axis < array->rank; axis++) {
            start[axis] = corner[axis];
            sides[axis] = box[axis];
        }
        status = to ? libnetcdf.nc_get_vara(variable->group, variable->id, start, sides,
                                            (char *)to + offset)
                    : libnetcdf.nc_put_vara(variable->group, variable->id, start, sides,
                                            (const char *)from + offset);
        variable->position += cells;
        done += cells;
    }
    return status;
}
#endif

/* A netCDF-4 file whose marks lie further in is read as the HDF5 that it also is. */
static bool recognise(const uint8_t *head, size_t bytes)
{
    static const char *const marks[] = {"_NCProperties", "_Netcdf4Dimid", "_Netcdf4Coordinates",
                                        "_nc3_strict"};
    if (HAVE_NETCDF && format_hdf5.recognise(head, bytes))
        for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
            if (memmem(head, bytes, marks[i], strlen(marks[i]) + 1))
                return true;
    return netcdf_is_classic(head, bytes);
}

const struct format format_netcdf = {
    .name = "netcdf",
    .title = "netCDF",
    .endings = "nc nc4 cdf",
    .recognise = recognise,
#if HAVE_NETCDF
    .reader_bytes = sizeof(struct netcdf_variable),
    .is_isolated = true,
    .load = load,
    .holds_several = true,
    .open = netcdf_input_open,
    .read = netcdf_input_read,
    .writer_bytes = sizeof(struct netcdf_variable),
    .needs_file = true,
    .create = netcdf_output_create,
    .write = netcdf_output_write,
    .complete = netcdf_output_complete,
#endif
};
