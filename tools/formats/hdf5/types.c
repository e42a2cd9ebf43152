/* Between HDF5's types and ours, by h5py's conventions for bool, float16 and complex. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "hdf5_format.h"

static hid_t make_integer(bool is_signed, uint32_t bytes)
{
    const hid_t *types[2][4] = {
        {libhdf5.H5T_STD_U8LE_g, libhdf5.H5T_STD_U16LE_g, libhdf5.H5T_STD_U32LE_g,
         libhdf5.H5T_STD_U64LE_g},
        {libhdf5.H5T_STD_I8LE_g, libhdf5.H5T_STD_I16LE_g, libhdf5.H5T_STD_I32LE_g,
         libhdf5.H5T_STD_I64LE_g},
    };
    return libhdf5.H5Tcopy(*types[is_signed][__builtin_ctz(bytes)]);
}

static hid_t make_float(uint32_t bytes)
{
    hid_t type =
        libhdf5.H5Tcopy(bytes == 8 ? *libhdf5.H5T_IEEE_F64LE_g : *libhdf5.H5T_IEEE_F32LE_g);
    if (bytes == 2) {
        libhdf5.H5Tset_fields(type, 15, 10, 5, 0, 10);
        libhdf5.H5Tset_size(type, 2);
        libhdf5.H5Tset_ebias(type, 15);
    }
    return type;
}

static hid_t make_complex(uint32_t bytes, const char *real, const char *imaginary)
{
    hid_t part = make_float(bytes / 2), type = libhdf5.H5Tcreate(H5T_COMPOUND, bytes);
    libhdf5.H5Tinsert(type, real, 0, part);
    libhdf5.H5Tinsert(type, imaginary, bytes / 2, part);
    hdf5_drop(part);
    return type;
}

hid_t hdf5_make_type(const sruar_type *type)
{
    hid_t made;
    switch (type->kind) {
    case SRUAR_BOOL:
        made = libhdf5.H5Tenum_create(*libhdf5.H5T_STD_I8LE_g);
        libhdf5.H5Tenum_insert(made, "FALSE", &(int8_t){0});
        libhdf5.H5Tenum_insert(made, "TRUE", &(int8_t){1});
        return made;
    case SRUAR_INT:
    case SRUAR_UINT:
        return make_integer(type->kind == SRUAR_INT, type->bytes);
    case SRUAR_FLOAT:
        return make_float(type->bytes);
    case SRUAR_COMPLEX:
        return make_complex(type->bytes, "r", "i");
    case SRUAR_BYTES:
        made = libhdf5.H5Tcopy(*libhdf5.H5T_C_S1_g);
        libhdf5.H5Tset_size(made, type->bytes);
        libhdf5.H5Tset_strpad(made, H5T_STR_NULLPAD);
        return made;
    case SRUAR_TEXT:
        made = libhdf5.H5Tcopy(*libhdf5.H5T_C_S1_g);
        libhdf5.H5Tset_size(made, H5T_VARIABLE);
        libhdf5.H5Tset_cset(made, H5T_CSET_UTF8);
        return made;
    default:
        return -1;
    }
}

static bool is_ieee(hid_t stored)
{
    size_t bytes = libhdf5.H5Tget_size(stored), sign, exponent_at, exponent_bits, fraction_at,
           fraction_bits;
    return libhdf5.H5Tget_class(stored) == H5T_FLOAT &&
           libhdf5.H5Tget_fields(stored, &sign, &exponent_at, &exponent_bits, &fraction_at,
                                 &fraction_bits) >= 0 &&
           ((bytes == 2 && fraction_bits == 10) || (bytes == 4 && fraction_bits == 23) ||
            (bytes == 8 && fraction_bits == 52));
}

/* Gives the names of a type's two members, for H5free_memory; otherwise NULL. */
static bool get_pair(hid_t stored, char *names[2])
{
    bool is_pair = libhdf5.H5Tget_nmembers(stored) == 2;
    for (unsigned i = 0; i < 2; i++)
        names[i] = is_pair ? libhdf5.H5Tget_member_name(stored, i) : NULL;
    return names[0] && names[1];
}

static hid_t match_complex(hid_t stored, sruar_type *type)
{
    char *names[2];
    hid_t made = -1;
    if (get_pair(stored, names) &&
        (strcasecmp(names[0], "r") == 0 || strncasecmp(names[0], "re", 2) == 0) &&
        (strcasecmp(names[1], "i") == 0 || strncasecmp(names[1], "im", 2) == 0)) {
        hid_t real = libhdf5.H5Tget_member_type(stored, 0),
              imaginary = libhdf5.H5Tget_member_type(stored, 1);
        size_t bytes = libhdf5.H5Tget_size(real);
        *type = (sruar_type){SRUAR_COMPLEX, 2 * (uint32_t)bytes, ""};
        if (is_ieee(real) && is_ieee(imaginary) && bytes >= 4 &&
            libhdf5.H5Tget_size(imaginary) == bytes)
            made = make_complex(type->bytes, names[0], names[1]);
        hdf5_drop(real);
        hdf5_drop(imaginary);
    }
    libhdf5.H5free_memory(names[0]);
    libhdf5.H5free_memory(names[1]);
    return made;
}

static hid_t match_enum(hid_t stored, sruar_type *type, const char **what)
{
    char *names[2];
    hid_t base = libhdf5.H5Tget_super(stored), made = hdf5_match_type(base, type, what);
    uint8_t values[2] = {0};
    hdf5_drop(base);
    if (get_pair(stored, names) && libhdf5.H5Tget_size(stored) == 1 &&
        strcmp(names[0], "FALSE") == 0 && strcmp(names[1], "TRUE") == 0 &&
        libhdf5.H5Tget_member_value(stored, 0, &values[0]) >= 0 &&
        libhdf5.H5Tget_member_value(stored, 1, &values[1]) >= 0 && values[0] == 0 && values[1] == 1)
        type->kind = SRUAR_BOOL;
    libhdf5.H5free_memory(names[0]);
    libhdf5.H5free_memory(names[1]);
    return made;
}

hid_t hdf5_match_type(hid_t stored, sruar_type *type, const char **what)
{
    size_t bytes = libhdf5.H5Tget_size(stored);
    *type = (sruar_type){0, bytes <= 1 ? 1 : bytes <= 2 ? 2 : bytes <= 4 ? 4 : 8, ""};
    *what = "a reference, opaque, array or variable-length type";
    switch (libhdf5.H5Tget_class(stored)) {
    case H5T_INTEGER:
        *what = "integers of over 64 bits";
        type->kind = libhdf5.H5Tget_sign(stored) == H5T_SGN_NONE ? SRUAR_UINT : SRUAR_INT;
        return bytes <= 8 ? hdf5_make_type(type) : -1;
    case H5T_BITFIELD:
        type->kind = SRUAR_UINT;
        return bytes == 1 ? libhdf5.H5Tcopy(stored) : -1;
    case H5T_FLOAT:
        *what = "floats other than float16, float32 and float64";
        type->kind = SRUAR_FLOAT;
        return is_ieee(stored) ? hdf5_make_type(type) : -1;
    case H5T_ENUM:
        return match_enum(stored, type, what);
    case H5T_COMPOUND:
        *what = "a compound type";
        return match_complex(stored, type);
    case H5T_STRING:
        *what = "variable-length strings";
        *type = libhdf5.H5Tis_variable_str(stored) > 0
                    ? (sruar_type){SRUAR_TEXT, 0, ""}
                    : (sruar_type){SRUAR_BYTES, (uint32_t)bytes, ""};
        return bytes && bytes <= INT32_MAX ? libhdf5.H5Tcopy(stored) : -1;
    default:
        return -1;
    }
}

void hdf5_describe_enum(hid_t stored, const sruar_type *type, struct metadata *metadata)
{
    int members = libhdf5.H5Tget_nmembers(stored);
    if (members <= 0 || libhdf5.H5Tget_size(stored) != type->bytes)
        return;
    size_t count = 0;
    char **names = calloc((size_t)members, sizeof *names),
         *values = calloc((size_t)members, type->bytes);
    for (; names && values && count < (size_t)members; count++)
        if (libhdf5.H5Tget_member_value(stored, (unsigned)count, values + count * type->bytes) <
                0 ||
            !(names[count] = libhdf5.H5Tget_member_name(stored, (unsigned)count)))
            break;
    metadata->failed |= count < (size_t)members;
    if (libhdf5.H5Tget_order(stored) == H5T_ORDER_BE)
        format_swap(type, values, count);
    metadata_set_texts(metadata, "enum_names", (const char *const *)names, count);
    metadata_set(metadata, &(sruar_attribute){"enum_values", *type, true, count, values});
    while (count)
        libhdf5.H5free_memory(names[--count]);
    free(names);
    free(values);
}
