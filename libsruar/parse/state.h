/* What this layer keeps for one array, and the stages records that it is read from. */
#ifndef PARSE_STATE_H
#define PARSE_STATE_H

#include "archive/archive.h"
#include "literals/literals.h"
#include "parse/stages_record.h"
#include "sru/admission.h"

struct parse {
    struct literal_coder *coder;

    /* The newest stages record, as the open transaction has changed it. */
    bool loaded;
    bool changed;
    struct twin twin;
    struct stages_record record;
    struct buffer public_stages; /* sruar_stage */

    /* What the committed records list, oldest first. */
    bool history_loaded;
    struct buffer all_batches;
    struct buffer all_runs;

    struct dictionary dictionary;
    bool from_snapshot;
    bool checked;            /* the words are the archive's */
    bool resumed;            /* they are all of them, so more may be admitted */
    uint32_t snapshot_words; /* how many the sidecar was found to have right */
    bool scanned;
    struct buffer found_batches; /* struct batch_ref, from a scan of the archive */

    bool growing;
    uint64_t cells_given;
    struct admission admission;
    struct exact *exact;
};

static inline struct error *error_of(const struct array *array)
{
    return &array->archive->error;
}

/* The status and message for what came of coding an array's `what` in memory. */
SRUAR_CHECK sruar_status check_code(const struct array *array, sruar_status status,
                                    const char *what);

/* Fails with LIMIT where the parser or dictionary would take too many bytes. */
SRUAR_CHECK sruar_status check_memory(const struct array *array, uint64_t bytes);

/* The number of the commit being written. */
uint64_t next_commit(const struct array *array);

/* Makes `array->parse` where there is none. */
SRUAR_CHECK sruar_status state_make(struct array *array);

/* Fills an empty record with that of the last commit. */
SRUAR_CHECK sruar_status state_read_committed(struct array *array, struct stages_record *record);

/* These two also make `array->parse`, and read each record only once. */
SRUAR_CHECK sruar_status state_load_record(struct array *array);
SRUAR_CHECK sruar_status state_load_history(struct array *array);

/* Readies the record for this transaction's batches and runs. */
void state_start_change(struct parse *parse);

/* Writes the record if it has changed, and names it in the array's entry. */
SRUAR_CHECK sruar_status state_write(struct array *array);

/* Gives a twin its second copy, or a better one, and counts its bytes. `body` may be NULL. */
SRUAR_CHECK sruar_status state_finish_twin(struct array *array, unsigned kind,
                                           const struct buffer *body, struct twin *twin,
                                           bool *moved);

#endif
