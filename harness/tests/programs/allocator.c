/* An allocator that locks, first of all in a constructor. It would hang if locking allocated. */
#include "threads.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static _Alignas(16) char arena[1 << 24];
static size_t used;
static __thread int is_inside;

void *malloc(size_t size) {
  CHECK(!is_inside++);
  pthread_mutex_lock(&mutex);
  size_t start = used + 16;
  if (start / 16 % 1009 == 0) usleep(1000);
  used = start + (size + 15) / 16 * 16;
  CHECK(used <= sizeof arena);
  pthread_mutex_unlock(&mutex);
  is_inside--;
  return arena + start;
}

void *calloc(size_t count, size_t size) { return malloc(count * size); }
void *realloc(void *old, size_t size) { return old ? memmove(malloc(size), old, size) : malloc(size); }
void free(void *unused) { (void)unused; }

static void early(void) { CHECK(malloc(1)); }
__attribute__((used, section(".preinit_array"))) static void (*before_any_library)(void) = early;

static void *allocate(void *unused) {
  for (long i = 0; i < 5000; i++) {
    volatile long *mine = malloc(sizeof *mine);
    CHECK((*mine)++ == 0);
  }
  return unused;
}

int main(void) { in_four_threads(allocate, NULL); }
