/* The SQLite sidecar: opening it as untrusted, its schema, and running statements. */
#include "index/sidecar.h"

#include <inttypes.h>
#include <limits.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* Described in spec/sidecar.md. A file with any other tables is not ours. */
static const char *const schema[] = {
    "CREATE TABLE commits(number INTEGER PRIMARY KEY, time INTEGER, message TEXT, sha256 TEXT, "
    "archive_bytes INTEGER, link INTEGER)",
    "CREATE TABLE members(id INTEGER PRIMARY KEY, name TEXT, dtype TEXT, shape TEXT, tile TEXT, "
    "stored_bytes INTEGER)",
    "CREATE TABLE pieces(member_id INTEGER, tile TEXT, position INTEGER, bytes INTEGER, "
    "start TEXT, stop TEXT, cells_hash INTEGER, PRIMARY KEY(member_id, tile, position)) "
    "WITHOUT ROWID",
    "CREATE TABLE open_tiles(member_id INTEGER, start TEXT, stop TEXT, chain INTEGER, state BLOB)",
    "CREATE TABLE stages(member TEXT, k INTEGER, extent TEXT, PRIMARY KEY(member, k)) "
    "WITHOUT ROWID",
    "CREATE TABLE checkpoints(member TEXT, commit_number INTEGER, k INTEGER, words INTEGER, "
    "PRIMARY KEY(member, commit_number, k)) WITHOUT ROWID",
    "CREATE TABLE snapshots(member_id INTEGER, part INTEGER, number INTEGER, data BLOB, "
    "PRIMARY KEY(member_id, part, number))",
};

enum {
    TABLES = sizeof schema / sizeof *schema,
    MOST_VALUE_BYTES = 1 << 28,
    READER_WAIT_MS = 50,
    WRITER_WAIT_MS = 2000,
    LIST_BYTES = 2 + 21 * MAX_AXES + 1
};

struct sidecar {
    sqlite3 *db;
    const char *problem;
};

struct statement {
    struct sidecar *sidecar;
    sqlite3_stmt *handle;
    int parameter;
    int column;
};

static bool check(struct sidecar *sidecar, int code)
{
    if (code != SQLITE_OK && !sidecar->problem)
        sidecar->problem = sqlite3_errstr(code);
    return !sidecar->problem;
}

static void run(struct sidecar *sidecar, const char *sql)
{
    if (sidecar && !sidecar->problem)
        check(sidecar, sqlite3_exec(sidecar->db, sql, NULL, NULL, NULL));
}

static void distrust(struct sidecar *sidecar)
{
    sqlite3_db_config(sidecar->db, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
    sqlite3_db_config(sidecar->db, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_db_config(sidecar->db, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(sidecar->db, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    sqlite3_limit(sidecar->db, SQLITE_LIMIT_LENGTH, MOST_VALUE_BYTES);
    run(sidecar, "PRAGMA cell_size_check=ON");
}

/* Views, indexes and triggers that users add are left alone: the last are switched off. */
static bool has_schema(struct sidecar *sidecar)
{
    struct statement *query =
        statement_new(sidecar, "SELECT sql FROM sqlite_master WHERE type = 'table' "
                               "AND name NOT LIKE 'sqlite%' ORDER BY rowid");
    size_t matched = 0;
    size_t found = 0;
    for (; found <= TABLES && statement_next(query); found++) {
        struct cursor sql = column_bytes(query);
        matched += found < TABLES && sql.left == strlen(schema[found]) &&
                   memcmp(sql.next, schema[found], sql.left) == 0;
    }
    statement_free(query);
    return matched == TABLES && found == TABLES;
}

void sidecar_remove(const char *path)
{
    static const char *const suffixes[] = {"", "-journal", "-wal", "-shm"};
    for (size_t i = 0; path && i < sizeof suffixes / sizeof *suffixes; i++) {
        char name[PATH_MAX];
        if (snprintf(name, sizeof name, "%s%s", path, suffixes[i]) < (int)sizeof name)
            unlink(name);
    }
}

/* A new sidecar is left inside its first transaction, so that it is written in one go. */
static void create_tables(struct sidecar *sidecar)
{
    run(sidecar, "PRAGMA journal_mode=MEMORY; BEGIN IMMEDIATE");
    for (size_t i = 0; i < TABLES; i++)
        run(sidecar, schema[i]);
}

struct sidecar *sidecar_open(const char *path, enum sidecar_mode mode)
{
    struct stat info;
    if (mode == SIDECAR_REPLACE)
        sidecar_remove(path);
    if (!path || (lstat(path, &info) == 0 ? !S_ISREG(info.st_mode) : mode != SIDECAR_REPLACE))
        return NULL;
    struct sidecar *sidecar = calloc(1, sizeof *sidecar);
    if (!sidecar)
        return NULL;
    int flags = mode == SIDECAR_READ     ? SQLITE_OPEN_READONLY
                : mode == SIDECAR_UPDATE ? SQLITE_OPEN_READWRITE
                                         : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
    if (check(sidecar, sqlite3_open_v2(path, &sidecar->db, flags | SQLITE_OPEN_NOMUTEX, NULL))) {
        sqlite3_busy_timeout(sidecar->db, mode == SIDECAR_READ ? READER_WAIT_MS : WRITER_WAIT_MS);
        distrust(sidecar);
    }
    /* The journal keeps it whole through a kill; after a power loss the digests tell. */
    if (mode != SIDECAR_READ)
        run(sidecar, "PRAGMA synchronous=OFF; PRAGMA secure_delete=OFF");
    if (mode == SIDECAR_REPLACE)
        create_tables(sidecar);
    if ((mode == SIDECAR_REPLACE || has_schema(sidecar)) && !sidecar->problem)
        return sidecar;
    sidecar_close(sidecar);
    return NULL;
}

void sidecar_close(struct sidecar *sidecar)
{
    if (sidecar)
        sqlite3_close_v2(sidecar->db);
    free(sidecar);
}

const char *sidecar_problem(const struct sidecar *sidecar)
{
    return sidecar ? sidecar->problem : "it cannot be opened";
}

void sidecar_begin(struct sidecar *sidecar)
{
    if (sidecar && sqlite3_get_autocommit(sidecar->db))
        run(sidecar, "BEGIN IMMEDIATE");
}

void sidecar_commit(struct sidecar *sidecar)
{
    run(sidecar, "COMMIT");
}

struct statement *statement_new(struct sidecar *sidecar, const char *sql)
{
    if (!sidecar || sidecar->problem)
        return NULL;
    struct statement *statement = calloc(1, sizeof *statement);
    if (!statement) {
        check(sidecar, SQLITE_NOMEM);
        return NULL;
    }
    statement->sidecar = sidecar;
    check(sidecar, sqlite3_prepare_v2(sidecar->db, sql, -1, &statement->handle, NULL));
    return statement;
}

void statement_free(struct statement *statement)
{
    if (statement)
        sqlite3_finalize(statement->handle);
    free(statement);
}

static bool usable(const struct statement *statement)
{
    return statement && !statement->sidecar->problem;
}

void bind_number(struct statement *statement, uint64_t value)
{
    if (usable(statement))
        check(statement->sidecar,
              sqlite3_bind_int64(statement->handle, ++statement->parameter, (sqlite3_int64)value));
}

// NOLINTBEGIN(performance-no-int-to-ptr): SQLITE_TRANSIENT is a cast
void bind_text(struct statement *statement, struct cursor text)
{
    if (usable(statement))
        check(statement->sidecar, sqlite3_bind_text64(statement->handle, ++statement->parameter,
                                                      (const char *)text.next, text.left,
                                                      SQLITE_TRANSIENT, SQLITE_UTF8));
}

void bind_bytes(struct statement *statement, struct cursor bytes)
{
    if (usable(statement))
        check(statement->sidecar, sqlite3_bind_blob64(statement->handle, ++statement->parameter,
                                                      bytes.next, bytes.left, SQLITE_TRANSIENT));
}
// NOLINTEND(performance-no-int-to-ptr)

void bind_list(struct statement *statement, unsigned count, const uint64_t *values)
{
    char text[LIST_BYTES] = "[";
    size_t bytes = 1;
    for (unsigned i = 0; i < count; i++)
        bytes += (size_t)snprintf(text + bytes, sizeof text - bytes, "%s%" PRIu64, i ? "," : "",
                                  values[i]);
    text[bytes++] = ']';
    bind_text(statement, cursor_over(text, bytes));
}

bool statement_next(struct statement *statement)
{
    if (!usable(statement))
        return false;
    int code = sqlite3_step(statement->handle);
    statement->column = 0;
    if (code == SQLITE_ROW)
        return true;
    check(statement->sidecar, code == SQLITE_DONE ? SQLITE_OK : code);
    sqlite3_reset(statement->handle);
    statement->parameter = 0;
    return false;
}

void statement_finish(struct statement *statement)
{
    statement_next(statement);
    statement_free(statement);
}

uint64_t column_number(struct statement *statement)
{
    return (uint64_t)sqlite3_column_int64(statement->handle, statement->column++);
}

struct cursor column_bytes(struct statement *statement)
{
    int column = statement->column++;
    const void *data = sqlite3_column_blob(statement->handle, column);
    return cursor_over(data, data ? (size_t)sqlite3_column_bytes(statement->handle, column) : 0);
}

static uint64_t take_decimal(struct cursor *text)
{
    uint64_t value = 0;
    while (text->left && *text->next >= '0' && *text->next <= '9' && value < UINT64_MAX / 20)
        value = value * 10 + (uint64_t)(take_u8(text) - '0');
    return value;
}

bool column_list(struct statement *statement, unsigned count, uint64_t *values)
{
    struct cursor text = column_bytes(statement);
    bool valid = take_u8(&text) == '[';
    for (unsigned i = 0; i < count; i++) {
        valid &= i == 0 || take_u8(&text) == ',';
        values[i] = take_decimal(&text);
    }
    return valid && take_u8(&text) == ']' && cursor_done(&text);
}
