/* Exclusion, with a static initialiser, and errno left alone. It prints what the tests look for. */
#include "threads.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static volatile long count;

void *count_up(void *unused) {
  for (int i = 0; i < 3000; i++) {
    errno = ENOTTY;
    pthread_mutex_lock(&mutex);
    CHECK(errno == ENOTTY);
    long seen = count;
    if (i % 500 == 0) usleep(2000);
    count = seen + 1;
    pthread_mutex_unlock(&mutex);
    CHECK(errno == ENOTTY);
  }
  return unused;
}

int main(int argc, char **argv) {
  in_four_threads(count_up, NULL);
  CHECK(count == 12000);
  for (int i = 0; i < 3999; i++) pthread_rwlock_rdlock(&rwlock), pthread_rwlock_unlock(&rwlock);

  /* glibc's own lock writes its owner's id in the third word, and its type in the fifth. */
  const char *rival = getenv("FORKBENCH_LOCK");
  int is_adaptive = rival && !strcmp(rival, "glibc-adaptive");
  int is_glibc = !rival || is_adaptive || !strcmp(rival, "pass-through");
  pthread_mutex_lock(&mutex);
  CHECK((mutex.__data.__owner == getpid()) == is_glibc);
  CHECK((mutex.__data.__kind == PTHREAD_MUTEX_ADAPTIVE_NP) == is_adaptive);

  printf("cost = %d\n", is_glibc ? 4000 : 1000);
  for (int i = 1; i < argc; i++) {
    FILE *seen = fopen("arguments", i == 1 ? "w" : "a");
    fprintf(seen, "[%s]", argv[i]);
    fclose(seen);
  }
}
