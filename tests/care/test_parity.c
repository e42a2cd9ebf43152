/* A parity set restores what it promises to, and never writes a wrong byte. With a number as its
 * argument, the program instead counts the misses in that many trials of each kind of damage. */
#include <stdio.h>
#include <string.h>

#include "format/box.h"
#include "format/commit.h"
#include "store/parity_encode.h"
#include "store/parity_mend.h"
#include "support.h"

enum { ARCHIVE_ID = 77, EIGHT_MB = 8000000, TRIALS = 12 };

struct protected_span {
    struct parity_set set;
    size_t bytes; /* of the span, what precedes it, and the set's records */
    uint8_t *original;
    uint8_t *data;
    struct medium medium;
};

static sruar_status read_data(void *context, uint64_t offset, void *data, size_t bytes)
{
    struct protected_span *span = context;
    assert_true(offset + bytes <= span->bytes);
    memcpy(data, span->data + offset, bytes);
    return SRUAR_OK;
}

static sruar_status write_data(void *context, uint64_t offset, const void *data, size_t bytes)
{
    struct protected_span *span = context;
    assert_true(offset >= span->set.start && offset + bytes <= span->set.end);
    assert_int_equal(memcmp(data, span->original + offset, bytes), 0);
    memcpy(span->data + offset, data, bytes);
    return SRUAR_OK;
}

static sruar_status keep_record(void *context, struct record_ref ref, const void *body)
{
    struct protected_span *span = context;
    struct parity_set told;
    assert_int_equal(parity_head_take(cursor_over(body, ref.bytes), ref.offset, &told), FORMAT_OK);
    assert_int_equal(told.offset, span->set.offset);
    assert_int_equal(told.records, span->set.records);
    frame_encode(ARCHIVE_ID, ref.offset, RECORD_PARITY, body, ref.bytes, span->data + ref.offset);
    memcpy(span->data + ref.offset + FRAME_BYTES, body, ref.bytes);
    return SRUAR_OK;
}

static void span_make(struct protected_span *span, struct parity_set set)
{
    *span =
        (struct protected_span){set, parity_set_end(&set), .medium = {span, read_data, write_data}};
    span->data = need(calloc(span->bytes, 1));
    uint64_t seed = set.end;
    fill_random(&seed, span->data, set.end);
    assert_int_equal(parity_encode(&set, &span->medium, keep_record, span), SRUAR_OK);
    span->original = memcpy(need(malloc(span->bytes)), span->data, span->bytes);
}

static void span_make_default(struct protected_span *span, uint64_t bytes)
{
    span_make(span, parity_set_plan(ARCHIVE_ID, 0, bytes, PARITY_DEFAULT, bytes));
}

static void span_free(struct protected_span *span)
{
    free(span->original);
    free(span->data);
}

static void lose(struct protected_span *span, uint64_t offset, uint64_t bytes)
{
    for (uint64_t at = offset; at < min_u64(offset + bytes, span->bytes); at++)
        span->data[at] = (uint8_t)~span->original[at];
}

/* Whether the span came back whole. All is as new afterwards. */
static bool mends(struct protected_span *span)
{
    struct mend_counts counts;
    assert_int_equal(parity_mend(&span->set, &span->medium, &counts), SRUAR_OK);
    bool whole = memcmp(span->data, span->original, span->set.end) == 0;
    assert_true(!whole || counts.lost == 0);
    memcpy(span->data, span->original, span->bytes);
    return whole;
}

typedef void damage_fn(struct protected_span *span, uint64_t *seed);

static void lose_sectors(struct protected_span *span, uint64_t *seed)
{
    for (unsigned sector = 0; sector < 20; sector++)
        lose(span, random_below(seed, span->bytes) / SECTOR_BYTES * SECTOR_BYTES, SECTOR_BYTES);
}

static void lose_unaligned_sectors(struct protected_span *span, uint64_t *seed)
{
    for (unsigned sector = 0; sector < 20; sector++)
        lose(span, random_below(seed, span->bytes), SECTOR_BYTES);
}

/* A multiple of the row's length is the step that plain interleaving cannot survive. */
static void lose_spaced_sectors(struct protected_span *span, uint64_t *seed)
{
    uint64_t step = (1 + random_below(seed, 11)) * span->set.groups + random_below(seed, 3) / 2;
    uint64_t first = random_below(seed, span->set.shards - 19 * step);
    for (uint64_t sector = 0; sector < 20; sector++)
        lose(span, (first + sector * step) * SECTOR_BYTES, SECTOR_BYTES);
}

static void lose_burst_in_data(struct protected_span *span, uint64_t *seed)
{
    lose(span, random_below(seed, span->set.end - span->bytes / 50), span->bytes / 50);
}

static void lose_burst_into_parity(struct protected_span *span, uint64_t *seed)
{
    lose(span, span->set.end - random_below(seed, span->bytes / 100), span->bytes / 100);
}

static const struct {
    const char *name;
    damage_fn *damage;
} kinds[] = {
    {"20 sectors", lose_sectors},
    {"20 unaligned sectors", lose_unaligned_sectors},
    {"20 evenly spaced sectors", lose_spaced_sectors},
    {"a burst of 2% in the data", lose_burst_in_data},
    {"a burst of 1% over the data's end", lose_burst_into_parity},
};

static unsigned count_misses(unsigned trials)
{
    struct protected_span span;
    span_make_default(&span, EIGHT_MB);
    unsigned total = 0;
    for (size_t kind = 0; kind < sizeof kinds / sizeof *kinds; kind++) {
        uint64_t seed = kind;
        unsigned misses = 0;
        for (unsigned trial = 0; trial < trials; trial++) {
            kinds[kind].damage(&span, &seed);
            misses += !mends(&span);
        }
        printf("%s: %u of %u not mended\n", kinds[kind].name, misses, trials);
        total += misses;
    }
    span_free(&span);
    return total;
}

static void the_promised_damage_is_mended(void **state)
{
    (void)state;
    assert_int_equal(count_misses(TRIALS), 0);
}

/* Small shards stand in for a span of gigabytes: several windows, and too many losses to solve as
 * one system. */
static void wide_spans_are_mended_group_by_group(void **state)
{
    (void)state;
    struct buffer head = {0};
    struct parity_set set = {ARCHIVE_ID,    700,        30000000, .shard_shift = MIN_SHARD_SHIFT,
                             .groups = 306, .depth = 64};
    parity_head_put(&head, &set, 0);
    assert_int_equal(parity_head_take(cursor_over(head.data, head.bytes), set.end, &set),
                     FORMAT_OK);
    buffer_free(&head);
    struct protected_span span;
    span_make(&span, set);
    lose(&span, set.end - set.end / 20, set.end / 10);
    assert_true(mends(&span));
    span_free(&span);
}

static void any_span_and_share_mends_a_byte(void **state)
{
    (void)state;
    const uint32_t shares[] = {1, PARITY_DEFAULT, PARITY_ALL / 2, PARITY_ALL};
    uint64_t seed = 3;
    for (unsigned trial = 0; trial < 100; trial++) {
        uint64_t start = random_below(&seed, 10000);
        uint64_t bytes = 1 + random_below(&seed, UINT64_C(1) << trial % 21);
        struct protected_span span;
        span_make(&span, parity_set_plan(ARCHIVE_ID, start, start + bytes, shares[trial % 4],
                                         start + bytes + trial));
        lose(&span, start + random_below(&seed, bytes), 1);
        assert_true(mends(&span));
        span_free(&span);
    }
}

static void too_much_damage_is_left_alone(void **state)
{
    (void)state;
    struct protected_span span;
    span_make_default(&span, 2000000);
    lose(&span, 100000, 100000);
    assert_false(mends(&span));
    for (unsigned copy = 0; copy < TABLE_COPIES; copy++)
        lose(&span, parity_record_ref(&span.set, parity_table_record(&span.set, copy, 0)).offset,
             1);
    lose(&span, 5, 1);
    assert_false(mends(&span));
    span_free(&span);
}

static void the_cost_is_near_the_share(void **state)
{
    (void)state;
    for (uint64_t bytes = 1 << 20; bytes <= MAX_SPAN_BYTES; bytes += bytes / 7) {
        struct parity_set set =
            parity_set_plan(ARCHIVE_ID, 5, 5 + bytes, PARITY_DEFAULT, 5 + bytes);
        assert_in_range((parity_set_end(&set) - set.offset) * 1000 / bytes, 27, 37);
        assert_true(parity_rows(&set) + set.depth <= FIELD_SIZE && set.shards <= MAX_SHARDS);
        assert_true(set.shard_shift <= MAX_SHARD_SHIFT);
    }
}

int main(int argc, char **argv)
{
    if (argc > 1)
        return count_misses((unsigned)strtoul(argv[1], NULL, 10)) > 0;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_promised_damage_is_mended),
        cmocka_unit_test(wide_spans_are_mended_group_by_group),
        cmocka_unit_test(any_span_and_share_mends_a_byte),
        cmocka_unit_test(too_much_damage_is_left_alone),
        cmocka_unit_test(the_cost_is_near_the_share),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
