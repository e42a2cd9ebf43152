/* The attributes of one array, or of the archive. */
#include "array/attribute_set.h"

#include "array/types.h"
#include "format/attributes.h"

#include <string.h>

enum { VALUE_ALIGNMENT = 16 };

void attribute_set_free(struct attribute_set *set)
{
    buffer_free(&set->plain);
    buffer_free(&set->list);
    *set = (struct attribute_set){0};
}

sruar_status attribute_set_load(struct attribute_set *set, struct store *store,
                                const struct twin *twin)
{
    if (set->loaded)
        return SRUAR_OK;
    sruar_status status = SRUAR_OK;
    struct buffer body = {0};
    if (twin_exists(twin))
        status = store_read_twin(store, twin, RECORD_ATTRIBUTES, &body, store->error);
    if (twin_exists(twin) && status == SRUAR_OK) {
        enum format_result result =
            packed_take(cursor_over(body.data, body.bytes), MAX_ATTRIBUTES_BYTES, &set->plain);
        status = check_format(store->error, result, "the list of attributes", twin->copy[0].offset);
    }
    buffer_free(&body);
    set->loaded = status == SRUAR_OK;
    return status;
}

/* The room for `bytes` and a zero after them, such that what follows is aligned for any type. */
static size_t padded(size_t bytes)
{
    return (bytes / VALUE_ALIGNMENT + 1) * VALUE_ALIGNMENT;
}

static sruar_status measure(struct attribute_set *set, struct error *error, size_t *bytes)
{
    set->count = *bytes = 0;
    for (struct cursor in = cursor_over(set->plain.data, set->plain.bytes); in.left;) {
        struct attribute attribute;
        enum format_result result = attribute_take(&in, &attribute);
        if (result == FORMAT_UNSUPPORTED)
            return FAIL(error, SRUAR_UNSUPPORTED, "an attribute's type needs a newer sruar");
        if (result != FORMAT_OK || ++set->count > MAX_ATTRIBUTE_COUNT)
            return FAIL(error, SRUAR_DAMAGED, "a list of attributes is malformed");
        *bytes += padded(attribute.key.left) + padded(attribute.values.left);
    }
    return SRUAR_OK;
}

static void *place(uint8_t **next, struct cursor bytes)
{
    void *start = memcpy(*next, bytes.next, bytes.left);
    *next += padded(bytes.left);
    return start;
}

static sruar_status build_list(struct attribute_set *set, struct error *error)
{
    size_t bytes;
    sruar_status status = measure(set, error, &bytes);
    if (status != SRUAR_OK)
        return status;
    size_t table_bytes = padded(set->count * sizeof(sruar_attribute));
    uint8_t *next = buffer_reset(&set->list, table_bytes + bytes);
    if (!next)
        return fail_memory(error);
    sruar_attribute *list = memset(next, 0, table_bytes + bytes);
    next += table_bytes;
    struct cursor in = cursor_over(set->plain.data, set->plain.bytes);
    for (struct attribute attribute; in.left && attribute_take(&in, &attribute) == FORMAT_OK;) {
        list->key = place(&next, attribute.key);
        list->type = type_to_public(&attribute.type);
        list->is_list = attribute.is_list;
        list->count = attribute.count;
        list++->values = place(&next, attribute.values);
    }
    return SRUAR_OK;
}

sruar_status attribute_set_list(struct attribute_set *set, struct error *error,
                                const sruar_attribute **attributes, size_t *count)
{
    sruar_status status = set->list.bytes ? SRUAR_OK : build_list(set, error);
    *attributes = (const sruar_attribute *)set->list.data;
    *count = status == SRUAR_OK ? set->count : 0;
    return status;
}

static sruar_status from_public(const sruar_attribute *given, struct attribute *attribute,
                                struct error *error)
{
    sruar_status status = type_from_public(&given->type, &attribute->type, error);
    if (status != SRUAR_OK)
        return status;
    if (!given->is_list && given->count != 1)
        return FAIL(error, SRUAR_MISUSE, "the attribute '%s' is no list, so it needs one value",
                    given->key);
    size_t bytes = min_u64(given->count, MAX_ATTRIBUTES_BYTES) * given->type.bytes;
    for (size_t i = 0; given->type.kind == SRUAR_TEXT && i < given->count; i++)
        bytes += strlen((const char *)given->values + bytes) + 1;
    if (bytes >= MAX_ATTRIBUTES_BYTES)
        return FAIL(error, SRUAR_LIMIT, "the attribute '%s' passes the limit of %d MiB", given->key,
                    MAX_ATTRIBUTES_BYTES >> 20);
    attribute->is_list = given->is_list;
    attribute->values = cursor_over(given->values, bytes);
    return SRUAR_OK;
}

/* Copies the list with `change`, or nothing, in the place of `key`. Returns the new count. */
static size_t copy_changed(struct cursor in, struct cursor key, const struct attribute *change,
                           struct buffer *out, bool *found)
{
    size_t count = 0;
    *found = false;
    for (struct attribute old; in.left && attribute_take(&in, &old) == FORMAT_OK;) {
        bool same = old.key.left == key.left && memcmp(old.key.next, key.next, key.left) == 0;
        *found |= same;
        if (!same || change) {
            attribute_put(out, same ? change : &old);
            count++;
        }
    }
    if (*found || !change)
        return count;
    attribute_put(out, change);
    return count + 1;
}

sruar_status attribute_set_change(struct attribute_set *set, struct error *error, const char *key,
                                  const sruar_attribute *attribute)
{
    if (!key || !*key || strlen(key) > MAX_KEY_BYTES)
        return FAIL(error, SRUAR_LIMIT, "an attribute's key needs 1 to %d bytes", MAX_KEY_BYTES);
    struct attribute change = {.key = cursor_over(key, strlen(key))};
    size_t ignored;
    sruar_status status = measure(set, error, &ignored);
    if (status == SRUAR_OK && attribute)
        status = from_public(attribute, &change, error);
    if (status != SRUAR_OK)
        return status;
    struct buffer plain = {0};
    bool found;
    size_t count = copy_changed(cursor_over(set->plain.data, set->plain.bytes), change.key,
                                attribute ? &change : NULL, &plain, &found);
    if (plain.failed)
        status = fail_memory(error);
    else if (!attribute && !found)
        status = FAIL(error, SRUAR_NOT_FOUND, "there is no attribute '%s'", key);
    else if (count > MAX_ATTRIBUTE_COUNT || plain.bytes > MAX_ATTRIBUTES_BYTES)
        status = FAIL(error, SRUAR_LIMIT, "the attributes pass the limit of %d, or of %d MiB",
                      MAX_ATTRIBUTE_COUNT, MAX_ATTRIBUTES_BYTES >> 20);
    bool same = plain.bytes == set->plain.bytes &&
                (!plain.bytes || memcmp(plain.data, set->plain.data, plain.bytes) == 0);
    if (status != SRUAR_OK || same) {
        buffer_free(&plain);
        return status;
    }
    attribute_set_free(set);
    *set = (struct attribute_set){.loaded = true, .changed = true, .plain = plain};
    return SRUAR_OK;
}

sruar_status attribute_set_write(struct attribute_set *set, struct store *store, bool finish,
                                 struct twin *twin)
{
    sruar_status status = SRUAR_OK;
    if (set->changed) {
        struct buffer body = {0};
        packed_put(&body, cursor_over(set->plain.data, set->plain.bytes));
        *twin = (struct twin){0};
        if (set->plain.bytes)
            status = store_append(store, RECORD_ATTRIBUTES, &body, &twin->copy[0]);
        buffer_free(&body);
        set->changed = false;
    }
    if (status == SRUAR_OK && finish)
        status = store_finish_twin(store, RECORD_ATTRIBUTES, NULL, twin);
    return status;
}
