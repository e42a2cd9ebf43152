/* Coding a row cell by cell, with many contexts mixed for each. */
#include "literals/categorical/cells.h"

#include "literals/categorical/questions.h"

enum kind { KIND_LEFT, KIND_FIRST_NEIGHBOUR, KIND_NEIGHBOUR, KIND_RECENT };

enum { VALUE_OWN = 1, VALUE_OTHER = 2 };

/* A context sees parts of two wide windows, which have a lane for every near row: that of the value
 * in question and that of its opponent. It may also see either value. */
struct context {
    uint64_t own;
    uint64_t other;
    unsigned values;
};

/* Without and with the previous plane. */
static const struct context contexts[2][MIXER_INPUTS] = {
    {
        {0x00000008, 0x00000008, 3},
        {0xc000001c, 0x0000001c, 0},
        {0xc0001c3c, 0, 0},
        {0xe0083e7e, 0, 0},
        {0xf83e7fff, 0, 0},
        {0x80000018, 0x00000018, 3},
        {0xc000083c, 0x0000081c, 1},
        {0x801c1c1c, 0, 1},
        {0xfc0000ff, 0, 0},
        {0x00007f08, 0, 1},
        {0x007f0808, 0, 1},
        {0xff000008, 0, 1},
        {0x80787878, 0, 0},
        {0xf00f0f0f, 0, 0},
        {0x8000f8f8, 0, 0},
        {0x00000000, 0xc0081c1c, 2},
    },
    {
        {0x0000080000000008, 0x0000080000000008, 3},
        {0x00001c00c000001c, 0x000008000000001c, 0},
        {0x00000000e0083e7e, 0, 0},
        {0x00081c0880000018, 0, 1},
        {0x001c3e1cc000083e, 0, 0},
        {0x1c3e7f3ee0001c7e, 0, 0},
        {0x0808180880080818, 0, 0},
        {0x00007f00f0000008, 0, 0},
        {0x00083c1cc0001c3c, 0, 0},
        {0x00000000c0001c3c, 0, 1},
        {0x0000ffff000000ff, 0, 0},
        {0x3e3e080000000008, 0, 0},
        {0x00000000fc3e7f08, 0, 0},
        {0x00000000fc0000ff, 0, 0},
        {0x00787878800078f8, 0, 0},
        {0x000f0f0ff0000f0f, 0, 0},
    },
};

/* A cell is quiet if this part of the left value's wide window is empty. */
static const uint64_t CORE = 0x003e3e00e0003e3e;
enum { CORE_REACH = 2, STRETCH_MAX = 1024 };

static uint64_t wide_window(const struct categorical *model, const struct row *row, size_t x,
                            uint64_t value)
{
    size_t cell_bytes = model->planes.cell_bytes;
    uint64_t window = model->kernels->window(row->near, cell_bytes, x, value);
    if (x < 8)
        window &= ~((uint64_t)(0xffU >> x) << 8 * OWN_ROW);
    if (row->template_id == TEMPLATE_ALONE)
        return window & UINT64_C(0xff) << 8 * OWN_ROW;
    if (row->layout.behind)
        window |= (uint64_t)model->kernels->window(row->near + LANES, cell_bytes, x, value) << 32;
    return window;
}

/* A value that a cell may have, and the wide window around that cell. */
struct candidate {
    uint64_t value;
    uint64_t window;
};

static struct candidate candidate_at(const struct categorical *model, const struct site *site,
                                     uint64_t value)
{
    return (struct candidate){value, wide_window(model, site->row, site->x, value)};
}

SPECIALISED void make_keys(uint64_t *keys, const struct context *list, uint64_t seed,
                           const uint64_t *salts, uint64_t own, uint64_t other)
{
#pragma GCC unroll 16
    for (unsigned i = 0; i < MIXER_INPUTS; i++)
        keys[i] = key_with(seed * (2 * i + 1) + salts[list[i].values], own & list[i].own) +
                  (other & list[i].other);
}

/* Codes whether the cell has the value `own`. */
static bool ask_mixed(struct categorical *model, const struct row *row, enum kind kind,
                      struct candidate own, struct candidate other, bool yes)
{
    uint64_t salts[4] = {0, key_with(VALUE_OWN << 8, own.value), key_with(other.value, 0) << 1};
    salts[VALUE_OWN | VALUE_OTHER] = salts[VALUE_OWN] + salts[VALUE_OTHER];
    uint64_t seed = key_of(ASK_MIXED, kind * TEMPLATES + row->template_id);
    uint64_t keys[MIXER_INPUTS];
    if (row->layout.behind)
        make_keys(keys, contexts[true], seed, salts, own.window, other.window);
    else
        make_keys(keys, contexts[false], seed, salts, own.window, other.window);
    return mixer_code(&model->memory.mixer, &model->coder, keys, MIXER_INPUTS, yes);
}

/* Codes the value of a cell that differs from the left one. */
static uint64_t ask_value(struct categorical *model, const struct site *site, uint64_t value)
{
    struct memory *memory = &model->memory;
    struct candidate left = candidate_at(model, site, site->left);
    uint64_t near[NEIGHBOURS];
    size_t count = list_neighbours(model, site, near);
    for (size_t i = 0; i < count; i++)
        if (ask_mixed(model, site->row, i ? KIND_NEIGHBOUR : KIND_FIRST_NEIGHBOUR,
                      candidate_at(model, site, near[i]), left, value == near[i]))
            return near[i];
    size_t rank = 0;
    for (; memory->valued && rank < memory->recent_count && rank < VALUED_MAX; rank++) {
        uint64_t recent = memory->recent[rank];
        if (recent != site->left && !is_listed(near, count, recent) &&
            ask_mixed(model, site->row, KIND_RECENT, candidate_at(model, site, recent), left,
                      value == recent))
            return recent;
    }
    return ask_stranger(model, rank, value);
}

static void set_cells(const struct categorical *model, const struct row *row, size_t x,
                      size_t count, uint64_t value)
{
    size_t cell_bytes = model->planes.cell_bytes;
    if (!model->coder.decoding)
        return;
    if (cell_bytes == 1)
        memset(row->cells + x, (int)value, count);
    else
        for (size_t i = x; i < x + count; i++)
            memcpy(row->cells + i * cell_bytes, &value, cell_bytes);
}

/* The number of quiet cells from the site on, which is one of them. */
static size_t quiet_cells(const struct categorical *model, const struct site *site, size_t end)
{
    static const enum near_row lanes[] = {ABOVE_1, ABOVE_2, BEHIND, BEHIND_DOWN_1};
    const struct row *row = site->row;
    size_t cell_bytes = model->planes.cell_bytes;
    size_t count = row->template_id == TEMPLATE_ALONE ? 0 : row->layout.behind ? 4 : 2;
    end = min_u64(end, site->x + STRETCH_MAX);
    for (size_t i = 0; i < count; i++)
        end = model->kernels->run_end(row->near[lanes[i]] + CORE_REACH * cell_bytes, cell_bytes,
                                      site->x + 1, end, site->left);
    return end - site->x;
}

/* Codes a stretch of quiet cells up to the first change, and returns whether there is one. */
static bool code_stretch(struct categorical *model, struct site *site, size_t end, uint64_t window)
{
    size_t length = quiet_cells(model, site, end);
    size_t same = 0;
    if (!model->coder.decoding)
        same = model->kernels->run_end(site->row->cells, model->planes.cell_bytes, site->x,
                                       site->x + length, site->left) -
               site->x;
    uint64_t seed = key_of(ASK_QUIET, site->row->template_id);
    uint64_t octave = 63 - (unsigned)__builtin_clzll(length);
    uint64_t by_value = key_with(seed, site->left);
    uint64_t keys[] = {seed, seed + 1 + octave, by_value, by_value + 1 + octave,
                       key_with(seed + 64, window) + (length > 2)};
    bool breaks = mixer_code(&model->memory.mixer, &model->coder, keys, 5, same < length);
    same = breaks ? ask_offset(model, length, same) : length;
    set_cells(model, site->row, site->x, same, site->left);
    site->x += same;
    return breaks;
}

/* Codes one cell or a stretch, and returns whether the site has then reached a change. */
static bool code_step(struct categorical *model, struct site *site, size_t end)
{
    struct candidate left = candidate_at(model, site, site->left);
    if (!(left.window & CORE))
        return code_stretch(model, site, end, left.window);
    struct candidate other = {0, 0};
    if (!model->toggle)
        other = candidate_at(model, site, first_neighbour(model, site));
    bool same = !model->coder.decoding && load_cell(site->row->cells, model->planes.cell_bytes,
                                                    (ptrdiff_t)site->x) == site->left;
    if (!ask_mixed(model, site->row, KIND_LEFT, left, other, same))
        return true;
    set_cells(model, site->row, site->x++, 1, site->left);
    return false;
}

void mix_row(struct categorical *model, const struct row *row, const uint8_t *covered)
{
    size_t cell_bytes = model->planes.cell_bytes;
    for (struct span span = {0, 0}; next_span(covered, model->planes.width, &span);) {
        uint64_t left = first_left(model, row, cell_bytes, span.start);
        struct site site = {row, span.start, left, left};
        while (site.x < span.end) {
            if (!code_step(model, &site, span.end))
                continue;
            uint64_t value =
                model->coder.decoding ? 0 : load_cell(row->cells, cell_bytes, (ptrdiff_t)site.x);
            value = model->toggle ? site.left ^ model->toggle : ask_value(model, &site, value);
            set_cells(model, row, site.x++, 1, value);
            site.left = site.rival = value;
        }
    }
}
