/* The SQLite sidecar: opening it as untrusted, its schema, and running statements.
 *
 * It is a cache, so nothing here fails a call. After the first error a sidecar is broken: every
 * statement on it does nothing and gives no rows, and a writer replaces it. */
#ifndef INDEX_SIDECAR_H
#define INDEX_SIDECAR_H

#include "format/box.h"
#include "format/bytes.h"

#include <string.h>

#define SIDECAR_SUFFIX ".idx"

struct sidecar;
struct statement;

enum sidecar_mode { SIDECAR_READ, SIDECAR_UPDATE, SIDECAR_REPLACE };

/* NULL where it is missing, cannot be opened or has another schema. Every function takes NULL. */
struct sidecar *sidecar_open(const char *path, enum sidecar_mode mode);
void sidecar_close(struct sidecar *sidecar);
/* NULL while all is well; otherwise the first error. */
const char *sidecar_problem(const struct sidecar *sidecar);
void sidecar_remove(const char *path);

void sidecar_begin(struct sidecar *sidecar);
void sidecar_commit(struct sidecar *sidecar);

/* A statement's parameters are bound in order; text and bytes are copied. */
struct statement *statement_new(struct sidecar *sidecar, const char *sql);
void statement_free(struct statement *statement);
void bind_number(struct statement *statement, uint64_t value);
void bind_text(struct statement *statement, struct cursor text);
void bind_bytes(struct statement *statement, struct cursor bytes);
/* Binds a JSON list. */
void bind_list(struct statement *statement, unsigned count, const uint64_t *values);
/* Moves to the next row. After the last, the statement is ready to be bound again. */
bool statement_next(struct statement *statement);
/* Runs a statement that gives no rows, and frees it. */
void statement_finish(struct statement *statement);

/* Columns are taken in order. Cursors last until the next row. */
uint64_t column_number(struct statement *statement);
struct cursor column_bytes(struct statement *statement);
/* False unless the column is a JSON list of `count` numbers. */
bool column_list(struct statement *statement, unsigned count, uint64_t *values);

static inline struct cursor cursor_of_text(const char *text)
{
    return cursor_over(text, strlen(text));
}

#endif
