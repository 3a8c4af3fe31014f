// C++'s mutexes and waits, and a cancellation that unwinds through them.
#include "threads.h"
#include <condition_variable>
#include <mutex>
#include <thread>

using namespace std::chrono_literals;

static std::mutex mutex, slow;
static std::condition_variable changed;
static int item, sum;

namespace shop {
void hold_up() {
  for (int i = 0; i < 5; i++) {
    std::lock_guard<std::mutex> held(slow);
    usleep(40000);
  }
}
}  // namespace shop

static void *wait_for_ever(void *) {
  std::unique_lock<std::mutex> held(mutex);
  for (;;) changed.wait_for(held, 60s);
}

int main() {
  std::thread rival(shop::hold_up);
  shop::hold_up();
  rival.join();

  std::thread consumer([] {
    std::unique_lock<std::mutex> held(mutex);
    for (int i = 0; i < 200; i++) {
      CHECK(changed.wait_for(held, 60s, [] { return item != 0; }));
      sum += item, item = 0;
      changed.notify_one();
    }
  });
  for (int i = 1; i <= 200; i++) {
    std::unique_lock<std::mutex> held(mutex);
    changed.wait(held, [] { return item == 0; });
    item = i;
    changed.notify_one();
  }
  consumer.join();
  CHECK(sum == 20100);

  pthread_t waiter = start(wait_for_ever, nullptr);
  usleep(10000);
  pthread_cancel(waiter);
  CHECK(join(waiter) == PTHREAD_CANCELED && mutex.try_lock());

  std::timed_mutex timed;
  timed.lock();
  std::thread([&] { CHECK(!timed.try_lock_for(5ms)); }).join();
}
