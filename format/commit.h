/* The bodies of commit and summary records, and the listings inside both. */
#ifndef FORMAT_COMMIT_H
#define FORMAT_COMMIT_H

#include "format/record.h"

enum {
    MAX_MESSAGE_BYTES = 1 << 16,
    PARITY_ALL = 1000000, /* parity is given in parts per million */
    PARITY_DEFAULT = 30000,
    SUMMARY_CHILDREN = 16,
    MAX_SUMMARY_LEVEL = 15
};

/* How far parity reaches, as of the copy of a commit that says so. */
struct coverage {
    uint64_t end;      /* parity has yet to cover the bytes from here on */
    uint64_t wide_end; /* one wide span of parity covers the bytes before this, or 0 */
    uint32_t wide_ppm; /* the share that span was written with */
};

struct commit {
    /* The front, which is the same in both copies and goes into the hash chain. */
    uint64_t archive_id;
    uint64_t number;
    int64_t time;
    uint64_t start;       /* the previous commit's end; 0 in the first */
    struct twin previous; /* commit number - 1 */
    struct twin summary;  /* the widest one that ends at the last multiple of 16 below `number` */
    uint64_t next_id;     /* the first member id not yet used */
    uint32_t parity_ppm;
    struct cursor message;
    struct record_ref sources;
    struct cursor listings;
    struct cursor front; /* all of the above, as stored */

    /* SHA-256 of the previous commit's, the bytes from `start` to the first copy, and the front. */
    uint8_t sha256[SHA256_BYTES];

    /* The seal, which differs. */
    struct record_ref first_copy; /* none in the first copy itself */
    struct coverage coverage;
};

void commit_put_front(struct buffer *out, const struct commit *commit);
/* Writes `commit->front`, the hash and the seal. */
void commit_put(struct buffer *out, const struct commit *commit);
/* The cursors in `commit` point into `body`. */
enum format_result commit_take(struct cursor body, struct commit *commit);

/* Merges 16 commits (level 1), or 16 summaries of the level below. */
struct summary {
    unsigned level;
    uint64_t last;       /* the newest commit covered: a multiple of 16^level */
    struct twin earlier; /* the widest summary that ends just before this one starts */
    struct twin children[SUMMARY_CHILDREN];
    struct cursor listings;
};

static inline uint64_t summary_span(unsigned level)
{
    return UINT64_C(1) << (4 * level);
}

void summary_put(struct buffer *out, const struct summary *summary);
enum format_result summary_take(struct cursor body, struct summary *summary);

enum { ID_ARCHIVE = 0, ID_FILES = 1, ID_FIRST_ARRAY = 2 };
enum entry_kind { ENTRY_ARCHIVE = 1, ENTRY_FILES = 2, ENTRY_ARRAY = 3 };

/* What one commit, or one summary's range of them, did to one member. Sorted by id. */
struct listing {
    uint64_t id;
    unsigned kind;
    struct cursor entry; /* the member's whole state afterwards */
    struct cursor where; /* arrays: a commit's piece table, or a summary's growth steps */
};

void listing_put(struct buffer *out, const struct listing *listing);
/* False at the end, or where `listings` has failed. */
bool listing_next(struct cursor *listings, struct listing *listing);
bool listing_find(struct cursor listings, uint64_t id, struct listing *listing);

#endif
