//! shuttle in place of the machine, with a model of the futex.

pub(crate) use super::cell::UnsafeCell;
pub(crate) use super::modelled::{
    AtomicPair, can_fence_others, heavy_fence, light_fence, prefetch,
};
pub(crate) use shuttle::sync::atomic::{AtomicBool, fence};
pub(crate) use shuttle::thread::yield_now;

use super::Relaxed;
use shuttle::sync::{Condvar, Mutex};
use std::sync::atomic::Ordering;

/// shuttle's atomics, with the name that std now gives to `fetch_update`.
macro_rules! atomic {
    ($name:ident, $value:ty) => {
        #[derive(Debug, Default)]
        pub(crate) struct $name(shuttle::sync::atomic::$name);

        impl $name {
            pub(crate) const fn new(value: $value) -> Self {
                Self(shuttle::sync::atomic::$name::new(value))
            }

            pub(crate) fn try_update(
                &self,
                success: Ordering,
                failure: Ordering,
                change: impl FnMut($value) -> Option<$value>,
            ) -> Result<$value, $value> {
                self.0.fetch_update(success, failure, change)
            }
        }

        impl std::ops::Deref for $name {
            type Target = shuttle::sync::atomic::$name;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }
    };
}

atomic!(AtomicU32, u32);
atomic!(AtomicU64, u64);

pub(crate) const MODELLED: bool = true;

pub(crate) fn spin(_pauses: u32) {
    yield_now();
}

pub(crate) fn landmark(name: &'static str) {
    model::AT_LANDMARK.get()(name);
}

pub(crate) const fn zero_u32() -> AtomicU32 {
    AtomicU32::new(0)
}

macro_rules! table {
    ($name:ident: [$type:ty; $length:expr] = $value:expr) => {
        shuttle::lazy_static! { static ref $name: [$type; $length] = std::array::from_fn(|_| $value); }
    };
}

pub(crate) use table;

/// Controls for the checks.
pub mod model {
    use std::cell::Cell;

    thread_local! {
        pub(super) static AT_LANDMARK: Cell<fn(&str)> = const { Cell::new(|_| ()) };
    }

    /// Has every modelled thread call `hook` with the name of each landmark that it passes.
    pub fn at_landmarks(hook: fn(&str)) {
        AT_LANDMARK.set(hook);
    }
}

#[derive(Debug, Default)]
pub(crate) struct Sleepers {
    lock: Mutex<()>,
    queue: Condvar,
}

impl Sleepers {
    pub(crate) const fn new() -> Self {
        Self { lock: Mutex::new(()), queue: Condvar::new() }
    }

    pub(crate) fn wait(&self, word: &AtomicU32, expected: u32) {
        let held = self.lock.lock().unwrap();
        if word.load(Relaxed) == expected {
            drop(self.queue.wait(held));
        }
    }

    /// Whoever sleeps so can wake at any time, which is what a yield models.
    pub(crate) fn wait_at_most(&self, _: &AtomicU32, _expected: u32, _: std::time::Duration) {
        yield_now();
    }

    pub(crate) fn wake(&self, _word: &AtomicU32, all: bool) {
        let _held = self.lock.lock().unwrap();
        if all { self.queue.notify_all() } else { self.queue.notify_one() }
    }
}
