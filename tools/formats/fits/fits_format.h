/* What the parts of FITS share. Each card is an attribute under its keyword. */
#ifndef TOOLS_FORMATS_FITS_FORMAT_H
#define TOOLS_FORMATS_FITS_FORMAT_H

#include "../format.h"

#define FITS_CARD_BYTES 80
#define FITS_BLOCK_BYTES 2880

/* A list of "KEY" or "KEY/comment" that keeps the cards' order and comments. */
#define FITS_ORDER "fits_comments"
/* A list of the cards that have no value, COMMENT and HISTORY aside, as they stand. */
#define FITS_REMARKS "fits_remarks"

struct fits_card {
    char key[FITS_CARD_BYTES + 1];
    char value[FITS_CARD_BYTES + 1]; /* a string without its quotes; or all the text of a remark */
    char comment[FITS_CARD_BYTES + 1];
    bool has_value, is_string;
};

void fits_card_parse(const char *text, struct fits_card *card);

/* Whether a keyword tells the file's layout or checksums, and so is no attribute. */
bool fits_is_structural(const char *key);

/* Sets attributes from `count` cards, with `prefix` before each key. */
void fits_cards_to_attributes(const char *cards, size_t count, const char *prefix,
                              struct format_array *array);

/* The name that an axis gets, since FITS has none. Returns `text` or a constant. */
const char *fits_axis_name(unsigned rank, unsigned axis, char text[16]);

/* FITS stores unsigned integers, and signed bytes, as the other kind plus BZERO. These two give
 * that BZERO (0 for other types) and turn little-endian cells between the two. */
double fits_zero_of(const sruar_type *type);
void fits_flip_signs(const sruar_type *type, void *cells, size_t count);
/* Kind 0 for a BITPIX that is not valid. */
sruar_type fits_stored_type(int64_t bitpix);

/* A header and its data. */
struct fits_unit {
    struct format_plain image; /* rank 0 where it is none */
    uint64_t bytes;            /* of the data, without padding */
    uint64_t end;
};

enum fits_step { FITS_UNIT, FITS_END, FITS_BROKEN };

/* Reads the unit at `offset`. FITS_BROKEN: it is cut off or corrupt. */
enum fits_step fits_read_unit(const struct format_probe *file, uint64_t offset,
                              struct fits_unit *unit);
bool fits_find_plain(const struct format_probe *file, struct format_plain *plain);

struct fits_reader {
    void *file; /* CFITSIO's */
    uint64_t position;
    bool is_quantised;
};

bool fits_load(struct format_error *error);
bool fits_input_open(struct format_input *input, const char *pick);
bool fits_input_read(struct format_input *input, void *cells, size_t count);

bool fits_output_create(struct format_output *output);
bool fits_output_write(struct format_output *output, const void *cells, size_t count);
bool fits_output_complete(struct format_output *output);

#endif
