/* ---- Coding tiles elsewhere ----
 *
 * The writer creates or grows an array and exports its checkpoint. Workers, in any process, each
 * code a box of the new cells against it. The writer adds their pieces and commits, and never sees
 * a cell. Such pieces start fresh and admit no new words. The bytes exchanged are checksummed, but
 * are for one version of the library and not for keeping. */

/* Bytes that belong to the caller. All zero is empty, as after a failure. */
typedef struct sruar_bytes {
    void *data;
    size_t bytes;
} sruar_bytes;

SRUAR_API void sruar_bytes_free(sruar_bytes *bytes);

/* Gives an array's definition, shape and dictionary as the open transaction has them. Fails with
 * NOT_FOUND, or with UNSUPPORTED for the exact profile, whose parser must see every cell. */
SRUAR_API SRUAR_CHECK sruar_status sruar_export_checkpoint(sruar_archive *archive, const char *name,
                                                           sruar_bytes *checkpoint);

/* Codes a box of cells on the calling thread, as one piece for each tile that it touches. `handle`
 * needs no archive open; it takes the message and the count of cells. Fails with DAMAGED for a
 * changed checkpoint, or MISMATCH for a box outside the shape. */
SRUAR_API SRUAR_CHECK sruar_status sruar_code_pieces(sruar_archive *handle,
                                                     const sruar_bytes *checkpoint,
                                                     const uint64_t *start, const uint64_t *count,
                                                     const void *cells, sruar_bytes *pieces);

/* As sruar_write, for cells that sruar_code_pieces has coded; all must be new. The pieces are not
 * decoded. Fails with DAMAGED where they changed on the way, or with MISMATCH where they were coded
 * against the checkpoint of another archive, array or shape. */
SRUAR_API SRUAR_CHECK sruar_status sruar_add_pieces(sruar_archive *archive, const char *name,
                                                    const sruar_bytes *pieces);
