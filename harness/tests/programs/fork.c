/* A mutex that is held across fork, with waiters queued, works in the child; and exec works. */
#include "threads.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static long count;

static void *count_up(void *unused) {
  for (int i = 0; i < 1000; i++) pthread_mutex_lock(&mutex), count++, pthread_mutex_unlock(&mutex);
  return unused;
}

static void lock(void) { pthread_mutex_lock(&mutex); }
static void unlock(void) { pthread_mutex_unlock(&mutex); }

int main(int argc, char **argv) {
  if (argc > 1) return in_four_threads(count_up, NULL), count != 4000;
  lock();
  pthread_t waiters[] = {start(count_up, NULL), start(count_up, NULL)};
  usleep(20000);
  pid_t child = fork();
  if (!child) {
    CHECK(pthread_mutex_trylock(&mutex) == EBUSY);
    pthread_t own = start(count_up, NULL);
    usleep(5000);
    CHECK(count == 0);
    unlock(), lock(), unlock();
    join(own);
    execl(argv[0], argv[0], "again", NULL);
    _exit(1);
  }
  unlock();
  pthread_atfork(lock, unlock, unlock);
  pid_t second = fork();
  if (!second) lock(), _exit(0);
  succeeds(child), succeeds(second);
  join(waiters[0]), join(waiters[1]);
  CHECK(count == 2000);
}
