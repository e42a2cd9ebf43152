/* The rarer questions: numbers, places in a stretch of cells, and values other than the likeliest.
 */
#include "literals/categorical/questions.h"

#include "literals/categorical/lineage.h"

enum { DIGIT_BITS = 3, LEARNT_DIGITS = 3, CHOICES = SYMBOLS - 2 };

unsigned ask_symbol(struct categorical *model, uint64_t key, unsigned symbol)
{
    struct tallies *tallies = &model->memory.tallies;
    tally *slot = grown_tally(tallies, key);
    if (!slot)
        return tallies_code(tallies, &model->coder, &key, 1, symbol);
    symbol = tally_code(slot, &model->coder, model->coder.decoding, symbol);
    tally_learn(tallies, slot, symbol);
    return symbol;
}

static unsigned count_digits(uint64_t number)
{
    return (significant_bits(number) + DIGIT_BITS - 1) / DIGIT_BITS;
}

uint64_t ask_number(struct categorical *model, uint64_t key, uint64_t number)
{
    enum { DIGITS_MAX = 22 };
    unsigned wanted = count_digits(number);
    unsigned digits = 0;
    unsigned more;
    do {
        more = ask_symbol(model, key + digits, (unsigned)min_u64(wanted - digits, LAST_SYMBOL));
        digits += more;
    } while (more == LAST_SYMBOL && digits < DIGITS_MAX);
    digits = (unsigned)min_u64(digits, DIGITS_MAX);

    uint64_t seed = key_with(key, digits);
    uint64_t known = 0;
    for (unsigned i = 0; i < digits; i++) {
        unsigned digit = number >> (digits - 1 - i) * DIGIT_BITS & LAST_SYMBOL;
        uint64_t prefix = i < LEARNT_DIGITS ? known : 0;
        known = known << DIGIT_BITS | ask_symbol(model, seed + prefix * 32 + i, digit);
    }
    return known;
}

size_t ask_offset(struct categorical *model, size_t count, size_t offset)
{
    uint64_t seed = key_of(ASK_OFFSET, 0);
    size_t known = 0;
    bool first = true;
    for (unsigned place = count_digits(count - 1); place-- > 0; first = false) {
        unsigned shift = place * DIGIT_BITS;
        size_t largest = min_u64((count - 1 - known) >> shift, SYMBOLS);
        uint64_t key = seed + (uint64_t)place * 64 + largest * 4 + (first ? 2 : 0) + (known == 0);
        size_t digit = ask_symbol(model, key, offset >> shift & LAST_SYMBOL);
        known += min_u64(digit, largest) << shift;
    }
    return known;
}

static uint64_t neighbour(const struct categorical *model, const struct site *site, size_t i)
{
    static const struct {
        enum near_row row;
        int column;
    } places[NEIGHBOURS] = {
        {ABOVE_1, 0},  {ABOVE_1, 1}, {BEHIND, 0},  {BEHIND_DOWN_1, 1}, {ABOVE_1, 2},
        {ABOVE_1, -1}, {ABOVE_2, 0}, {ABOVE_1, 4}, {BEHIND_DOWN_2, 4}, {BEHIND_DOWN_2, -3},
    };
    return load_cell(site->row->near[places[i].row], model->planes.cell_bytes,
                     (ptrdiff_t)site->x + places[i].column);
}

uint64_t first_neighbour(const struct categorical *model, const struct site *site)
{
    uint64_t value = site->left;
    for (size_t i = 0; i < NEIGHBOURS && value == site->left; i++)
        value = neighbour(model, site, i);
    return value;
}

size_t list_neighbours(const struct categorical *model, const struct site *site,
                       uint64_t values[NEIGHBOURS])
{
    size_t count = 0;
    for (size_t i = 0; i < NEIGHBOURS; i++) {
        uint64_t value = neighbour(model, site, i);
        bool fresh = (value != site->left) & (value != site->rival);
        for (size_t earlier = 0; earlier < count; earlier++)
            fresh &= values[earlier] != value;
        values[count] = value;
        count += fresh;
    }
    return count;
}

uint64_t promote_recent(struct memory *memory, size_t rank)
{
    uint64_t value = memory->recent[rank];
    if (!memory->valued) {
        memmove(memory->recent + 1, memory->recent, rank * sizeof value);
        memory->recent[0] = value;
    }
    return value;
}

/* Spells a value out, as the step from the last one that was, and makes it a recent one. */
static uint64_t ask_new_value(struct categorical *model, uint64_t value)
{
    struct memory *memory = &model->memory;
    size_t cell_bytes = model->planes.cell_bytes;
    uint64_t folded = fold_step(value - memory->newest, cell_bytes);
    folded = ask_number(model, key_of(ASK_STEP, 0), folded);
    memory->newest = (memory->newest + unfold_step(folded)) & largest_cell(cell_bytes);
    if (memory->recent_count < RECENT_VALUES)
        memory->recent_count++;
    memory->recent[memory->recent_count - 1] = memory->newest;
    return promote_recent(memory, memory->recent_count - 1);
}

/* The rank of a value among the recent ones from `first` on, or else their count at least. */
static size_t recent_rank(const struct memory *memory, size_t first, uint64_t value)
{
    while (first < memory->recent_count && memory->recent[first] != value)
        first++;
    return first;
}

uint64_t ask_stranger(struct categorical *model, size_t first, uint64_t value)
{
    struct memory *memory = &model->memory;
    if (first >= memory->recent_count)
        return ask_new_value(model, value);
    size_t rank = model->coder.decoding ? first : recent_rank(memory, first, value);
    uint64_t number = rank < memory->recent_count ? rank - first + 1 : 0;
    number = ask_number(model, key_of(ASK_RANK, 0), number);
    if (number == 0 || number > memory->recent_count - first)
        return ask_new_value(model, value);
    return promote_recent(memory, first + number - 1);
}

unsigned choice_of(const struct categorical *model, const struct site *site, uint64_t value)
{
    if (model->memory.valued) {
        size_t rank = recent_rank(&model->memory, 0, value);
        return rank < min_u64(model->memory.recent_count, CHOICES) ? (unsigned)rank + 1
                                                                   : LAST_SYMBOL;
    }
    uint64_t values[NEIGHBOURS];
    size_t count = list_neighbours(model, site, values);
    for (unsigned i = 0; i < count && i < CHOICES; i++)
        if (values[i] == value)
            return i + 1;
    return LAST_SYMBOL;
}

/* Codes a value that is not among the first recent ones, going through the rest in sevens. */
static uint64_t ask_later_value(struct categorical *model, const struct site *site, uint64_t value)
{
    struct memory *memory = &model->memory;
    size_t rank = model->coder.decoding ? 0 : recent_rank(memory, 0, value);
    size_t first = CHOICES;
    for (; first < memory->recent_count && first < VALUED_MAX; first += LAST_SYMBOL) {
        uint64_t general = key_of(ASK_RANK, first);
        uint64_t by_left = key_with(general, site->left);
        uint64_t keys[] = {key_with(by_left, site->rival), by_left, general};
        size_t symbol =
            rank < memory->recent_count ? min_u64(rank - first, LAST_SYMBOL) : LAST_SYMBOL;
        symbol = tallies_code(&memory->tallies, &model->coder, keys, LINEAGE, (unsigned)symbol);
        if (symbol < LAST_SYMBOL && first + symbol < memory->recent_count)
            return memory->recent[first + symbol];
    }
    return ask_stranger(model, first, value);
}

uint64_t chosen_value(struct categorical *model, const struct site *site, unsigned choice,
                      uint64_t value)
{
    const struct memory *memory = &model->memory;
    if (memory->valued)
        return choice <= min_u64(memory->recent_count, CHOICES)
                   ? memory->recent[choice - 1]
                   : ask_later_value(model, site, value);
    uint64_t values[NEIGHBOURS];
    if (choice <= CHOICES && choice <= list_neighbours(model, site, values))
        return values[choice - 1];
    return ask_stranger(model, 0, value);
}
