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
