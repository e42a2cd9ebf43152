/* Lists of typed attributes. */
#ifndef FORMAT_ATTRIBUTES_H
#define FORMAT_ATTRIBUTES_H

#include "format/definition.h"

enum { MAX_KEY_BYTES = 4096, MAX_ATTRIBUTES_BYTES = 1 << 26, MAX_ATTRIBUTE_COUNT = 1 << 16 };

struct attribute {
    struct cursor key;
    struct cell_type type;
    bool is_list;
    size_t count; /* follows from `values` */
    struct cursor values;
};

void attribute_put(struct buffer *out, const struct attribute *attribute);
enum format_result attribute_take(struct cursor *in, struct attribute *attribute);

/* Adds `plain` to `out`, through zstd where that is shorter. */
void packed_put_at(struct buffer *out, struct cursor plain, int zstd_level);
/* The same at a quick level. */
void packed_put(struct buffer *out, struct cursor plain);
/* Replaces `plain` by the content of all of `in`, if that has at most `most` bytes. */
enum format_result packed_take(struct cursor in, size_t most, struct buffer *plain);

#endif
