/* Mends in rounds: parity restores what it covers; the header, a commit's other copy and parity
 * itself are made again from what is then intact; a twin is copied from its other half. Each step
 * can open the way for another. */
#include "care/restore.h"

#include <string.h>

#include "format/box.h"
#include "store/parity_mend.h"
#include "store/scan.h"

/* Real damage needs three or four. The bound is for crafted sets that undo each other's work. */
enum { MAX_ROUNDS = 12 };

/* Each intact record is held against this many damaged ranges at most. */
enum { MAX_TWIN_RANGES = 256 };

struct restorer {
    struct survey *survey;
    struct store *store;
    struct medium medium;
    struct buffer old; /* the bytes about to be replaced */
    struct buffer body;
};

static sruar_status read_copy(void *context, uint64_t offset, void *data, size_t bytes)
{
    struct restorer *restorer = context;
    struct survey *survey = restorer->survey;
    size_t within = offset < survey->length ? min_u64(bytes, survey->length - offset) : 0;
    scan_read_tolerantly(restorer->store, offset, data, within);
    memset((uint8_t *)data + within, 0, bytes - within);
    return check_progress(survey->check, "mending", offset, survey->length);
}

static sruar_status write_copy(void *context, uint64_t offset, const void *data, size_t bytes)
{
    struct restorer *restorer = context;
    struct survey *survey = restorer->survey;
    uint8_t *old = buffer_reset(&restorer->old, bytes);
    sruar_status status = old ? read_copy(restorer, offset, old, bytes) : SRUAR_NO_MEMORY;
    size_t changed = 0;
    for (size_t at = 0; !status && at < bytes; at++)
        changed += old[at] != ((const uint8_t *)data)[at] || offset + at >= survey->length;
    if (!changed)
        return status;
    int code = restorer->store->io.write(restorer->store->io.context, offset, data, bytes);
    if (code)
        return fail_io(survey->check->error, code, "write the mended copy");
    survey->length = max_u64(survey->length, offset + bytes);
    survey->check->report.mended_bytes += changed;
    return SRUAR_OK;
}

static sruar_status write_record(struct restorer *restorer, unsigned kind, struct record_ref ref,
                                 const void *body)
{
    uint8_t frame[FRAME_BYTES];
    frame_encode(restorer->store->id, ref.offset, kind, body, ref.bytes, frame);
    sruar_status status = write_copy(restorer, ref.offset, frame, sizeof frame);
    return status ? status : write_copy(restorer, ref.offset + FRAME_BYTES, body, ref.bytes);
}

static sruar_status write_parity(void *context, struct record_ref ref, const void *body)
{
    return write_record(context, RECORD_PARITY, ref, body);
}

/* The newest set first, since it may be wide and make the others needless. */
static sruar_status mend_spans(struct restorer *restorer)
{
    const struct survey *survey = restorer->survey;
    const struct parity_set *sets = (const struct parity_set *)survey->sets.data;
    uint64_t whole_from = UINT64_MAX;
    sruar_status status = SRUAR_OK;
    for (size_t i = survey_set_count(survey); !status && i-- > 0;) {
        struct mend_counts counts;
        /* Changes with their checksums put right show only as a broken chain. */
        bool suspect = survey->damage.bytes ? survey_has_damage(survey, sets[i].start, sets[i].end)
                                            : survey->faults > 0;
        if (!suspect || sets[i].start >= whole_from)
            continue;
        status = parity_mend(&sets[i], &restorer->medium, &counts);
        if (counts.mended && !counts.lost)
            whole_from = sets[i].start;
    }
    return status;
}

static sruar_status mend_header(struct restorer *restorer)
{
    uint8_t header[HEADER_BYTES];
    header_encode(restorer->store->id, header);
    return write_copy(restorer, 0, header, sizeof header);
}

/* Puts a copy of a commit with this seal into `restorer->body`. Leaves it empty where the commit
 * can no longer be read. */
static sruar_status make_copy(struct restorer *restorer, const struct seen_commit *seen,
                              struct record_ref first_copy, struct coverage coverage)
{
    struct error error = {0};
    struct commit commit;
    buffer_clear(&restorer->body);
    struct twin twin = {{seen->first, seen->second}};
    sruar_status status =
        store_read_twin(restorer->store, &twin, RECORD_COMMIT, &restorer->old, &error);
    if (status || commit_take(cursor_over(restorer->old.data, restorer->old.bytes), &commit))
        return status == SRUAR_NO_MEMORY ? status : SRUAR_OK;
    commit.first_copy = first_copy;
    commit.coverage = coverage;
    commit_put(&restorer->body, &commit);
    return restorer->body.failed ? SRUAR_NO_MEMORY : SRUAR_OK;
}

static sruar_status mend_first_copy(struct restorer *restorer, const struct seen_commit *seen,
                                    struct coverage before)
{
    sruar_status status = make_copy(restorer, seen, (struct record_ref){0}, before);
    if (status || !restorer->body.bytes || restorer->body.bytes != seen->first.bytes)
        return status;
    return write_record(restorer, RECORD_COMMIT, seen->first, restorer->body.data);
}

/* Writes the parity and second copy after a first copy again, if they would end at `end`, or
 * anywhere where that is 0. */
static sruar_status try_seal(struct restorer *restorer, const struct seen_commit *seen,
                             struct parity_plan plan, uint64_t end, bool *fits)
{
    sruar_status status = make_copy(restorer, seen, seen->first, plan.coverage);
    struct record_ref second = {plan.records_end, (uint32_t)restorer->body.bytes};
    *fits = !status && second.bytes && (!end || record_end(second) == end);
    if (!*fits)
        return status;
    /* Parity made from damaged bytes would preserve the damage. */
    if (survey_has_damage(restorer->survey, plan.start, plan.end))
        return SRUAR_OK;
    status = write_record(restorer, RECORD_COMMIT, second, restorer->body.data);
    return status ? status : parity_encode_plan(&plan, &restorer->medium, write_parity, restorer);
}

static bool has_wide_set_at(const struct survey *survey, uint64_t offset)
{
    const struct parity_set *sets = (const struct parity_set *)survey->sets.data;
    size_t i = survey_set_count(survey);
    while (i > 0 && sets[i - 1].offset > offset)
        i--;
    return i > 0 && sets[i - 1].offset == offset && sets[i - 1].start == 0;
}

/* What follows a first copy depends only on it and on whether the parity was wide, which the length
 * tells. The last commit may have been cut short or be followed by a tail, so any length may do. */
static sruar_status mend_seal(struct restorer *restorer, const struct seen_commit *seen,
                              const struct seen_commit *next)
{
    const struct survey *survey = restorer->survey;
    uint64_t start = record_end(seen->first);
    uint64_t end = seen->second.offset ? record_end(seen->second) : 0;
    if (!end && next && next->number == seen->number + 1)
        end = next->start;
    if (end && !survey_has_damage(survey, start, end))
        return SRUAR_OK;
    struct error error = {0};
    struct commit first;
    sruar_status status =
        store_read_record(restorer->store, seen->first, RECORD_COMMIT, &restorer->old, &error);
    if (status || commit_take(cursor_over(restorer->old.data, restorer->old.bytes), &first))
        return status == SRUAR_NO_MEMORY ? status : SRUAR_OK;
    struct parity_plan plans[2];
    for (unsigned wide = 0; wide < 2; wide++)
        plans[wide] =
            parity_plan_commit(restorer->store->id, start, first.parity_ppm, wide, first.coverage);
    bool fits = false;
    for (unsigned wide = 0; !status && !fits && wide < 2; wide++)
        status = try_seal(restorer, seen, plans[wide], end ? end : survey->length, &fits);
    if (status || fits || end || next)
        return status;
    return try_seal(restorer, seen, plans[has_wide_set_at(survey, start)], 0, &fits);
}

static sruar_status mend_commits(struct restorer *restorer)
{
    const struct seen_commit *seen = (const struct seen_commit *)restorer->survey->commits.data;
    size_t count = survey_commit_count(restorer->survey);
    sruar_status status = SRUAR_OK;
    for (size_t i = 0; !status && i < count; i++) {
        bool follows =
            i > 0 && seen[i - 1].number + 1 == seen[i].number && seen[i - 1].second.offset;
        if (seen[i].first_intact)
            status = mend_seal(restorer, &seen[i], i + 1 < count ? &seen[i + 1] : NULL);
        else if (follows || seen[i].number == 1)
            status = mend_first_copy(restorer, &seen[i],
                                     follows ? seen[i - 1].coverage : (struct coverage){0});
    }
    return status;
}

/* Takes an intact record for the lost twin of each damaged range of its length, if that range's
 * body or the checksum of it agrees. */
static sruar_status offer_twin(void *context, const struct scan_item *item)
{
    struct restorer *restorer = context;
    const struct survey *survey = restorer->survey;
    if (item->state != SCAN_INTACT || item->kind == RECORD_PIECE || item->kind == RECORD_PARITY ||
        item->kind == RECORD_COMMIT)
        return SRUAR_OK;
    const struct damage *ranges = (const struct damage *)survey->damage.data;
    size_t count = min_u64(survey->damage.bytes / sizeof *ranges, MAX_TWIN_RANGES);
    size_t bytes = item->end - item->start;
    sruar_status status = SRUAR_OK;
    for (size_t i = 0; !status && i < count; i++) {
        if (ranges[i].end - ranges[i].start != bytes)
            continue;
        struct record_ref ref = {ranges[i].start, item->ref.bytes};
        uint8_t frame[FRAME_BYTES];
        frame_encode(restorer->store->id, ref.offset, item->kind, item->body.next, ref.bytes,
                     frame);
        uint8_t *old = buffer_reset(&restorer->body, bytes);
        status = old ? read_copy(restorer, ref.offset, old, bytes) : SRUAR_NO_MEMORY;
        size_t crc_at = FRAME_BYTES - sizeof(uint32_t);
        if (!status && (memcmp(old + crc_at, frame + crc_at, sizeof(uint32_t)) == 0 ||
                        (memcmp(old, frame, crc_at) == 0 &&
                         memcmp(old + FRAME_BYTES, item->body.next, ref.bytes) == 0)))
            status = write_record(restorer, item->kind, ref, item->body.next);
    }
    return status;
}

static sruar_status mend_twins(struct restorer *restorer)
{
    const struct survey *survey = restorer->survey;
    if (!survey_has_damage(survey, 0, survey->end))
        return SRUAR_OK;
    return scan_records(restorer->store, HEADER_BYTES, survey->end, offer_twin, restorer,
                        survey->check->error);
}

/* Stops at the first step that changes a byte, since the survey is then out of date. */
static sruar_status mend_once(struct restorer *restorer, bool *changed)
{
    static sruar_status (*const steps[])(struct restorer *) = {mend_spans, mend_header,
                                                               mend_commits, mend_twins};
    const uint64_t *mended = &restorer->survey->check->report.mended_bytes;
    uint64_t before = *mended;
    sruar_status status = SRUAR_OK;
    for (size_t i = 0; !status && *mended == before && i < sizeof steps / sizeof *steps; i++)
        status = steps[i](restorer);
    *changed = *mended != before;
    return status;
}

sruar_status restore(struct survey *survey, struct store *copy)
{
    struct restorer restorer = {.survey = survey, .store = copy};
    restorer.medium = (struct medium){&restorer, read_copy, write_copy};
    sruar_status status = SRUAR_OK;
    for (unsigned round = 0; !status && round < MAX_ROUNDS; round++) {
        bool changed = false;
        if (survey->length >= HEADER_BYTES)
            status = mend_once(&restorer, &changed);
        if (status || !changed)
            break;
        survey_free(survey);
        *survey = (struct survey){survey->check, copy, survey->length, .tell = false};
        status = survey_run(survey);
    }
    buffer_free(&restorer.old);
    buffer_free(&restorer.body);
    return status;
}
