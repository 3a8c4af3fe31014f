/* Two threads that read random keys from one LevelDB. The first run makes the database. */
#include <leveldb/c.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { KEYS = 10000, READS = 60000 };
static leveldb_t *db;

static void *read_keys(void *number) {
  unsigned seed = (long)number;
  leveldb_readoptions_t *options = leveldb_readoptions_create();
  for (int i = 0; i < READS; i++) {
    int key = rand_r(&seed) % KEYS;
    size_t length;
    char *error = NULL, *value = leveldb_get(db, options, (char *)&key, sizeof key, &length, &error);
    if (!value || memcmp(value, &key, sizeof key)) exit(1);
    leveldb_free(value);
  }
  return NULL;
}

int main(void) {
  char *error = NULL;
  int is_new = access("level", F_OK) != 0;
  leveldb_options_t *options = leveldb_options_create();
  leveldb_options_set_create_if_missing(options, 1);
  db = leveldb_open(options, "level", &error);
  for (int key = 0; is_new && !error && key < KEYS; key++)
    leveldb_put(db, leveldb_writeoptions_create(), (char *)&key, sizeof key, (char *)&key, sizeof key, &error);
  if (error) return 1;
  pthread_t threads[2];
  for (long i = 0; i < 2; i++) pthread_create(&threads[i], NULL, read_keys, (void *)i);
  for (long i = 0; i < 2; i++) pthread_join(threads[i], NULL);
  leveldb_close(db);
}
