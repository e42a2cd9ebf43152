/* A file open in libtiff, with its input, output and messages in our hands. */
#include "tiff_file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "../scratch.h"

struct tiff_library libtiff;

__attribute__((format(printf, 3, 0))) static void note_error(thandle_t handle, const char *module,
                                                             const char *text, va_list arguments)
{
    (void)module;
    struct tiff_file *file = handle;
    if (!file)
        return;
    if (!file->remark[0])
        vsnprintf(file->remark, sizeof file->remark, text, arguments);
    file->is_spoilt |= file->is_decoding;
}

__attribute__((format(printf, 3, 0))) static void note_warning(thandle_t handle, const char *module,
                                                               const char *text, va_list arguments)
{
    /* These tell of an old or unusual encoder, not of lost cells. */
    static const char *const harmless[] = {"ld-style", "progressive", "exceeds expected dimensions",
                                           "ubsampling", "sampling factors"};
    const struct tiff_file *file = handle;
    if (!file || !file->is_decoding)
        return;
    for (size_t i = 0; i < sizeof harmless / sizeof *harmless; i++)
        if (strstr(text, harmless[i]))
            return;
    note_error(handle, module, text, arguments);
}

bool tiff_load(struct format_error *error)
{
    if (!loader_load(TIFF_SONAME, "TIFF", TIFF_SYMBOLS(LOADER_NAME), &libtiff, error))
        return false;
    libtiff.TIFFSetErrorHandler(NULL);
    libtiff.TIFFSetWarningHandler(NULL);
    libtiff.TIFFSetErrorHandlerExt(note_error);
    libtiff.TIFFSetWarningHandlerExt(note_warning);
    return true;
}

bool tiff_read_at(struct tiff_file *file, uint64_t offset, void *data, size_t bytes)
{
    for (size_t done = 0; done < bytes;) {
        ssize_t part = offset < file->bytes ? pread(file->fd, (char *)data + done, bytes - done,
                                                    (off_t)(offset + done))
                                            : 0;
        if (part <= 0) {
            file->is_spoilt = true;
            return part ? format_fail(file->error, "cannot read: %s", strerror(errno))
                        : format_cut_off(file->error);
        }
        done += (size_t)part;
    }
    return true;
}

static tmsize_t read_bytes(thandle_t handle, void *data, tmsize_t bytes)
{
    struct tiff_file *file = handle;
    if (!tiff_read_at(file, file->position, data, (size_t)bytes))
        return 0;
    file->position += (uint64_t)bytes;
    return bytes;
}

static tmsize_t write_bytes(thandle_t handle, void *data, tmsize_t bytes)
{
    struct tiff_file *file = handle;
    if (lseek(file->fd, (off_t)file->position, SEEK_SET) < 0 ||
        !scratch_write_all(file->fd, data, (size_t)bytes)) {
        format_report(file->error, "cannot write: %s", strerror(errno));
        file->is_spoilt = true;
        return 0;
    }
    file->position += (uint64_t)bytes;
    file->bytes = file->position > file->bytes ? file->position : file->bytes;
    return bytes;
}

static toff_t seek(thandle_t handle, toff_t offset, int whence)
{
    struct tiff_file *file = handle;
    return file->position = offset + (whence == SEEK_END   ? file->bytes
                                      : whence == SEEK_CUR ? file->position
                                                           : 0);
}

static int leave_open(thandle_t handle)
{
    (void)handle;
    return 0;
}

static toff_t length(thandle_t handle)
{
    return ((struct tiff_file *)handle)->bytes;
}

bool tiff_open(struct tiff_file *file, int fd, uint64_t bytes, const char *mode,
               struct format_error *error)
{
    *file =
        (struct tiff_file){.fd = fd, .bytes = bytes, .error = error, .is_writing = *mode == 'w'};
    file->tiff = libtiff.TIFFClientOpen("TIFF", mode, file, read_bytes, write_bytes, seek,
                                        leave_open, length, NULL, NULL);
    return tiff_check(file, file->tiff != NULL);
}

void tiff_close(struct tiff_file *file)
{
    if (file->tiff)
        libtiff.TIFFCleanup(file->tiff);
    file->tiff = NULL;
}

bool tiff_check(struct tiff_file *file, bool succeeded)
{
    if (succeeded && !file->is_spoilt) {
        file->remark[0] = 0;
        return true;
    }
    return format_fail(file->error, "%s (%s)",
                       file->is_writing ? "cannot write TIFF" : "the TIFF is corrupt or cut off",
                       file->remark[0] ? file->remark : "libtiff gives no reason");
}

const void *tiff_get_list(const struct tiff_file *file, uint32_t tag, TIFFDataType type,
                          size_t *count)
{
    const TIFFField *field = libtiff.TIFFFindField(file->tiff, tag, TIFF_ANY);
    void *values = NULL;
    uint32_t long_count = 0;
    uint16_t short_count = 0;
    *count = 0;
    if (!field || libtiff.TIFFFieldDataType(field) != type)
        return NULL;
    if (!libtiff.TIFFFieldPassCount(field)) {
        if (type == TIFF_ASCII && libtiff.TIFFGetField(file->tiff, tag, &values) && values)
            *count = strlen(values);
        return values;
    }
    if (libtiff.TIFFFieldReadCount(field) == TIFF_VARIABLE2)
        libtiff.TIFFGetField(file->tiff, tag, &long_count, &values);
    else
        libtiff.TIFFGetField(file->tiff, tag, &short_count, &values);
    *count = long_count + short_count;
    return values;
}

bool tiff_set_list(struct tiff_file *file, uint32_t tag, TIFFDataType type, const void *values,
                   size_t count)
{
    /* libtiff forgets added tags with each new directory. */
    if (!libtiff.TIFFFindField(file->tiff, tag, TIFF_ANY)) {
        short length = type == TIFF_ASCII ? TIFF_VARIABLE : TIFF_VARIABLE2;
        TIFFFieldInfo info = {tag,  length, length, type, FIELD_CUSTOM, true, type != TIFF_ASCII,
                              "tag"};
        libtiff.TIFFMergeFieldInfo(file->tiff, &info, 1);
    }
    const TIFFField *field = libtiff.TIFFFindField(file->tiff, tag, TIFF_ANY);
    if (field && libtiff.TIFFFieldPassCount(field))
        return tiff_check(file, libtiff.TIFFSetField(file->tiff, tag, (uint32_t)count, values));
    return tiff_check(file,
                      field && type == TIFF_ASCII && libtiff.TIFFSetField(file->tiff, tag, values));
}
