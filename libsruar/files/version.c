/* The order and the rules of files' names, versions and contents. */
#include "files/manifest.h"

#include <stdlib.h>
#include <string.h>

bool path_valid(const char *path)
{
    for (const char *part = path;; part++) {
        size_t length = strcspn(part, "/");
        if (length <= 2 && strspn(part, ".") == length)
            return false;
        part += length;
        if (!*part)
            return part - path <= MAX_PATH_BYTES;
    }
}

static int rank_of(char byte)
{
    return byte == '/' ? 1 : 2 * (unsigned char)byte;
}

int path_compare(const char *a, const char *b)
{
    while (*a && *a == *b)
        a++, b++;
    return rank_of(*a) - rank_of(*b);
}

bool path_within(const char *path, const char *folder)
{
    size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 && (!path[length] || path[length] == '/');
}

bool same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

bool same_owner(const sruar_file_info *a, const sruar_file_info *b)
{
    return a->user == b->user && a->group == b->group && same_text(a->user_name, b->user_name) &&
           same_text(a->group_name, b->group_name);
}

bool link_valid(const sruar_file_info *file)
{
    if (file->kind == SRUAR_SYMLINK)
        return file->link && *file->link && strlen(file->link) <= MAX_PATH_BYTES;
    return !file->link || (file->kind == SRUAR_REGULAR && path_valid(file->link));
}

bool is_device(sruar_file_kind kind)
{
    return kind == SRUAR_CHARACTER_DEVICE || kind == SRUAR_BLOCK_DEVICE;
}

const struct content empty_content = {.sha256 = {0xe3, 0xb0, 0xc4, 0x42, 0x98, 0xfc, 0x1c, 0x14,
                                                 0x9a, 0xfb, 0xf4, 0xc8, 0x99, 0x6f, 0xb9, 0x24,
                                                 0x27, 0xae, 0x41, 0xe4, 0x64, 0x9b, 0x93, 0x4c,
                                                 0xa4, 0x95, 0x99, 0x1b, 0x78, 0x52, 0xb8, 0x55}};

static int compare_numbers(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

bool content_has_sha256(const struct content *content)
{
    static const uint8_t lost[DIGEST_REST_BYTES];
    return memcmp(content->sha256 + CHECK_BYTES, lost, sizeof lost) != 0;
}

int content_compare(const struct content *a, const struct content *b)
{
    int order = compare_numbers(a->records.copy[0].offset, b->records.copy[0].offset);
    if (!order)
        order = compare_numbers(a->start, b->start);
    if (!order)
        order = compare_numbers(a->bytes, b->bytes);
    return order ? order : memcmp(a->sha256, b->sha256, SHA256_BYTES);
}

void version_describe_content(struct version *version)
{
    sruar_file_info *info = &version->info;
    const struct content *content = &version->content;
    info->bytes = content->bytes;
    info->has_sha256 = content_has_sha256(content);
    if (info->has_sha256)
        memcpy(info->sha256, content->sha256, SHA256_BYTES);
    info->stored_bytes = content->stored_bytes;
    if (content->storage == STORED_IN_PACK) {
        uint64_t share = content->bytes * content->records.copy[0].bytes;
        info->stored_bytes = (share + content->pack_bytes - 1) / content->pack_bytes;
    }
}

int version_compare(const struct version *a, const struct version *b)
{
    int order = path_compare(a->info.name, b->info.name);
    return order ? order : compare_numbers(b->info.commit, a->info.commit);
}

static int compare_listed(const void *a, const void *b)
{
    return version_compare(*(const struct version *const *)a, *(const struct version *const *)b);
}

void versions_sort(struct buffer *list)
{
    if (list->bytes)
        qsort(list->data, version_count(list), sizeof(void *), compare_listed);
}

size_t version_string_bytes(const struct version *version)
{
    const sruar_file_info *info = &version->info;
    const char *const strings[] = {info->name, info->link, info->user_name, info->group_name};
    size_t bytes = 0;
    for (size_t i = 0; i < sizeof strings / sizeof *strings; i++)
        bytes += strings[i] ? strlen(strings[i]) + 1 : 0;
    return bytes;
}
