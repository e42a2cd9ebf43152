/* Drives a literal model through a chain of stacks that continue one another. */
#include "stacks.h"

#include <string.h>

enum { MAX_SIDE = 160, MOST_CELLS = 6000, MAX_STEPS = 3, MAX_PERIOD = 3 };

struct chain {
    const struct model *model;
    struct literal_stack stack;
    enum level level;
    struct buffer encoder_state;
    struct buffer decoder_state;
    bool damaged;
};

/* A side that keeps the stack small, given the product of its other sides. */
static size_t choose_side(struct cursor *in, size_t others)
{
    return 1 + choose(in, min_u64(MAX_SIDE, 1 + MOST_CELLS / others));
}

static struct literal_stack choose_stack(struct cursor *in, unsigned kinds)
{
    struct literal_stack stack = {.kind = choose(in, LITERAL_LABEL + 1), .keep_state = true};
    if (!(kinds >> stack.kind & 1))
        stack.kind = LITERAL_UNSIGNED;
    stack.cell_bytes = stack.kind == LITERAL_LABEL    ? 4
                       : stack.kind == LITERAL_OPAQUE ? 1 + choose(in, 20)
                       : stack.kind == LITERAL_FLOAT  ? (size_t)2 << choose(in, 3)
                                                      : (size_t)1 << choose(in, 4);
    stack.period = 1 + choose(in, MAX_PERIOD);
    stack.planes = stack.period * (1 + choose(in, MAX_STEPS));
    stack.width = choose_side(in, stack.planes);
    stack.height = choose_side(in, stack.planes * stack.width);
    return stack;
}

static void choose_join(struct cursor *in, struct literal_stack *stack)
{
    stack->join = JOIN_PLANES + choose(in, 3);
    if (stack->join == JOIN_PLANES)
        stack->planes = stack->period * (1 + choose(in, MAX_STEPS));
    else if (stack->join == JOIN_ROWS)
        stack->height = choose_side(in, stack->planes * stack->width);
    else
        stack->width = choose_side(in, stack->planes * stack->height);
}

/* Returns the map, or NULL, and copies the cells under it into `decoded`. */
static uint8_t *choose_covered(struct cursor *in, const struct literal_stack *stack,
                               const uint8_t *cells, uint8_t *decoded)
{
    size_t rows = stack->height / LITERAL_BLOCK_SIDE;
    size_t columns = stack->width / LITERAL_BLOCK_SIDE;
    size_t blocks = stack->planes * rows * columns;
    size_t pattern = choose(in, 256);
    if (!blocks || !pattern)
        return NULL;
    uint8_t *covered = malloc(blocks);
    require(covered);
    for (size_t block = 0; block < blocks; block++) {
        covered[block] = block && pattern >> block % 8 & 1;
        size_t top =
            block / columns / rows * stack->height + block / columns % rows * LITERAL_BLOCK_SIDE;
        for (size_t y = top; covered[block] && y < top + LITERAL_BLOCK_SIDE; y++) {
            size_t at =
                (y * stack->width + block % columns * LITERAL_BLOCK_SIDE) * stack->cell_bytes;
            memcpy(decoded + at, cells + at, LITERAL_BLOCK_SIDE * stack->cell_bytes);
        }
    }
    return covered;
}

static bool same_bytes(const struct buffer *a, const struct buffer *b)
{
    return a->bytes == b->bytes && (!a->bytes || memcmp(a->data, b->data, a->bytes) == 0);
}

static bool code_stack(struct chain *chain, struct cursor *in)
{
    struct literal_stack *stack = &chain->stack;
    size_t count = stack->width * stack->height * stack->planes;
    uint8_t *cells = calloc(count, stack->cell_bytes);
    uint8_t *decoded = calloc(count, stack->cell_bytes);
    require(cells && decoded);
    choose_cells(in, stack->cell_bytes, count, cells);
    uint8_t *covered = choose_covered(in, stack, cells, decoded);
    stack->covered = covered;
    struct buffer code = {0};
    require(chain->model->encode(choose(in, cpu_kernel_set() + 1), stack, chain->level, cells,
                                 &chain->encoder_state, &code) == SRUAR_OK);
    chain->damaged |= choose_damage(in, &code);
    void *tight = tight_copy(code.data, code.bytes);
    sruar_status status =
        chain->model->decode(choose(in, cpu_kernel_set() + 1), stack, chain->level,
                             cursor_over(tight, code.bytes), &chain->decoder_state, decoded);
    if (chain->damaged) {
        require(!status || status == SRUAR_DAMAGED || status == SRUAR_UNSUPPORTED);
    } else {
        require(!status && memcmp(cells, decoded, count * stack->cell_bytes) == 0);
        require(same_bytes(&chain->encoder_state, &chain->decoder_state));
    }
    free(tight);
    buffer_free(&code);
    free(covered);
    free(decoded);
    free(cells);
    return !status;
}

void fuzz_model(const struct model *model, struct cursor in)
{
    struct chain chain = {model, choose_stack(&in, model->kinds), .level = LEVEL_DEFAULT};
    chain.level = choose(&in, LEVEL_BEST + 1);
    for (unsigned step = 0; step < MAX_STEPS && code_stack(&chain, &in) && in.left; step++)
        choose_join(&in, &chain.stack);
    buffer_free(&chain.encoder_state);
    buffer_free(&chain.decoder_state);
}
