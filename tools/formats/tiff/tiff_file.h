/* A file open in libtiff, with its input, output and messages in our hands. */
#ifndef TOOLS_FORMATS_TIFF_FILE_H
#define TOOLS_FORMATS_TIFF_FILE_H

#include <tiffio.h>

#include "../format.h"
#include "../loader.h"

// clang-format off
#define TIFF_SYMBOLS(X) \
    X(TIFFClientOpen) X(TIFFCleanup) X(TIFFSetErrorHandler) X(TIFFSetErrorHandlerExt) \
    X(TIFFSetWarningHandler) X(TIFFSetWarningHandlerExt) X(TIFFGetField) X(TIFFGetFieldDefaulted) \
    X(TIFFSetField) X(TIFFFindField) X(TIFFFieldPassCount) X(TIFFFieldReadCount) \
    X(TIFFFieldDataType) X(TIFFMergeFieldInfo) X(TIFFGetTagListCount) X(TIFFGetTagListEntry) \
    X(TIFFReadDirectory) X(TIFFLastDirectory) X(TIFFCurrentDirOffset) X(TIFFSetSubDirectory) \
    X(TIFFIsTiled) X(TIFFIsBigEndian) X(TIFFIsCODECConfigured) X(TIFFNumberOfStrips) \
    X(TIFFNumberOfTiles) X(TIFFGetStrileOffset) X(TIFFGetStrileByteCount) X(TIFFStripSize) \
    X(TIFFTileSize) X(TIFFReadEncodedStrip) X(TIFFReadEncodedTile) X(TIFFWriteEncodedStrip) \
    X(TIFFWriteDirectory) X(TIFFReverseBits)
// clang-format on

extern struct tiff_library {
    TIFF_SYMBOLS(LOADER_FIELD)
} libtiff;

bool tiff_load(struct format_error *error);

struct tiff_file {
    TIFF *tiff;
    int fd;
    uint64_t position, bytes;
    struct format_error *error;
    bool is_writing;
    bool is_decoding; /* libtiff only warns of most faults in compressed cells */
    bool is_spoilt;   /* bytes were missing, or cells were faulty, whatever libtiff returned */
    char remark[200]; /* libtiff's first error since the last tiff_check */
};

/* `mode` is TIFFOpen's. */
bool tiff_open(struct tiff_file *file, int fd, uint64_t bytes, const char *mode,
               struct format_error *error);
void tiff_close(struct tiff_file *file);

/* Takes what a call to libtiff returned, and reports if it or anything under it failed. */
bool tiff_check(struct tiff_file *file, bool succeeded);

/* Reads all that is asked, past libtiff. */
bool tiff_read_at(struct tiff_file *file, uint64_t offset, void *data, size_t bytes);

/* The values of a tag of this type that libtiff keeps as a plain list, or NULL. */
const void *tiff_get_list(const struct tiff_file *file, uint32_t tag, TIFFDataType type,
                          size_t *count);
/* Sets such a tag, which libtiff need not know. */
bool tiff_set_list(struct tiff_file *file, uint32_t tag, TIFFDataType type, const void *values,
                   size_t count);

#endif
