/* Turns --attr KEY=VALUE into a typed attribute. */
#include "arrays/attributes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "shell/report.h"

/* A list's items, or a scalar as its own only item. */
static const json_t *item_at(const json_t *value, size_t index)
{
    return json_is_array(value) ? json_array_get(value, index) : value;
}

static json_t *load(const char *text)
{
    /* Unquoted, these are numbers here, though not in JSON. */
    static const char *const words[] = {"NaN", "nan", "Infinity", "inf", "-Infinity", "-inf"};
    for (size_t i = 0; i < sizeof words / sizeof words[0]; i++) {
        if (strcmp(text, words[i]) == 0)
            return json_null();
    }
    json_t *value = json_loads(text, JSON_DECODE_ANY, NULL);
    return json_is_null(value) ? NULL : value;
}

static sruar_kind kind_of(const json_t *item)
{
    return json_is_string(item)    ? SRUAR_TEXT
           : json_is_boolean(item) ? SRUAR_BOOL
           : json_is_integer(item) ? SRUAR_INT
           : json_is_real(item)    ? SRUAR_FLOAT
                                   : 0;
}

/* The kind that holds all items, or 0. */
static sruar_kind common_kind(const json_t *value, size_t count)
{
    sruar_kind kind = count == 0 || json_is_null(value) ? SRUAR_FLOAT : kind_of(item_at(value, 0));
    for (size_t i = 1; i < count; i++) {
        sruar_kind next = kind_of(item_at(value, i));
        bool numbers =
            (kind == SRUAR_INT || kind == SRUAR_FLOAT) && json_is_number(item_at(value, i));
        kind = next == kind ? kind : numbers ? SRUAR_FLOAT : 0;
    }
    return kind;
}

/* False where the type cannot hold the item. `text` is the number that null stands for. */
static bool store_cell(const json_t *item, const char *text, const sruar_type *type, uint8_t *cell)
{
    if (type->kind == SRUAR_FLOAT) {
        double real = json_is_null(item) ? strtod(text, NULL) : json_number_value(item);
        float single = (float)real;
        if (type->bytes == sizeof single)
            memcpy(cell, &single, sizeof single);
        else if (type->bytes == sizeof real)
            memcpy(cell, &real, sizeof real);
        return type->bytes == sizeof real ||
               (type->bytes == sizeof single && !isinf(single) == !isinf(real));
    }
    if (type->kind == SRUAR_BOOL) {
        *cell = json_is_true(item);
        return json_is_boolean(item);
    }
    int64_t value = json_integer_value(item);
    unsigned bits = 8 * type->bytes - (type->kind == SRUAR_INT);
    memcpy(cell, &value, type->bytes);
    return json_is_integer(item) && (value >= 0 || type->kind == SRUAR_INT) &&
           (bits == 64 || (value < 0 ? ~value : value) >> bits == 0);
}

static bool set_items(struct metadata *metadata, sruar_attribute attribute, const json_t *value,
                      const char *text)
{
    /* No string is longer than the JSON that spelled it. */
    uint8_t *values = calloc(attribute.count * sizeof(uint64_t) + strlen(text) + 1, 1);
    bool fits = true;
    for (size_t i = 0, used = 0; values && fits && i < attribute.count; i++) {
        const json_t *item = item_at(value, i);
        size_t bytes = attribute.type.bytes ? attribute.type.bytes : json_string_length(item) + 1;
        if (attribute.type.kind == SRUAR_TEXT)
            memcpy(values + used, json_string_value(item), bytes);
        else
            fits = store_cell(item, text, &attribute.type, values + used);
        used += bytes;
    }
    attribute.values = values;
    metadata->failed |= !values;
    if (values && fits)
        metadata_set(metadata, &attribute);
    free(values);
    return fits;
}

/* Cuts ":TYPE" off a key, where it names a type of bools or real numbers. */
static bool take_type(char *key, sruar_type *type)
{
    char *colon = strrchr(key, ':'), name[SRUAR_TYPE_NAME_BYTES];
    if (!colon || sruar_type_parse(colon + 1, type) != SRUAR_OK || type->kind > SRUAR_FLOAT ||
        strcmp(colon + 1, sruar_type_name(type, name)) != 0)
        return false;
    *colon = '\0';
    return true;
}

static bool set_value(struct metadata *metadata, char *key, const char *text)
{
    json_t *value = load(text);
    sruar_attribute attribute = {.key = key, .is_list = json_is_array(value)};
    attribute.count = attribute.is_list ? json_array_size(value) : 1;
    sruar_kind kind = value ? common_kind(value, attribute.count) : 0;
    bool fits = true;
    if (take_type(key, &attribute.type)) {
        fits = kind && kind != SRUAR_TEXT &&
               (kind == SRUAR_BOOL) == (attribute.type.kind == SRUAR_BOOL) &&
               set_items(metadata, attribute, value, text);
    } else if (kind) {
        attribute.type = (sruar_type){kind,
                                      kind == SRUAR_TEXT   ? 0
                                      : kind == SRUAR_BOOL ? 1
                                                           : 8,
                                      ""};
        fits = set_items(metadata, attribute, value, text);
    } else {
        metadata_set_text(metadata, key, text);
    }
    json_decref(value);
    return fits;
}

int attribute_parse(const char *text, struct metadata *metadata)
{
    const char *equals = strchr(text, '=');
    if (!equals || equals == text)
        return fail_usage("--attr takes KEY=VALUE, not '%s'", text);
    char *key = strndup(text, (size_t)(equals - text));
    if (!key)
        return fail_memory();
    bool fits = set_value(metadata, key, equals + 1);
    free(key);
    if (!fits)
        return fail_usage("--attr %s: that type cannot take this value", text);
    return metadata->failed ? fail_memory() : EXIT_DONE;
}
