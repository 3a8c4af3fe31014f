/* Try locks, timed locks, and condition variables with every kind of wait. */
#include "threads.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static long turn, seats;

static void *is_refused(void *unused) {
  struct timespec end = after(CLOCK_REALTIME, 10), bad = {0, -1};
  errno = ENOTTY;
  CHECK(pthread_mutex_trylock(&mutex) == EBUSY);
  CHECK(pthread_mutex_timedlock(&mutex, &end) == ETIMEDOUT && has_passed(CLOCK_REALTIME, end));
  end = after(CLOCK_MONOTONIC, 10);
  CHECK(pthread_mutex_clocklock(&mutex, CLOCK_MONOTONIC, &end) == ETIMEDOUT);
  CHECK(has_passed(CLOCK_MONOTONIC, end));
  CHECK(pthread_mutex_timedlock(&mutex, &bad) == EINVAL);
  CHECK(pthread_mutex_clocklock(&mutex, CLOCK_THREAD_CPUTIME_ID, &end) == EINVAL);
  CHECK(errno == ENOTTY);
  return unused;
}

static void *gets_it_in_time(void *unused) {
  struct timespec end = after(CLOCK_REALTIME, 60000);
  CHECK(pthread_mutex_timedlock(&mutex, &end) == 0 && turn == 0);
  pthread_mutex_unlock(&mutex);
  return unused;
}

/* A lost wake-up hangs this. */
static void *hand_the_turn_round(void *unused) {
  pthread_mutex_lock(&mutex);
  long me = seats++;
  for (int i = 0; i < 500; i++) {
    struct timespec real = after(CLOCK_REALTIME, 60000), steady = after(CLOCK_MONOTONIC, 60000);
    while (turn % 4 != me)
      CHECK(0 == (me == 0   ? pthread_cond_timedwait(&changed, &mutex, &real)
                  : me == 1 ? pthread_cond_clockwait(&changed, &mutex, CLOCK_MONOTONIC, &steady)
                            : pthread_cond_wait(&changed, &mutex)));
    turn++;
    pthread_cond_broadcast(&changed);
  }
  pthread_mutex_unlock(&mutex);
  return unused;
}

int main(void) {
  struct timespec past = {0, 0}, end = after(CLOCK_REALTIME, 10);
  CHECK(pthread_mutex_timedlock(&mutex, &past) == 0);
  CHECK(pthread_cond_timedwait(&changed, &mutex, &end) == ETIMEDOUT);
  CHECK(has_passed(CLOCK_REALTIME, end));

  pthread_condattr_t attributes;
  pthread_cond_t steady;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  pthread_cond_init(&steady, &attributes);
  end = after(CLOCK_MONOTONIC, 10);
  CHECK(pthread_cond_timedwait(&steady, &mutex, &end) == ETIMEDOUT);
  CHECK(has_passed(CLOCK_MONOTONIC, end));

  join(start(is_refused, NULL));
  CHECK(pthread_mutex_destroy(&mutex) == EBUSY);
  turn = 1;
  pthread_t waiter = start(gets_it_in_time, NULL);
  usleep(10000);
  turn = 0;
  pthread_mutex_unlock(&mutex);
  join(waiter);

  in_four_threads(hand_the_turn_round, NULL);
  CHECK(turn == 2000 && pthread_mutex_destroy(&mutex) == 0);
}
