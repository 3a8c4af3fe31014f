/* Recursive, error-checking, robust and process-shared mutexes keep their promises. */
#include "threads.h"
#include <sys/mman.h>

static pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pthread_mutex_t checking = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;

static void *die_holding(void *mutex) { return (void *)(long)pthread_mutex_lock(mutex); }

int main(void) {
  CHECK(pthread_mutex_lock(&recursive) == 0 && pthread_mutex_lock(&recursive) == 0);
  CHECK(pthread_mutex_unlock(&recursive) == 0 && pthread_mutex_unlock(&recursive) == 0);
  CHECK(pthread_mutex_unlock(&checking) == EPERM);
  CHECK(pthread_mutex_lock(&checking) == 0 && pthread_mutex_lock(&checking) == EDEADLK);

  pthread_mutex_t robust;
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
  pthread_mutex_init(&robust, &attributes);
  join(start(die_holding, &robust));
  CHECK(pthread_mutex_lock(&robust) == EOWNERDEAD);

  struct { pthread_mutex_t mutex; volatile long count; } *shared =
      mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
  pthread_mutex_init(&shared->mutex, &attributes);
  pid_t child = fork();
  for (int i = 0; i < 2000; i++) {
    pthread_mutex_lock(&shared->mutex);
    long seen = shared->count;
    if (i % 500 == 0) usleep(2000);
    shared->count = seen + 1;
    pthread_mutex_unlock(&shared->mutex);
  }
  if (!child) _exit(0);
  succeeds(child);
  CHECK(shared->count == 4000);
}
