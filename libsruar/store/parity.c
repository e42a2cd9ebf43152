/* Decides which parity a commit gets, and appends it. */
#include "store/parity.h"

#include "format/box.h"

/* Less than this is left for a later commit, so that small appends stay small. */
enum { DUE_BYTES = 1 << 20 };

/* Moves `set`, which starts all zero, to the plan's next. A span too long for one is cut evenly. */
static bool next_set(const struct parity_plan *plan, struct parity_set *set)
{
    uint64_t start = set->end ? set->end : plan->start;
    if (start >= plan->end)
        return false;
    uint64_t sets_left = (plan->end - start - 1) / MAX_SPAN_BYTES + 1;
    uint64_t offset = set->end ? parity_set_end(set) : plan->end;
    uint64_t end = start + (plan->end - start) / sets_left;
    *set = parity_set_plan(plan->archive_id, start, end, plan->ppm, offset);
    return true;
}

struct parity_plan parity_plan_commit(uint64_t archive_id, uint64_t end, uint32_t ppm, bool wide,
                                      struct coverage before)
{
    struct parity_plan plan = {archive_id, end, end, parity_wide_ppm(ppm), end, before};
    if (!wide && (!ppm || before.end + DUE_BYTES > end || before.end > end))
        return plan;
    plan.start = wide ? 0 : before.end;
    for (struct parity_set set = {0}; next_set(&plan, &set);)
        plan.records_end = parity_set_end(&set);
    plan.coverage.end = plan.records_end;
    if (plan.start == 0) {
        plan.coverage.wide_end = end;
        plan.coverage.wide_ppm = plan.ppm;
    }
    return plan;
}

sruar_status parity_encode_plan(const struct parity_plan *plan, const struct medium *medium,
                                parity_record_fn *take, void *context)
{
    sruar_status status = SRUAR_OK;
    for (struct parity_set set = {0}; !status && next_set(plan, &set);)
        status = parity_encode(&set, medium, take, context);
    return status;
}

static sruar_status read_store(void *context, uint64_t offset, void *data, size_t bytes)
{
    struct store *store = context;
    return store_read(store, offset, data, bytes, store->error);
}

static sruar_status append_record(void *context, struct record_ref ref, const void *body)
{
    const struct buffer bytes = {.data = (uint8_t *)body, .bytes = ref.bytes};
    return store_append(context, RECORD_PARITY, &bytes, NULL);
}

sruar_status parity_write(struct store *store, uint32_t ppm, bool wide, struct coverage *coverage)
{
    struct parity_plan plan = parity_plan_commit(store->id, store->end, ppm, wide, *coverage);
    if (plan.start == plan.end)
        return SRUAR_OK;
    const struct medium medium = {.context = store, .read = read_store};
    sruar_status status = parity_encode_plan(&plan, &medium, append_record, store);
    if (status)
        return status == SRUAR_NO_MEMORY ? fail_memory(store->error) : status;
    *coverage = plan.coverage;
    /* Or a power cut could leave the second copy on the disk, and torn parity sealed in before it.
     */
    return store_sync(store);
}
