/* HDF5's entry in the table of formats. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "../format.h"

#if HAVE_HDF5
#include "../common/band.h"
#include "hdf5_format.h"
#include "lzf.h"

#define CAUSE_BYTES 400
#define LZF_FILTER 32000 /* its registered number */

struct hdf5_library libhdf5;

static size_t undo_lzf(unsigned flags, size_t count, const unsigned *settings, size_t bytes,
                       size_t *room, void **chunk)
{
    (void)count, (void)settings;
    size_t length = flags & H5Z_FLAG_REVERSE ? lzf_decode(*chunk, bytes, NULL) : 0;
    void *decoded = length ? libhdf5.H5allocate_memory(length, false) : NULL;
    if (!decoded)
        return 0;
    lzf_decode(*chunk, bytes, decoded);
    libhdf5.H5free_memory(*chunk);
    *chunk = decoded;
    return *room = length;
}

static bool load(struct format_error *error)
{
    if (!loader_load(HDF5_SONAME, "HDF5", HDF5_SYMBOLS(LOADER_NAME), &libhdf5, error))
        return false;
    /* Its exit handler crashes on a file that could not be written. */
    libhdf5.H5dont_atexit();
    libhdf5.H5open();
    libhdf5.H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    libhdf5.H5Zregister(&(H5Z_class2_t){.version = H5Z_CLASS_T_VERS,
                                        .id = LZF_FILTER,
                                        .decoder_present = true,
                                        .name = "lzf",
                                        .filter = undo_lzf});
    return true;
}

void hdf5_drop(hid_t handle)
{
    if (handle > 0)
        libhdf5.H5Idec_ref(handle);
}

static herr_t keep_cause(unsigned depth, const H5E_error2_t *entry, void *cause)
{
    /* Of a failed system call it lists every detail; the system's words are the useful part. */
    const char *quoted = entry->desc ? strstr(entry->desc, "error message = '") : NULL;
    const char *text = quoted ? strchr(quoted, '\'') + 1 : entry->desc;
    if (depth == 0 && text)
        snprintf(cause, CAUSE_BYTES, "%.*s", (int)strcspn(text, quoted ? "'" : ""), text);
    return 0;
}

bool hdf5_check(struct format_error *error, const char *doing, int64_t result)
{
    if (result >= 0)
        return true;
    char cause[CAUSE_BYTES] = "the library gives no reason";
    libhdf5.H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_cause, cause);
    if (strcmp(cause, strerror(EWOULDBLOCK)) == 0 || strstr(cause, "already open for write"))
        return format_fail(error, "another program has it open for writing; close it there first");
    if (strstr(cause, "version number"))
        return format_fail(error,
                           "it is corrupt, or needs a newer HDF5 library than this system's "
                           "(%s); write it without libver=latest",
                           cause);
    return format_fail(error, "%s (%s)", doing, cause);
}

bool hdf5_transfer(struct hdf5_dataset *set, const struct format_array *array, void *to,
                   const void *from, size_t count, struct format_error *error)
{
    bool going = true;
    for (size_t done = 0; going && done < count;) {
        uint64_t corner[SRUAR_MAX_AXES], box[SRUAR_MAX_AXES];
        hsize_t start[SRUAR_MAX_AXES] = {0}, sides[SRUAR_MAX_AXES] = {0};
        uint64_t cells = band_box(array, set->position, count - done, corner, box);
        for (unsigned axis = 0; axis < array->rank; axis++) {
            start[axis] = corner[axis];
            sides[axis] = box[axis];
        }
        size_t offset = done * array->type.bytes;
        hid_t memory = libhdf5.H5Screate_simple((int)array->rank, sides, NULL);
        herr_t result = array->rank ? libhdf5.H5Sselect_hyperslab(set->space, H5S_SELECT_SET, start,
                                                                  NULL, sides, NULL)
                                    : 0;
        if (result >= 0)
            result = to ? libhdf5.H5Dread(set->dataset, set->cell_type, memory, set->space,
                                          H5P_DEFAULT, (char *)to + offset)
                        : libhdf5.H5Dwrite(set->dataset, set->cell_type, memory, set->space,
                                           H5P_DEFAULT, (const char *)from + offset);
        going = hdf5_check(error, to ? HDF5_READING : HDF5_WRITING, result);
        hdf5_drop(memory);
        set->position += cells;
        done += cells;
    }
    return going;
}
#endif

/* The signature may follow a user block of 512 bytes or a power of two more, as in MATLAB's files.
 */
static bool recognise(const uint8_t *head, size_t bytes)
{
    for (size_t offset = 0; offset + 8 <= bytes; offset = offset ? 2 * offset : 512)
        if (memcmp(head + offset, "\x89HDF\r\n\x1a\n", 8) == 0)
            return true;
    return false;
}

const struct format format_hdf5 = {
    .name = "hdf5",
    .title = "HDF5",
    .endings = "h5 hdf5 hdf he5",
    .recognise = recognise,
#if HAVE_HDF5
    .reader_bytes = sizeof(struct hdf5_dataset),
    .is_isolated = true,
    .load = load,
    .holds_several = true,
    .open = hdf5_input_open,
    .read = hdf5_input_read,
    .writer_bytes = sizeof(struct hdf5_dataset),
    .needs_file = true,
    .create = hdf5_output_create,
    .write = hdf5_output_write,
    .complete = hdf5_output_complete,
#endif
};
