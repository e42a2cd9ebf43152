/* FITS's entry in the table of formats. */
#include <string.h>

#include "fits_format.h"

static bool recognise(const uint8_t *head, size_t bytes)
{
    return bytes >= 9 && memcmp(head, "SIMPLE  =", 9) == 0;
}

const struct format format_fits = {
    .name = "fits",
    .title = "FITS",
    .endings = "fits fit fts",
    .recognise = recognise,
    .find_plain = fits_find_plain,
#if HAVE_FITS
    .reader_bytes = sizeof(struct fits_reader),
    .is_isolated = true,
    .load = fits_load,
    .holds_several = true,
    .open = fits_input_open,
    .read = fits_input_read,
#endif
    .create = fits_output_create,
    .write = fits_output_write,
    .complete = fits_output_complete,
};
