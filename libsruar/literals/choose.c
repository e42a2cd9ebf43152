/* Choosing a stack's model: estimates pick one, and others are tried only if it disappoints. */
#include "literals/cell.h"
#include "literals/coder.h"
#include "literals/sample.h"
#include "literals/spans.h"

/* The search for a stack's shortest code, which so far lies in `out` from `start` on. */
struct contest {
    struct literal_coder *coder;
    const struct literal_stack *stack;
    enum level level;
    const uint8_t *cells;
    struct buffer *state;
    enum model owner; /* of the state */
    struct buffer *out;
    size_t start;
    size_t literals;
    size_t plain_bytes;
    struct sample sample;
    enum model leader;
    size_t leader_bytes; /* with its handicap; SIZE_MAX before the first trial */
    sruar_status status;
};

static struct buffer *numeric_state(const struct contest *contest)
{
    return contest->owner == MODEL_NUMERIC ? contest->state : &contest->coder->spare_state;
}

static sruar_status encode_with(const struct contest *contest, enum model model, enum zstd_aim aim)
{
    struct literal_coder *coder = contest->coder;
    const struct literal_stack *stack = contest->stack;
    struct literal_stack view = numeric_view(stack, contest->owner);
    if (!prepare_model(coder, model))
        return SRUAR_NO_MEMORY;
    put_u8(contest->out, (uint8_t)model);
    if (model == MODEL_STORED) {
        uint8_t *room = buffer_extend(contest->out, contest->plain_bytes);
        if (room)
            gather_literals(stack, contest->cells, room);
        return room ? SRUAR_OK : SRUAR_NO_MEMORY;
    }
    if (model == MODEL_ZSTD)
        return zstd_model_encode(coder->zstd, stack, contest->level, aim, contest->cells,
                                 contest->out);
    if (model == MODEL_NUMERIC) {
        buffer_clear(&coder->spare_state);
        return numeric_encode(coder->numeric, &view, contest->level, contest->cells,
                              numeric_state(contest), contest->out);
    }
    return categorical_encode(coder->categorical, stack, model == MODEL_MIXED, contest->cells,
                              state_for(model, contest->owner, contest->state), contest->out);
}

/* What a model's code counts as. One that forgets all that the state holds must be clearly shorter,
 * or a run of small appends would never learn. */
static size_t handicapped(const struct contest *contest, enum model model, size_t bytes)
{
    enum { LEARNING_BYTES = 6, RELEARNING_BYTES = 32 };
    if (model == contest->owner && model != MODEL_STORED)
        return bytes;
    if (model == MODEL_STORED || model == MODEL_ZSTD)
        return bytes + (contest->literals && contest->level != LEVEL_FAST ? LEARNING_BYTES : 0);
    return contest->owner == MODEL_STORED ? bytes : bytes + bytes / 8 + RELEARNING_BYTES;
}

static void try_model(struct contest *contest, enum model model, enum zstd_aim aim)
{
    struct buffer *out = contest->out;
    size_t end = out->bytes;
    if (contest->status == SRUAR_OK)
        contest->status = encode_with(contest, model, aim);
    if (contest->status != SRUAR_OK)
        return;
    size_t bytes = out->bytes - end;
    if (handicapped(contest, model, bytes) >= contest->leader_bytes) {
        out->bytes = end;
        return;
    }
    if (end != contest->start)
        memmove(out->data + contest->start, out->data + end, bytes);
    out->bytes = contest->start + bytes;
    contest->leader = model;
    contest->leader_bytes = handicapped(contest, model, bytes);
}

static void choose_fast(struct contest *contest)
{
    /* Hops take a time for each change, and zstd for each byte; here they are about as quick. */
    enum { BYTES_PER_CHANGE = 48 };
    const struct literal_stack *stack = contest->stack;
    const struct sample *sample = &contest->sample;
    if (holds_numbers(stack) && looks_measured(sample)) {
        if (has_long_repeats(stack, contest->cells, &contest->coder->repeat_table))
            try_model(contest, MODEL_ZSTD, AIM_REPEATS);
        try_model(contest, MODEL_ZSTD, AIM_SMOOTH);
        return;
    }
    bool sparse = stack->cell_bytes >= 4 && sample->changes &&
                  sample->changes * BYTES_PER_CHANGE <= sample->cells * stack->cell_bytes;
    try_model(contest, sparse || stack->kind == LITERAL_LABEL ? MODEL_HOPS : MODEL_ZSTD, AIM_RUNS);
}

/* Tries a model if its estimate makes that worth the time. */
static void consider(struct contest *contest, enum model model, size_t estimate)
{
    size_t promise = handicapped(contest, model, estimate);
    if (contest->level == LEVEL_BEST)
        promise -= promise / 4;
    else
        promise += promise / 8;
    if (promise < contest->leader_bytes)
        try_model(contest, model, AIM_RUNS);
}

/* The numeric estimate is too low for few values, and does not see a float's unused bits. */
static size_t fair_numeric_estimate(const struct contest *contest)
{
    size_t estimate = numeric_estimate(contest->stack, contest->cells);
    if (!looks_measured(&contest->sample))
        return estimate + estimate / 3;
    return contest->stack->cell_bytes >= 4 ? estimate - estimate / 3 : estimate;
}

/* Tries the models that code cells from their neighbours, the more promising one first. */
static void choose_neighbours(struct contest *contest)
{
    enum { SMALL_BYTES = 256 };
    /* Hops see too little of a halftone's pattern, and take twice the bytes. */
    bool mixed = contest->level == LEVEL_BEST || looks_dithered(&contest->sample);
    enum model categorical = mixed ? MODEL_MIXED : MODEL_HOPS;
    size_t estimate = categorical_estimate(&contest->sample, contest->literals);
    /* Nothing is gained on noise, but a small stack says too little to be taken for that. */
    size_t hopeless = contest->plain_bytes - contest->plain_bytes / 64 + SMALL_BYTES;
    bool labelled = looks_labelled(&contest->sample) && contest->owner != MODEL_NUMERIC;
    if (labelled || !holds_numbers(contest->stack)) {
        /* Regular patterns of few values, such as halftones, cost far less than it seems. */
        if (estimate < hopeless)
            consider(contest, categorical, estimate / 8);
        /* A code much longer than its estimate shows that the sample missed something. */
        bool doubtful = contest->leader_bytes / 2 > estimate + SMALL_BYTES ||
                        (contest->level == LEVEL_BEST && contest->sample.distinct > 2);
        if (holds_numbers(contest->stack) && doubtful)
            consider(contest, MODEL_NUMERIC, fair_numeric_estimate(contest));
        return;
    }
    size_t numeric = fair_numeric_estimate(contest);
    bool numeric_first =
        handicapped(contest, MODEL_NUMERIC, numeric) < handicapped(contest, categorical, estimate);
    if (numeric_first && numeric < hopeless)
        consider(contest, MODEL_NUMERIC, numeric);
    if (estimate < hopeless)
        consider(contest, categorical, estimate);
    if (!numeric_first && numeric < hopeless)
        consider(contest, MODEL_NUMERIC, numeric);
}

static void choose(struct contest *contest)
{
    const struct literal_stack *stack = contest->stack;
    if (!contest->literals) {
        /* There is nothing to code, but a state to pass on. */
        if (contest->owner >= MODEL_NUMERIC && contest->owner <= MODEL_MIXED)
            try_model(contest, contest->owner, AIM_RUNS);
        return;
    }
    if (is_integer_width(stack->cell_bytes))
        contest->sample = sample_stack(stack, contest->cells);
    if (contest->level == LEVEL_FAST) {
        choose_fast(contest);
        return;
    }
    bool repeats = has_long_repeats(stack, contest->cells, &contest->coder->repeat_table);
    if (repeats)
        try_model(contest, MODEL_ZSTD, AIM_REPEATS);
    if (is_integer_width(stack->cell_bytes))
        choose_neighbours(contest);
    /* Text and the like repeat in ways that no neighbour shows. */
    if (contest->leader_bytes == SIZE_MAX || !prepare_model(contest->coder, MODEL_ZSTD))
        try_model(contest, MODEL_ZSTD, AIM_RUNS);
    else if (!repeats && contest->leader_bytes > contest->plain_bytes / 8)
        consider(contest, MODEL_ZSTD,
                 zstd_model_estimate(contest->coder->zstd, stack, contest->cells));
}

sruar_status literals_encode(struct literal_coder *coder, const struct literal_stack *stack,
                             enum level level, const void *cells, struct buffer *state,
                             struct buffer *out)
{
    size_t literals = count_literals(stack);
    struct contest contest = {
        .coder = coder,
        .stack = stack,
        .level = level,
        .cells = cells,
        .state = state,
        .owner = open_state(stack, state),
        .out = out,
        .start = out->bytes,
        .literals = literals,
        .plain_bytes = literals * stack->cell_bytes,
        .leader_bytes = SIZE_MAX,
        .status = SRUAR_OK,
    };
    choose(&contest);
    if (contest.leader_bytes == SIZE_MAX ||
        (literals &&
         handicapped(&contest, MODEL_STORED, 1 + contest.plain_bytes) < contest.leader_bytes))
        try_model(&contest, MODEL_STORED, AIM_RUNS);
    if (contest.status != SRUAR_OK)
        return contest.status;
    if (contest.leader == MODEL_NUMERIC && contest.owner != MODEL_NUMERIC && stack->keep_state) {
        buffer_clear(state);
        put_bytes(state, coder->spare_state.data, coder->spare_state.bytes);
    }
    return close_state(coder, stack, contest.leader, state);
}
