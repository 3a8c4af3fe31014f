//! One thread of a workload, and how the end of a phase reaches it while it is blocked.

use crossbeam::utils::CachePadded;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The trial ended while a thread waited for another. Pass it on with `?`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Stopped;

/// One thread of a workload.
pub struct Thread<L> {
    /// What it keeps to itself.
    pub local: L,
    index: usize,
    count: usize,
    dice: fastrand::Rng,
    pub(crate) operations: u64,
    pub(crate) idle: Duration,
    pub(crate) control: Arc<CachePadded<Control>>,
}

impl<L> Thread<L> {
    pub(crate) fn new(local: L, index: usize, count: usize, dice: fastrand::Rng) -> Self {
        Self {
            local,
            index,
            count,
            dice,
            operations: 0,
            idle: Duration::ZERO,
            control: Arc::default(),
        }
    }

    /// Its number, from 0.
    pub fn index(&self) -> usize {
        self.index
    }

    /// How many threads there are.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The operations that it has finished since the set-up, timed or not.
    pub fn operations(&self) -> u64 {
        self.operations
    }

    /// A random number below `bound`. The rivals of a round get the same series.
    ///
    /// # Panics
    /// If `bound` is nought.
    #[inline]
    pub fn random(&mut self, bound: u64) -> u64 {
        self.dice.u64(..bound)
    }

    /// Has the thread sleep after this operation. That is no part of any operation's time.
    pub fn idle(&mut self, length: Duration) {
        self.idle += length;
    }

    /// For a loop that polls until another thread has done something.
    ///
    /// # Errors
    /// [`Stopped`] once the trial has ended, after which that may never happen.
    #[inline]
    pub fn go_on(&self) -> Result<(), Stopped> {
        if self.control.is_over.load(Relaxed) { Err(Stopped) } else { Ok(()) }
    }
}

type Waker = &'static (dyn Fn() + Sync);

/// Only its own thread touches it until the phase is over.
#[derive(Default)]
pub(crate) struct Control {
    is_over: AtomicBool,
    /// What would wake the thread, while it sleeps.
    waker: Mutex<Option<Waker>>,
}

impl Control {
    fn waker(&self) -> MutexGuard<'_, Option<Waker>> {
        self.waker.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `sleep`, during which [`stop`](Self::stop) calls `wake`.
    #[inline]
    pub(super) fn sleep<R>(&self, wake: &(dyn Fn() + Sync), sleep: impl FnOnce() -> R) -> R {
        struct Asleep<'a>(&'a Control);

        impl Drop for Asleep<'_> {
            fn drop(&mut self) {
                *self.0.waker() = None;
            }
        }

        let _asleep = Asleep(self);
        // SAFETY: it is used only under the mutex, and `Asleep` takes it back before it ends.
        *self.waker() = Some(unsafe { std::mem::transmute::<&(dyn Fn() + Sync), Waker>(wake) });
        sleep()
    }

    /// A thread that is just falling asleep misses this, so it is repeated until the thread is done.
    pub(crate) fn stop(&self) {
        self.is_over.store(true, Relaxed);
        self.waker().iter().for_each(|wake| wake());
    }
}
