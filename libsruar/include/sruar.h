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
    int64_t time;                       /* seconds since 1970, UTC */
    uint8_t sha256[SRUAR_SHA256_BYTES]; /* all zeros: none was taken */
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

/* ---- Files ----
 *
 * A file's name is a relative path of any bytes: parts joined by single slashes, none of them "."
 * or "..". Reading shows the committed files, not those of an open transaction. */

typedef enum sruar_file_kind {
    SRUAR_REGULAR = 0,
    SRUAR_FOLDER = 1,
    SRUAR_SYMLINK = 2,
    SRUAR_FIFO = 3,
    SRUAR_CHARACTER_DEVICE = 4,
    SRUAR_BLOCK_DEVICE = 5
} sruar_file_kind;

typedef struct sruar_file_info {
    size_t size;
    const char *name;
    /* What a symbolic link holds; for a regular file, the name that it is a hard link to; or NULL.
     * A hard link also has the content itself, so it outlives changes to the other name. */
    const char *link;
    const char *user_name; /* may be NULL, as may the next */
    const char *group_name;
    sruar_file_kind kind;
    uint32_t mode; /* the permission bits, up to 07777 */
    uint32_t user;
    uint32_t group;
    uint32_t device_major;
    uint32_t device_minor;
    int64_t time; /* of the last change: seconds since 1970, UTC */
    uint32_t nanoseconds;
    bool sparse; /* its runs of zeros are to be restored as holes */

    /* The library fills in the rest. */
    bool has_sha256; /* true of every regular file, unless damage took its checksum */
    uint8_t sha256[SRUAR_SHA256_BYTES];
    uint64_t bytes;
    uint64_t stored_bytes; /* its content's share of the archive; equal files each report it */
    uint64_t commit;       /* that added this version */
} sruar_file_info;

typedef struct sruar_file_options {
    size_t size;
    sruar_level level;
    bool once; /* fail with EXISTS if this transaction has given the name to a different file */
    /* Where `shape` is not NULL, the file holds cells in C order from byte `offset` on, which are
     * then coded as an array's are. A wrong guess only costs space. */
    const uint64_t *shape;
    unsigned rank;
    sruar_type type;
    bool big_endian;
    uint64_t offset;
} sruar_file_options;

/* Both return 0 or an errno value, which becomes SRUAR_IO. `*got` is 0 only at the end. They are
 * called on the calling thread, and must not use the handle. */
typedef int sruar_input_fn(void *context, void *data, size_t bytes, size_t *got);
typedef int sruar_output_fn(void *context, const void *data, size_t bytes);

/* Adds a file within a transaction; `options` may be NULL. Content that the archive holds is not
 * stored again. `input` gives a regular file's content; where it is NULL, a hard link shares that
 * of the file it names (NOT_FOUND), and any other file is empty.
 *
 * The file replaces an earlier one of its name, and whatever of earlier commits could not be in one
 * tree with it: "a" if that is no folder and this is "a/b", or the reverse. Fails with EXISTS for
 * such a clash within the transaction or for an array's name, and with MISUSE, LIMIT or DAMAGED. */
SRUAR_API SRUAR_CHECK sruar_status sruar_add_file(sruar_archive *archive,
                                                  const sruar_file_info *file,
                                                  const sruar_file_options *options,
                                                  sruar_input_fn *input, void *context);

/* Lists `name` and all below it, or with NULL every file, until this is called again. The order is
 * that of the names' bytes with "/" lowest, so a folder is followed by what it holds. Fails with
 * DAMAGED; with the option `salvage`, the list then holds what survives. */
SRUAR_API SRUAR_CHECK sruar_status sruar_list_files(sruar_archive *archive, const char *name,
                                                    const sruar_file_info *const **files,
                                                    size_t *count);

/* Fails with NOT_FOUND or DAMAGED. */
SRUAR_API SRUAR_CHECK sruar_status sruar_find_file(sruar_archive *archive, const char *name,
                                                   const sruar_file_info **file);

/* Hands a regular file's content to `output`, front to back. Only SRUAR_OK says that it was right:
 * the SHA-256 is checked at the end. With the option `salvage`, a lost stretch of a large file is
 * given as zeros and warned of, and the call goes on before it fails with DAMAGED. */
SRUAR_API SRUAR_CHECK sruar_status sruar_read_file(sruar_archive *archive, const char *name,
                                                   sruar_output_fn *output, void *context);

/* ---- Verifying and repairing ---- */

typedef enum sruar_fault_kind {
    SRUAR_FAULT_BYTES = 1,     /* bytes that fail their checksums or cannot be read */
    SRUAR_FAULT_TAIL = 2,      /* bytes after the last commit, as a crash leaves them */
    SRUAR_FAULT_COMMIT = 3,    /* a commit is lost, or its copies or SHA-256 chain disagree */
    SRUAR_FAULT_PARITY = 4,    /* parity that does not match the bytes that it covers */
    SRUAR_FAULT_MEMBER = 5,    /* a member, or a region of it, cannot be read */
    SRUAR_FAULT_TRUNCATED = 6, /* the sidecar knows later commits than the archive holds */
    SRUAR_FAULT_HEAD = 7       /* no commit has the SHA-256 that was asked for */
} sruar_fault_kind;

/* Valid during the call that reports it. */
typedef struct sruar_fault {
    sruar_fault_kind kind;
    const char *message; /* one line that says all of the rest */
    uint64_t offset;     /* in the archive, where `bytes` is not 0 */
    uint64_t bytes;
    const char *member;    /* or NULL */
    unsigned rank;         /* of the region */
    const uint64_t *start; /* NULL for both: the whole member */
    const uint64_t *count;
} sruar_fault;

typedef struct sruar_check_options {
    size_t size;
    bool quick;          /* check every byte, but decode no cell; not for repair */
    const uint8_t *head; /* NULL, or the SHA-256 of a commit that must be there */
    void *context;       /* handed to the two functions below, on the calling thread */
    void (*fault)(void *context, const sruar_fault *fault);
    void (*progress)(void *context, const char *doing, uint64_t done, uint64_t total);
} sruar_check_options;

typedef enum sruar_mendable {
    SRUAR_MEND_NEEDLESS = 0, /* no committed byte is damaged */
    SRUAR_MEND_ALL = 1,      /* sruar_repair restores every committed byte */
    SRUAR_MEND_NOT_ALL = 2,
    SRUAR_MEND_UNTRIED = 3 /* too much damage to try in memory; sruar_repair will tell */
} sruar_mendable;

typedef enum sruar_sidecar_state {
    SRUAR_SIDECAR_MISSING = 0,
    SRUAR_SIDECAR_CURRENT = 1,
    SRUAR_SIDECAR_UNUSABLE = 2, /* stale, foreign or damaged; the next writer rebuilds it */
    SRUAR_SIDECAR_AHEAD = 3     /* reported as SRUAR_FAULT_TRUNCATED */
} sruar_sidecar_state;

/* The caller sets `size`; the library fills the rest, as far as it got. */
typedef struct sruar_check_report {
    size_t size;
    uint64_t faults;
    uint64_t bytes; /* of the archive */
    uint64_t commits;
    uint8_t head[SRUAR_SHA256_BYTES]; /* of the last commit */
    uint64_t head_commit;             /* the number of the commit asked for by `head`, or 0 */
    uint64_t unprotected_bytes;       /* that no parity covers yet */
    uint64_t mended_bytes;            /* that sruar_repair changes or adds */
    uint64_t dropped_bytes;           /* after the last commit, which sruar_repair leaves out */
    sruar_mendable mendable;
    sruar_sidecar_state sidecar;
    bool written; /* whether sruar_repair made a sound archive */
} sruar_check_report;

/* Checks every byte of the archive at `path`, its SHA-256 chain, parity, cells and sidecar, and
 * changes nothing. It opens the archive by itself, however damaged; the handle only keeps the
 * message and the statistics. Of `open`, the threads, memory limit, I/O table and functions count.
 * The last three arguments may be NULL. Returns DAMAGED where it reported a fault; otherwise fails
 * as sruar_open does. */
SRUAR_API SRUAR_CHECK sruar_status sruar_verify(sruar_archive *archive, const char *path,
                                                const sruar_open_options *open,
                                                const sruar_check_options *options,
                                                sruar_check_report *report);

/* Writes a mended copy of the archive at `path` to `new_path`; the other arguments are those of
 * sruar_verify. It needs no sidecar. Fails with EXISTS, unless the mode in `open` is SRUAR_REPLACE.
 *
 * Returns OK where nothing committed was lost: the copy then has the original's bytes. Otherwise it
 * reports each loss as a fault and returns DAMAGED, and the copy is a sound archive of what
 * survives. An array with lost cells is replaced by its intact boxes, each named NAME@START. Unless
 * `report->written` is set, nothing was written. */
SRUAR_API SRUAR_CHECK sruar_status sruar_repair(sruar_archive *archive, const char *path,
                                                const char *new_path,
                                                const sruar_open_options *open,
                                                const sruar_check_options *options,
                                                sruar_check_report *report);

/* Makes the open transaction's commit cover the whole archive with wide parity, at the archive's
 * share, or at 3% where that is 0. `needed` becomes false where the archive is already covered so;
 * a transaction with no other change can then be rolled back. Fails with DAMAGED, since parity
 * over damaged bytes would preserve the damage. */
SRUAR_API SRUAR_CHECK sruar_status sruar_protect(sruar_archive *archive, bool *needed);

/* ---- Inspecting the code ---- */

/* For sruar_array_options.block: the paper's k for the cells of the array's first commit. It is the
 * largest with A^(k^rank) <= cells, where A counts the values present, and is at least 1. */
#define SRUAR_BLOCK_AUTO UINT32_MAX

typedef enum sruar_block_kind {
    SRUAR_BLOCK_NEW = 0,    /* all its cells are literals */
    SRUAR_BLOCK_NESTED = 1, /* it shares a leading cube with an earlier block */
    SRUAR_BLOCK_REPEAT = 2  /* a pointer covers all of it */
} sruar_block_kind;

/* In the exact profile, a block is a cube and comes with the paper's triple. In the bounded one it
 * is a square in a plane, and its pointer names a word rather than a block. */
typedef struct sruar_block {
    sruar_block_kind kind;
    uint64_t k;
    const uint64_t *start; /* its smallest site */
    const uint64_t *count; /* its side on each axis */
    uint64_t pointer;      /* exact: the earlier block, counted from 1; otherwise 0 */
    uint64_t side;         /* of the leading cube that it shares */
    uint64_t literals;     /* its cells outside that cube */
} sruar_block;

typedef struct sruar_stage_code {
    uint64_t k;             /* 0: no stage, but the ragged cells that no shell has parsed */
    const uint64_t *extent; /* n(k) */
    double recurrence;      /* J at its end; sampled in the bounded profile; negative if never */
    uint64_t words;         /* in the dictionary at its end */
    uint64_t cells;
    double pointed_share; /* of its cells, or of its blocks' cells where those overlap others */
    double stored_bytes;  /* of its pieces and words; a piece in several stages is shared out */
} sruar_stage_code;

/* Either function may be NULL. What they are given is valid during the call, in which they must not
 * use the handle. They return false to stop, which gives SRUAR_CANCELLED. */
typedef struct sruar_inspect_options {
    size_t size;
    void *context;
    bool (*block)(void *context, const sruar_block *block); /* in the order of the code */
    bool (*stage)(void *context, const sruar_stage_code *stage);
} sruar_inspect_options;

/* Reports an array's parsing from its stored words and pointer maps. It decodes no piece's
 * literals. Fails with NOT_FOUND, DAMAGED, UNSUPPORTED, LIMIT or CANCELLED. */
SRUAR_API SRUAR_CHECK sruar_status sruar_inspect(sruar_archive *archive, const char *name,
                                                 const sruar_inspect_options *options);

/* ---- Coding tiles elsewhere ----
 *
 * The writer creates or grows an array and exports its checkpoint. Workers, in any process, each
 * code a box of the new cells against it. The writer adds their pieces and commits, and never sees
 * a cell. Such pieces start fresh and admit no new words. The bytes exchanged are checksummed, but
 * are for one version of the library and not for keeping. */

/* Bytes that belong to the caller. All zero is empty, as after a failure. */
typedef struct sruar_bytes {
    void *data;
    size_t bytes;
} sruar_bytes;

SRUAR_API void sruar_bytes_free(sruar_bytes *bytes);

/* Gives an array's definition, shape and dictionary as the open transaction has them. Fails with
 * NOT_FOUND, or with UNSUPPORTED for the exact profile, whose parser must see every cell. */
SRUAR_API SRUAR_CHECK sruar_status sruar_export_checkpoint(sruar_archive *archive, const char *name,
                                                           sruar_bytes *checkpoint);

/* Codes a box of cells on the calling thread, as one piece for each tile that it touches. `handle`
 * needs no archive open; it takes the message and the count of cells. Fails with DAMAGED for a
 * changed checkpoint, or MISMATCH for a box outside the shape. */
SRUAR_API SRUAR_CHECK sruar_status sruar_code_pieces(sruar_archive *handle,
                                                     const sruar_bytes *checkpoint,
                                                     const uint64_t *start, const uint64_t *count,
                                                     const void *cells, sruar_bytes *pieces);

/* As sruar_write, for cells that sruar_code_pieces has coded; all must be new. The pieces are not
 * decoded. Fails with DAMAGED where they changed on the way, or with MISMATCH where they were coded
 * against the checkpoint of another archive, array or shape. */
SRUAR_API SRUAR_CHECK sruar_status sruar_add_pieces(sruar_archive *archive, const char *name,
                                                    const sruar_bytes *pieces);

#ifdef __cplusplus
}
#endif

#endif
