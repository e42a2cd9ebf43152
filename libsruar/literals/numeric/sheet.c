/* A sheet's layout and margin. */
#include "literals/numeric/sheet.h"

#define LANES 4

#include "literals/numeric/predictor.h"
#include "literals/numeric/vector.h"

/* As far as the taps reach, and one more on the right for the first row. The format describes a
 * fuller margin, of which nothing else is ever read. */
enum { LEFT = 3, RIGHT = 3, ABOVE = 3, BELOW = 1 };

struct sheet sheet_shape(size_t width, size_t height, bool has_holes)
{
    /* Two cells share an index only if they are `stride` rows and over twice as many columns apart.
     */
    size_t rows = ABOVE + height + BELOW;
    size_t half_columns = (LEFT + width + RIGHT + 1) / 2;
    return (struct sheet){.width = (ptrdiff_t)width,
                          .height = (ptrdiff_t)height,
                          .stride = (ptrdiff_t)(rows < half_columns ? rows : half_columns),
                          .layers = has_holes ? LAYERS : HOLES};
}

static size_t layer_words(const struct sheet *sheet)
{
    return (size_t)(sheet_index(sheet, sheet->width + RIGHT, sheet->height + BELOW) -
                    sheet_index(sheet, -LEFT, -ABOVE)) +
           MAX_LANES;
}

size_t sheet_words(const struct sheet *sheet)
{
    return sheet->layers * layer_words(sheet);
}

void sheet_attach(struct sheet *sheet, uint32_t *words)
{
    for (unsigned i = 0; i < sheet->layers; i++)
        sheet->layer[i] = words + i * layer_words(sheet) - sheet_index(sheet, -LEFT, -ABOVE);
}

void sheet_put(const struct sheet *sheet, size_t x, size_t y, size_t count, const uint32_t *values)
{
    ptrdiff_t stride = sheet->stride;
    ptrdiff_t first = sheet_index(sheet, (ptrdiff_t)x, (ptrdiff_t)y);
    uint32_t *to = sheet->layer[VALUES] + first;
    if (sheet->layers <= HOLES) {
        for (ptrdiff_t i = 0; i < (ptrdiff_t)count; i++)
            to[i * stride] = values[i];
        return;
    }
    uint32_t *holes = sheet->layer[HOLES] + first;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)count; i++) {
        uint32_t value = values[i];
        to[i * stride] = value == HOLE ? 0 : value;
        holes[i * stride] = value == HOLE;
    }
}

void sheet_get(const struct sheet *sheet, size_t x, size_t y, size_t count, uint32_t *strip)
{
    ptrdiff_t stride = sheet->stride;
    ptrdiff_t index = sheet_index(sheet, (ptrdiff_t)x, (ptrdiff_t)y);
    const uint32_t *values = sheet->layer[VALUES];
    const uint32_t *holes = sheet->layers > HOLES ? sheet->layer[HOLES] : NULL;
    /* Lower rows lag by two columns each, and none is needed below the sheet. */
    size_t rows = min_u64(STRIP_ROWS, (size_t)sheet->height - y);
    size_t row_words = strip_row_words(sheet);
    for (size_t end = x + count + 2 * (rows - 1); x < end; x += LANES) {
        vector words[LANES];
        for (size_t i = 0; i < LANES; i++, index += stride) {
            /* Diagonals lie too far apart for the processor to fetch ahead by itself. */
            __builtin_prefetch(values + index + 16 * stride);
            words[i] = holes ? load(values + index) | -load(holes + index) : load(values + index);
        }
        transpose_fours(words);
        for (size_t i = 0; i < LANES; i++)
            store(strip + i * row_words + x, words[i]);
    }
}

static inline void fill(const struct sheet *sheet, uint32_t *corner, ptrdiff_t width,
                        ptrdiff_t height, uint32_t word)
{
    for (ptrdiff_t y = 0; y < height; y++)
        for (ptrdiff_t x = 0; x < width; x++)
            corner[sheet_index(sheet, x, y)] = word;
}

static void fill_block(const struct sheet *sheet, enum layer layer, size_t x, size_t y,
                       uint32_t word)
{
    /* A diagonal crosses at most eight of the block's rows, and there its cells lie together. */
    enum { SIDE = LITERAL_BLOCK_SIDE };
    ptrdiff_t stride = sheet->stride;
    uint32_t *row_0 = sheet->layer[layer] + sheet_index(sheet, (ptrdiff_t)x, (ptrdiff_t)y);
#pragma GCC unroll 48
    for (int diagonal = 0; diagonal <= 3 * (SIDE - 1); diagonal++, row_0 += stride) {
        int first = diagonal < SIDE ? 0 : (diagonal - SIDE) / 2 + 1;
        int last = diagonal / 2 < SIDE ? diagonal / 2 : SIDE - 1;
        for (int row = first; row <= last; row++)
            row_0[row] = word;
    }
}

void sheet_put_block(const struct sheet *sheet, size_t x, size_t y, uint32_t value)
{
    fill_block(sheet, VALUES, x, y, value == HOLE ? 0 : value);
    if (sheet->layers > HOLES)
        fill_block(sheet, HOLES, x, y, value == HOLE);
}

void sheet_clear_block_errors(const struct sheet *sheet, size_t x, size_t y)
{
    fill_block(sheet, ERRORS, x, y, 0);
}

static uint32_t guessed_error(uint32_t value, uint32_t left, uint32_t above)
{
    uint32_t twice = 2 * value > left + above ? 2 * value - left - above : left + above - 2 * value;
    return twice < MAX_ERROR >> (ERROR_BITS - 1) ? twice << (ERROR_BITS - 1) : MAX_ERROR;
}

void sheet_guess_errors(const struct sheet *sheet, size_t width, size_t height)
{
    const uint32_t *values = sheet->layer[VALUES];
    const uint32_t *holes = sheet->layers > HOLES ? sheet->layer[HOLES] : NULL;
    for (ptrdiff_t y = 0; y < (ptrdiff_t)height; y++) {
        for (ptrdiff_t x = 0; x < (ptrdiff_t)width; x++) {
            ptrdiff_t here = sheet_index(sheet, x, y);
            ptrdiff_t left = sheet_index(sheet, x - (x > 0), y);
            ptrdiff_t above = sheet_index(sheet, x, y - (y > 0));
            sheet->layer[ERRORS][here] =
                holes && (holes[here] | holes[left] | holes[above])
                    ? 0
                    : guessed_error(values[here], values[left], values[above]);
        }
    }
}

void sheet_open(const struct sheet *sheet, uint32_t first_value)
{
    for (unsigned i = 0; i < sheet->layers; i++) {
        uint32_t word = i == VALUES ? first_value : 0;
        uint32_t *layer = sheet->layer[i];
        fill(sheet, layer + sheet_index(sheet, -LEFT, -ABOVE), LEFT + 1 + RIGHT, ABOVE, word);
        fill(sheet, layer + sheet_index(sheet, -LEFT, 0), LEFT, 1, word);
    }
}

/* Copies cell (x, y) to a rectangle whose corner lies (to_x, to_y) from it. */
static inline void spread(const struct sheet *sheet, ptrdiff_t x, ptrdiff_t y, ptrdiff_t to_x,
                          ptrdiff_t to_y, ptrdiff_t width, ptrdiff_t height)
{
#pragma GCC unroll 4
    for (unsigned i = 0; i < LAYERS; i++) {
        if (i == HOLES && sheet->layers <= HOLES)
            break;
        uint32_t *cell = sheet->layer[i] + sheet_index(sheet, x, y);
        fill(sheet, cell + sheet_index(sheet, to_x, to_y), width, height, *cell);
    }
}

void sheet_extend(const struct sheet *restrict sheet, ptrdiff_t diagonal)
{
    if (diagonal < sheet->width) {
        spread(sheet, diagonal, 0, 1, -1, 2, 1);
        spread(sheet, diagonal, 0, 1, -2, RIGHT, 1);
        sheet->layer[VALUES][sheet_index(sheet, diagonal + 1, -ABOVE)] =
            sheet->layer[VALUES][sheet_index(sheet, diagonal, 0)];
    }
    if (diagonal % 2 == 0 && diagonal / 2 < sheet->height)
        spread(sheet, 0, diagonal / 2, -LEFT, 0, LEFT, 2);
    ptrdiff_t past = diagonal - (sheet->width - 1);
    if (past >= 0 && past % 2 == 0)
        spread(sheet, sheet->width - 1, past / 2, 1, 0, 2, 1);
}

void sheet_close(const struct sheet *sheet)
{
    for (ptrdiff_t x = -1; x <= sheet->width; x++)
        spread(sheet, x, sheet->height - 1, 0, 1, 1, BELOW);
}
