/* A cancelled waiter holds its mutex in its cleanup handler, and locking is no cancellation point. */
#include "threads.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t never = PTHREAD_COND_INITIALIZER;
static int waiting, cleaned;

static void clean_up(void *unused) {
  CHECK(!unused && pthread_mutex_trylock(&mutex) == EBUSY);
  cleaned++;
  pthread_mutex_unlock(&mutex);
}

static void *wait_for_ever(void *is_timed) {
  struct timespec end = after(CLOCK_REALTIME, 60000);
  pthread_mutex_lock(&mutex);
  pthread_cleanup_push(clean_up, NULL);
  for (waiting++;;)
    is_timed ? pthread_cond_timedwait(&never, &mutex, &end) : pthread_cond_wait(&never, &mutex);
  pthread_cleanup_pop(0);
}

static void *lock_and_unlock(void *is_timed) {
  struct timespec end = after(CLOCK_REALTIME, 60000);
  CHECK(0 == (is_timed ? pthread_mutex_timedlock(&mutex, &end) : pthread_mutex_lock(&mutex)));
  pthread_mutex_unlock(&mutex);
  return NULL;
}

int main(void) {
  for (long is_timed = 0; is_timed < 2; is_timed++) {
    pthread_t waiter = start(wait_for_ever, (void *)is_timed);
    for (pthread_mutex_lock(&mutex); waiting == is_timed; pthread_mutex_lock(&mutex))
      pthread_mutex_unlock(&mutex), usleep(1000);
    pthread_t locker = start(lock_and_unlock, (void *)is_timed);
    pthread_cancel(waiter), pthread_cancel(locker);
    usleep(10000);
    CHECK(cleaned == is_timed);
    pthread_mutex_unlock(&mutex);
    CHECK(join(waiter) == PTHREAD_CANCELED && join(locker) == NULL && cleaned == is_timed + 1);
    pthread_cond_signal(&never);
  }
}
