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
