/* What the NIfTI reader and writer share.
 *
 * The NIfTI library opens files by their names' endings and pads a short one with zeros, so only
 * its layouts and its geometry are used, and the bytes come from our own stream. */
#ifndef TOOLS_FORMATS_NIFTI_FORMAT_H
#define TOOLS_FORMATS_NIFTI_FORMAT_H

#include <nifti2_io.h>

#include "../format.h"
#include "../loader.h"

#define NIFTI_SYMBOLS(X) X(nifti_quatern_to_dmat44) X(nifti_dmat44_to_quatern)

extern struct nifti_library {
    NIFTI_SYMBOLS(LOADER_FIELD)
} libnifti;

#define NIFTI_MOST_AXES 7
/* Starts a comment extension that holds one attribute as KEY=VALUE. */
#define NIFTI_NOTE "attribute "
/* Then the extension's number; its code is in the list `nifti_extension_codes`. */
#define NIFTI_EXTENSION_PREFIX "nifti_extension_"

/* The bytes of a NIfTI-1 or NIfTI-2 header. */
struct nifti_header {
    uint8_t data[sizeof(nifti_2_header)];
    size_t bytes; /* tells the version */
    bool big_endian;
};

/* Where a member lies in either version. */
struct nifti_field {
    const char *key;
    struct {
        size_t offset, bytes;
        bool is_real;
    } in[2];
};

#define NIFTI_PLACE(type, member)                                                                  \
    {                                                                                              \
        offsetof(type, member), sizeof((type *)0)->member,                                         \
            _Generic(((type *)0)->member, float                                                    \
                     : true, double                                                                \
                     : true, default                                                               \
                     : false)                                                                      \
    }
#define NIFTI_FIELD(member)                                                                        \
    {                                                                                              \
        "nifti_" #member,                                                                          \
        {                                                                                          \
            NIFTI_PLACE(nifti_1_header, member), NIFTI_PLACE(nifti_2_header, member)               \
        }                                                                                          \
    }

/* Element `index` of the numbers that start at a member, such as dim[0] or quatern_b. */
double nifti_get(const struct nifti_header *header, const struct nifti_field *field, size_t index);
void nifti_put(struct nifti_header *header, const struct nifti_field *field, size_t index,
               double value);
#define NIFTI_GET(header, member, index)                                                           \
    nifti_get(header, &(struct nifti_field)NIFTI_FIELD(member), index)
#define NIFTI_PUT(header, member, index, value)                                                    \
    nifti_put(header, &(struct nifti_field)NIFTI_FIELD(member), index, value)

/* The members that are attributes as they are, where not zero; each list ends with a NULL key. */
extern const struct nifti_field nifti_plain_numbers[], nifti_plain_texts[];

struct nifti_type {
    int code;
    sruar_kind kind;
    uint32_t bytes, samples;
};

/* Ends with code 0. */
extern const struct nifti_type nifti_types[];

/* Takes the header from a file's first bytes, or is false. */
bool nifti_take_header(const uint8_t *head, size_t bytes, struct nifti_header *header);
/* Whether the cells are in an .img file beside the header's. */
bool nifti_is_pair(const struct nifti_header *header);
/* The type, the shape with the slowest axis first, and the offset of the cells. */
bool nifti_locate(const struct nifti_header *header, struct format_plain *plain,
                  struct format_error *error);

struct nifti_reader {
    bool big_endian;
    struct stream *image; /* of a pair */
};

bool nifti_input_open(struct format_input *input, const char *pick);
bool nifti_input_read(struct format_input *input, void *cells, size_t count);
bool nifti_input_finish(struct format_input *input);
void nifti_input_close(struct format_input *input);

/* Gives the header and extensions for the output's array, from malloc. */
bool nifti_compose(struct format_output *output, char **data, size_t *bytes);

#endif
