/* Threads that each look rows up through a connection of their own, in SQLite's shared cache. */
#include <pthread.h>
#include <sqlite3.h>
#include <stdlib.h>

static long lookups;

static sqlite3 *connect(void) {
  sqlite3 *db;
  int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_URI;
  if (sqlite3_open_v2("file:rows?mode=memory&cache=shared", &db, flags, NULL)) exit(1);
  return db;
}

static void *look_up(void *number) {
  unsigned seed = (long)number;
  sqlite3_stmt *query;
  if (sqlite3_prepare_v2(connect(), "select twice from t where id = ?", -1, &query, NULL)) exit(1);
  for (long i = 0; i < lookups; i++) {
    int id = 1 + rand_r(&seed) % 10000;
    sqlite3_bind_int(query, 1, id);
    if (sqlite3_step(query) != SQLITE_ROW || sqlite3_column_int(query, 0) != 2 * id) exit(1);
    sqlite3_reset(query);
  }
  return NULL;
}

int main(int argc, char **argv) {
  long count = argc > 1 ? atol(argv[1]) : 2;
  pthread_t threads[count];
  const char *fill = "create table t(id integer primary key, twice);"
                     "with recursive n(i) as (select 1 union all select i + 1 from n where i < 10000)"
                     "insert into t select i, 2 * i from n";
  if (sqlite3_exec(connect(), fill, NULL, NULL, NULL)) return 1;
  lookups = 100000 / count;
  for (long i = 0; i < count; i++) pthread_create(&threads[i], NULL, look_up, (void *)i);
  for (long i = 0; i < count; i++) pthread_join(threads[i], NULL);
}
