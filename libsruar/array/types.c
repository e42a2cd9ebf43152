/* Cell types, between the public struct, the format's and NumPy's names. */
#include "array/types.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

_Static_assert((int)SRUAR_TEXT == (int)CELL_TEXT && SRUAR_MAX_AXES == MAX_AXES &&
                   sizeof((sruar_type){0}).unit == UNIT_BYTES,
               "the public constants are the format's");

/* A name is followed by a size in bits, a code by one in bytes (characters for U). */
static const struct {
    const char *name;
    char code;
} kinds[] = {
    [SRUAR_BOOL] = {"bool", 'b'},           [SRUAR_INT] = {"int", 'i'},
    [SRUAR_UINT] = {"uint", 'u'},           [SRUAR_FLOAT] = {"float", 'f'},
    [SRUAR_COMPLEX] = {"complex", 'c'},     [SRUAR_DATETIME] = {"datetime", 'M'},
    [SRUAR_TIMEDELTA] = {"timedelta", 'm'}, [SRUAR_BYTES] = {NULL, 'S'},
    [SRUAR_UNICODE] = {NULL, 'U'},
};

sruar_type type_to_public(const struct cell_type *type)
{
    sruar_type public = {.kind = (sruar_kind)type->kind, .bytes = type->bytes};
    memcpy(public.unit, type->unit, UNIT_BYTES);
    return public;
}

sruar_status type_from_public(const sruar_type *given, struct cell_type *type, struct error *error)
{
    *type = (struct cell_type){.kind = (enum cell_kind)given->kind, .bytes = given->bytes};
    memcpy(type->unit, given->unit, strnlen(given->unit, UNIT_BYTES));
    enum format_result result = cell_type_check(type);
    char name[SRUAR_TYPE_NAME_BYTES];
    if (result == FORMAT_OVER_LIMIT)
        return FAIL(error, SRUAR_LIMIT, "cells of type %s pass the limit of %d bytes",
                    sruar_type_name(given, name), MAX_CELL_BYTES);
    if (result != FORMAT_OK)
        return FAIL(error, SRUAR_UNSUPPORTED, "sruar does not store the type %s",
                    sruar_type_name(given, name));
    return SRUAR_OK;
}

/* Reads a size, in units of `bits`, and perhaps a time unit in brackets. */
static bool parse_size(const char *text, unsigned bits, sruar_type *type)
{
    size_t digits = strspn(text, "0123456789");
    uint64_t total = digits <= 8 ? strtoull(text, NULL, 10) * bits : 0;
    if (!digits || total % 8 != 0)
        return false;
    type->bytes = (uint32_t)(total / 8);
    text += digits;
    size_t length = strlen(text);
    if (length > 2 && length - 2 < UNIT_BYTES && text[0] == '[' && text[length - 1] == ']')
        memcpy(type->unit, text + 1, length - 2);
    return !length || type->unit[0];
}

sruar_status sruar_type_parse(const char *name, sruar_type *type)
{
    if (strcmp(name, "bool") == 0)
        name = "b1";
    for (sruar_kind kind = SRUAR_BOOL; kind <= SRUAR_UNICODE; kind++) {
        *type = (sruar_type){.kind = kind};
        const char *full = kinds[kind].name;
        bool parsed = full && strncmp(name, full, strlen(full)) == 0
                          ? parse_size(name + strlen(full), 1, type)
                          : name[0] == kinds[kind].code &&
                                parse_size(name + 1, kind == SRUAR_UNICODE ? 32 : 8, type);
        struct cell_type checked;
        struct error ignored = {0};
        if (parsed && type_from_public(type, &checked, &ignored) == SRUAR_OK)
            return SRUAR_OK;
    }
    return SRUAR_UNSUPPORTED;
}

const char *sruar_type_name(const sruar_type *type, char name[SRUAR_TYPE_NAME_BYTES])
{
    const size_t size = SRUAR_TYPE_NAME_BYTES;
    unsigned long long bytes = type->bytes;
    if (type->kind < SRUAR_BOOL || type->kind > SRUAR_UNICODE)
        snprintf(name, size, type->kind == SRUAR_TEXT ? "text" : "unknown");
    else if (type->kind == SRUAR_BOOL && bytes == 1)
        snprintf(name, size, "bool");
    else if (!kinds[type->kind].name)
        snprintf(name, size, "%c%llu", kinds[type->kind].code,
                 type->kind == SRUAR_UNICODE ? bytes / 4 : bytes);
    else if (type->unit[0])
        snprintf(name, size, "%s%llu[%.*s]", kinds[type->kind].name, bytes * 8, UNIT_BYTES,
                 type->unit);
    else
        snprintf(name, size, "%s%llu", kinds[type->kind].name, bytes * 8);
    return name;
}
