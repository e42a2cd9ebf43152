/* Walks through all records once, following the commits' chain, then recomputes the parity. */
#include "care/survey.h"

#include <inttypes.h>
#include <string.h>

#include "format/box.h"
#include "store/scan.h"

#define FAULT(survey, fault, ...)                                                                  \
    ((survey)->faults++,                                                                           \
     (survey)->tell ? check_fault((survey)->check, fault, __VA_ARGS__) : (void)0)

struct walk {
    struct survey *survey;
    SHA256_CTX chain;
    uint64_t chain_start;  /* it has taken in the bytes from here on; UINT64_MAX between copies */
    struct buffer front;   /* of the last commit seen */
    size_t damage_told;    /* ranges; a range is no tail once a commit follows it */
    uint64_t parity_reach; /* the sets so far cover the bytes before this, or are those bytes */
};

const struct seen_commit *survey_last_commit(const struct survey *survey)
{
    size_t count = survey_commit_count(survey);
    return count ? (const struct seen_commit *)survey->commits.data + count - 1 : NULL;
}

bool survey_is_sound(const struct survey *survey)
{
    const struct seen_commit *last = survey_last_commit(survey);
    return !survey->faults && last && last->second.offset;
}

void survey_fill_report(const struct survey *survey)
{
    const struct seen_commit *last = survey_last_commit(survey);
    sruar_check_report *report = &survey->check->report;
    report->commits = last ? last->number : 0;
    report->unprotected_bytes = survey->unprotected_bytes;
    memcpy(report->head, survey->head, SHA256_BYTES);
}

bool survey_has_damage(const struct survey *survey, uint64_t start, uint64_t end)
{
    const struct damage *ranges = (const struct damage *)survey->damage.data;
    size_t count = survey->damage.bytes / sizeof *ranges;
    size_t low = 0;
    for (size_t high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (ranges[middle].end <= start)
            low = middle + 1;
        else
            high = middle;
    }
    return low < count && start < end && ranges[low].start < end;
}

static void note_damage(struct survey *survey, uint64_t start, uint64_t end)
{
    size_t count = survey->damage.bytes / sizeof(struct damage);
    struct damage *last = count ? (struct damage *)survey->damage.data + count - 1 : NULL;
    if (last && last->end == start)
        last->end = end;
    else
        put_bytes(&survey->damage, &(struct damage){start, end}, sizeof(struct damage));
}

static void tell_damage(struct walk *walk)
{
    struct survey *survey = walk->survey;
    for (; walk->damage_told < survey->damage.bytes / sizeof(struct damage); walk->damage_told++) {
        struct damage range = ((struct damage *)survey->damage.data)[walk->damage_told];
        sruar_fault fault = {SRUAR_FAULT_BYTES, NULL, range.start,
                             .bytes = range.end - range.start};
        FAULT(survey, fault, "bytes %" PRIu64 " to %" PRIu64 " are damaged", range.start,
              range.end - 1);
    }
}

static void commit_fault(struct survey *survey, const struct scan_item *item, uint64_t number,
                         const char *what)
{
    sruar_fault fault = {SRUAR_FAULT_COMMIT, NULL, item->start, .bytes = item->end - item->start};
    FAULT(survey, fault, "commit %" PRIu64 " %s", number, what);
}

static void start_chain(struct walk *walk, uint64_t start)
{
    SHA256_Init(&walk->chain);
    SHA256_Update(&walk->chain, walk->survey->head, SHA256_BYTES);
    walk->chain_start = start;
}

/* Damage explains a broken link or hash by itself, and has been told. */
static void check_link(struct walk *walk, const struct scan_item *item, const struct commit *commit)
{
    struct survey *survey = walk->survey;
    const struct seen_commit *last = survey_last_commit(survey);
    uint64_t due = last ? last->number + 1 : 1;
    if (commit->number == due + 1)
        commit_fault(survey, item, due, "is lost");
    else if (commit->number > due)
        FAULT(survey, (sruar_fault){.kind = SRUAR_FAULT_COMMIT},
              "commits %" PRIu64 " to %" PRIu64 " are lost", due, commit->number - 1);
    if (commit->number > due || survey_has_damage(survey, survey->end, item->start))
        return;
    if (commit->number != due || commit->first_copy.offset || commit->start != walk->chain_start ||
        commit->archive_id != survey->store->id ||
        commit->previous.copy[0].offset != (last ? last->first.offset : 0)) {
        commit_fault(survey, item, commit->number, "does not follow from the one before");
        return;
    }
    uint8_t sha256[SHA256_BYTES];
    SHA256_Update(&walk->chain, commit->front.next, commit->front.left);
    SHA256_Final(sha256, &walk->chain);
    if (!checksum_matches((uint64_t)memcmp(sha256, commit->sha256, SHA256_BYTES), 0))
        commit_fault(survey, item, commit->number,
                     "does not match its SHA-256: it was changed after it was written");
}

static void add_commit(struct walk *walk, const struct scan_item *item, const struct commit *commit)
{
    struct survey *survey = walk->survey;
    check_link(walk, item, commit);
    bool is_first = !commit->first_copy.offset;
    struct seen_commit seen = {commit->number, commit->start,
                               is_first ? item->ref : commit->first_copy, .first_intact = is_first,
                               .ppm = commit->parity_ppm};
    put_bytes(&survey->commits, &seen, sizeof seen);
    buffer_clear(&walk->front);
    put_bytes(&walk->front, commit->front.next, commit->front.left);
    memcpy(survey->head, commit->sha256, SHA256_BYTES);
    const uint8_t *wanted = survey->check->options.head;
    if (wanted && memcmp(wanted, commit->sha256, SHA256_BYTES) == 0)
        survey->head_commit = commit->number;
}

static bool copies_agree(const struct walk *walk, const struct commit *second)
{
    const struct seen_commit *seen = survey_last_commit(walk->survey);
    return !seen->second.offset && second->first_copy.offset == seen->first.offset &&
           second->first_copy.bytes == seen->first.bytes &&
           second->front.left == walk->front.bytes &&
           memcmp(second->front.next, walk->front.data, walk->front.bytes) == 0 &&
           memcmp(second->sha256, walk->survey->head, SHA256_BYTES) == 0;
}

static bool same_coverage(struct coverage a, struct coverage b)
{
    return a.end == b.end && a.wide_end == b.wide_end && a.wide_ppm == b.wide_ppm;
}

/* No hash covers a seal, but all that it says follows from the copy before it and what lies
 * between. Where that copy is lost, there is nothing to hold it against. */
static bool seal_is_true(const struct survey *survey, uint64_t offset, const struct commit *commit)
{
    const struct seen_commit *last = survey_last_commit(survey);
    struct coverage expected = last ? last->coverage : (struct coverage){0};
    if (!commit->first_copy.offset)
        return commit->start != survey->end || same_coverage(commit->coverage, expected);
    uint64_t first_end = record_end(commit->first_copy);
    if (first_end != survey->end)
        return first_end <= offset;
    if (offset > first_end)
        expected.end = offset;
    if (offset > first_end && commit->coverage.wide_end == first_end)
        expected = (struct coverage){offset, first_end, parity_wide_ppm(commit->parity_ppm)};
    return same_coverage(commit->coverage, expected);
}

static sruar_status visit_commit(struct walk *walk, const struct scan_item *item)
{
    struct survey *survey = walk->survey;
    struct commit commit;
    enum format_result result = commit_take(item->body, &commit);
    if (result == FORMAT_UNSUPPORTED)
        return check_format(survey->check->error, result, "the commit", item->start);
    if (result != FORMAT_OK || commit.start > item->start ||
        !seal_is_true(survey, item->start, &commit)) {
        note_damage(survey, item->start, item->end);
        return SRUAR_OK;
    }
    tell_damage(walk);
    const struct seen_commit *last = survey_last_commit(survey);
    if (!commit.first_copy.offset || !last || last->number != commit.number)
        add_commit(walk, item, &commit);
    else if (!copies_agree(walk, &commit))
        commit_fault(survey, item, commit.number, "has copies that disagree");
    if (survey->commits.failed || walk->front.failed)
        return SRUAR_NO_MEMORY;
    struct seen_commit *seen = (struct seen_commit *)survey_last_commit(survey);
    seen->coverage = commit.coverage;
    survey->end = item->end;
    walk->chain_start = UINT64_MAX;
    if (commit.first_copy.offset) {
        seen->second = item->ref;
        start_chain(walk, item->end);
    }
    /* A second copy straight after parity needs none: it can be made again from the first. */
    bool covered = walk->parity_reach == item->start && commit.first_copy.offset;
    survey->unprotected_bytes = covered ? 0 : item->end - min_u64(walk->parity_reach, item->end);
    return SRUAR_OK;
}

/* Sets cannot overlap, which also bounds the work that a crafted archive can ask for. */
static void visit_parity(struct walk *walk, const struct scan_item *item)
{
    struct survey *survey = walk->survey;
    struct parity_set set;
    enum format_result result = parity_head_take(item->body, item->start, &set);
    if (result == FORMAT_UNSUPPORTED)
        return;
    size_t count = survey_set_count(survey);
    const struct parity_set *last =
        count ? (struct parity_set *)survey->sets.data + count - 1 : NULL;
    if (result == FORMAT_OK && last && set.offset == last->offset)
        return;
    if (result != FORMAT_OK || set.archive_id != survey->store->id ||
        (last && set.offset < parity_set_end(last))) {
        note_damage(survey, item->start, item->end);
        return;
    }
    put_bytes(&survey->sets, &set, sizeof set);
    if (set.start <= walk->parity_reach)
        walk->parity_reach = parity_set_end(&set);
}

static sruar_status visit_item(void *context, const struct scan_item *item)
{
    struct walk *walk = context;
    struct survey *survey = walk->survey;
    sruar_status status = check_progress(survey->check, "checking", item->end, survey->length);
    if (status)
        return status;
    if (item->state != SCAN_INTACT) {
        note_damage(survey, item->start, item->end);
        return SRUAR_OK;
    }
    if (item->kind == RECORD_COMMIT)
        return visit_commit(walk, item);
    if (!record_kind_known(item->kind) && !(item->kind & KIND_SKIPPABLE))
        return check_format(survey->check->error, FORMAT_UNSUPPORTED, "the record", item->start);
    if (item->kind == RECORD_PARITY)
        visit_parity(walk, item);
    if (walk->chain_start != UINT64_MAX)
        SHA256_Update(&walk->chain, item->body.next - FRAME_BYTES, item->end - item->start);
    else if (item->kind != RECORD_PARITY && !survey_has_damage(survey, survey->end, item->start))
        note_damage(survey, item->start, item->end); /* no hash covers what lies between copies */
    return SRUAR_OK;
}

static sruar_status walk_records(struct survey *survey)
{
    struct walk walk = {.survey = survey};
    uint8_t header[HEADER_BYTES] = {0};
    uint8_t expected[HEADER_BYTES];
    size_t bytes = min_u64(HEADER_BYTES, survey->length);
    scan_read_tolerantly(survey->store, 0, header, bytes);
    header_encode(survey->store->id, expected);
    if (!checksum_matches((uint64_t)memcmp(header, expected, HEADER_BYTES), 0))
        note_damage(survey, 0, HEADER_BYTES);
    start_chain(&walk, 0);
    SHA256_Update(&walk.chain, header, HEADER_BYTES);
    sruar_status status =
        scan_records(survey->store, bytes, survey->length, visit_item, &walk, survey->check->error);
    buffer_free(&walk.front);
    return !status && (survey->damage.failed || survey->sets.failed) ? SRUAR_NO_MEMORY : status;
}

struct comparison {
    struct survey *survey;
    struct buffer stored;
    bool differs;
};

static sruar_status read_span(void *context, uint64_t offset, void *data, size_t bytes)
{
    scan_read_tolerantly(context, offset, data, bytes);
    return SRUAR_OK;
}

static sruar_status compare_record(void *context, struct record_ref ref, const void *body)
{
    struct comparison *comparison = context;
    struct survey *survey = comparison->survey;
    uint8_t *stored = buffer_reset(&comparison->stored, ref.bytes);
    if (!stored)
        return SRUAR_NO_MEMORY;
    scan_read_tolerantly(survey->store, ref.offset + FRAME_BYTES, stored, ref.bytes);
    comparison->differs |= memcmp(stored, body, ref.bytes) != 0;
    return check_progress(survey->check, "checking parity", ref.offset, survey->length);
}

/* Parity with good checksums is still useless if it was computed from bytes misread. */
static sruar_status check_set(struct survey *survey, const struct parity_set *set)
{
    struct comparison comparison = {.survey = survey};
    const struct medium medium = {.context = survey->store, .read = read_span};
    sruar_status status = parity_encode(set, &medium, compare_record, &comparison);
    buffer_free(&comparison.stored);
    if (status || !comparison.differs)
        return status;
    uint64_t end = parity_set_end(set);
    note_damage(survey, set->offset, end);
    FAULT(survey,
          ((sruar_fault){SRUAR_FAULT_PARITY, NULL, set->offset, .bytes = end - set->offset}),
          "the parity at byte %" PRIu64 " does not match bytes %" PRIu64 " to %" PRIu64,
          set->offset, set->start, set->end - 1);
    return survey->damage.failed ? SRUAR_NO_MEMORY : SRUAR_OK;
}

sruar_status survey_run(struct survey *survey)
{
    sruar_status status = walk_records(survey);
    const struct parity_set *sets = (const struct parity_set *)survey->sets.data;
    size_t count = survey->damage.bytes ? 0 : survey_set_count(survey);
    for (size_t i = 0; !status && i < count && sets[i].offset < survey->end; i++)
        status = check_set(survey, &sets[i]);
    return status;
}

void survey_free(struct survey *survey)
{
    buffer_free(&survey->damage);
    buffer_free(&survey->commits);
    buffer_free(&survey->sets);
}
