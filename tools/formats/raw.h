/* Cells that lie one after the other at the end of a stream: headerless data, and what follows a
 * .npy header. In a plain file they can be read in any order. */
#ifndef TOOLS_FORMATS_RAW_H
#define TOOLS_FORMATS_RAW_H

#include "format.h"

/* As a side of the shape given to format_raw: whatever the file's length makes it. */
#define RAW_ANY_SIDE UINT64_MAX

/* Reads a type as sruar_type_parse does, after an optional byte order: "<u2", ">f4", "uint8". */
bool raw_parse_type(const char *name, sruar_type *type, bool *big_endian);

struct raw_place {
    int fd; /* -1 where the cells can only be read in order */
    uint64_t offset;
    bool big_endian;
};

/* Where an input's cells lie; NULL for an input of another format. */
struct raw_place *raw_place(const struct format_input *input);

/* Reads cells by their index. */
bool raw_read_at(const struct raw_place *place, const sruar_type *type, uint64_t first, void *cells,
                 size_t count, struct format_error *error);

/* Stands in for format_read of cells that were read by index, so that the file is still hashed. */
bool raw_pass_over(struct format_input *input, uint64_t count);

/* For a format with a header: call raw_begin before reading it, and raw_found_cells after. */
bool raw_begin(struct format_input *input);
bool raw_found_cells(struct format_input *input, bool big_endian);

/* The rest of such a format's entry in the table. */
bool raw_read(struct format_input *input, void *cells, size_t count);
bool raw_finish(struct format_input *input);
void raw_close(struct format_input *input);
bool raw_write(struct format_output *output, const void *cells, size_t count);

#endif
