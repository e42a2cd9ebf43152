/* Arrays in and out of outside formats, behind one table.
 *
 * Cells in memory are little-endian. Functions that return bool or a pointer leave the cause of a
 * failure in the format_error that the stream or output was opened with; after a failure only
 * closing is allowed. The libraries behind the formats want one thread at a time. */
#ifndef TOOLS_FORMATS_FORMAT_H
#define TOOLS_FORMATS_FORMAT_H

#include <sruar.h>

#include "error.h"
#include "metadata.h"
#include "stream.h"

struct format;

struct format_array {
    sruar_type type;
    unsigned rank;
    uint64_t shape[SRUAR_MAX_AXES]; /* slowest axis first, as the user sees it, in either order */
    bool fortran_order;             /* input only: cells arrive with the first axis fastest */
    struct metadata metadata;
};

/* Multiplies out the shape. False where the cells or their bytes pass 2^63. */
bool format_count_cells(const struct format_array *array, uint64_t *cells);
/* Turns cells of the other byte order round, in place. */
void format_swap(const sruar_type *type, void *cells, size_t count);

/* ---- In ---- */

struct format_input {
    const struct format *format;
    struct format_array array;
    char *path; /* of the array in a file that can hold several, from malloc; otherwise NULL */
    struct stream *stream;
    struct format_error *error;
    bool is_as_extracted; /* extracting the array as .npy would give the stream's bytes */
    void *state;          /* the format's own */
};

/* The format that the stream's next bytes belong to, or NULL; that alone is no failure. Call
 * stream_decompress first. A zip counts as .npz only if its first member is named *.npy. */
const struct format *format_recognise(struct stream *stream);

/* Opens one array. The stream stays the caller's, and must outlive the input.
 *
 * With `format` NULL, the stream is decompressed and recognised by content. `pick` is the PATH of
 * FILE:PATH; where it is NULL and the file holds several arrays, the message lists them. `given` is
 * the type and shape of headerless data, there for the format to find in `array`, or NULL. */
struct format_input *format_open(struct stream *stream, const struct format *format,
                                 const char *pick, const struct format_array *given);

/* Reads the next `count` cells. Runs may have any length; long ones are quicker. */
bool format_read(struct format_input *input, void *cells, size_t count);

/* After the last cell: checks the rest of the input (checksums, a missing end) and gives the
 * SHA-256 of the file as it was given. Commit nothing before this has succeeded. */
bool format_finish(struct format_input *input, uint8_t sha256[SRUAR_SHA256_BYTES]);

void format_close(struct format_input *input); /* takes NULL */

/* For formats: reads cells that lie one after the other in the stream. */
bool format_read_plain(struct format_input *input, struct stream *stream, bool big_endian,
                       void *cells, size_t count);

/* ---- Out ---- */

struct format_export {
    const char *name; /* of the array */
    sruar_type type;
    unsigned rank;
    uint64_t shape[SRUAR_MAX_AXES];
    const sruar_attribute *attributes; /* the stored array's; copied */
    size_t attribute_count;
    /* Where the cells lie in the stored array, so that georeferencing can follow. With
     * `source_rank` 0 they are the whole array and the rest is not read. Indexed by the stored
     * array's axes; those that a plain index took out of the region are `dropped`. */
    unsigned source_rank;
    uint64_t source_shape[SRUAR_MAX_AXES];
    uint64_t origin[SRUAR_MAX_AXES]; /* of the first cell written */
    int64_t step[SRUAR_MAX_AXES];    /* may be negative */
    bool dropped[SRUAR_MAX_AXES];
    int fd;           /* an empty file open for reading and writing, or a pipe; stays open */
    const char *path; /* the name that `fd` has now; NULL for a pipe or standard output */
};

struct format_output {
    const struct format *format;
    struct format_array array;   /* its axis names already match the region */
    struct format_export export; /* with the region filled in; `fd` and `path` may be a copy's */
    struct format_error *error;
    void *state; /* the format's own */
};

/* The format with this name ("tiff") or ending ("tif"), in any letter case, or NULL. */
const struct format *format_named(const char *name);
/* The format that a file name's ending asks for, or NULL. */
const struct format *format_for_path(const char *path);

/* Starts a file, or refuses an array that the format cannot hold. */
struct format_output *format_create(const struct format *format, const struct format_export *export,
                                    struct format_error *error);
/* Writes the next `count` cells in C order. Runs may have any length. */
bool format_write(struct format_output *output, const void *cells, size_t count);
/* After the last cell: completes the file. Syncing and renaming it are the caller's. */
bool format_complete(struct format_output *output);
void format_release(struct format_output *output); /* takes NULL */

/* For formats: writes all of `data` to the output's descriptor. */
bool format_put(struct format_output *output, const void *data, size_t bytes);

/* For formats: reports that this one cannot hold the array's type. */
bool format_refuse_type(struct format_output *output);

/* ---- Plain arrays inside files ---- */

/* Cells that lie one after the other in a file, in C order of this shape. */
struct format_plain {
    uint64_t offset;
    sruar_type type;
    bool big_endian;
    unsigned rank;
    uint64_t shape[SRUAR_MAX_AXES];
};

#define FORMAT_PROBE_BYTES 1024

/* A file being probed. */
struct format_probe {
    const uint8_t *head; /* its first bytes: at least FORMAT_PROBE_BYTES, or all that it has */
    size_t head_bytes;
    uint64_t bytes; /* its length */
    /* Reads all that is asked from elsewhere in it, or is false. NULL: only the head is at hand. */
    bool (*read)(void *context, uint64_t offset, void *data, size_t bytes);
    void *context;
};

/* Finds the largest plain array in a file: at least one cell, all within the file. It loads no
 * library, and for a file of no known format looks at the head alone. */
bool format_find_plain(const struct format_probe *file, struct format_plain *plain);

/* For formats: reads from the head or beyond it. False outside the file. */
bool format_probe_read(const struct format_probe *file, uint64_t offset, void *data, size_t bytes);

/* ---- The table ---- */

/* Any function may be NULL. `close` and `release` also follow a failed `open` or `create`. */
struct format {
    const char *name;    /* for --format */
    const char *title;   /* for messages */
    const char *endings; /* "tif tiff" */
    /* `head` is the first STREAM_PEEK_BYTES of the file, or all of it. */
    bool (*recognise)(const uint8_t *head, size_t bytes);
    bool (*find_plain)(const struct format_probe *file, struct format_plain *plain);

    size_t reader_bytes; /* if not 0, `state` starts as this many zero bytes and is freed for it */
    bool is_isolated; /* its library can crash on corrupt files, so it reads in a child process */
    bool (*load)(struct format_error *error); /* called before `open` and `create` */
    bool holds_several;                       /* otherwise `pick` is refused before `open` */
    bool (*open)(struct format_input *input, const char *pick); /* fills in `array` */
    bool (*read)(struct format_input *input, void *cells, size_t count);
    bool (*finish)(struct format_input *input);
    void (*close)(struct format_input *input);

    size_t writer_bytes; /* as `reader_bytes` */
    bool needs_file;     /* otherwise it writes front to back with format_put */
    bool (*create)(struct format_output *output);
    bool (*write)(struct format_output *output, const void *cells, size_t count);
    bool (*complete)(struct format_output *output);
    void (*release)(struct format_output *output);
};

extern const struct format format_npy, format_raw, format_npz, format_tiff, format_png, format_pnm,
    format_fits, format_nifti, format_nifti_gzip, format_mrc, format_netcdf, format_hdf5;

#endif
