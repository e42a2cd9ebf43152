/* The committed files: runs of sorted versions, whose pages are read when they are needed. */
#ifndef FILES_TREE_H
#define FILES_TREE_H

#include "archive/archive.h"
#include "files/manifest.h"

struct run {
    struct run_ref ref;
    size_t page_count;       /* 0 until its root has been read */
    struct buffer lines;     /* of its index */
    struct buffer page_refs; /* struct page_ref; none for a run of one page */
    struct page *pages;      /* each empty until it has been read */
};

struct files {
    sruar_archive *archive;
    struct run *runs; /* oldest first */
    size_t run_count;
    bool rescued;          /* the archive has been searched for pages */
    struct buffer strays;  /* struct page: those that it found */
    struct buffer listed;  /* the last answer of sruar_list_files */
    struct buffer scratch; /* a list of versions */
    struct pack_cache *packs;
    struct writer *writer;
};

/* The files of the archive's view, made at first need. */
SRUAR_CHECK sruar_status files_of(sruar_archive *archive, struct files **files);

/* Reads the entry. The caller frees the tree either way. */
SRUAR_CHECK sruar_status tree_open(struct files *files);
void tree_free(struct files *files);

/* Adds to `list` the run's versions at and below `name`, or all for NULL. It goes on past damage,
 * so that `list` has what survives even when it fails. */
SRUAR_CHECK sruar_status run_gather(struct files *files, struct run *run, const char *name,
                                    struct buffer *list, struct error *error);

/* Replaces `list` by the current files at and below `name`, in order. It goes on likewise. */
SRUAR_CHECK sruar_status tree_list(struct files *files, const char *name, struct buffer *list);

/* Gives the current file of this name, or NULL. */
SRUAR_CHECK sruar_status tree_find(struct files *files, const char *name,
                                   const struct version **version);

#endif
