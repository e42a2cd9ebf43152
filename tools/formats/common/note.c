/* Attributes as text, for formats whose only free place holds text. */
#include "note.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bits.h"

char *note_real(double value, char text[NOTE_REAL_BYTES])
{
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, NOTE_REAL_BYTES, "%.*g", digits, isnan(value) ? NAN : value);
        if (strtod(text, NULL) == value)
            break;
    }
    return text;
}

static double from_half(uint64_t bits)
{
    int exponent = (int)(bits >> 10 & 31);
    double fraction = (double)(bits & 1023);
    double size = exponent == 31 ? (fraction ? NAN : INFINITY)
                  : exponent     ? ldexp(fraction + 1024, exponent - 25)
                                 : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

static void put_real(FILE *out, const uint8_t *cell, uint32_t bytes)
{
    double value;
    char text[NOTE_REAL_BYTES];
    if (!metadata_number(&(sruar_attribute){"", {SRUAR_FLOAT, bytes, ""}, false, 1, cell}, 0,
                         &value))
        value = from_half(bits_load(cell, 2, false));
    fputs(note_real(value, text), out);
}

static void put_code_point(FILE *out, uint32_t code)
{
    int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    fputc((int)((more ? 0xff80U >> more & 0xff : 0) | code >> 6 * more), out);
    while (more--)
        fputc((int)(0x80 | (code >> 6 * more & 0x3f)), out);
}

/* Returns the cell's size. */
static size_t put_cell(FILE *out, const sruar_type *type, const uint8_t *cell)
{
    switch (type->kind) {
    case SRUAR_TEXT:
        fputs((const char *)cell, out);
        return strlen((const char *)cell) + 1;
    case SRUAR_BYTES:
    case SRUAR_UNICODE:
        for (size_t at = 0, width = type->kind == SRUAR_BYTES ? 1 : 4; at < type->bytes;
             at += width)
            if (bits_load(cell + at, width, false))
                put_code_point(out, (uint32_t)bits_load(cell + at, width, false));
        break;
    case SRUAR_FLOAT:
        put_real(out, cell, type->bytes);
        break;
    case SRUAR_COMPLEX:
        fputc('(', out);
        put_real(out, cell, type->bytes / 2);
        fputc(',', out);
        put_real(out, cell + type->bytes / 2, type->bytes / 2);
        fputc(')', out);
        break;
    case SRUAR_BOOL:
    case SRUAR_UINT:
        fprintf(out, "%" PRIu64, bits_load(cell, type->bytes, false));
        break;
    default:
        fprintf(out, "%" PRId64 "%s%s",
                bits_signed(bits_load(cell, type->bytes, false), 8 * type->bytes),
                type->unit[0] ? " " : "", type->unit);
    }
    return type->bytes;
}

char *note_write(const sruar_attribute *attribute)
{
    char *text = NULL;
    size_t bytes;
    FILE *out = open_memstream(&text, &bytes);
    if (!out)
        return NULL;
    const uint8_t *cell = attribute->values;
    fputs(attribute->is_list ? "{" : "", out);
    for (size_t i = 0; i < attribute->count; i++) {
        fputs(i ? "," : "", out);
        cell += put_cell(out, &attribute->type, cell);
    }
    fputs(attribute->is_list ? "}" : "", out);
    bool failed = ferror(out);
    if (fclose(out) == 0 && !failed)
        return text;
    free(text);
    return NULL;
}

/* The type of the numbers that a key holds; kind 0 for text. */
static sruar_type number_type(const char *key)
{
    static const char *const reals[] = {
        "scale_factor", "add_offset",   "missing_value", "valid_range", "valid_min",
        "valid_max",    "flag_values",  "flag_masks",    "sample_max",  "enum_values",
        "band_scales",  "band_offsets", "geotransform",  "geo_doubles", "geo_tiepoints",
        "geo_rpc",      "affine",       "resolution",    "nifti_qform", "nifti_pixdim",
    };
    for (size_t i = 0; i < sizeof reals / sizeof *reals; i++)
        if (strcmp(key, reals[i]) == 0)
            return (sruar_type){SRUAR_FLOAT, 8, ""};
    if (strcmp(key, "palette") == 0 || strcmp(key, "geo_keys") == 0)
        return (sruar_type){SRUAR_UINT, 2, ""};
    if (strcmp(key, "palette_alpha") == 0 || strcmp(key, "icc_profile") == 0)
        return (sruar_type){SRUAR_UINT, 1, ""};
    return (sruar_type){0};
}

static bool read_numbers(struct metadata *metadata, const char *key, sruar_type type,
                         const char *text)
{
    bool is_list = *text == '{', valid = true;
    uint8_t *values = malloc((strlen(text) / 2 + 1) * type.bytes);
    if (!values)
        return false;
    size_t count = 0;
    char *end;
    for (const char *next = text + is_list; valid; next = end + 1) {
        double value = strtod(next, &end);
        valid =
            end != next && (type.kind == SRUAR_FLOAT ||
                            (value >= 0 && value < 1 << 8 * type.bytes && value == floor(value)));
        if (valid && type.kind == SRUAR_FLOAT)
            memcpy(values + type.bytes * count++, &value, type.bytes);
        else if (valid)
            memcpy(values + type.bytes * count++, &(uint16_t){(uint16_t)value}, type.bytes);
        if (!is_list || *end != ',')
            break;
    }
    valid = valid && strcmp(end, is_list ? "}" : "") == 0;
    if (valid && type.kind == SRUAR_UINT && strcmp(key, "palette") == 0) {
        bool is_narrow = true;
        for (size_t i = 0; i < count; i++)
            is_narrow = is_narrow && values[2 * i + 1] == 0;
        for (size_t i = 0; is_narrow && i < count; i++)
            values[i] = values[2 * i];
        type.bytes = is_narrow ? 1 : 2;
    }
    if (valid)
        metadata_set(metadata, &(sruar_attribute){key, type, is_list, count, values});
    free(values);
    return valid;
}

static bool read_names(struct metadata *metadata, const char *key, const char *text)
{
    size_t length = strlen(text), count = 0;
    char *copy = *text == '{' && text[length - 1] == '}' ? strndup(text + 1, length - 2) : NULL;
    const char *names[SRUAR_MAX_AXES];
    char *rest = copy;
    while (rest && count < SRUAR_MAX_AXES)
        names[count++] = strsep(&rest, ",");
    bool valid = copy && !rest;
    if (valid)
        metadata_set_texts(metadata, key, names, count);
    free(copy);
    return valid;
}

static bool read_fill(struct metadata *metadata, const sruar_type *cells, const char *text)
{
    char *end;
    if (cells->bytes == 8 &&
        (cells->kind == SRUAR_INT || (cells->kind == SRUAR_UINT && *text != '-'))) {
        errno = 0;
        uint64_t bits =
            cells->kind == SRUAR_INT ? (uint64_t)strtoll(text, &end, 10) : strtoull(text, &end, 10);
        if (!errno && end != text && !*end) {
            metadata_set_cells(metadata, "_FillValue", cells->kind, 8, &bits, 1);
            return true;
        }
    }
    double value = strtod(text, &end);
    if (end == text || end[strspn(end, " ")])
        return false;
    metadata_set_fill(metadata, cells, value);
    return true;
}

void note_read(struct metadata *metadata, const sruar_type *cells, const char *key,
               const char *text)
{
    sruar_type type = number_type(key);
    if (!*key || (type.kind && read_numbers(metadata, key, type, text)) ||
        (strcmp(key, METADATA_AXES) == 0 && read_names(metadata, key, text)) ||
        (strcmp(key, "_FillValue") == 0 && read_fill(metadata, cells, text)))
        return;
    /* A key from a file need not be UTF-8 either. */
    struct metadata cleaned = {0};
    metadata_set_text(&cleaned, "key", key);
    if (cleaned.failed)
        metadata->failed = true;
    else
        metadata_set_text(metadata, metadata_text(&cleaned, "key"), text);
    metadata_free(&cleaned);
}
