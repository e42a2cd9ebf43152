/* The bounded profile's stages. */
#include "sru/landmarks.h"

#include "sru/hash_index.h"
#include "sru/planes.h"
#include "sru/recurrence.h"

#include <xxhash.h>

enum {
    FIRST_LANDMARK_CELLS = 1024, /* nobody seeks to less */
    /* One sample reads this share of the array's cells, within limits. The upper one is enough to
     * see uniform 16-bit noise recur. */
    CELLS_PER_SAMPLED_CELL = 512,
    MOST_SAMPLED_CELLS = 1 << 16,
    FEWEST_SAMPLED_BLOCKS = 128
};

static bool is_plane_axis(const struct definition *definition, unsigned axis)
{
    return axis == definition->row_axis || axis == definition->column_axis;
}

static struct box widened(const struct definition *definition, const struct box *parsed,
                          uint64_t side, const struct box *shape)
{
    struct box box = *parsed;
    for (unsigned axis = 0; axis < box.rank; axis++) {
        uint64_t least = is_plane_axis(definition, axis) ? side : 1;
        box.end[axis] = max_u64(box.end[axis], min_u64(least, shape->end[axis]));
    }
    return box;
}

bool landmark_after(const struct definition *definition, const struct box *parsed, uint32_t k,
                    const struct box *shape, struct box *landmark)
{
    uint64_t wanted = max_u64(2 * box_cells(parsed), FIRST_LANDMARK_CELLS);
    if (wanted > box_cells(shape))
        return false;
    uint64_t shells = 1;
    for (uint64_t enough = wanted / k + 1; shells < enough;) {
        uint64_t middle = shells + (enough - shells) / 2;
        *landmark = widened(definition, parsed, middle * k, shape);
        if (box_cells(landmark) < wanted)
            shells = middle + 1;
        else
            enough = middle;
    }
    *landmark = widened(definition, parsed, shells * k, shape);
    for (unsigned axis = shape->rank; axis-- > 0 && box_cells(landmark) < wanted;) {
        uint64_t slice = max_u64(1, box_cells(landmark) / landmark->end[axis]);
        landmark->end[axis] = min_u64(shape->end[axis], (wanted + slice - 1) / slice);
    }
    return true;
}

struct tally {
    struct recurrence recurrence;
    struct hash_index words;
    struct buffer block;
};

static bool tally_block(struct tally *tally)
{
    uint32_t hash = (uint32_t)XXH3_64bits(tally->block.data, tally->block.bytes);
    size_t probe = 0;
    uint32_t word = hash_index_next(&tally->words, hash, &probe);
    if (word == NO_NUMBER) {
        word = (uint32_t)tally->words.count;
        if (!hash_index_add(&tally->words, hash, word))
            return false;
    }
    return recurrence_note(&tally->recurrence, word);
}

/* Takes one block from each stretch of `step`, at a place that does not fall in with the rows. */
static bool tally_part(struct tally *tally, const struct sample *sample, const struct box *part,
                       uint64_t step)
{
    struct planes planes = planes_of(sample->definition, part, sample->memory);
    size_t width = min_u64(sample->k, planes.width);
    size_t height = min_u64(sample->k, planes.height);
    size_t across = planes.width / width;
    size_t down = planes.height / height;
    size_t blocks = planes.count * down * across;
    step = min_u64(step, blocks);
    if (!buffer_reset(&tally->block, width * height * planes.element_bytes))
        return false;
    for (size_t stretch = 0; stretch < blocks / step; stretch++) {
        size_t block = stretch * step + (stretch * UINT64_C(0x9e3779b97f4a7c15) >> 32) % step;
        size_t band = block / across;
        const uint8_t *corner = sample->cells + planes_offset(&planes, band / down) +
                                band % down * height * planes.row_stride +
                                block % across * width * planes.column_stride;
        planes_gather_block(&planes, corner, height, width, tally->block.data);
        if (!tally_block(tally))
            return false;
    }
    return true;
}

bool landmark_sample(struct sample *sample)
{
    /* Cells come in any order. Where none at hand lie in the stage, the others stand in. */
    struct box parts[2 * MAX_AXES];
    struct box near;
    box_intersect(sample->box, sample->landmark, &near);
    unsigned count = box_subtract(&near, sample->closed, parts);
    if (!count)
        parts[count++] = *sample->box;
    uint64_t cells = 0;
    for (unsigned part = 0; part < count; part++)
        cells += box_cells(&parts[part]);
    uint64_t block_cells = sample->k * (sample->definition->row_axis == NO_AXIS ? 1ULL : sample->k);
    uint64_t budget = min_u64(sample->array_cells / CELLS_PER_SAMPLED_CELL, MOST_SAMPLED_CELLS);
    uint64_t step = max_u64(1, cells / max_u64(budget, FEWEST_SAMPLED_BLOCKS * block_cells));

    struct tally tally = {0};
    bool done = true;
    for (unsigned part = 0; part < count && done; part++)
        done = tally_part(&tally, sample, &parts[part], step);
    sample->percent =
        (unsigned)(100 * tally.recurrence.repeated / max_u64(1, tally.recurrence.blocks));
    sample->reached = recurrence_reached(&tally.recurrence, sample->definition);
    recurrence_free(&tally.recurrence);
    hash_index_free(&tally.words);
    buffer_free(&tally.block);
    return done;
}
