/* The handle behind sruar_archive, and what the public calls share. */
#ifndef ARCHIVE_ARCHIVE_H
#define ARCHIVE_ARCHIVE_H

#include "array/array.h"
#include "base/pool.h"
#include "index/sidecar.h"
#include "store/file.h"

/* The archive at one commit. It is replaced whole when the handle moves to another. */
struct view {
    struct spine spine;
    struct buffer arrays; /* struct array *, sorted by name */
    struct twin attributes_twin;
    struct attribute_set attributes;
    bool attributes_uncertain; /* a lost commit may have changed them */
    struct twin committed_attributes;
    struct cursor committed_files;
    struct buffer files_entry; /* in files/'s layout; empty for none */
    bool files_uncertain;      /* a lost commit may have changed it */
    /* What files/ keeps about this view and its transaction, made at first need. */
    struct files *files;
    const struct files_hooks *files_hooks;
};

struct files_hooks {
    /* Before the commit record: writes what is still owed. If anything changed, it replaces
     * `view.files_entry` and sets `transaction.files_changed`. */
    sruar_status (*finish)(sruar_archive *archive);
    void (*free)(struct files *files);
};

struct transaction {
    bool open;
    bool failed;
    uint64_t start; /* the archive's length when it began */
    uint64_t next_id;
    uint32_t parity_ppm;
    bool wide_parity; /* cover the whole archive in this commit */
    bool files_changed;
    bool attributes_changed;
    struct twin summary; /* the one that its commit points to */
    struct buffer sources;
    size_t source_count;
};

/* What was found at the file's two ends when the handle last looked. */
struct ends {
    enum header_state header;
    uint64_t length;
    uint64_t committed; /* the end of the newest commit's last intact copy */
    bool sealed;        /* that is its second copy */
    bool live_writer;   /* the bytes after it belong to a writer at work */
};

struct sruar_archive {
    struct error error;
    sruar_stats stats;
    sruar_open_options options; /* with the defaults filled in */
    bool is_open;
    bool own_file; /* no I/O table was given */
    struct file file;
    struct store store;
    struct catalog catalog;
    struct ends ends;
    struct view view;
    struct transaction transaction;
    struct sidecar *sidecar;
    bool sidecar_tried;
    struct workshop *workshop;
    struct tile_cache *tile_cache;
    struct commit_report *report;
};

/* Each public call starts with one of these, which clear the error and check the handle's state. */
SRUAR_CHECK sruar_status archive_enter(sruar_archive *archive);
SRUAR_CHECK sruar_status archive_enter_idle(sruar_archive *archive); /* with no transaction */
SRUAR_CHECK sruar_status archive_enter_change(sruar_archive *archive);
/* Each change ends with this, which spoils the transaction on failure. Returns `status`. */
sruar_status archive_leave_change(sruar_archive *archive, sruar_status status);

__attribute__((format(printf, 2, 3))) void archive_warn(const sruar_archive *archive,
                                                        const char *format, ...);
/* Fails with CANCELLED where the caller asks for that. On the handle's thread only. */
SRUAR_CHECK sruar_status archive_poll(sruar_archive *archive);

/* The sidecar, opened at first need, or NULL. Nothing in it is to be believed unchecked. */
struct sidecar *archive_sidecar(sruar_archive *archive);
void archive_close_sidecar(sruar_archive *archive);

/* Copies a caller's growable struct, which may be NULL, shorter or longer, over one of ours. */
SRUAR_CHECK sruar_status archive_take_struct(sruar_archive *archive, const void *given, void *ours,
                                             size_t our_bytes);

static inline size_t view_array_count(const struct view *view)
{
    return view->arrays.bytes / sizeof(void *);
}

static inline struct array *view_array_at(const struct view *view, size_t index)
{
    return ((struct array **)view->arrays.data)[index];
}

/* Fails with DAMAGED, unless salvaging, for what a lost commit may have changed. */
SRUAR_CHECK sruar_status archive_check_certain(sruar_archive *archive, bool uncertain,
                                               const char *name);

/* NULL where there is none. */
struct array *view_lookup(const struct view *view, const char *name);
/* view_lookup that fails with NOT_FOUND, or DAMAGED where the array is uncertain. */
SRUAR_CHECK sruar_status archive_find_array(sruar_archive *archive, const char *name,
                                            struct array **array);

#endif
