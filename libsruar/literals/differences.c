/* The zstd model's differences between neighbouring cells, for cells of an integer's width. */
#include "literals/differences.h"

#include "literals/cell.h"
#include "literals/sample.h"
#include "literals/spans.h"

#include <assert.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { CHUNK_BYTES = 2048 };

/* How many bytes before a cell lie the cells above it and behind it; 0 where they are not used. */
struct distances {
    size_t above;
    size_t behind;
};

static struct distances distances_at(const struct literal_stack *stack, unsigned axes, size_t plane,
                                     size_t y)
{
    size_t row_bytes = stack->width * stack->cell_bytes;
    return (struct distances){axes & DIFFER_ROWS && y ? row_bytes : 0,
                              axes & DIFFER_PLANES && plane ? row_bytes * stack->height : 0};
}

/* What the rows and planes before a cell predict for it. */
static uint64_t base_of(const uint8_t *cell, size_t cell_bytes, struct distances back)
{
    uint64_t base = back.above ? load_cell(cell - back.above, cell_bytes, 0) : 0;
    if (back.behind)
        base += load_cell(cell - back.behind, cell_bytes, 0);
    if (back.above && back.behind)
        base -= load_cell(cell - back.above - back.behind, cell_bytes, 0);
    return base;
}

/* A cell's difference along rows and planes. */
static uint64_t rest_of(const uint8_t *cell, size_t cell_bytes, struct distances back)
{
    return load_cell(cell, cell_bytes, 0) - base_of(cell, cell_bytes, back);
}

unsigned choose_differences(const struct literal_stack *stack, const uint8_t *cells)
{
    size_t cell_bytes = stack->cell_bytes;
    size_t bits[DIFFER_ALL + 1] = {0};
    for (struct sampler run = sampler_over(stack, 1024); sampler_next(&run);) {
        for (unsigned axes = 0; axes <= DIFFER_ALL; axes += DIFFER_ROWS) {
            struct distances back = distances_at(stack, axes, run.plane, run.y);
            uint64_t left = rest_of(cells + run.first * cell_bytes, cell_bytes, back);
            for (size_t i = run.first + 1; i < run.first + run.cells; i++) {
                uint64_t rest = rest_of(cells + i * cell_bytes, cell_bytes, back);
                bits[axes] += significant_bits(fold_step(rest, cell_bytes));
                bits[axes | DIFFER_COLUMNS] += significant_bits(fold_step(rest - left, cell_bytes));
                left = rest;
            }
        }
    }
    unsigned best = stack->width < LITERAL_BLOCK_SIDE ? DIFFER_ROWS : DIFFER_COLUMNS;
    for (unsigned axes = DIFFER_ROWS; axes <= DIFFER_ALL; axes++)
        if (bits[axes] < bits[best])
            best = axes;
    return best;
}

/* Part of a span, short enough to stay in the cache. */
struct chunk {
    size_t count;
    unsigned axes;
    struct distances back;
    uint64_t left;      /* the difference along rows and planes of the cell before it */
    size_t layer_bytes; /* from one layer to the next */
    bool vectors;
};

/* Adds up the cells in 16 bytes at a time, carrying `sum`. Returns how many it has done. */
SPECIALISED size_t sum_vectors(void *cells, size_t cell_bytes, size_t count, uint64_t sum)
{
    size_t done = 0;
#ifdef __SSE2__
    __m128i carry = cell_bytes == 1 ? _mm_set1_epi8((char)sum) : _mm_set1_epi16((short)sum);
    for (__m128i *at = cells; cell_bytes <= 2 && done + 16 / cell_bytes <= count; at++) {
        __m128i sums = _mm_loadu_si128(at);
        if (cell_bytes == 1) {
            sums = _mm_add_epi8(sums, _mm_slli_si128(sums, 1));
            sums = _mm_add_epi8(sums, _mm_slli_si128(sums, 2));
            sums = _mm_add_epi8(sums, _mm_slli_si128(sums, 4));
            sums = _mm_add_epi8(_mm_add_epi8(sums, _mm_slli_si128(sums, 8)), carry);
        } else {
            sums = _mm_add_epi16(sums, _mm_slli_si128(sums, 2));
            sums = _mm_add_epi16(sums, _mm_slli_si128(sums, 4));
            sums = _mm_add_epi16(_mm_add_epi16(sums, _mm_slli_si128(sums, 8)), carry);
        }
        _mm_storeu_si128(at, sums);
        carry = _mm_shufflehi_epi16(cell_bytes == 1 ? _mm_unpackhi_epi8(sums, sums) : sums, 0xff);
        carry = _mm_unpackhi_epi64(carry, carry);
        done += 16 / cell_bytes;
    }
#else
    (void)cells, (void)cell_bytes, (void)count, (void)sum;
#endif
    return done;
}

#define CELL uint8_t
#define NAMED(name) name##_1
#include "literals/differences_chunk.h"
#define CELL uint16_t
#define NAMED(name) name##_2
#include "literals/differences_chunk.h"
#define CELL uint32_t
#define NAMED(name) name##_4
#include "literals/differences_chunk.h"
#define CELL uint64_t
#define NAMED(name) name##_8
#include "literals/differences_chunk.h"

/* Goes through the spans from cells to layers when `taking`, and else from layers to cells. */
static void convert(const struct literal_stack *stack, struct chunk chunk, bool taking,
                    const uint8_t *from, uint8_t *to)
{
    typedef void chunk_function(const struct chunk *, const uint8_t *, uint8_t *);
    static chunk_function *const functions[2][4] = {{sum_1, sum_2, sum_4, sum_8},
                                                    {take_1, take_2, take_4, take_8}};
    size_t cell_bytes = stack->cell_bytes;
    unsigned width = significant_bits(cell_bytes) - 1;
    assert(width < 4);
    chunk_function *function = functions[taking][width];
    const uint8_t *cells = taking ? from : to;
    size_t packed = 0;
    size_t row_start = 0;
    for (size_t plane = 0; plane < stack->planes; plane++) {
        for (size_t y = 0; y < stack->height; y++, row_start += stack->width) {
            const uint8_t *covered = covered_row(stack, plane, y);
            chunk.back = distances_at(stack, chunk.axes, plane, y);
            for (struct span span = {0, 0}; next_span(covered, stack->width, &span);) {
                for (size_t x = span.start; x < span.end; x += chunk.count) {
                    size_t placed = (row_start + x) * cell_bytes;
                    chunk.count = min_u64(span.end - x, CHUNK_BYTES / cell_bytes);
                    chunk.left =
                        x ? rest_of(cells + placed - cell_bytes, cell_bytes, chunk.back) : 0;
                    function(&chunk, from + (taking ? placed : packed),
                             to + (taking ? packed : placed));
                    packed += chunk.count;
                }
            }
        }
    }
}

void take_differences(const struct literal_stack *stack, unsigned axes, const uint8_t *cells,
                      uint8_t *layers, size_t literals)
{
    convert(stack, (struct chunk){.axes = axes, .layer_bytes = literals}, true, cells, layers);
}

void sum_differences(const struct literal_stack *stack, enum kernel_set kernels, unsigned axes,
                     const uint8_t *layers, size_t literals, uint8_t *cells)
{
    struct chunk chunk = {
        .axes = axes, .layer_bytes = literals, .vectors = kernels != KERNELS_PORTABLE};
    convert(stack, chunk, false, layers, cells);
}
