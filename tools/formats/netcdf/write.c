/* Writing an array as a netCDF-4 file, with the coordinates and file attributes that it came with.
 *
 * After a failure the file is left open: HDF5 can crash when it closes one that it cannot write. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../common/note.h"
#include "../common/region.h"
#include "netcdf_format.h"

#define NAME_BYTES (NC_MAX_NAME + 1)

static bool check(struct format_output *output, int status)
{
    return status == NC_NOERR ||
           format_fail(output->error, "cannot write netCDF (%s)", libnetcdf.nc_strerror(status));
}

static nc_type code_of(const sruar_type *type)
{
    for (nc_type code = NC_BYTE; code <= NC_UINT64; code++)
        if (netcdf_types[code].kind == type->kind && netcdf_types[code].bytes == type->bytes)
            return code;
    return NC_NAT;
}

/* Puts an underscore for each character that netCDF does not allow there. Returns `name`. */
static const char *make_legal(const char *text, size_t bytes, char name[NAME_BYTES])
{
    snprintf(name, NAME_BYTES, "%.*s", bytes < NC_MAX_NAME ? (int)bytes : NC_MAX_NAME,
             bytes && *text ? text : "_");
    for (char *c = name; *c; c++) {
        bool is_word =
            (*c >= '0' && *c <= '9') || ((*c | 0x20) >= 'a' && (*c | 0x20) <= 'z') || (*c & 0x80);
        if (!is_word && (c == name || *c == '/' || *c < ' ' || *c == 0x7f || (*c == ' ' && !c[1])))
            *c = '_';
    }
    return name;
}

static int put_values(int file, int id, const char *name, const sruar_attribute *item)
{
    if (code_of(&item->type) != NC_NAT)
        return libnetcdf.nc_put_att(file, id, name, code_of(&item->type), item->count,
                                    item->values);
    if (item->type.kind == SRUAR_TEXT && item->is_list) {
        const char **texts = calloc(item->count + 1, sizeof *texts), *next = item->values;
        for (size_t i = 0; texts && i < item->count; i++, next += strlen(next) + 1)
            texts[i] = next;
        int status =
            texts ? libnetcdf.nc_put_att(file, id, name, NC_STRING, item->count, texts) : NC_ENOMEM;
        free(texts);
        return status;
    }
    char *text = note_write(item);
    int status =
        text ? libnetcdf.nc_put_att(file, id, name, NC_CHAR, strlen(text), text) : NC_ENOMEM;
    free(text);
    return status;
}

static int put_attribute(int file, int id, const char *key, const sruar_attribute *item)
{
    char name[NAME_BYTES], other[NAME_BYTES];
    int status = put_values(file, id, make_legal(key, SIZE_MAX, name), item);
    /* Some names are the library's own, and it wants a fill value of the cells' type. */
    snprintf(other, sizeof other, "original_%s", name);
    bool is_refused = status == NC_ENAMEINUSE || status == NC_EBADTYPE || status == NC_EINVAL;
    return is_refused ? put_values(file, id, other, item) : status;
}

static int define_axes(int file, const struct format_array *array, int *dimensions)
{
    int status = NC_NOERR;
    for (unsigned axis = 0; status == NC_NOERR && axis < array->rank; axis++) {
        const char *given = metadata_axis(&array->metadata, array->rank, axis);
        char name[NAME_BYTES];
        int taken;
        if (!given ||
            libnetcdf.nc_inq_dimid(file, make_legal(given, SIZE_MAX, name), &taken) == NC_NOERR)
            snprintf(name, sizeof name, "%.200s_%u",
                     given ? make_legal(given, SIZE_MAX, (char[NAME_BYTES]){0}) : "dim", axis);
        status = libnetcdf.nc_def_dim(file, name, array->shape[axis], &dimensions[axis]);
    }
    return status;
}

/* Defines the variable that a key after REGION_VARIABLE belongs to, unless that is done. `*id` is
 * -1 for an axis without its coordinates, or where the name is the array's. */
static int find_companion(const struct format_output *output, const char *rest, int *id)
{
    const struct netcdf_variable *writer = output->state;
    char name[NAME_BYTES], key[2 * NAME_BYTES];
    size_t bytes = strcspn(rest, ":");
    if (libnetcdf.nc_inq_varid(writer->group, make_legal(rest, bytes, name), id) == NC_NOERR) {
        *id = *id == writer->id ? -1 : *id;
        return NC_NOERR;
    }
    snprintf(key, sizeof key, REGION_VARIABLE "%.*s", (int)bytes, rest);
    const sruar_attribute *values = metadata_find(&output->array.metadata, key);
    nc_type code = values ? code_of(&values->type) : NC_INT;
    int dimension;
    size_t side = 1;
    bool is_axis = libnetcdf.nc_inq_dimid(writer->group, name, &dimension) == NC_NOERR &&
                   libnetcdf.nc_inq_dim(writer->group, dimension, NULL, &side) == NC_NOERR;
    *id = -1;
    if (code == NC_NAT || (values ? values->count != side : is_axis))
        return NC_NOERR;
    return libnetcdf.nc_def_var(writer->group, name, code, is_axis, &dimension, id);
}

/* Attributes come in one pass and the companions' values in a second, since no fill value may be
 * set after cells are written. */
static int place(const struct format_output *output, const sruar_attribute *item, bool values_pass)
{
    const struct netcdf_variable *writer = output->state;
    const char *global = metadata_after(item->key, METADATA_GLOBAL),
               *rest = metadata_after(item->key, REGION_VARIABLE);
    int id = -1, status = rest ? find_companion(output, rest, &id) : NC_NOERR;
    const char *colon = id >= 0 ? strchr(rest, ':') : NULL;
    if (status != NC_NOERR || values_pass != (id >= 0 && !colon) ||
        strcmp(item->key, METADATA_AXES) == 0)
        return status;
    if (values_pass)
        return libnetcdf.nc_put_var(writer->group, id, item->values);
    return colon    ? put_attribute(writer->group, id, colon + 1, item)
           : global ? put_attribute(writer->group, NC_GLOBAL, global, item)
                    : put_attribute(writer->group, writer->id, item->key, item);
}

/* Gives a georeferenced image the coordinates of its pixels' centres. */
static void add_coordinates(struct format_array *array)
{
    double t[6];
    if (!metadata_reals(&array->metadata, "geotransform", t, 6) || t[2] != 0 || t[4] != 0)
        return;
    for (unsigned axis = 0; axis < array->rank; axis++) {
        const char *name = metadata_axis(&array->metadata, array->rank, axis);
        if (!name || (strcmp(name, "x") != 0 && strcmp(name, "y") != 0))
            continue;
        bool is_x = *name == 'x';
        size_t count = array->shape[axis];
        double *values = calloc(count + 1, sizeof *values);
        array->metadata.failed |= !values;
        for (size_t i = 0; values && i < count; i++)
            values[i] = t[is_x ? 0 : 3] + t[is_x ? 1 : 5] * ((double)i + 0.5);
        if (values)
            metadata_set_cells(&array->metadata, is_x ? REGION_VARIABLE "x" : REGION_VARIABLE "y",
                               SRUAR_FLOAT, sizeof *values, values, count);
        metadata_set_text(&array->metadata,
                          is_x ? REGION_VARIABLE "x:axis" : REGION_VARIABLE "y:axis",
                          is_x ? "X" : "Y");
        free(values);
    }
}

bool netcdf_output_create(struct format_output *output)
{
    struct netcdf_variable *writer = output->state;
    struct format_array *array = &output->array;
    if (code_of(&array->type) == NC_NAT)
        return format_refuse_type(output);
    add_coordinates(array);
    metadata_settle_fill(&array->metadata, &array->type);
    int dimensions[SRUAR_MAX_AXES];
    char name[NAME_BYTES];
    make_legal(output->export.name ? output->export.name : "array", SIZE_MAX, name);
    if (!check(output,
               libnetcdf.nc_create(output->export.path, NC_NETCDF4 | NC_CLOBBER, &writer->group)) ||
        !check(output, define_axes(writer->group, array, dimensions)) ||
        !check(output, libnetcdf.nc_def_var(writer->group, name, code_of(&array->type),
                                            (int)array->rank, dimensions, &writer->id)))
        return false;
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 0; i < array->metadata.count; i++)
            if (!check(output, place(output, &array->metadata.items[i], pass)))
                return false;
    return true;
}

bool netcdf_output_write(struct format_output *output, const void *cells, size_t count)
{
    return check(output, netcdf_transfer(output->state, &output->array, NULL, cells, count));
}

bool netcdf_output_complete(struct format_output *output)
{
    return check(output, libnetcdf.nc_close(((struct netcdf_variable *)output->state)->group));
}
