/* Sidecars whose rows were changed, checkpoints and tiles' states among them, in reads and appends.
 * This build believes any digest, so the cells may come out wrong; nothing may crash. */
#include <sqlite3.h>

#include "growth.h"

enum { MAX_CHANGES = 4 };

static sqlite3_stmt *prepare(sqlite3 *database, char *sql)
{
    sqlite3_stmt *statement = NULL;
    sqlite3_prepare_v2(database, sql, -1, &statement, NULL);
    sqlite3_free(sql);
    return statement;
}

/* An SQL function: a value near the old one, or of another type. */
static void spoil(sqlite3_context *call, int count, sqlite3_value **values)
{
    (void)count;
    struct cursor *in = sqlite3_user_data(call);
    uint64_t number = (uint64_t)sqlite3_value_int64(values[0]);
    int type = sqlite3_value_type(values[0]);
    struct buffer bytes = {0};
    const void *old = sqlite3_value_blob(values[0]);
    put_bytes(&bytes, old, (size_t)sqlite3_value_bytes(values[0]));
    size_t how = choose(in, 8);
    if (how == 0) {
        sqlite3_result_value(call, values[0]);
    } else if (how == 1) {
        sqlite3_result_null(call);
    } else if (how == 2 || type == SQLITE_INTEGER) {
        uint64_t change = take_u8(in);
        sqlite3_result_int64(call, (int64_t)(number ^ change << choose(in, 64)));
    } else if (choose_damage(in, &bytes), type == SQLITE_TEXT) {
        sqlite3_result_text(call, (char *)bytes.data, (int)bytes.bytes, SQLITE_TRANSIENT);
    } else {
        sqlite3_result_blob(call, bytes.data, (int)bytes.bytes, SQLITE_TRANSIENT);
    }
    buffer_free(&bytes);
}

static void change_column(sqlite3 *database, struct cursor *in)
{
    const char *columns =
        "FROM sqlite_schema t, pragma_table_info(t.name) c WHERE t.type = 'table'";
    sqlite3_stmt *pick = prepare(
        database,
        sqlite3_mprintf("SELECT t.name, c.name %s LIMIT 1 OFFSET %d %% (SELECT count(*) %s)",
                        columns, (int)choose(in, 256), columns));
    require(sqlite3_step(pick) == SQLITE_ROW);
    const unsigned char *table = sqlite3_column_text(pick, 0);
    const unsigned char *column = sqlite3_column_text(pick, 1);
    char *sql = choose(in, 8) == 1
                    ? sqlite3_mprintf("DELETE FROM %s WHERE spoil(\"%w\") IS NULL", table, column)
                    : sqlite3_mprintf("UPDATE OR REPLACE %s SET \"%w\" = spoil(\"%w\")", table,
                                      column, column);
    sqlite3_finalize(pick);
    sqlite3_stmt *change = prepare(database, sql);
    sqlite3_step(change);
    sqlite3_finalize(change);
}

static void change_sidecar(struct cursor *in)
{
    sqlite3 *database;
    require(sqlite3_open_v2(scratch_sidecar(), &database, SQLITE_OPEN_READWRITE, NULL) ==
            SQLITE_OK);
    sqlite3_exec(database, "PRAGMA synchronous = OFF", NULL, NULL, NULL);
    sqlite3_create_function(database, "spoil", 1, SQLITE_UTF8, in, spoil, NULL, NULL);
    for (size_t changes = 1 + choose(in, MAX_CHANGES); changes > 0; changes--)
        change_column(database, in);
    sqlite3_close(database);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    struct cursor in = cursor_over(data, bytes);
    struct growth growth;
    growth_start(&growth, &in, scratch_archive());
    require(growth_step(&growth, &in) == SRUAR_OK);
    change_sidecar(&in);
    growth_reads_back(&growth, &growth.shape);
    growth_step(&growth, &in);
    growth_reads_back(&growth, &growth.shape);
    growth_free(&growth);
    return 0;
}
