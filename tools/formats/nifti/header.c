/* The members of NIfTI headers, in either version and byte order. */
#include <math.h>
#include <string.h>

#include "../common/bits.h"
#include "nifti_format.h"

const struct nifti_field nifti_plain_numbers[] = {
    NIFTI_FIELD(dim_info),       NIFTI_FIELD(intent_code),
    NIFTI_FIELD(intent_p1),      NIFTI_FIELD(intent_p2),
    NIFTI_FIELD(intent_p3),      NIFTI_FIELD(slice_start),
    NIFTI_FIELD(slice_end),      NIFTI_FIELD(slice_code),
    NIFTI_FIELD(slice_duration), NIFTI_FIELD(xyzt_units),
    NIFTI_FIELD(cal_min),        NIFTI_FIELD(cal_max),
    NIFTI_FIELD(toffset),        NIFTI_FIELD(qform_code),
    NIFTI_FIELD(sform_code),     {0},
};

const struct nifti_field nifti_plain_texts[] = {
    NIFTI_FIELD(descrip),
    NIFTI_FIELD(aux_file),
    NIFTI_FIELD(intent_name),
    {0},
};

const struct nifti_type nifti_types[] = {
    {DT_UINT8, SRUAR_UINT, 1, 1},
    {DT_INT8, SRUAR_INT, 1, 1},
    {DT_UINT16, SRUAR_UINT, 2, 1},
    {DT_INT16, SRUAR_INT, 2, 1},
    {DT_UINT32, SRUAR_UINT, 4, 1},
    {DT_INT32, SRUAR_INT, 4, 1},
    {DT_UINT64, SRUAR_UINT, 8, 1},
    {DT_INT64, SRUAR_INT, 8, 1},
    {DT_FLOAT32, SRUAR_FLOAT, 4, 1},
    {DT_FLOAT64, SRUAR_FLOAT, 8, 1},
    {DT_COMPLEX64, SRUAR_COMPLEX, 8, 1},
    {DT_COMPLEX128, SRUAR_COMPLEX, 16, 1},
    {DT_RGB24, SRUAR_UINT, 1, 3},
    {DT_RGBA32, SRUAR_UINT, 1, 4},
    {0},
};

union number {
    uint64_t bits;
    float single;
    double real;
};

static bool is_version_2(const struct nifti_header *header)
{
    return header->bytes == sizeof(nifti_2_header);
}

double nifti_get(const struct nifti_header *header, const struct nifti_field *field, size_t index)
{
    size_t bytes = field->in[is_version_2(header)].bytes;
    const uint8_t *data = header->data + field->in[is_version_2(header)].offset + index * bytes;
    union number number = {bits_load(data, bytes, header->big_endian)};
    if (field->in[is_version_2(header)].is_real)
        return bytes == sizeof(float) ? number.single : number.real;
    return (double)bits_signed(number.bits, 8 * (unsigned)bytes);
}

void nifti_put(struct nifti_header *header, const struct nifti_field *field, size_t index,
               double value)
{
    size_t bytes = field->in[is_version_2(header)].bytes;
    union number number = {.real = value};
    if (!field->in[is_version_2(header)].is_real)
        number.bits = (uint64_t)llrint(value);
    else if (bytes == sizeof(float))
        number.single = (float)value;
    memcpy(header->data + field->in[is_version_2(header)].offset + index * bytes, &number, bytes);
}

static const uint8_t *magic_of(const struct nifti_header *header)
{
    return header->data + (is_version_2(header) ? offsetof(nifti_2_header, magic)
                                                : offsetof(nifti_1_header, magic));
}

bool nifti_take_header(const uint8_t *head, size_t bytes, struct nifti_header *header)
{
    if (bytes < sizeof(nifti_1_header))
        return false;
    header->big_endian = head[0] == 0;
    header->bytes = bits_load(head, 4, header->big_endian);
    if ((header->bytes != sizeof(nifti_1_header) && !is_version_2(header)) || header->bytes > bytes)
        return false;
    memcpy(header->data, head, header->bytes);
    const uint8_t *magic = magic_of(header);
    return magic[0] == 'n' && (magic[1] == '+' || magic[1] == 'i') &&
           magic[2] == '1' + is_version_2(header) && magic[3] == 0;
}

bool nifti_is_pair(const struct nifti_header *header)
{
    return magic_of(header)[1] == 'i';
}

bool nifti_locate(const struct nifti_header *header, struct format_plain *plain,
                  struct format_error *error)
{
    const double most = 0x1p53;
    double rank = NIFTI_GET(header, dim[0], 0), offset = NIFTI_GET(header, vox_offset, 0);
    if (rank < 1 || rank > NIFTI_MOST_AXES || !(offset >= 0 && offset < most))
        return format_fail(error, "the NIfTI header is corrupt");
    *plain = (struct format_plain){
        .offset = (uint64_t)offset, .big_endian = header->big_endian, .rank = (unsigned)rank};
    /* The standard reads an offset inside the header as the first place after it. */
    if (!nifti_is_pair(header) && plain->offset < header->bytes + sizeof(nifti1_extender))
        plain->offset = header->bytes + sizeof(nifti1_extender);
    for (unsigned axis = 0; axis < plain->rank; axis++) {
        double side = NIFTI_GET(header, dim[0], plain->rank - axis);
        if (side < 1 || side > most)
            return format_fail(error, "the NIfTI header is corrupt: a side is %.0f", side);
        plain->shape[axis] = (uint64_t)side;
    }
    const struct nifti_type *type = nifti_types;
    int code = (int)NIFTI_GET(header, datatype, 0);
    while (type->code && type->code != code)
        type++;
    if (!type->code)
        return format_fail(error, "NIfTI datatype %d%s is not supported", code,
                           code == DT_FLOAT128     ? " (float128)"
                           : code == DT_COMPLEX256 ? " (complex256)"
                                                   : "");
    plain->type = (sruar_type){type->kind, type->bytes, ""};
    if (type->samples > 1)
        plain->shape[plain->rank++] = type->samples;
    return true;
}
