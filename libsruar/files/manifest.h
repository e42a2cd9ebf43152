/* The layouts of what describes files: pages, indexes, recipes, and the catalog's entry. */
#ifndef FILES_MANIFEST_H
#define FILES_MANIFEST_H

#include "format/record.h"
#include "sruar.h"

enum {
    MAX_PATH_BYTES = 32767,
    MAX_OWNER_BYTES = 255,
    MAX_PAGE_VERSIONS = 1024,
    MAX_COLUMN_BYTES = 1 << 20, /* also bounds a page's strings once they are spelled out */
    NANOSECONDS = 1000000000,
    MAX_RUNS = 255,
    MAX_BLOCK_BYTES = 1 << 23,
    MAX_SLAB_BYTES = 1 << 25,
    MAX_PARTS = 1 << 21,
    MAX_LIST_BYTES = 1 << 26, /* an index or recipe, unpacked */
    /* Pages are stored twice, so they hold only the front of each SHA-256. The rest is stored once,
     * and can be had again from the content. */
    CHECK_BYTES = 4,
    DIGEST_REST_BYTES = SHA256_BYTES - CHECK_BYTES
};

#define MAX_FILE_BYTES (UINT64_C(1) << 62)

/* The first byte of a manifest record. */
enum manifest_type { MANIFEST_PAGE = 1, MANIFEST_INDEX = 2, MANIFEST_RECIPE = 3 };

/* ---- Names ---- */

bool path_valid(const char *path);
/* Orders by bytes, with "/" lowest. */
int path_compare(const char *a, const char *b);
/* Whether `path` is `folder` or lies below it. */
bool path_within(const char *path, const char *folder);

/* Reads a string that ends in a zero byte; "" after a failure. */
const char *take_terminated(struct cursor *in);

/* NULL is equal only to NULL. */
bool same_text(const char *a, const char *b);
bool same_owner(const sruar_file_info *a, const sruar_file_info *b);
/* Whether the file has a link if and as its kind allows. */
bool link_valid(const sruar_file_info *file);
bool is_device(sruar_file_kind kind);

/* ---- Versions and pages ---- */

enum storage { STORED_NOTHING, STORED_IN_PACK, STORED_IN_PARTS };

/* A regular file's bytes, and where they are. */
struct content {
    uint64_t bytes;
    uint8_t sha256[SHA256_BYTES]; /* zeros after CHECK_BYTES where the rest is lost */
    enum storage storage;
    uint32_t head; /* in parts: a hash of the first bytes, by which a writer finds similar files */
    uint32_t pack_bytes;
    uint32_t start;        /* within the pack */
    struct twin records;   /* the pack alone, or the recipe */
    uint64_t stored_bytes; /* in parts */
};

extern const struct content empty_content;

bool content_has_sha256(const struct content *content);
/* Orders by place in the archive; 0 for one and the same content. */
int content_compare(const struct content *a, const struct content *b);

/* What one commit made of one name. */
struct version {
    sruar_file_info info;
    struct content content;
    bool removed;
};

/* Fills in what `info` says about the content. */
void version_describe_content(struct version *version);
/* Orders by name, and then newest first. */
int version_compare(const struct version *a, const struct version *b);
/* The bytes that its strings take in a page, once spelled out. */
size_t version_string_bytes(const struct version *version);

/* A list of versions is a buffer of pointers. */
static inline size_t version_count(const struct buffer *list)
{
    return list->bytes / sizeof(void *);
}

static inline const struct version **versions_of(const struct buffer *list)
{
    return (const struct version **)list->data;
}

static inline void version_append(struct buffer *list, const struct version *version)
{
    put_bytes(list, &version, sizeof(void *));
}

void versions_sort(struct buffer *list);

/* All zero is empty. */
struct page {
    struct version *versions;
    size_t count;
    char *strings;
    struct record_ref digests; /* none where no version has content */
};

void page_put(struct buffer *out, const struct version *const *versions, size_t count,
              struct record_ref digests);
/* The caller frees `page` either way. */
enum format_result page_take(struct cursor body, struct page *page);
void page_free(struct page *page);

void digests_put(struct buffer *plain, const struct version *const *versions, size_t count);
enum format_result digests_take(struct cursor plain, struct page *page);

/* ---- Runs and their indexes ---- */

/* Sorted versions on one page, or on several that lie just before each copy of their index. */
struct run_ref {
    uint64_t count;
    struct twin root;
};

/* The catalog's entry is its runs, oldest first. */
void run_ref_put(struct buffer *out, const struct run_ref *run);
enum format_result runs_take(struct cursor entry, struct run_ref runs[MAX_RUNS], size_t *count);

struct page_ref {
    struct twin twin;
    const char *first_name;
};

/* `lines` gathers one line a page, and index_put makes the record's body of them. */
void index_line_put(struct buffer *lines, uint32_t page_bytes, const char *first_name);
void index_put(struct buffer *out, const struct buffer *lines);
/* Fills `pages` with struct page_ref, whose names point into `lines`. */
enum format_result index_take(struct cursor body, const struct twin *root, struct buffer *lines,
                              struct buffer *pages);

/* ---- Recipes ---- */

enum part_kind { PART_ZEROS, PART_BLOCK, PART_CELLS, PART_CELLS_BIG_ENDIAN };

/* A stretch of a large file. */
struct part {
    enum part_kind kind;
    uint32_t bytes;
    uint8_t hash[SHA256_BYTES]; /* a block's XXH3 and zeros, or the SHA-256 of cells */
    struct record_ref block;
    uint64_t stored_bytes;
    struct cursor array; /* the description of embedded cells */
};

static inline bool part_is_cells(const struct part *part)
{
    return part->kind >= PART_CELLS;
}

/* All zero is empty. */
struct recipe {
    struct buffer lines;
    struct buffer parts; /* struct part, which point into `lines` */
};

static inline size_t recipe_count(const struct recipe *recipe)
{
    return recipe->parts.bytes / sizeof(struct part);
}

static inline const struct part *recipe_part(const struct recipe *recipe, size_t index)
{
    return (const struct part *)recipe->parts.data + index;
}

void part_put(struct buffer *lines, const struct part *part);
void recipe_put(struct buffer *out, const struct buffer *lines);
/* The parts must add up to `bytes`. The caller frees `recipe` either way. */
enum format_result recipe_take(struct cursor body, uint64_t bytes, struct recipe *recipe);
void recipe_free(struct recipe *recipe);

#endif
