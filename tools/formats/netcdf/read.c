/* Reading a netCDF variable, with its coordinates and the file's attributes. It runs in a child
 * process, whose end closes the file. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../common/band.h"
#include "../common/choice.h"
#include "../common/region.h"
#include "classic.h"
#include "netcdf_format.h"

#define NAME_BYTES (NC_MAX_NAME + 1)
#define PATH_BYTES 2048

struct variable {
    int group, id;
    char name[NAME_BYTES];
    nc_type type;
    int rank;
    int dimensions[NC_MAX_VAR_DIMS];
    uint64_t shape[SRUAR_MAX_AXES]; /* as far as there is room */
};

static bool check(struct format_input *input, int status)
{
    return status == NC_NOERR || format_fail(input->error,
                                             "the netCDF file is corrupt or cut off, or needs a "
                                             "filter that is not installed (%s)",
                                             libnetcdf.nc_strerror(status));
}

static bool inquire(struct format_input *input, int group, int id, struct variable *variable)
{
    *variable = (struct variable){.group = group, .id = id};
    int status = libnetcdf.nc_inq_var(group, id, NULL, NULL, &variable->rank, NULL, NULL);
    if (status == NC_NOERR)
        status = variable->rank > NC_MAX_VAR_DIMS
                     ? NC_EMAXDIMS
                     : libnetcdf.nc_inq_var(group, id, variable->name, &variable->type, NULL,
                                            variable->dimensions, NULL);
    for (int axis = 0; status == NC_NOERR && axis < variable->rank && axis < SRUAR_MAX_AXES;
         axis++) {
        size_t side = 0;
        status = libnetcdf.nc_inq_dim(group, variable->dimensions[axis], NULL, &side);
        variable->shape[axis] = side;
    }
    return check(input, status);
}

/* An enum's cells are its base type's. Kind 0 for strings and the other user types. */
static sruar_type cell_type(int group, nc_type type)
{
    int class = 0;
    nc_type base;
    if (type > NC_STRING &&
        libnetcdf.nc_inq_user_type(group, type, NULL, NULL, &base, NULL, &class) == NC_NOERR &&
        class == NC_ENUM)
        type = base;
    return netcdf_types[type >= 0 && type <= NC_UINT64 ? type : NC_NAT];
}

static int read_attribute(int group, int id, const char *name, const char *key,
                          struct metadata *metadata)
{
    nc_type code;
    size_t count;
    int status = libnetcdf.nc_inq_att(group, id, name, &code, &count);
    sruar_type type = status == NC_NOERR ? cell_type(group, code) : (sruar_type){0};
    if (status != NC_NOERR || (!type.kind && code != NC_STRING))
        return status;
    void *values = calloc(count + 1, code == NC_STRING ? sizeof(char *) : type.bytes);
    status = values ? libnetcdf.nc_get_att(group, id, name, values) : NC_ENOMEM;
    if (status == NC_NOERR && code == NC_STRING) {
        char **texts = values;
        for (size_t i = 0; i < count; i++)
            texts[i] = texts[i] ? texts[i] : calloc(1, 1);
        if (count == 1)
            metadata_set_text(metadata, key, texts[0]);
        else
            metadata_set_texts(metadata, key, (const char *const *)texts, count);
        libnetcdf.nc_free_string(count, texts);
    } else if (status == NC_NOERR && code == NC_CHAR && strcmp(name, "_FillValue") != 0) {
        metadata_set_chars(metadata, key, values, count);
    } else if (status == NC_NOERR) {
        metadata_set_cells(metadata, key, type.kind, type.bytes, values, count);
    }
    free(values);
    return status;
}

static bool read_attributes(struct format_input *input, int group, int id, const char *prefix)
{
    int count, status = libnetcdf.nc_inq_varnatts(group, id, &count);
    for (int i = 0; status == NC_NOERR && i < count; i++) {
        char name[NAME_BYTES], key[3 * NAME_BYTES];
        if ((status = libnetcdf.nc_inq_attname(group, id, i, name)) != NC_NOERR)
            break;
        snprintf(key, sizeof key, "%s%s", prefix, name);
        status = read_attribute(group, id, name, key, &input->array.metadata);
    }
    return check(input, status);
}

static bool list_variables(struct format_input *input, int group, const char *path,
                           struct choice *choice)
{
    struct metadata bounds = {0}; /* its keys are the variables that hold other variables' bounds */
    struct variable variable;
    char text[PATH_BYTES];
    int count;
    bool going = check(input, libnetcdf.nc_inq_nvars(group, &count));
    for (int id = 0; going && id < count; id++) {
        read_attribute(group, id, "bounds", " ", &bounds);
        if (metadata_text(&bounds, " "))
            metadata_set_text(&bounds, metadata_text(&bounds, " "), "");
    }
    for (int id = 0; going && id < count && (going = inquire(input, group, id, &variable)); id++) {
        snprintf(text, sizeof text, "%s/%s", path, variable.name);
        unsigned rank = variable.rank < SRUAR_MAX_AXES ? (unsigned)variable.rank : SRUAR_MAX_AXES;
        struct candidate *added = choice_add(choice, text, rank, variable.shape);
        if (!added)
            break;
        added->handle[0] = group;
        added->handle[1] = id;
        /* Two axes of characters are a list of names. */
        added->is_main &=
            !metadata_find(&bounds, variable.name) && (variable.type != NC_CHAR || rank > 2);
    }
    metadata_free(&bounds);
    return going;
}

static bool list_group(struct format_input *input, int group, const char *path,
                       struct choice *choice)
{
    int count;
    if (!list_variables(input, group, path, choice) ||
        !check(input, libnetcdf.nc_inq_grps(group, &count, NULL)))
        return false;
    int *groups = calloc((size_t)count + 1, sizeof *groups);
    bool going = check(input, groups ? libnetcdf.nc_inq_grps(group, NULL, groups) : NC_ENOMEM);
    for (int i = 0; going && groups && i < count; i++) {
        char name[NAME_BYTES] = "", inner[PATH_BYTES];
        going = check(input, libnetcdf.nc_inq_grpname(groups[i], name));
        snprintf(inner, sizeof inner, "%s/%s", path, name);
        going = going && list_group(input, groups[i], inner, choice);
    }
    free(groups);
    return going;
}

/* Keeps a coordinate or scalar variable as attributes. */
static bool keep_variable(struct format_input *input, const struct variable *variable)
{
    char key[2 * NAME_BYTES];
    sruar_type type = cell_type(variable->group, variable->type);
    size_t count = variable->rank ? variable->shape[0] : 1;
    if (type.kind && type.kind != SRUAR_BYTES && count <= REGION_MOST_COORDINATES) {
        void *values = calloc(count + 1, type.bytes);
        int status =
            values ? libnetcdf.nc_get_var(variable->group, variable->id, values) : NC_ENOMEM;
        snprintf(key, sizeof key, REGION_VARIABLE "%s", variable->name);
        if (status == NC_NOERR)
            metadata_set(&input->array.metadata,
                         &(sruar_attribute){key, type, variable->rank > 0, count, values});
        free(values);
        if (!check(input, status))
            return false;
    }
    snprintf(key, sizeof key, REGION_VARIABLE "%s:", variable->name);
    return read_attributes(input, variable->group, variable->id, key);
}

static bool describes(const struct format_array *array, const struct variable *chosen,
                      const struct variable *other)
{
    if (other->group == chosen->group && other->id == chosen->id)
        return false;
    for (unsigned axis = 0; other->rank == 1 && axis < array->rank; axis++) {
        const char *name = metadata_axis(&array->metadata, array->rank, axis);
        if (other->dimensions[0] == chosen->dimensions[axis] && name &&
            strcmp(name, other->name) == 0)
            return true;
    }
    return other->rank == 0;
}

/* From the root inwards, so that what is nearer to the variable wins. */
static bool read_surroundings(struct format_input *input, int group, const struct variable *chosen)
{
    int parent, count;
    if (libnetcdf.nc_inq_grp_parent(group, &parent) == NC_NOERR &&
        !read_surroundings(input, parent, chosen))
        return false;
    if (!read_attributes(input, group, NC_GLOBAL, METADATA_GLOBAL) ||
        !check(input, libnetcdf.nc_inq_nvars(group, &count)))
        return false;
    for (int id = 0; id < count; id++) {
        struct variable other;
        if (!inquire(input, group, id, &other) ||
            (describes(&input->array, chosen, &other) && !keep_variable(input, &other)))
            return false;
    }
    return true;
}

static bool read_enum(struct format_input *input, const struct variable *variable)
{
    const sruar_type *type = &input->array.type;
    size_t count = 0;
    int status =
        libnetcdf.nc_inq_user_type(variable->group, variable->type, NULL, NULL, NULL, &count, NULL);
    char *labels = calloc(count + 1, NAME_BYTES), *values = calloc(count + 1, type->bytes),
         *next = labels;
    status = labels && values ? status : NC_ENOMEM;
    for (size_t i = 0; status == NC_NOERR && i < count; i++, next += strlen(next) + 1)
        status = libnetcdf.nc_inq_enum_member(variable->group, variable->type, (int)i, next,
                                              values + i * type->bytes);
    if (status == NC_NOERR) {
        metadata_set(&input->array.metadata,
                     &(sruar_attribute){"enum_names", {SRUAR_TEXT, 0, ""}, true, count, labels});
        metadata_set(&input->array.metadata,
                     &(sruar_attribute){"enum_values", *type, true, count, values});
    }
    free(labels);
    free(values);
    return check(input, status);
}

static void size_cache(const struct format_array *array, const struct variable *variable)
{
    size_t sides[SRUAR_MAX_AXES];
    uint64_t chunk[SRUAR_MAX_AXES];
    int storage;
    if (libnetcdf.nc_inq_var_chunking(variable->group, variable->id, &storage, sides) != NC_NOERR ||
        storage != NC_CHUNKED)
        return;
    for (unsigned axis = 0; axis < array->rank; axis++)
        chunk[axis] = sides[axis];
    libnetcdf.nc_set_var_chunk_cache(variable->group, variable->id, band_cache_bytes(array, chunk),
                                     BAND_CACHE_SLOTS, 1);
}

static bool describe(struct format_input *input, const struct variable *variable)
{
    struct format_array *array = &input->array;
    array->type = cell_type(variable->group, variable->type);
    if (!array->type.kind)
        return format_fail(input->error, "%s holds %s, which sruar does not store", input->path,
                           variable->type == NC_STRING
                               ? "variable-length strings"
                               : "a compound, opaque or variable-length type");
    if (variable->rank > SRUAR_MAX_AXES)
        return format_fail(input->error, "%s has %d axes; the most is %d", input->path,
                           variable->rank, SRUAR_MAX_AXES);
    char texts[SRUAR_MAX_AXES][NAME_BYTES];
    const char *axes[SRUAR_MAX_AXES];
    for (; array->rank < (unsigned)variable->rank; array->rank++) {
        array->shape[array->rank] = variable->shape[array->rank];
        axes[array->rank] = texts[array->rank];
        if (!check(input, libnetcdf.nc_inq_dim(variable->group, variable->dimensions[array->rank],
                                               texts[array->rank], NULL)))
            return false;
    }
    size_cache(array, variable);
    if (!read_attributes(input, variable->group, variable->id, ""))
        return false;
    metadata_set_texts(&array->metadata, METADATA_AXES, axes, array->rank);
    return (variable->type <= NC_STRING || read_enum(input, variable)) &&
           read_surroundings(input, variable->group, variable);
}

static bool open_file(struct format_input *input, int *root)
{
    struct stream_file file;
    uint8_t magic[4];
    if (!stream_to_file(input->stream, &file))
        return false;
    struct format_probe probe = {
        .head = magic, .bytes = file.bytes, .read = stream_file_read, .context = &file};
    if (stream_file_read(&file, 0, magic, sizeof magic) && netcdf_is_classic(magic, sizeof magic) &&
        !netcdf_check_classic(&probe, input->error))
        return false;
    return check(input, libnetcdf.nc_open(file.path, NC_NOWRITE, root));
}

bool netcdf_input_open(struct format_input *input, const char *pick)
{
    struct netcdf_variable *reader = input->state;
    struct choice choice = {0};
    struct variable variable;
    int root;
    const struct candidate *found = open_file(input, &root) && list_group(input, root, "", &choice)
                                        ? choice_pick(&choice, input, pick)
                                        : NULL;
    if (found)
        *reader = (struct netcdf_variable){(int)found->handle[0], (int)found->handle[1], 0};
    bool done =
        found && inquire(input, reader->group, reader->id, &variable) && describe(input, &variable);
    choice_free(&choice);
    return done;
}

bool netcdf_input_read(struct format_input *input, void *cells, size_t count)
{
    return check(input, netcdf_transfer(input->state, &input->array, cells, NULL, count));
}
