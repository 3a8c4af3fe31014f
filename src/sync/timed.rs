//! A wait with a time limit, which atomic-wait lacks. It may return early, and never allocates.
//!
//! On Linux and Windows it is the call that atomic-wait makes, so atomic-wait's wake-ups end it.
//! Elsewhere, or under `--cfg forkbench_portable`, it takes [`wake`] too.

use super::AtomicU32;
use std::time::Duration;

/// Fits every system's type for a time limit.
const LONGEST: Duration = Duration::from_secs(24 * 3600);

cfg_select! {
    all(target_os = "linux", not(forkbench_portable)) => {
        pub(super) fn wait(word: &AtomicU32, expected: u32, limit: Duration) {
            /// `SYS_futex` takes the kernel's old `timespec`, whatever the C library's `time_t` is.
            type Field = cfg_select! { target_arch = "x86_64" => i64, _ => libc::c_long };
            let limit = limit.min(LONGEST);
            let timeout: [Field; 2] = [limit.as_secs() as Field, limit.subsec_nanos() as Field];
            let operation = libc::FUTEX_WAIT | libc::FUTEX_PRIVATE_FLAG;
            // SAFETY: the call only reads the word and the timeout, and both outlive it.
            unsafe { libc::syscall(libc::SYS_futex, word.as_ptr(), operation, expected, &raw const timeout) };
        }

        pub(super) fn wake(_: *const AtomicU32) {}
    }
    windows => {
        pub(super) fn wait(word: &AtomicU32, expected: u32, limit: Duration) {
            #[link(name = "api-ms-win-core-synch-l1-2-0", kind = "raw-dylib")]
            unsafe extern "system" {
                fn WaitOnAddress(word: *const u32, expected: *const u32, bytes: usize, ms: u32) -> i32;
            }
            // The call counts milliseconds, and waits for the clock's next tick, up to 15.6 ms later.
            let milliseconds @ 1.. = limit.min(LONGEST).as_millis() as u32 else {
                return std::thread::yield_now();
            };
            // SAFETY: the call only reads the two words, and both outlive it.
            unsafe { WaitOnAddress(word.as_ptr(), &expected, 4, milliseconds) };
        }

        pub(super) fn wake(_: *const AtomicU32) {}
    }
    _ => {
        use std::cell::UnsafeCell;
        use std::time::{SystemTime, UNIX_EPOCH};

        /// Shared by all words whose addresses lead to it.
        struct Monitor(UnsafeCell<libc::pthread_mutex_t>, UnsafeCell<libc::pthread_cond_t>);

        // SAFETY: POSIX makes both safe to use from any thread.
        unsafe impl Sync for Monitor {}

        static MONITORS: [Monitor; 61] = [const {
            Monitor(UnsafeCell::new(libc::PTHREAD_MUTEX_INITIALIZER), UnsafeCell::new(libc::PTHREAD_COND_INITIALIZER))
        }; 61];

        pub(super) fn wait(word: &AtomicU32, expected: u32, limit: Duration) {
            let Monitor(mutex, condition) = &MONITORS[word.as_ptr().addr() % MONITORS.len()];
            // Only the wall clock is on offer everywhere. Callers go by their own clock.
            let end = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default() + limit.min(LONGEST);
            // SAFETY: both are initialised and never move, and `timespec` is plain integers.
            unsafe {
                let mut deadline: libc::timespec = std::mem::zeroed();
                (deadline.tv_sec, deadline.tv_nsec) = (end.as_secs() as _, end.subsec_nanos() as _);
                libc::pthread_mutex_lock(mutex.get());
                if word.load(super::Relaxed) == expected {
                    libc::pthread_cond_timedwait(condition.get(), mutex.get(), &deadline);
                }
                libc::pthread_mutex_unlock(mutex.get());
            }
        }

        pub(super) fn wake(word: *const AtomicU32) {
            let Monitor(mutex, condition) = &MONITORS[word.addr() % MONITORS.len()];
            // SAFETY: both are initialised and never move.
            unsafe {
                libc::pthread_mutex_lock(mutex.get());
                libc::pthread_cond_broadcast(condition.get());
                libc::pthread_mutex_unlock(mutex.get());
            }
        }
    }
}
