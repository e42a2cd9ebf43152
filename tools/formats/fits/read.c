/* Reading a FITS image, plain or tile-compressed, through CFITSIO. It runs in a child process,
 * whose end closes the file. */
#include <fitsio.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "../common/choice.h"
#include "../loader.h"
#include "fits_format.h"

// clang-format off
#define FITS_SYMBOLS(X) \
    X(fits_open_diskfile) X(fits_get_errstatus) X(fits_movabs_hdu) X(fits_get_img_paramll) \
    X(fits_read_key_str) X(fits_read_key_lng) X(fits_convert_hdr2str) X(fits_free_memory) \
    X(fits_verify_chksum) X(fits_set_bscale) X(fits_read_img) X(fits_is_compressed_image) \
    X(fits_get_colnum)
// clang-format on

static struct {
    FITS_SYMBOLS(LOADER_FIELD)
} cfitsio;

bool fits_load(struct format_error *error)
{
    return loader_load(FITS_SONAME, "FITS", FITS_SYMBOLS(LOADER_NAME), &cfitsio, error);
}

static bool check(struct format_input *input, int status)
{
    char text[FLEN_STATUS];
    if (status == 0)
        return true;
    if (status == DATA_DECOMPRESSION_ERR)
        return format_fail(input->error, "the FITS file is corrupt, or compressed in a way that "
                                         "this system's CFITSIO cannot read");
    cfitsio.fits_get_errstatus(status, text);
    return format_fail(input->error, "the FITS file is corrupt (%s)", text);
}

/* CFITSIO takes a file that is cut inside a later header for a shorter one. */
static bool count_units(struct format_input *input, struct stream_file *file, int *count)
{
    struct format_probe probe = {.bytes = file->bytes,
                                 .head = (const uint8_t *)"",
                                 .read = stream_file_read,
                                 .context = file};
    struct fits_unit unit = {.end = 0};
    enum fits_step step;
    for (*count = 0; (step = fits_read_unit(&probe, unit.end, &unit)) == FITS_UNIT;)
        ++*count;
    return step == FITS_END ||
           format_fail(input->error, "the FITS file is cut off or corrupt; get a whole copy");
}

/* Moves to unit `number`, from 0. The rank is 0 where that holds no image. */
static bool move_to(struct format_input *input, int number, struct format_array *array)
{
    fitsfile *file = ((struct fits_reader *)input->state)->file;
    int status = 0, kind = 0, bitpix = 0, rank = 0;
    LONGLONG sides[SRUAR_MAX_AXES] = {0};
    if (cfitsio.fits_movabs_hdu(file, number + 1, &kind, &status) == 0 && kind == IMAGE_HDU)
        cfitsio.fits_get_img_paramll(file, SRUAR_MAX_AXES, &bitpix, &rank, sides, &status);
    if (rank > SRUAR_MAX_AXES)
        return format_fail(input->error, "an image has %d axes; the most is %d", rank,
                           SRUAR_MAX_AXES);
    array->type = fits_stored_type(bitpix);
    array->rank = sides[0] ? (unsigned)rank : 0;
    for (unsigned axis = 0; axis < array->rank; axis++)
        array->shape[axis] = (uint64_t)sides[array->rank - 1 - axis];
    return check(input, status);
}

/* An image is listed as NAME, NAME,VERSION or its number. `*spelling` becomes that where `pick` is
 * another of the three, in any letter case. */
static void add_image(fitsfile *file, int number, const struct format_array *array,
                      struct choice *choice, const char *pick, const char **spelling)
{
    char name[FLEN_VALUE] = "", versioned[FLEN_VALUE + 24], digits[16];
    long version = 1;
    cfitsio.fits_read_key_str(file, "EXTNAME", name, NULL, &(int){0});
    bool has_version = cfitsio.fits_read_key_lng(file, "EXTVER", &version, NULL, &(int){0}) == 0;
    snprintf(versioned, sizeof versioned, "%s,%ld", name, has_version ? version : 1);
    snprintf(digits, sizeof digits, "%d", number);
    const char *path = !*name ? digits : has_version ? versioned : name;
    for (size_t i = 0; i < choice->count; i++)
        path = strcmp(choice->items[i].path, path) == 0 ? digits : path;
    struct candidate *added = choice_add(choice, path, array->rank, array->shape);
    if (!added)
        return;
    added->handle[0] = number;
    /* As in other FITS tools, a bare name means the first of that name. */
    if (pick && *spelling == pick &&
        (strcmp(pick, digits) == 0 || strcasecmp(pick, name) == 0 ||
         strcasecmp(pick, versioned) == 0 || (number == 0 && strcasecmp(pick, "PRIMARY") == 0)))
        *spelling = added->path;
}

static bool choose_unit(struct format_input *input, int count, const char *pick, int *number)
{
    struct choice choice = {0};
    const char *spelling = pick;
    bool going = true;
    for (int i = 0; going && i < count; i++) {
        struct format_array array = {0};
        if ((going = move_to(input, i, &array)) && array.rank)
            add_image(((struct fits_reader *)input->state)->file, i, &array, &choice, pick,
                      &spelling);
    }
    const struct candidate *found = going ? choice_pick(&choice, input, spelling) : NULL;
    *number = found ? (int)found->handle[0] : -1;
    choice_free(&choice);
    return *number >= 0;
}

static bool read_cards(struct format_input *input, const char *prefix)
{
    char *cards = NULL;
    int status = 0, count = 0;
    if (cfitsio.fits_convert_hdr2str(((struct fits_reader *)input->state)->file, false, NULL, 0,
                                     &cards, &count, &status) == 0)
        fits_cards_to_attributes(cards, strlen(cards) / FITS_CARD_BYTES, prefix, &input->array);
    cfitsio.fits_free_memory(cards, &(int){0});
    return check(input, status);
}

/* Turns BSCALE, BZERO, BLANK and BUNIT into a type and CF's attributes. */
static void interpret_cards(struct format_array *array)
{
    struct metadata *metadata = &array->metadata;
    double scale = metadata_real(metadata, "BSCALE", 1), zero = metadata_real(metadata, "BZERO", 0);
    sruar_type other = {array->type.kind == SRUAR_INT ? SRUAR_UINT : SRUAR_INT, array->type.bytes,
                        ""};
    bool is_integer = array->type.kind != SRUAR_FLOAT;
    if (is_integer && scale == 1 && zero == fits_zero_of(&other))
        array->type = other;
    else
        metadata_set_scaling(metadata, scale, zero);
    const sruar_attribute *blank = metadata_find(metadata, "BLANK");
    if (blank && is_integer && blank->type.kind == SRUAR_INT) {
        uint64_t bits;
        memcpy(&bits, blank->values, sizeof bits);
        fits_flip_signs(&array->type, &bits, 1);
        metadata_set_cells(metadata, "_FillValue", array->type.kind, array->type.bytes, &bits, 1);
    }
    const char *unit = metadata_text(metadata, "BUNIT");
    if (unit && *unit && !metadata_find(metadata, "units"))
        metadata_set_text(metadata, "units", unit);
    for (const char *const *key = (const char *[]){"BSCALE", "BZERO", "BLANK", "BUNIT", NULL}; *key;
         key++)
        metadata_remove(metadata, *key);
    char texts[SRUAR_MAX_AXES][16];
    const char *names[SRUAR_MAX_AXES];
    for (unsigned axis = 0; axis < array->rank; axis++)
        names[axis] = fits_axis_name(array->rank, axis, texts[axis]);
    if (!metadata_axis(metadata, array->rank, 0))
        metadata_set_texts(metadata, METADATA_AXES, names, array->rank);
}

bool fits_input_open(struct format_input *input, const char *pick)
{
    struct fits_reader *reader = input->state;
    struct stream_file source;
    fitsfile *file;
    int status = 0, count, number, data_sum, unit_sum;
    if (!stream_to_file(input->stream, &source) || !count_units(input, &source, &count) ||
        !check(input, cfitsio.fits_open_diskfile(&file, source.path, READONLY, &status)))
        return false;
    reader->file = file;
    if (!choose_unit(input, count, pick, &number) || !move_to(input, 0, &input->array))
        return false;
    /* An empty first unit holds the cards that all extensions share. */
    if ((!input->array.rank && !read_cards(input, METADATA_GLOBAL)) ||
        !move_to(input, number, &input->array) || !read_cards(input, ""))
        return false;
    interpret_cards(&input->array);
    reader->is_quantised =
        input->array.type.kind == SRUAR_FLOAT && cfitsio.fits_is_compressed_image(file, &status) &&
        cfitsio.fits_get_colnum(file, CASEINSEN, "ZSCALE", &(int){0}, &(int){0}) == 0;
    /* CHECKSUM goes stale whenever someone edits a card, but DATASUM tells of the cells. */
    if (!check(input, cfitsio.fits_verify_chksum(file, &data_sum, &unit_sum, &status)))
        return false;
    if (data_sum < 0)
        return format_fail(input->error,
                           "the FITS file is corrupt: the cells do not match DATASUM");
    return check(input, cfitsio.fits_set_bscale(file, 1, 0, &status));
}

bool fits_input_read(struct format_input *input, void *cells, size_t count)
{
    struct fits_reader *reader = input->state;
    const sruar_type *type = &input->array.type;
    int code = type->kind == SRUAR_FLOAT ? (type->bytes == 4 ? TFLOAT : TDOUBLE)
               : type->bytes == 1        ? TBYTE
               : type->bytes == 2        ? TSHORT
               : type->bytes == 4        ? TINT
                                         : TLONGLONG;
    /* Given a value for nulls, CFITSIO also rewrites infinities and NaN payloads. */
    float null_float = NAN;
    double null_double = NAN;
    void *null = !reader->is_quantised ? NULL : code == TFLOAT ? (void *)&null_float : &null_double;
    int status = 0;
    cfitsio.fits_read_img(reader->file, code, (LONGLONG)reader->position + 1, (LONGLONG)count, null,
                          cells, &(int){0}, &status);
    reader->position += count;
    fits_flip_signs(type, cells, count);
    return check(input, status);
}
