/* Composing a NIfTI header: version 1, or version 2 where a side needs it. Attributes that have no
 * member of their own become comment extensions. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../common/note.h"
#include "nifti_format.h"

#define EXTENSION_ALIGNMENT 16

static bool is_named(const struct format_array *array, unsigned axis, const char *wanted)
{
    const char *name = metadata_axis(&array->metadata, array->rank, axis);
    return name && strcmp(name, wanted) == 0;
}

static const struct nifti_type *find_type(const struct format_array *array)
{
    unsigned last = array->rank - 1;
    uint64_t samples =
        array->rank > 1 && is_named(array, last, METADATA_SAMPLE_AXIS) ? array->shape[last] : 1;
    const struct nifti_type *found = NULL;
    for (const struct nifti_type *type = nifti_types; type->code; type++)
        if (type->kind == array->type.kind && type->bytes == array->type.bytes &&
            (type->samples == 1 || type->samples == samples))
            found = type;
    return found;
}

static bool put_shape(struct format_output *output, struct nifti_header *header)
{
    static const char *const usual_names[] = {"x", "y", "z", "time", "u", "v", "w"};
    struct format_array *array = &output->array;
    const struct nifti_type *type = find_type(array);
    if (!type)
        return format_refuse_type(output);
    uint64_t sides[SRUAR_MAX_AXES + 3], longest = 0, cells;
    unsigned rank = 0;
    bool has_usual_names = true, is_placed = metadata_find(&array->metadata, "nifti_pixdim");
    for (unsigned axis = array->rank - (type->samples > 1); axis--;) {
        /* The first three axes are space: a slice through time keeps an axis of length one. */
        while (is_placed && rank < 3 && is_named(array, axis, "time"))
            sides[rank++] = 1;
        has_usual_names &= rank < NIFTI_MOST_AXES && is_named(array, axis, usual_names[rank]);
        sides[rank++] = array->shape[axis];
        longest = array->shape[axis] > longest ? array->shape[axis] : longest;
    }
    if (rank < 1 || rank > NIFTI_MOST_AXES || !format_count_cells(array, &cells) || !cells)
        return format_fail(output->error, "NIfTI holds 1 to 7 axes, none empty; try .npy");
    if (has_usual_names || rank > array->rank)
        metadata_remove(&array->metadata, METADATA_AXES);
    if (longest > INT16_MAX) {
        header->bytes = sizeof(nifti_2_header);
        memcpy(header->data + offsetof(nifti_2_header, magic), "n+2\0\r\n\x1a\n", 8);
    } else {
        header->bytes = sizeof(nifti_1_header);
        memcpy(header->data + offsetof(nifti_1_header, magic), "n+1", 4);
    }
    NIFTI_PUT(header, sizeof_hdr, 0, (double)header->bytes);
    NIFTI_PUT(header, datatype, 0, type->code);
    NIFTI_PUT(header, bitpix, 0, 8 * type->bytes * type->samples);
    NIFTI_PUT(header, dim[0], 0, rank);
    for (unsigned i = 0; i < NIFTI_MOST_AXES; i++)
        NIFTI_PUT(header, dim[0], 1 + i, i < rank ? (double)sides[i] : 1);
    return true;
}

/* Each of these takes the attributes that it has placed out of the list. */
static bool take_reals(struct metadata *metadata, const char *key, double *values, size_t count)
{
    bool found = metadata_reals(metadata, key, values, count);
    if (found)
        metadata_remove(metadata, key);
    return found;
}

static void put_members(struct metadata *metadata, struct nifti_header *header)
{
    double value, slope = 1, intercept = 0;
    take_reals(metadata, "scale_factor", &slope, 1);
    take_reals(metadata, "add_offset", &intercept, 1);
    NIFTI_PUT(header, scl_slope, 0, slope);
    NIFTI_PUT(header, scl_inter, 0, intercept);
    /* Version 1 rounds them to float32, so the exact values go along as text. */
    if (NIFTI_GET(header, scl_slope, 0) != slope || NIFTI_GET(header, scl_inter, 0) != intercept)
        metadata_set_scaling(metadata, slope, intercept);
    for (const struct nifti_field *field = nifti_plain_numbers; field->key; field++)
        if (take_reals(metadata, field->key, &value, 1))
            nifti_put(header, field, 0, value);
    size_t version = header->bytes == sizeof(nifti_2_header);
    for (const struct nifti_field *field = nifti_plain_texts; field->key; field++) {
        const char *text = metadata_text(metadata, field->key);
        size_t bytes = text ? strlen(text) : 0;
        if (text && bytes <= field->in[version].bytes) {
            memcpy(header->data + field->in[version].offset, text, bytes);
            metadata_remove(metadata, field->key);
        }
    }
}

static void put_geometry(struct metadata *metadata, struct nifti_header *header)
{
    double pixdim[1 + NIFTI_MOST_AXES] = {1, 1, 1, 1, 1, 1, 1, 1}, q[6], affine[16];
    nifti_dmat44 qform;
    bool has_pixdim = take_reals(metadata, "nifti_pixdim", pixdim + 1, NIFTI_MOST_AXES);
    bool has_qform = take_reals(metadata, "nifti_qform", (double *)&qform, 16);
    if (has_qform) {
        libnifti.nifti_dmat44_to_quatern(qform, &q[0], &q[1], &q[2], &q[3], &q[4], &q[5], NULL,
                                         NULL, NULL, &pixdim[0]);
        for (size_t i = 0; i < 6; i++)
            NIFTI_PUT(header, quatern_b, i, q[i]);
    }
    if (take_reals(metadata, "affine", affine, 16)) {
        for (size_t i = 0; i < 12; i++)
            NIFTI_PUT(header, srow_x[0], i, affine[i]);
        for (size_t i = 0; i < 3 && !has_pixdim; i++)
            pixdim[1 + i] = hypot(hypot(affine[i], affine[4 + i]), affine[8 + i]);
        if (!has_qform && NIFTI_GET(header, sform_code, 0) <= 0)
            NIFTI_PUT(header, sform_code, 0, NIFTI_XFORM_ALIGNED_ANAT);
    }
    for (size_t i = 0; i <= NIFTI_MOST_AXES; i++)
        NIFTI_PUT(header, pixdim[0], i, pixdim[i]);
}

static void put_extension(FILE *out, int32_t code, const void *data, size_t bytes)
{
    int32_t prefix[2] = {0, code};
    size_t padding = (0 - sizeof prefix - bytes) % EXTENSION_ALIGNMENT;
    prefix[0] = (int32_t)(sizeof prefix + bytes + padding);
    fwrite(prefix, sizeof prefix, 1, out);
    fwrite(data, 1, bytes, out);
    fwrite((char[EXTENSION_ALIGNMENT]){0}, 1, padding, out);
}

static bool put_extensions(struct metadata *metadata, FILE *out)
{
    const char *codes_key = NIFTI_EXTENSION_PREFIX "codes";
    const sruar_attribute *codes;
    double code;
    for (size_t i = 0;
         (codes = metadata_find(metadata, codes_key)) && metadata_number(codes, i, &code); i++) {
        char key[48];
        snprintf(key, sizeof key, NIFTI_EXTENSION_PREFIX "%zu", i);
        const sruar_attribute *item = metadata_find(metadata, key);
        if (item)
            put_extension(out, (int32_t)lrint(code), item->values,
                          metadata_value_bytes(item) - (metadata_text(metadata, key) != NULL));
        metadata_remove(metadata, key);
    }
    metadata_remove(metadata, codes_key);
    for (size_t i = 0; i < metadata->count; i++) {
        char *value = note_write(&metadata->items[i]), *text;
        int bytes = value ? asprintf(&text, NIFTI_NOTE "%s=%s", metadata->items[i].key, value) : -1;
        free(value);
        if (bytes < 0)
            return false;
        put_extension(out, NIFTI_ECODE_COMMENT, text, (size_t)bytes);
        free(text);
    }
    return true;
}

bool nifti_compose(struct format_output *output, char **data, size_t *bytes)
{
    struct metadata *metadata = &output->array.metadata;
    struct nifti_header header = {.bytes = 0};
    *data = NULL;
    if (!put_shape(output, &header))
        return false;
    put_members(metadata, &header);
    put_geometry(metadata, &header);
    FILE *out = open_memstream(data, bytes);
    if (!out)
        return format_no_memory(output->error);
    fwrite(header.data, header.bytes, 1, out);
    fwrite(&(nifti1_extender){{(char)(metadata->count != 0)}}, sizeof(nifti1_extender), 1, out);
    bool done = put_extensions(metadata, out) && !ferror(out);
    if (fclose(out) != 0 || !done)
        return format_no_memory(output->error);
    NIFTI_PUT(&header, vox_offset, 0, (double)*bytes);
    memcpy(*data, header.data, header.bytes);
    return true;
}
