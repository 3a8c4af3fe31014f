/* What the programs that test `forkbench swap` share. Each exits with 0 only if all held. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define CHECK(claim) \
  ((claim) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #claim), _exit(1)))

static inline pthread_t start(void *(*body)(void *), void *argument) {
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, body, argument) == 0);
  return thread;
}

static inline void *join(pthread_t thread) {
  void *result;
  CHECK(pthread_join(thread, &result) == 0);
  return result;
}

static inline void in_four_threads(void *(*body)(void *), void *argument) {
  pthread_t threads[4];
  for (int i = 0; i < 4; i++) threads[i] = start(body, argument);
  for (int i = 0; i < 4; i++) join(threads[i]);
}

static inline struct timespec after(clockid_t clock, long milliseconds) {
  struct timespec end;
  clock_gettime(clock, &end);
  end.tv_nsec += milliseconds * 1000000;
  end.tv_sec += end.tv_nsec / 1000000000;
  end.tv_nsec %= 1000000000;
  return end;
}

static inline int has_passed(clockid_t clock, struct timespec end) {
  struct timespec now = after(clock, 0);
  return now.tv_sec != end.tv_sec ? now.tv_sec > end.tv_sec : now.tv_nsec >= end.tv_nsec;
}

static inline void succeeds(pid_t child) {
  int status;
  CHECK(waitpid(child, &status, 0) == child && status == 0);
}
