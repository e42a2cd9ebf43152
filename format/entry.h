/* An array's entry: its whole state as one commit left it. */
#ifndef FORMAT_ENTRY_H
#define FORMAT_ENTRY_H

#include "format/definition.h"
#include "format/record.h"

enum { MAX_NAME_BYTES = 4096, MAX_PARSE_BYTES = 255 };

struct entry {
    uint64_t shape[MAX_AXES];
    char *name; /* from malloc */
    struct definition definition;
    uint64_t stored_bytes;
    struct twin attributes;
    uint64_t cells_digest; /* the sum of piece_digest over all pieces */
    unsigned open_axis;    /* tiles that end short on this axis are open; NO_AXIS for none */
    uint64_t tiles_digest; /* 1 + the sum over the open tiles' states; 0 where not known */
    size_t parse_bytes;
    uint8_t parse[MAX_PARSE_BYTES]; /* the stages, words and checkpoint, in parse/'s layout */
};

void shape_put(struct buffer *out, unsigned rank, const uint64_t *shape);
/* An entry starts with its shape, so this also reads that alone. */
struct box shape_take(struct cursor *in);

void entry_put(struct buffer *out, const struct entry *entry);
/* Only on success is there a name to free. */
enum format_result entry_take(struct cursor in, struct entry *entry);

/* Each tile has a piece, so a shape that an archive of this length is too short for can be refused
 * before any reader sets out to fill it. */
bool entry_could_fit(const struct entry *entry, uint64_t archive_bytes);

#endif
