/* The bodies of commit and summary records, and the listings inside both. */
#include "format/commit.h"

#define MAX_COMMITS (UINT64_C(1) << 56)

void commit_put_front(struct buffer *out, const struct commit *commit)
{
    put_u64(out, commit->archive_id);
    put_varint(out, 0); /* the features that a reader must know */
    put_varint(out, commit->number);
    put_signed(out, commit->time);
    put_varint(out, commit->start);
    put_twin(out, &commit->previous);
    put_twin(out, &commit->summary);
    put_varint(out, commit->next_id);
    put_varint(out, commit->parity_ppm);
    put_sized(out, commit->message.next, commit->message.left);
    put_ref(out, commit->sources);
    put_sized(out, commit->listings.next, commit->listings.left);
}

void commit_put(struct buffer *out, const struct commit *commit)
{
    put_bytes(out, commit->front.next, commit->front.left);
    put_bytes(out, commit->sha256, SHA256_BYTES);
    put_ref(out, commit->first_copy);
    put_varint(out, commit->coverage.end);
    put_varint(out, commit->coverage.wide_end);
    put_varint(out, commit->coverage.wide_ppm);
}

static bool listing_fits_id(const struct listing *listing)
{
    switch (listing->kind) {
    case ENTRY_ARCHIVE:
        return listing->id == ID_ARCHIVE;
    case ENTRY_FILES:
        return listing->id == ID_FILES;
    default:
        return listing->id >= ID_FIRST_ARRAY;
    }
}

static enum format_result check_listings(struct cursor listings)
{
    struct listing listing;
    for (uint64_t least = 0; listing_next(&listings, &listing); least = listing.id + 1) {
        if (listing.id < least || !listing_fits_id(&listing))
            return FORMAT_MALFORMED;
        bool known = listing.kind >= ENTRY_ARCHIVE && listing.kind <= ENTRY_ARRAY;
        if (!known && !(listing.kind & KIND_SKIPPABLE))
            return FORMAT_UNSUPPORTED;
    }
    return listings.failed ? FORMAT_MALFORMED : FORMAT_OK;
}

enum format_result commit_take(struct cursor body, struct commit *commit)
{
    struct cursor in = body;
    *commit = (struct commit){.archive_id = take_u64(&in)};
    if (take_varint(&in) != 0)
        return FORMAT_UNSUPPORTED;
    commit->number = take_at_most(&in, MAX_COMMITS);
    commit->time = take_signed(&in);
    commit->start = take_varint(&in);
    commit->previous = take_twin(&in);
    commit->summary = take_twin(&in);
    commit->next_id = take_at_most(&in, INT64_MAX);
    commit->parity_ppm = (uint32_t)take_at_most(&in, PARITY_ALL);
    commit->message = take_string(&in);
    commit->sources = take_ref(&in);
    commit->listings = take_sized(&in);
    commit->front = cursor_over(body.next, body.left - in.left);
    take_copy(&in, commit->sha256, SHA256_BYTES);
    commit->first_copy = take_ref(&in);
    commit->coverage.end = take_varint(&in);
    commit->coverage.wide_end = take_varint(&in);
    commit->coverage.wide_ppm = (uint32_t)take_at_most(&in, PARITY_ALL);
    if (!cursor_done(&in) || commit->number == 0 || commit->next_id < ID_FIRST_ARRAY)
        return FORMAT_MALFORMED;
    if (commit->message.left > MAX_MESSAGE_BYTES)
        return FORMAT_OVER_LIMIT;
    return check_listings(commit->listings);
}

void summary_put(struct buffer *out, const struct summary *summary)
{
    put_u8(out, (uint8_t)summary->level);
    put_varint(out, summary->last);
    put_twin(out, &summary->earlier);
    for (unsigned child = 0; child < SUMMARY_CHILDREN; child++)
        put_twin(out, &summary->children[child]);
    put_sized(out, summary->listings.next, summary->listings.left);
}

enum format_result summary_take(struct cursor body, struct summary *summary)
{
    summary->level = take_u8(&body);
    summary->last = take_at_most(&body, MAX_COMMITS);
    summary->earlier = take_twin(&body);
    for (unsigned child = 0; child < SUMMARY_CHILDREN; child++)
        summary->children[child] = take_twin(&body);
    summary->listings = take_sized(&body);
    if (!cursor_done(&body) || summary->level == 0 || summary->level > MAX_SUMMARY_LEVEL ||
        summary->last == 0 || summary->last % summary_span(summary->level) != 0)
        return FORMAT_MALFORMED;
    return check_listings(summary->listings);
}

void listing_put(struct buffer *out, const struct listing *listing)
{
    put_varint(out, listing->id);
    put_u8(out, (uint8_t)listing->kind);
    put_sized(out, listing->entry.next, listing->entry.left);
    put_sized(out, listing->where.next, listing->where.left);
}

bool listing_next(struct cursor *listings, struct listing *listing)
{
    if (!listings->left)
        return false;
    listing->id = take_at_most(listings, INT64_MAX);
    listing->kind = take_u8(listings);
    listing->entry = take_sized(listings);
    listing->where = take_sized(listings);
    return !listings->failed;
}

bool listing_find(struct cursor listings, uint64_t id, struct listing *listing)
{
    while (listing_next(&listings, listing) && listing->id <= id)
        if (listing->id == id)
            return true;
    return false;
}
