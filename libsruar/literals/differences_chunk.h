/* Taking and summing the differences of one chunk, in loops that compilers vectorise.
 * differences.c includes this once for each type CELL, whose functions NAMED tells apart. */

static inline CELL NAMED(cell_at)(const uint8_t *cells, size_t i)
{
    CELL cell;
    memcpy(&cell, cells + i * sizeof cell, sizeof cell);
    return cell;
}

/* Adds to `values`, or takes from them, what the rows and planes before the cells predict. */
SPECIALISED void NAMED(apply_base)(const struct chunk *chunk, const uint8_t *cells, bool adding,
                                   CELL *restrict values)
{
    size_t count = chunk->count;
    const uint8_t *both = cells - chunk->back.above - chunk->back.behind;
    if (chunk->back.above && chunk->back.behind) {
        const uint8_t *above = cells - chunk->back.above;
        const uint8_t *behind = cells - chunk->back.behind;
        for (size_t i = 0; i < count; i++) {
            CELL base =
                NAMED(cell_at)(above, i) + NAMED(cell_at)(behind, i) - NAMED(cell_at)(both, i);
            values[i] = adding ? values[i] + base : values[i] - base;
        }
    } else if (both != cells) {
        for (size_t i = 0; i < count; i++)
            values[i] =
                adding ? values[i] + NAMED(cell_at)(both, i) : values[i] - NAMED(cell_at)(both, i);
    }
}

static void NAMED(take)(const struct chunk *chunk, const uint8_t *restrict cells,
                        uint8_t *restrict layers)
{
    size_t count = chunk->count;
    size_t layer_bytes = chunk->layer_bytes;
    CELL rests[1 + CHUNK_BYTES / sizeof(CELL)];
    CELL folded[CHUNK_BYTES / sizeof(CELL)];
    rests[0] = (CELL)chunk->left;
    memcpy(rests + 1, cells, count * sizeof(CELL));
    NAMED(apply_base)(chunk, cells, false, rests + 1);
    CELL left_mask = chunk->axes & DIFFER_COLUMNS ? (CELL)-1 : 0;
    for (size_t i = 0; i < count; i++) {
        CELL step = rests[i + 1] - (rests[i] & left_mask);
        folded[i] = (CELL)(step + step) ^ (CELL)(0 - (step >> (8 * sizeof step - 1)));
    }
    for (size_t layer = 0; layer < sizeof(CELL); layer++)
        for (size_t i = 0; i < count; i++)
            layers[layer * layer_bytes + i] = (uint8_t)(folded[i] >> 8 * layer);
}

static void NAMED(sum)(const struct chunk *chunk, const uint8_t *restrict layers, uint8_t *cells)
{
    size_t count = chunk->count;
    size_t layer_bytes = chunk->layer_bytes;
    CELL values[CHUNK_BYTES / sizeof(CELL)];
    for (size_t i = 0; i < count; i++)
        for (size_t layer = 0; layer < sizeof(CELL); layer++)
            ((uint8_t *)values)[i * sizeof(CELL) + layer] = layers[layer * layer_bytes + i];
    for (size_t i = 0; i < count; i++)
        values[i] = (CELL)(values[i] >> 1) ^ (CELL)(0 - (values[i] & 1));
    if (chunk->axes & DIFFER_COLUMNS) {
        size_t i = chunk->vectors ? sum_vectors(values, sizeof(CELL), count, chunk->left) : 0;
        for (CELL sum = i ? values[i - 1] : (CELL)chunk->left; i < count; i++)
            values[i] = sum += values[i];
    }
    NAMED(apply_base)(chunk, cells, true, values);
    memcpy(cells, values, count * sizeof(CELL));
}

#undef CELL
#undef NAMED
