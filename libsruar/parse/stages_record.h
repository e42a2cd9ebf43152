/* The layout of a stages record: an array's stages, where its words are, and its parser's state. */
#ifndef PARSE_STAGES_RECORD_H
#define PARSE_STAGES_RECORD_H

#include "format/definition.h"
#include "format/record.h"
#include "sru/shells.h"

/* Of stages, batches or runs in one record; it bounds the memory that reading one takes. */
enum { MAX_LIST_ITEMS = 1 << 17 };

struct stage {
    uint32_t k;
    struct box extent; /* of the last bounded stage: as far as J has been sampled */
    uint32_t words;    /* in the dictionary at its end */
    uint64_t commit;   /* the last that moved its end */
    unsigned sampled;  /* bounded: 1 + J in percent, or 0 */
};

/* A words record. */
struct batch_ref {
    uint32_t first;
    uint32_t count;
    struct twin twin; /* the exact profile writes one copy */
};

/* All zero is an array that has parsed nothing. */
struct stages_record {
    struct twin previous; /* lists the batches and runs before this record's */
    uint32_t words;
    uint64_t words_digest;
    struct buffer stages;  /* struct stage: all so far */
    struct buffer batches; /* struct batch_ref */
    /* Exact profile only. */
    struct buffer runs;    /* struct run */
    uint64_t stage_blocks; /* of the last stage */
    struct box interior;   /* the checkpoint's margin is the cells outside it */
    uint64_t checkpoint_digest;
};

static inline size_t stage_count(const struct stages_record *record)
{
    return record->stages.bytes / sizeof(struct stage);
}

static inline struct stage *stage_at(const struct stages_record *record, size_t index)
{
    return (struct stage *)(void *)record->stages.data + index;
}

/* NULL before the first. */
static inline struct stage *last_stage(const struct stages_record *record)
{
    return stage_count(record) ? stage_at(record, stage_count(record) - 1) : NULL;
}

/* The words from before the last stage. */
static inline uint32_t earlier_words(const struct stages_record *record)
{
    return stage_count(record) > 1 ? stage_at(record, stage_count(record) - 2)->words : 0;
}

static inline size_t batch_count(const struct buffer *batches)
{
    return batches->bytes / sizeof(struct batch_ref);
}

static inline struct batch_ref *batch_at(const struct buffer *batches, size_t index)
{
    return (struct batch_ref *)(void *)batches->data + index;
}

static inline size_t run_count(const struct buffer *runs)
{
    return runs->bytes / sizeof(struct run);
}

static inline const struct run *run_at(const struct buffer *runs, size_t index)
{
    return (const struct run *)(const void *)runs->data + index;
}

void stages_record_free(struct stages_record *record);

void stages_record_put(struct buffer *out, const struct definition *definition,
                       const struct stages_record *record);

/* Fills an empty record, which the caller frees either way. All its boxes lie within `shape`. */
enum format_result stages_record_take(struct cursor in, const struct definition *definition,
                                      const struct box *shape, struct stages_record *record);

#endif
