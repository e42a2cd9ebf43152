/* Shows typed attributes as JSON. */
#include "arrays/attributes.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "shell/text.h"

enum { NUMBER_TEXT_BYTES = 48 };

static double half_to_double(uint16_t bits)
{
    int exponent = bits >> 10 & 31, fraction = bits & 1023;
    double size = exponent == 31  ? (fraction ? NAN : INFINITY)
                  : exponent == 0 ? ldexp(fraction, -24)
                                  : ldexp(1024 + fraction, exponent - 25);
    return bits >> 15 ? -size : size;
}

static json_t *real_json(const uint8_t *cell, size_t bytes)
{
    union {
        uint16_t half;
        float single;
        double real;
    } bits = {0};
    memcpy(&bits, cell, bytes);
    double value = bytes == 2 ? half_to_double(bits.half) : bytes == 4 ? bits.single : bits.real;
    if (isfinite(value))
        return json_real(value);
    return json_string(isnan(value) ? "NaN" : value < 0 ? "-Infinity" : "Infinity");
}

static json_t *integer_json(const uint8_t *cell, const sruar_type *type)
{
    uint64_t bits = 0, sign = (uint64_t)1 << (8 * type->bytes - 1);
    memcpy(&bits, cell, type->bytes);
    if (type->kind != SRUAR_UINT)
        return json_integer((json_int_t)((bits ^ sign) - sign));
    if (bits <= INT64_MAX)
        return json_integer((json_int_t)bits);
    char digits[NUMBER_TEXT_BYTES];
    snprintf(digits, sizeof digits, "%" PRIu64, bits);
    return json_string(digits);
}

static char *put_utf8(char *at, uint32_t code)
{
    static const uint8_t marks[] = {0, 0xC0, 0xE0, 0xF0};
    code = code > 0x10FFFF ? 0xFFFD : code;
    unsigned more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *at++ = (char)(marks[more] | code >> 6 * more);
    while (more-- > 0)
        *at++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    return at;
}

static json_t *fixed_string_json(const uint8_t *cell, const sruar_type *type)
{
    char *text = calloc(type->bytes + 1, 1), *end = text;
    if (!text)
        return NULL;
    if (type->kind == SRUAR_BYTES)
        memcpy(text, cell, type->bytes);
    for (size_t i = 0; type->kind == SRUAR_UNICODE && i < type->bytes; i += sizeof(uint32_t)) {
        uint32_t code;
        memcpy(&code, cell + i, sizeof code);
        end = put_utf8(end, code);
    }
    json_t *string = name_json(text);
    free(text);
    return string;
}

static json_t *cell_json(const uint8_t *cell, const sruar_type *type)
{
    size_t half = type->bytes / 2;
    switch (type->kind) {
    case SRUAR_TEXT:
        return name_json((const char *)cell);
    case SRUAR_BOOL:
        return json_boolean(*cell);
    case SRUAR_FLOAT:
        return real_json(cell, type->bytes);
    case SRUAR_COMPLEX:
        return json_pack("{so so}", "real", real_json(cell, half), "imag",
                         real_json(cell + half, half));
    case SRUAR_BYTES:
    case SRUAR_UNICODE:
        return fixed_string_json(cell, type);
    default:
        return integer_json(cell, type);
    }
}

static json_t *attribute_json(const sruar_attribute *attribute)
{
    const uint8_t *cell = attribute->values;
    if (!attribute->is_list && attribute->count == 1)
        return cell_json(cell, &attribute->type);
    json_t *list = json_array();
    for (size_t i = 0; list && i < attribute->count; i++) {
        list = appended_json(list, cell_json(cell, &attribute->type));
        cell += attribute->type.bytes ? attribute->type.bytes : strlen((const char *)cell) + 1;
    }
    return list;
}

json_t *attributes_json(const sruar_attribute *attributes, size_t count)
{
    json_t *object = json_object();
    for (size_t i = 0; object && i < count; i++) {
        json_t *key = name_json(attributes[i].key);
        object = extended_json(object, json_string_value(key), attribute_json(&attributes[i]));
        json_decref(key);
    }
    return object;
}

const char *attribute_text(const sruar_attribute *attribute, char text[ATTRIBUTE_TEXT_BYTES])
{
    /* With more digits than the type is sure to keep, 0.1 would show its rounding error. */
    size_t flags = JSON_ENCODE_ANY | JSON_REAL_PRECISION(attribute->type.bytes == 4 ? 7 : 15);
    json_t *value = attribute_json(attribute);
    char *whole = json_dumps(value, flags);
    json_decref(value);
    if (snprintf(text, ATTRIBUTE_TEXT_BYTES, "%s", whole ? whole : "...") >= ATTRIBUTE_TEXT_BYTES) {
        size_t end = ATTRIBUTE_TEXT_BYTES - sizeof "...";
        while (end > 0 && utf8_length(whole + end) == 0)
            end--;
        memcpy(text + end, "...", sizeof "...");
    }
    free(whole);
    return text;
}
