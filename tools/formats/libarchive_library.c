/* libarchive, loaded on first use. */
#include "libarchive_library.h"

#include <pthread.h>

struct libarchive_library libarchive;

const unsigned libarchive_file_types[LIBARCHIVE_KINDS] = {AE_IFREG, AE_IFDIR, AE_IFLNK,
                                                          AE_IFIFO, AE_IFCHR, AE_IFBLK};

static locale_t plain_locale, utf8_locale;

static void make_locales(void)
{
    plain_locale = newlocale(LC_CTYPE_MASK, "C", (locale_t)0);
    utf8_locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
}

bool libarchive_load(struct format_error *error)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_locales);
    return loader_load(LIBARCHIVE_SONAME, "tar and zip", LIBARCHIVE_SYMBOLS(LOADER_NAME),
                       &libarchive, error);
}

bool libarchive_fail(struct archive *handle, const char *doing, struct format_error *error)
{
    const char *cause = libarchive.archive_error_string(handle);
    return format_fail(error, "%s (%s)", doing, cause ? cause : "no cause is known");
}

locale_t libarchive_use_locale(bool utf8)
{
    return uselocale(utf8 ? utf8_locale : plain_locale);
}
