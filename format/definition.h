/* What is fixed about an array when it is created: its type, tiles, planes and profile. */
#ifndef FORMAT_DEFINITION_H
#define FORMAT_DEFINITION_H

#include "format/box.h"
#include "format/bytes.h"

enum cell_kind {
    CELL_BOOL = 1,
    CELL_INT,
    CELL_UINT,
    CELL_FLOAT,
    CELL_COMPLEX,
    CELL_DATETIME,
    CELL_TIMEDELTA,
    CELL_BYTES,
    CELL_UNICODE,
    CELL_TEXT /* attributes only */
};

enum {
    UNIT_BYTES = 16,
    MAX_CELL_BYTES = 1 << 16,
    MAX_TILE_CELLS = 1 << 25,
    MAX_TILE_BYTES = 1 << 26,
    MAX_BLOCK_SIDE = 1 << 25,
    NO_AXIS = 0xff
};

/* Bounds each side and the bytes of a whole array, so that sums of two never overflow. */
#define MAX_ARRAY_BYTES (UINT64_C(1) << 62)

struct cell_type {
    enum cell_kind kind;
    uint32_t bytes;
    char unit[UNIT_BYTES];
};

enum profile { PROFILE_BOUNDED, PROFILE_EXACT };
enum level { LEVEL_DEFAULT, LEVEL_FAST, LEVEL_BEST };

struct definition {
    struct cell_type type;
    unsigned rank;
    uint64_t tile[MAX_AXES];
    /* The plane's axes, row_axis < column_axis; all others stack planes. With one axis there is no
     * row axis, and with none there is neither. */
    unsigned row_axis;
    unsigned column_axis;
    enum profile profile;
    /* The rest is the encoder's policy, which decoding never needs. */
    enum level level;
    bool no_pointers;
    uint32_t phi_numerator;
    uint32_t phi_denominator;
    uint32_t block; /* the fixed k of Algorithm 2, or 0 */
};

enum format_result cell_type_check(const struct cell_type *type);
void cell_type_put(struct buffer *out, const struct cell_type *type);
enum format_result cell_type_take(struct cursor *in, struct cell_type *type);

enum format_result definition_check(const struct definition *definition);
void definition_put(struct buffer *out, const struct definition *definition);
enum format_result definition_take(struct cursor *in, struct definition *definition);

bool shape_within_limits(const struct definition *definition, const uint64_t *shape);

#endif
