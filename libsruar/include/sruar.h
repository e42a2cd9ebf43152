/* sruar: growing N-dimensional arrays and ordinary files in one append-only archive.
 *
 * A handle serves one thread at a time; separate handles are independent. Cells in memory are
 * little-endian and in C order. Structs that the caller fills start with `size`, so that they can
 * grow: write `sruar_open_options options = {.size = sizeof options};`. Zero is every default.
 *
 * Pointers that the library returns stay valid until the next call that opens, refreshes, changes
 * or frees the archive. */
#ifndef SRUAR_H
#define SRUAR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define SRUAR_API __attribute__((visibility("default")))
#define SRUAR_CHECK __attribute__((warn_unused_result))
#else
#define SRUAR_API
#define SRUAR_CHECK
#endif

#define SRUAR_MAX_AXES 16
#define SRUAR_SHA256_BYTES 32

typedef enum sruar_status {
    SRUAR_OK = 0,
    SRUAR_NOT_ARCHIVE = 1,
    SRUAR_UNSUPPORTED = 2, /* a newer format, or a type that sruar does not store */
    SRUAR_DAMAGED = 3,
    SRUAR_LIMIT = 4,
    SRUAR_NO_MEMORY = 5,
    SRUAR_IO = 6,
    SRUAR_LOCKED = 7,
    SRUAR_MISUSE = 8,
    SRUAR_NOT_FOUND = 9, /* no such archive, member, stage or commit */
    SRUAR_EXISTS = 10,
    SRUAR_MISMATCH = 11, /* the cells or shape given do not fit the array */
    SRUAR_CANCELLED = 12
} sruar_status;

SRUAR_API const char *sruar_version(void);

/* ---- Types and attributes ---- */

typedef enum sruar_kind {
    SRUAR_BOOL = 1,
    SRUAR_INT = 2,
    SRUAR_UINT = 3,
    SRUAR_FLOAT = 4,
    SRUAR_COMPLEX = 5,
    SRUAR_DATETIME = 6,
    SRUAR_TIMEDELTA = 7,
    SRUAR_BYTES = 8,   /* fixed width, NumPy's S */
    SRUAR_UNICODE = 9, /* fixed width in UTF-32, NumPy's U */
    SRUAR_TEXT = 10    /* attributes only: strings that each end in a zero byte */
} sruar_kind;

typedef struct sruar_type {
    sruar_kind kind;
    uint32_t bytes; /* of one cell; 0 for text */
    char unit[16];  /* of a datetime or timedelta, as in NumPy: "ns", "5m"; otherwise empty */
} sruar_type;

#define SRUAR_TYPE_NAME_BYTES 32

/* Reads a NumPy name ("uint16", "datetime64[ns]", "S8") or code without byte order ("u2", "M8[s]").
 * Fails with SRUAR_UNSUPPORTED. */
SRUAR_API SRUAR_CHECK sruar_status sruar_type_parse(const char *name, sruar_type *type);

/* Writes the type's NumPy name into `name`, and returns it. */
SRUAR_API const char *sruar_type_name(const sruar_type *type, char name[SRUAR_TYPE_NAME_BYTES]);

typedef struct sruar_attribute {
    const char *key;
    sruar_type type;
    bool is_list; /* tells a list of one from a scalar */
    size_t count;
    const void *values; /* `count` cells, or `count` strings one after the other */
} sruar_attribute;

/* ---- Opening ---- */

typedef struct sruar_archive sruar_archive;

typedef enum sruar_mode {
    SRUAR_READ = 0,
    SRUAR_WRITE = 1, /* the archive must exist */
    SRUAR_WRITE_OR_CREATE = 2,
    SRUAR_CREATE = 3, /* the archive must not exist */
    SRUAR_REPLACE = 4 /* an old archive stays until the first commit takes its place */
} sruar_mode;

/* Stands in for the archive file. Each function does all that is asked and returns 0, or returns
 * an errno value. Calls may come from any thread, one at a time. Readers need only the first two;
 * whoever supplies the others must keep a second writer out. */
typedef struct sruar_io {
    size_t size;
    void *context;
    int (*length)(void *context, uint64_t *bytes);
    int (*read)(void *context, uint64_t offset, void *data, size_t bytes);
    int (*write)(void *context, uint64_t offset, const void *data, size_t bytes);
    int (*sync)(void *context);
    int (*truncate)(void *context, uint64_t bytes);
} sruar_io;

typedef struct sruar_open_options {
    size_t size;
    sruar_mode mode;
    unsigned threads;      /* 0: the cores available */
    uint64_t commit;       /* read the archive as this commit left it; 0: the newest */
    uint64_t cache_bytes;  /* keep this much of decoded tiles for later reads */
    uint64_t memory_limit; /* for an exact array's dictionary and parser; 0: 2 GiB */
    bool salvage;          /* also use what lost or unfinished commits wrote; reading only */
    bool no_wait;          /* fail with SRUAR_LOCKED instead of waiting for another writer */
    const sruar_io *io;    /* copied; NULL: the file at `path` */
    void *context;         /* handed to the two functions below, on the calling thread */
    void (*warn)(void *context, const char *message);
    bool (*cancelled)(void *context); /* asked often during long work and waits */
} sruar_open_options;

/* Returns a handle with no archive open, or NULL for lack of memory. */
SRUAR_API sruar_archive *sruar_new(void);

/* Rolls back an open transaction and frees the handle. Takes NULL. */
SRUAR_API void sruar_free(sruar_archive *archive);

/* One line on the first cause of the last call's failure, without the archive's name. */
SRUAR_API const char *sruar_message(const sruar_archive *archive);

/* Opens an archive; `options` may be NULL. A new archive appears at its first commit. With `io`,
 * `path` only places the sidecar and side files, and may be NULL. After a failure (NOT_FOUND,
 * EXISTS, NOT_ARCHIVE, UNSUPPORTED, DAMAGED, IO) the handle can open another archive. */
SRUAR_API SRUAR_CHECK sruar_status sruar_open(sruar_archive *archive, const char *path,
                                              const sruar_open_options *options);

/* Moves to the newest commit. After a failure the handle still shows the commit that it did. */
SRUAR_API SRUAR_CHECK sruar_status sruar_refresh(sruar_archive *archive);

typedef struct sruar_stats {
    uint64_t bytes_read; /* of the archive, not the sidecar */
    uint64_t bytes_written;
    uint64_t reads;
    uint64_t cells_decoded;
    uint64_t cells_encoded;
} sruar_stats;

/* Totals over the handle's life. */
SRUAR_API const sruar_stats *sruar_get_stats(const sruar_archive *archive);

/* ---- Commits ---- */

/* Where some of a commit's data came from. */
typedef struct sruar_source {
    size_t size;
    const char *member;
    const char *name;
    int64_t time; /* seconds since 1970, UTC */
    uint8_t sha256[SRUAR_SHA256_BYTES];
    size_t attribute_count;
    const sruar_attribute *attributes; /* those that differ from the member's */
} sruar_source;

typedef struct sruar_commit_info {
    uint64_t number;
    int64_t time; /* seconds since 1970, UTC */
    const char *message;
    uint8_t sha256[SRUAR_SHA256_BYTES]; /* the head of the chain over all commits up to this one */
    uint64_t end;                       /* the archive's length after this commit */
    double parity_percent;
    size_t source_count;
    const sruar_source *const *sources;
} sruar_commit_info;

/* The number of the commit that the handle shows; 0 before the first. */
SRUAR_API uint64_t sruar_commit_count(const sruar_archive *archive);

/* Describes commit `number`, until this is called again. Fails with NOT_FOUND or DAMAGED. */
SRUAR_API SRUAR_CHECK sruar_status sruar_get_commit(sruar_archive *archive, uint64_t number,
                                                    const sruar_commit_info **info);

/* ---- Reading arrays ---- */

typedef enum sruar_profile { SRUAR_BOUNDED = 0, SRUAR_EXACT = 1 } sruar_profile;

typedef enum sruar_level {
    SRUAR_LEVEL_DEFAULT = 0,
    SRUAR_LEVEL_FAST = 1,
    SRUAR_LEVEL_BEST = 2
} sruar_level;

typedef struct sruar_array_info {
    const char *name;
    sruar_type type;
    unsigned rank;
    uint64_t shape[SRUAR_MAX_AXES];
    uint64_t tile[SRUAR_MAX_AXES];
    sruar_profile profile;
    sruar_level level;
    uint32_t phi_numerator;
    uint32_t phi_denominator;
    uint32_t block; /* the fixed k of Algorithm 2, or 0 */
    uint64_t stored_bytes;
} sruar_array_info;

typedef struct sruar_stage {
    uint64_t k;
    uint64_t extent[SRUAR_MAX_AXES]; /* n(k) */
} sruar_stage;

/* Arrays are numbered from 0 in the byte order of their names. */
SRUAR_API size_t sruar_array_count(const sruar_archive *archive);

/* These two fail with NOT_FOUND, or with DAMAGED where a lost commit may have changed the array. */
SRUAR_API SRUAR_CHECK sruar_status sruar_array_at(sruar_archive *archive, size_t index,
                                                  const sruar_array_info **info);
SRUAR_API SRUAR_CHECK sruar_status sruar_find_array(sruar_archive *archive, const char *name,
                                                    const sruar_array_info **info);

/* The attributes of an array, or of the archive itself where `name` is NULL. */
SRUAR_API SRUAR_CHECK sruar_status sruar_get_attributes(sruar_archive *archive, const char *name,
                                                        const sruar_attribute **attributes,
                                                        size_t *count);

/* The committed stages, in order. The last may still be growing. */
SRUAR_API SRUAR_CHECK sruar_status sruar_get_stages(sruar_archive *archive, const char *name,
                                                    const sruar_stage **stages, size_t *count);

/* Decodes the box of `count` cells from `start` on each axis; NULL for both is the whole array.
 * The box must lie within the committed shape (MISMATCH). After a failure, `cells` is undefined. */
SRUAR_API SRUAR_CHECK sruar_status sruar_read(sruar_archive *archive, const char *name,
                                              const uint64_t *start, const uint64_t *count,
                                              void *cells);

typedef void sruar_lost_fn(void *context, const uint64_t *start, const uint64_t *count);

/* As sruar_read, but goes on past damage: lost cells are set to zero bytes and reported to `lost`
 * as disjoint boxes. SRUAR_OK only says that every cell is either right or reported. */
SRUAR_API SRUAR_CHECK sruar_status sruar_salvage(sruar_archive *archive, const char *name,
                                                 const uint64_t *start, const uint64_t *count,
                                                 void *cells, sruar_lost_fn *lost, void *context);

/* ---- Writing ----
 *
 * All changes between sruar_begin and sruar_commit become one commit. Once a change has failed,
 * the transaction can only be rolled back. */

/* Waits for its turn to write, then moves to the newest commit. Bytes that a crash left are moved
 * to a side file, with a warning. Fails with LOCKED, EXISTS, DAMAGED, IO or CANCELLED. */
SRUAR_API SRUAR_CHECK sruar_status sruar_begin(sruar_archive *archive);

/* Makes the changes durable and ends the transaction; `message` may be NULL. After a failure the
 * archive is as it was before sruar_begin. */
SRUAR_API SRUAR_CHECK sruar_status sruar_commit(sruar_archive *archive, const char *message);

/* Drops the changes and their bytes, and keeps the last message. Harmless with no transaction. */
SRUAR_API void sruar_rollback(sruar_archive *archive);

typedef struct sruar_array_options {
    size_t size;
    sruar_profile profile;
    sruar_level level;
    uint32_t phi_numerator; /* 0: one half */
    uint32_t phi_denominator;
    uint32_t block;       /* exact profile: a fixed k, which makes it Algorithm 2 */
    unsigned growth_axis; /* where appends are expected; it guides the choice of tile */
    const uint64_t *tile; /* one side per axis; NULL: chosen from the shape */
    bool no_pointers;     /* bounded profile: code every cell as a literal, for comparison */
} sruar_array_options;

/* Starts an array; `options` may be NULL. All its cells must be given to sruar_write before the
 * array grows or is committed. Fails with EXISTS, UNSUPPORTED, LIMIT or MISUSE. */
SRUAR_API SRUAR_CHECK sruar_status sruar_create_array(sruar_archive *archive, const char *name,
                                                      const sruar_type *type, unsigned rank,
                                                      const uint64_t *shape,
                                                      const sruar_array_options *options);

/* Enlarges an array on any axes; the new cells are owed to sruar_write. No axis may shrink. */
SRUAR_API SRUAR_CHECK sruar_status sruar_grow(sruar_archive *archive, const char *name,
                                              const uint64_t *shape);

/* Gives a box of cells, each new cell once, in any order; NULL for both is the whole array. Boxes
 * that end on the tile grid code best. Committed cells in the box are not coded but must be
 * unchanged (MISMATCH); where the box holds whole tiles, this is checked without decoding. */
SRUAR_API SRUAR_CHECK sruar_status sruar_write(sruar_archive *archive, const char *name,
                                               const uint64_t *start, const uint64_t *count,
                                               const void *cells);

/* sruar_grow by `slices` along `axis`, then sruar_write of those slices. */
SRUAR_API SRUAR_CHECK sruar_status sruar_append(sruar_archive *archive, const char *name,
                                                unsigned axis, uint64_t slices, const void *cells);

/* Sets the level for cells written from now on. */
SRUAR_API SRUAR_CHECK sruar_status sruar_set_level(sruar_archive *archive, const char *name,
                                                   sruar_level level);

/* Sets an attribute of an array, or of the archive itself where `name` is NULL. */
SRUAR_API SRUAR_CHECK sruar_status sruar_set_attribute(sruar_archive *archive, const char *name,
                                                       const sruar_attribute *attribute);
SRUAR_API SRUAR_CHECK sruar_status sruar_remove_attribute(sruar_archive *archive, const char *name,
                                                          const char *key);

/* Records in the commit where some of its data came from. */
SRUAR_API SRUAR_CHECK sruar_status sruar_note_source(sruar_archive *archive,
                                                     const sruar_source *source);

/* Sets the share of parity, from 0 to 100, for this commit and later ones. It starts at 3. */
SRUAR_API SRUAR_CHECK sruar_status sruar_set_parity(sruar_archive *archive, double percent);

/* Rebuilds the sidecar from the archive, checkpoints included. It takes a writer's turn where it
 * can, so no transaction may be open. The archive is not changed. */
SRUAR_API SRUAR_CHECK sruar_status sruar_rebuild_index(sruar_archive *archive);

#include "sruar_care.h"
#include "sruar_files.h"
#include "sruar_inspect.h"
#include "sruar_remote.h"

#ifdef __cplusplus
}
#endif

#endif
