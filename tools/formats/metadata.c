/* A list of typed attributes that owns its keys and values. */
#include "metadata.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An attribute's values and key share one allocation, which starts with the values. */
static void release(sruar_attribute *attribute)
{
    free((void *)attribute->values);
}

void metadata_free(struct metadata *metadata)
{
    for (size_t i = 0; i < metadata->count; i++)
        release(&metadata->items[i]);
    free(metadata->items);
    *metadata = (struct metadata){0};
}

size_t metadata_value_bytes(const sruar_attribute *attribute)
{
    if (attribute->type.kind != SRUAR_TEXT)
        return attribute->count * attribute->type.bytes;
    size_t bytes = 0;
    for (size_t i = 0; i < attribute->count; i++)
        bytes += strlen((const char *)attribute->values + bytes) + 1;
    return bytes;
}

static size_t index_of(const struct metadata *metadata, const char *key)
{
    size_t i = 0;
    while (i < metadata->count && strcmp(metadata->items[i].key, key) != 0)
        i++;
    return i;
}

static bool make_room(struct metadata *metadata)
{
    if (metadata->count < metadata->capacity)
        return true;
    size_t capacity = 2 * metadata->capacity + 16;
    sruar_attribute *items = realloc(metadata->items, capacity * sizeof *items);
    if (!items)
        return false;
    metadata->items = items;
    metadata->capacity = capacity;
    return true;
}

void metadata_set(struct metadata *metadata, const sruar_attribute *attribute)
{
    sruar_attribute copy = *attribute;
    size_t bytes = metadata_value_bytes(&copy), key_bytes = strlen(copy.key) + 1;
    char *block = malloc(bytes + key_bytes);
    if (!block || !make_room(metadata)) {
        free(block);
        metadata->failed = true;
        return;
    }
    if (bytes)
        memcpy(block, copy.values, bytes);
    copy.key = memcpy(block + bytes, copy.key, key_bytes);
    copy.values = block;
    size_t index = index_of(metadata, copy.key);
    if (index < metadata->count)
        release(&metadata->items[index]);
    else
        metadata->count++;
    metadata->items[index] = copy;
}

void metadata_merge(struct metadata *metadata, const struct metadata *other)
{
    metadata->failed |= other->failed;
    for (size_t i = 0; i < other->count; i++)
        metadata_set(metadata, &other->items[i]);
}

void metadata_remove(struct metadata *metadata, const char *key)
{
    size_t index = index_of(metadata, key);
    if (index == metadata->count)
        return;
    sruar_attribute *item = &metadata->items[index];
    release(item);
    memmove(item, item + 1, (--metadata->count - index) * sizeof *item);
}

void metadata_set_cells(struct metadata *metadata, const char *key, sruar_kind kind, uint32_t bytes,
                        const void *cells, size_t count)
{
    metadata_set(metadata, &(sruar_attribute){key, {kind, bytes, ""}, count != 1, count, cells});
}

void metadata_set_integer(struct metadata *metadata, const char *key, int64_t value)
{
    metadata_set_cells(metadata, key, SRUAR_INT, sizeof value, &value, 1);
}

void metadata_set_real(struct metadata *metadata, const char *key, double value)
{
    metadata_set_cells(metadata, key, SRUAR_FLOAT, sizeof value, &value, 1);
}

void metadata_set_fill(struct metadata *metadata, const sruar_type *type, double value)
{
    const char *key = "_FillValue";
    bool is_integer = type->kind == SRUAR_INT || type->kind == SRUAR_UINT;
    double span = is_integer ? ldexp(1, 8 * (int)type->bytes) : 0;
    double least = type->kind == SRUAR_INT ? -span / 2 : 0;
    if (is_integer && value == floor(value) && value >= least && value < least + span) {
        uint64_t bits = value < 0 ? (uint64_t)(int64_t)value : (uint64_t)value;
        metadata_set_cells(metadata, key, type->kind, type->bytes, &bits, 1);
    } else if (type->kind == SRUAR_FLOAT && type->bytes == 4) {
        /* Writers print a float32's fill value with too few digits, and mean the nearest. */
        metadata_set_cells(metadata, key, SRUAR_FLOAT, 4, &(float){(float)value}, 1);
    } else {
        metadata_set_real(metadata, key, value);
    }
}

void metadata_settle_fill(struct metadata *metadata, const sruar_type *type)
{
    const sruar_attribute *fill = metadata_find(metadata, "_FillValue");
    double value;
    if (fill && (fill->type.kind != type->kind || fill->type.bytes != type->bytes) &&
        metadata_reals(metadata, "_FillValue", &value, 1))
        metadata_set_fill(metadata, type, value);
}

void metadata_set_scaling(struct metadata *metadata, double scale, double offset)
{
    if (scale != 1)
        metadata_set_real(metadata, "scale_factor", scale);
    if (offset != 0)
        metadata_set_real(metadata, "add_offset", offset);
}

static bool is_utf8(const uint8_t *text, size_t bytes)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    for (size_t i = 0; i < bytes;) {
        uint32_t code = text[i++];
        if (code < 0x80)
            continue;
        unsigned more = code >= 0xf0 ? 3 : code >= 0xe0 ? 2 : 1;
        if (code < 0xc0 || code > 0xf4 || more > bytes - i)
            return false;
        code &= 0x3fU >> more;
        for (unsigned k = 0; k < more; k++, i++) {
            if ((text[i] & 0xc0) != 0x80)
                return false;
            code = code << 6 | (text[i] & 0x3fU);
        }
        if (code < least[more] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
            return false;
    }
    return true;
}

/* Writes the text as UTF-8 with a zero byte, in at most 2 * bytes + 1. Returns the end. */
static char *put_utf8(char *out, const char *text, size_t bytes)
{
    bool keep = is_utf8((const uint8_t *)text, bytes);
    for (size_t i = 0; i < bytes; i++) {
        uint8_t c = (uint8_t)text[i];
        if (!keep && c >= 0x80) {
            *out++ = (char)(0xc0 | c >> 6);
            c &= 0xbf;
        }
        *out++ = (char)c;
    }
    *out++ = 0;
    return out;
}

static void set_strings(struct metadata *metadata, const char *key, const char *const *texts,
                        size_t count, size_t most_bytes, bool is_list)
{
    size_t bytes = 1;
    for (size_t i = 0; i < count; i++)
        bytes += 2 * strnlen(texts[i], most_bytes) + 1;
    char *joined = calloc(1, bytes), *end = joined;
    if (!joined) {
        metadata->failed = true;
        return;
    }
    for (size_t i = 0; i < count; i++)
        end = put_utf8(end, texts[i], strnlen(texts[i], most_bytes));
    metadata_set(metadata, &(sruar_attribute){key, {SRUAR_TEXT, 0, ""}, is_list, count, joined});
    free(joined);
}

void metadata_set_chars(struct metadata *metadata, const char *key, const char *text, size_t bytes)
{
    set_strings(metadata, key, &text, 1, bytes, false);
}

void metadata_set_text(struct metadata *metadata, const char *key, const char *text)
{
    set_strings(metadata, key, &text, 1, strlen(text), false);
}

void metadata_set_texts(struct metadata *metadata, const char *key, const char *const *texts,
                        size_t count)
{
    set_strings(metadata, key, texts, count, PTRDIFF_MAX, true);
}

const sruar_attribute *metadata_find(const struct metadata *metadata, const char *key)
{
    size_t index = index_of(metadata, key);
    return index < metadata->count ? &metadata->items[index] : NULL;
}

const char *metadata_text(const struct metadata *metadata, const char *key)
{
    const sruar_attribute *found = metadata_find(metadata, key);
    return found && found->type.kind == SRUAR_TEXT && found->count == 1 ? found->values : NULL;
}

bool metadata_number(const sruar_attribute *attribute, size_t index, double *value)
{
    sruar_kind kind = attribute->type.kind;
    size_t bytes = attribute->type.bytes;
    if (kind > SRUAR_FLOAT || (kind == SRUAR_FLOAT && bytes == 2) || index >= attribute->count)
        return false;
    union {
        uint64_t bits;
        float single;
        double real;
    } cell = {0};
    memcpy(&cell, (const char *)attribute->values + index * bytes, bytes);
    uint64_t sign = (uint64_t)1 << (8 * bytes - 1);
    if (kind == SRUAR_FLOAT)
        *value = bytes == 4 ? cell.single : cell.real;
    else if (kind == SRUAR_INT)
        *value = (double)(int64_t)((cell.bits ^ sign) - sign);
    else
        *value = (double)cell.bits;
    return true;
}

bool metadata_reals(const struct metadata *metadata, const char *key, double *values, size_t count)
{
    const sruar_attribute *found = metadata_find(metadata, key);
    if (!found || found->count != count)
        return false;
    for (size_t i = 0; i < count; i++)
        if (!metadata_number(found, i, &values[i]))
            return false;
    return true;
}

double metadata_real(const struct metadata *metadata, const char *key, double otherwise)
{
    double value;
    return metadata_reals(metadata, key, &value, 1) ? value : otherwise;
}

const char *metadata_after(const char *key, const char *prefix)
{
    size_t length = strlen(prefix);
    return strncmp(key, prefix, length) == 0 ? key + length : NULL;
}

const char *metadata_axis(const struct metadata *metadata, unsigned rank, unsigned axis)
{
    const sruar_attribute *names = metadata_find(metadata, METADATA_AXES);
    if (!names || names->type.kind != SRUAR_TEXT || names->count != rank || axis >= rank)
        return NULL;
    const char *name = names->values;
    while (axis--)
        name += strlen(name) + 1;
    return name;
}

unsigned metadata_axis_number(const struct metadata *metadata, unsigned rank, const char *name)
{
    const char *own = metadata_axis(metadata, rank, 0);
    for (unsigned axis = 0; own && axis < rank; axis++, own += strlen(own) + 1) {
        if (strcmp(own, name) == 0)
            return axis;
    }
    return rank;
}

bool metadata_defines_values(const char *key)
{
    static const char *const keys[] = {
        "scale_factor", "add_offset",    "_FillValue",   "missing_value", "_Unsigned",
        "units",        "calendar",      "flag_values",  "flag_masks",    "flag_meanings",
        "palette",      "palette_alpha", "photometric",  "sample_max",    "enum_names",
        "enum_values",  "band_scales",   "band_offsets",
    };
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        if (strcmp(key, keys[i]) == 0)
            return true;
    return false;
}

bool metadata_same(const sruar_attribute *a, const sruar_attribute *b)
{
    if (!a || !b || a->count != b->count)
        return a == b;
    size_t bytes = metadata_value_bytes(a);
    bool same_type = a->type.kind == b->type.kind && a->type.bytes == b->type.bytes &&
                     strcmp(a->type.unit, b->type.unit) == 0;
    if (same_type && bytes == metadata_value_bytes(b) &&
        (!bytes || memcmp(a->values, b->values, bytes) == 0))
        return true;
    /* Distinct 64-bit integers can round to one double. */
    if (same_type && a->type.kind != SRUAR_FLOAT)
        return false;
    for (size_t i = 0; i < a->count; i++) {
        double x, y;
        if (!metadata_number(a, i, &x) || !metadata_number(b, i, &y) ||
            (x != y && !(isnan(x) && isnan(y))))
            return false;
    }
    return true;
}
