/* libarchive, loaded on first use. Include it only where HAVE_LIBARCHIVE is set. */
#ifndef TOOLS_FORMATS_LIBARCHIVE_LIBRARY_H
#define TOOLS_FORMATS_LIBARCHIVE_LIBRARY_H

#include <archive.h>
#include <archive_entry.h>
#include <locale.h>

#include "loader.h"

/* clang-format off */
#define LIBARCHIVE_SYMBOLS(X) \
    X(archive_error_string) X(archive_filter_bytes) X(archive_filter_count) X(archive_format) \
    X(archive_read_new) X(archive_read_free) X(archive_read_open1) X(archive_read_set_options) \
    X(archive_read_set_callback_data) X(archive_read_set_read_callback) \
    X(archive_read_set_seek_callback) X(archive_read_next_header) X(archive_read_data_block) \
    X(archive_read_header_position) X(archive_read_support_format_by_code) \
    X(archive_read_support_format_zip_seekable) X(archive_read_support_format_warc) \
    X(archive_read_support_filter_bzip2) X(archive_read_support_filter_compress) \
    X(archive_read_support_filter_lz4) X(archive_read_support_filter_lzip) \
    X(archive_read_support_filter_lzma) \
    X(archive_write_new) X(archive_write_free) X(archive_write_open) X(archive_write_close) \
    X(archive_write_set_format_pax) X(archive_write_set_format_zip) \
    X(archive_write_set_options) X(archive_write_set_bytes_in_last_block) \
    X(archive_write_header) X(archive_write_data) \
    X(archive_entry_new) X(archive_entry_free) X(archive_entry_pathname) X(archive_entry_mode) \
    X(archive_entry_symlink) X(archive_entry_hardlink) X(archive_entry_uname) \
    X(archive_entry_gname) X(archive_entry_uid) X(archive_entry_gid) X(archive_entry_mtime) \
    X(archive_entry_mtime_nsec) X(archive_entry_rdevmajor) X(archive_entry_rdevminor) \
    X(archive_entry_size) X(archive_entry_size_is_set) X(archive_entry_sparse_count) \
    X(archive_entry_is_encrypted) X(archive_entry_copy_pathname) X(archive_entry_set_mode) \
    X(archive_entry_copy_symlink) X(archive_entry_copy_hardlink) X(archive_entry_copy_uname) \
    X(archive_entry_copy_gname) X(archive_entry_set_uid) X(archive_entry_set_gid) \
    X(archive_entry_set_mtime) X(archive_entry_set_rdevmajor) X(archive_entry_set_rdevminor) \
    X(archive_entry_set_size) X(archive_entry_sparse_add_entry)
/* clang-format on */

struct libarchive_library {
    LIBARCHIVE_SYMBOLS(LOADER_FIELD)
};

extern struct libarchive_library libarchive;

bool libarchive_load(struct format_error *error);

/* Reports the handle's last failure after `doing`, and is false. */
bool libarchive_fail(struct archive *handle, const char *doing, struct format_error *error);

/* libarchive converts names to and from the thread's locale, and loses those that do not fit it.
 * This makes that locale UTF-8, or else "C", and returns the one to give to uselocale afterwards.
 */
locale_t libarchive_use_locale(bool utf8);

/* The type bits of a file mode, by sruar_file_kind. */
enum { LIBARCHIVE_KINDS = 6 };
extern const unsigned libarchive_file_types[LIBARCHIVE_KINDS];

#endif
