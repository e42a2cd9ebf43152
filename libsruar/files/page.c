/* The layout of a page of versions, and of the digests that go with it.
 *
 * Like fields are kept in columns, and most are coded against the version before. */
#include "files/manifest.h"

#include <stdlib.h>
#include <string.h>

#include "format/attributes.h"

enum { NAMES, TRAITS, TIMES, SIZES, PLACES, CHECKS, COLUMNS };

/* A version's first byte in TRAITS. */
enum { KIND_MASK = 7, KIND_REMOVED = 7, FLAG_SPARSE = 8, FLAG_LINK = 16, FLAG_NEW_OWNER = 32 };
enum { KNOWN_BITS = 63 };

/* A content's first byte in PLACES. */
enum { PLACE_NEXT, PLACE_PACK, PLACE_PARTS };

/* What the next version is coded against. */
struct before {
    const char *name;
    sruar_file_info info; /* the last that was not removed */
    uint64_t commit;
    struct content packed; /* the last that lay in a pack */
};

/* ---- Writing ---- */

static void put_text(struct buffer *out, const char *text)
{
    put_bytes(out, text ? text : "", text ? strlen(text) + 1 : 1);
}

static void put_name(struct buffer *out, const char *name, const char *before)
{
    size_t shared = 0;
    while (name[shared] && name[shared] == before[shared])
        shared++;
    put_varint(out, shared);
    put_text(out, name + shared);
}

static void put_content(struct buffer *columns, const struct content *content,
                        struct content *packed)
{
    struct buffer *places = &columns[PLACES];
    put_varint(&columns[SIZES], content->bytes);
    if (!content->bytes)
        return;
    put_bytes(&columns[CHECKS], content->sha256, CHECK_BYTES);
    if (content->storage == STORED_IN_PARTS) {
        put_u8(places, PLACE_PARTS);
        put_twin(places, &content->records);
        put_varint(places, content->stored_bytes);
        put_u32(places, content->head);
        return;
    }
    bool next = content->records.copy[0].offset == packed->records.copy[0].offset &&
                content->start == packed->start + packed->bytes;
    put_u8(places, next ? PLACE_NEXT : PLACE_PACK);
    if (!next) {
        put_ref(places, content->records.copy[0]);
        put_varint(places, content->pack_bytes);
        put_varint(places, content->start);
    }
    *packed = *content;
}

static void put_version(struct buffer *columns, const struct version *version,
                        struct before *before)
{
    const sruar_file_info *info = &version->info;
    struct buffer *traits = &columns[TRAITS];
    put_name(&columns[NAMES], info->name, before->name);
    before->name = info->name;
    put_signed(&columns[TIMES], (int64_t)(info->commit - before->commit));
    before->commit = info->commit;
    if (version->removed) {
        put_u8(traits, KIND_REMOVED);
        return;
    }
    bool new_owner = !same_owner(info, &before->info);
    put_u8(traits, (uint8_t)(info->kind | (info->sparse ? FLAG_SPARSE : 0) |
                             (info->link ? FLAG_LINK : 0) | (new_owner ? FLAG_NEW_OWNER : 0)));
    put_varint(traits, info->mode);
    if (new_owner) {
        put_varint(traits, info->user);
        put_varint(traits, info->group);
        put_text(traits, info->user_name);
        put_text(traits, info->group_name);
    }
    if (is_device(info->kind)) {
        put_varint(traits, info->device_major);
        put_varint(traits, info->device_minor);
    }
    if (info->link)
        put_text(&columns[NAMES], info->link);
    put_signed(&columns[TIMES], (int64_t)((uint64_t)info->time - (uint64_t)before->info.time));
    put_signed(&columns[TIMES], (int64_t)info->nanoseconds - before->info.nanoseconds);
    if (info->kind == SRUAR_REGULAR)
        put_content(columns, &version->content, &before->packed);
    before->info = *info;
}

void page_put(struct buffer *out, const struct version *const *versions, size_t count,
              struct record_ref digests)
{
    struct buffer columns[COLUMNS] = {0}, packed = {0};
    struct before before = {.name = ""};
    size_t string_bytes = 0;
    for (size_t i = 0; i < count; i++) {
        put_version(columns, versions[i], &before);
        string_bytes += version_string_bytes(versions[i]);
    }
    put_u8(out, MANIFEST_PAGE);
    put_varint(out, count);
    put_varint(out, string_bytes);
    put_ref(out, digests);
    for (size_t i = 0; i < COLUMNS; i++) {
        buffer_clear(&packed);
        packed_put(&packed, cursor_over(columns[i].data, columns[i].bytes));
        put_sized(out, packed.data, packed.bytes);
        out->failed |= columns[i].failed || packed.failed;
        buffer_free(&columns[i]);
    }
    buffer_free(&packed);
}

/* ---- Reading ---- */

struct reading {
    struct cursor columns[COLUMNS];
    struct before before;
    char *room; /* for strings */
    size_t room_left;
    enum format_result result;
};

static void demand(struct reading *in, bool holds, enum format_result otherwise)
{
    if (!holds && in->result == FORMAT_OK)
        in->result = otherwise;
}

/* Copies `shared` bytes of the name before, then a column's next text. NULL where that is empty. */
static const char *take_text(struct reading *in, unsigned column, size_t shared, size_t most)
{
    const char *rest = take_terminated(&in->columns[column]);
    size_t bytes = shared + strlen(rest) + 1;
    demand(in, bytes == 1 || (bytes <= in->room_left && bytes - 1 <= most), FORMAT_MALFORMED);
    if (bytes == 1 || in->result != FORMAT_OK)
        return NULL;
    char *text = in->room;
    memcpy(text, in->before.name, shared);
    memcpy(text + shared, rest, bytes - shared);
    in->room += bytes;
    in->room_left -= bytes;
    return text;
}

static void take_place(struct reading *in, struct content *content)
{
    struct cursor *places = &in->columns[PLACES];
    struct content *packed = &in->before.packed;
    unsigned place = take_u8(places);
    demand(in, place <= PLACE_PARTS, FORMAT_UNSUPPORTED);
    if (place == PLACE_PARTS) {
        content->storage = STORED_IN_PARTS;
        content->records = take_twin(places);
        content->stored_bytes = take_at_most(places, MAX_FILE_BYTES);
        content->head = take_u32(places);
    } else {
        bool next = place == PLACE_NEXT;
        content->storage = STORED_IN_PACK;
        content->records.copy[0] = next ? packed->records.copy[0] : take_ref(places);
        content->pack_bytes =
            next ? packed->pack_bytes : (uint32_t)take_at_most(places, MAX_BLOCK_BYTES);
        content->start = (uint32_t)(next ? packed->start + packed->bytes
                                         : take_at_most(places, MAX_BLOCK_BYTES));
        demand(in, content->start + content->bytes <= content->pack_bytes, FORMAT_MALFORMED);
        *packed = *content;
    }
    demand(in, content->records.copy[0].offset, FORMAT_MALFORMED);
}

static void take_content(struct reading *in, struct content *content)
{
    content->bytes = take_at_most(&in->columns[SIZES], MAX_FILE_BYTES);
    if (!content->bytes) {
        *content = empty_content;
        return;
    }
    take_copy(&in->columns[CHECKS], content->sha256, CHECK_BYTES);
    take_place(in, content);
}

static void take_traits(struct reading *in, unsigned flags, sruar_file_info *info)
{
    struct cursor *traits = &in->columns[TRAITS];
    const sruar_file_info *before = &in->before.info;
    bool new_owner = flags & FLAG_NEW_OWNER;
    info->kind = (sruar_file_kind)(flags & KIND_MASK);
    info->sparse = flags & FLAG_SPARSE;
    info->mode = (uint32_t)take_at_most(traits, 07777);
    info->user = new_owner ? (uint32_t)take_at_most(traits, UINT32_MAX) : before->user;
    info->group = new_owner ? (uint32_t)take_at_most(traits, UINT32_MAX) : before->group;
    info->user_name = new_owner ? take_text(in, TRAITS, 0, MAX_OWNER_BYTES) : before->user_name;
    info->group_name = new_owner ? take_text(in, TRAITS, 0, MAX_OWNER_BYTES) : before->group_name;
    if (is_device(info->kind)) {
        info->device_major = (uint32_t)take_at_most(traits, UINT32_MAX);
        info->device_minor = (uint32_t)take_at_most(traits, UINT32_MAX);
    }
    if (flags & FLAG_LINK)
        info->link = take_text(in, NAMES, 0, MAX_PATH_BYTES);
    demand(in, link_valid(info), FORMAT_MALFORMED);
}

static void take_version(struct reading *in, struct version *version)
{
    sruar_file_info *info = &version->info;
    struct before *before = &in->before;
    struct cursor *times = &in->columns[TIMES];
    info->size = sizeof *info;
    size_t shared = take_at_most(&in->columns[NAMES], strlen(before->name));
    info->name = take_text(in, NAMES, shared, MAX_PATH_BYTES);
    if (!info->name || !path_valid(info->name)) {
        demand(in, false, FORMAT_MALFORMED);
        return;
    }
    before->name = info->name;
    info->commit = before->commit += (uint64_t)take_signed(times);
    demand(in, info->commit - 1 < INT64_MAX, FORMAT_MALFORMED);
    unsigned flags = take_u8(&in->columns[TRAITS]);
    version->removed = flags == KIND_REMOVED;
    if (version->removed)
        return;
    demand(in, flags <= KNOWN_BITS && (flags & KIND_MASK) <= SRUAR_BLOCK_DEVICE,
           FORMAT_UNSUPPORTED);
    take_traits(in, flags, info);
    info->time = (int64_t)((uint64_t)before->info.time + (uint64_t)take_signed(times));
    uint64_t nanoseconds = before->info.nanoseconds + (uint64_t)take_signed(times);
    demand(in, nanoseconds < NANOSECONDS, FORMAT_MALFORMED);
    info->nanoseconds = (uint32_t)nanoseconds;
    if (info->kind == SRUAR_REGULAR)
        take_content(in, &version->content);
    if (in->result == FORMAT_OK)
        version_describe_content(version);
    before->info = *info;
}

static enum format_result take_versions(struct reading *in, struct page *page)
{
    for (size_t i = 0; i < page->count && in->result == FORMAT_OK; i++) {
        take_version(in, &page->versions[i]);
        if (i && in->result == FORMAT_OK)
            demand(in, version_compare(&page->versions[i - 1], &page->versions[i]) < 0,
                   FORMAT_MALFORMED);
    }
    for (size_t i = 0; i < COLUMNS; i++)
        demand(in, cursor_done(&in->columns[i]), FORMAT_MALFORMED);
    return in->result;
}

enum format_result page_take(struct cursor body, struct page *page)
{
    *page = (struct page){0};
    unsigned type = take_u8(&body);
    if (type != MANIFEST_PAGE)
        return type > MANIFEST_RECIPE ? FORMAT_UNSUPPORTED : FORMAT_MALFORMED;
    size_t count = take_at_most(&body, MAX_PAGE_VERSIONS);
    struct reading in = {.before.name = "", .room_left = take_at_most(&body, MAX_COLUMN_BYTES)};
    page->digests = take_ref(&body);
    struct buffer columns[COLUMNS] = {0};
    for (size_t i = 0; i < COLUMNS && in.result == FORMAT_OK; i++) {
        in.result = packed_take(take_sized(&body), MAX_COLUMN_BYTES, &columns[i]);
        in.columns[i] = cursor_over(columns[i].data, columns[i].bytes);
    }
    demand(&in, count && in.room_left && cursor_done(&body), FORMAT_MALFORMED);
    if (in.result == FORMAT_OK) {
        page->versions = calloc(count, sizeof *page->versions);
        page->strings = in.room = malloc(in.room_left);
        page->count = count;
        in.result = page->versions && in.room ? take_versions(&in, page) : FORMAT_NO_MEMORY;
    }
    for (size_t i = 0; i < COLUMNS; i++)
        buffer_free(&columns[i]);
    return in.result;
}

void page_free(struct page *page)
{
    free(page->versions);
    free(page->strings);
    *page = (struct page){0};
}

/* ---- Digests ---- */

void digests_put(struct buffer *plain, const struct version *const *versions, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (versions[i]->content.bytes)
            put_bytes(plain, versions[i]->content.sha256 + CHECK_BYTES, DIGEST_REST_BYTES);
}

enum format_result digests_take(struct cursor plain, struct page *page)
{
    for (size_t i = 0; i < page->count; i++) {
        struct version *version = &page->versions[i];
        if (version->content.bytes) {
            take_copy(&plain, version->content.sha256 + CHECK_BYTES, DIGEST_REST_BYTES);
            version_describe_content(version);
        }
    }
    return cursor_done(&plain) ? FORMAT_OK : FORMAT_MALFORMED;
}
