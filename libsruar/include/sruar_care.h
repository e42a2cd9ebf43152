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
