/* Checking every byte of an archive: its records, its commits' chain, and its parity. */
#ifndef CARE_SURVEY_H
#define CARE_SURVEY_H

#include "care/check.h"
#include "store/parity.h"

struct damage {
    uint64_t start;
    uint64_t end;
};

/* A commit of which at least one copy is intact. */
struct seen_commit {
    uint64_t number;
    uint64_t start;
    struct record_ref first;
    struct record_ref second; /* none where that copy is not intact */
    bool first_intact;
    uint32_t ppm;
    struct coverage coverage; /* of the last intact copy */
};

struct survey {
    /* The caller fills these; the rest starts as zero. */
    struct check *check;
    struct store *store;
    uint64_t length;
    bool tell; /* report each fault to the caller */

    /* Lists in the order of the archive. */
    struct buffer damage;  /* struct damage, also after the last commit */
    struct buffer commits; /* struct seen_commit */
    struct buffer sets;    /* struct parity_set */

    uint64_t faults;      /* up to the last commit's end */
    uint64_t end;         /* of the last intact copy of a commit, or 0 */
    uint64_t head_commit; /* the number of the commit that the check's options ask for, or 0 */
    uint64_t unprotected_bytes;
    uint8_t head[SHA256_BYTES];
};

/* Faults do not fail it. Fails with UNSUPPORTED, NO_MEMORY or CANCELLED. */
SRUAR_CHECK sruar_status survey_run(struct survey *survey);
void survey_free(struct survey *survey);

/* Sets the commits, head and unprotected bytes in the check's report. */
void survey_fill_report(const struct survey *survey);

/* Whether there is a commit, no fault up to the last one, and both copies of that. */
bool survey_is_sound(const struct survey *survey);

/* Whether any byte from `start` up to `end` is damaged. */
bool survey_has_damage(const struct survey *survey, uint64_t start, uint64_t end);

/* NULL where there is none. */
const struct seen_commit *survey_last_commit(const struct survey *survey);

static inline size_t survey_commit_count(const struct survey *survey)
{
    return survey->commits.bytes / sizeof(struct seen_commit);
}

static inline size_t survey_set_count(const struct survey *survey)
{
    return survey->sets.bytes / sizeof(struct parity_set);
}

#endif
