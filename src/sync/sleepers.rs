//! Sleeping on a word and waking its sleepers, through atomic-wait.

use super::{AtomicU32, timed};
use std::time::Duration;

/// The threads asleep on one word. The system keeps them.
#[derive(Debug, Default)]
pub(crate) struct Sleepers {}

#[cfg(not(any(
    target_os = "linux",
    target_os = "android",
    target_os = "macos",
    target_os = "ios",
    target_os = "freebsd",
    windows
)))]
/// Where atomic-wait does not build, every wait is a timed one, which `timed::wake` ends.
mod atomic_wait {
    use super::{AtomicU32, Duration, timed};

    pub(super) fn wait(word: &AtomicU32, expected: u32) {
        timed::wait(word, expected, Duration::MAX);
    }

    pub(super) fn wake_one(_: *const AtomicU32) {}

    pub(super) fn wake_all(_: *const AtomicU32) {}
}

/// atomic-wait has no keys, which Linux offers.
#[cfg(all(target_os = "linux", not(forkbench_portable)))]
fn by_key(word: &AtomicU32, operation: libc::c_int, value: u32, keys: u32) -> bool {
    let operation = operation | libc::FUTEX_PRIVATE_FLAG;
    keys != u32::MAX && {
        // SAFETY: these operations only read the word.
        unsafe {
            libc::syscall(libc::SYS_futex, word.as_ptr(), operation, value, 0usize, 0usize, keys)
        };
        true
    }
}

impl Sleepers {
    pub(crate) const fn new() -> Self {
        Self {}
    }

    pub(crate) fn wait(&self, word: &AtomicU32, expected: u32, _keys: u32) {
        #[cfg(all(target_os = "linux", not(forkbench_portable)))]
        if by_key(word, libc::FUTEX_WAIT_BITSET, expected, _keys) {
            return;
        }
        atomic_wait::wait(word, expected);
    }

    pub(crate) fn wait_at_most(&self, word: &AtomicU32, expected: u32, limit: Duration) {
        #[cfg(test)]
        super::spy::note_call("nap");
        timed::wait(word, expected, limit);
    }

    pub(crate) fn wake(&self, word: &AtomicU32, most: u32, _keys: u32) {
        #[cfg(test)]
        super::spy::note_call("wake");
        #[cfg(all(target_os = "linux", not(forkbench_portable)))]
        if by_key(word, libc::FUTEX_WAKE_BITSET, most, _keys) {
            return;
        }
        if most == 1 {
            atomic_wait::wake_one(word)
        } else {
            atomic_wait::wake_all(word)
        }
        timed::wake(word);
    }
}
