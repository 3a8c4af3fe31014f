//! The condition variable: a queue, and a flag that spares an idle one its lock.
//!
//! **No lost notification.** A waiter sets the flag and joins the queue before it unlocks the mutex.
//! So whoever has held the mutex since then sees the flag, and finds the waiter.

use super::queue::{Choice, Parked, Queue};
use super::raw_mutex::{MutexToken, RawMutex};
use crate::sync::backend::zero_u32;
use crate::sync::{AtomicU32, Deadline, Relaxed};
use lock_api::RawMutex as _;
use std::time::{Duration, Instant};

/// What a [`Condvar`](super::Condvar) is made of, for use with [`lock_api`].
#[derive(Debug)]
pub struct RawCondvar {
    /// One if the queue may hold somebody. It changes only under the queue's lock.
    has_waiters: AtomicU32,
}

impl RawCondvar {
    fn queue(&self) -> Queue {
        Queue::lock(std::ptr::from_ref(self).addr())
    }

    /// Returns whether the deadline came first.
    ///
    /// # Safety
    /// The caller holds `mutex`.
    unsafe fn sleep(&self, mutex: &RawMutex, deadline: Option<&Deadline>) -> bool {
        let queue = self.queue();
        self.has_waiters.store(1, Relaxed);
        // SAFETY: the caller's promise, and the mutex is locked again below.
        let unlock = || unsafe { mutex.unlock(MutexToken::default()) };
        let has_timed_out = matches!(queue.park(0, None, deadline, unlock), Parked::TimedOut(_));
        mutex.lock();
        has_timed_out
    }

    #[inline]
    fn notify(&self, most: usize) -> usize {
        if self.has_waiters.load(Relaxed) == 0 { 0 } else { self.wake(most) }
    }

    #[cold]
    fn wake(&self, most: usize) -> usize {
        let (mut queue, mut woken) = (self.queue(), 0);
        let has_left = queue.remove(|_| {
            if woken == most {
                return Choice::Stop;
            }
            woken += 1;
            Choice::Wake
        });
        self.has_waiters.store(has_left.into(), Relaxed);
        woken
    }
}

// SAFETY: each wait returns with the mutex held.
unsafe impl lock_api::RawCondvar for RawCondvar {
    const INIT: Self = Self { has_waiters: zero_u32() };

    type RawMutex = RawMutex;

    unsafe fn wait(&self, mutex: &RawMutex, _: &mut MutexToken) {
        // SAFETY: the caller holds the mutex.
        unsafe { self.sleep(mutex, None) };
    }

    #[inline]
    fn notify_one(&self) -> bool {
        self.notify(1) == 1
    }

    #[inline]
    fn notify_all(&self) -> usize {
        self.notify(usize::MAX)
    }
}

// SAFETY: as above.
unsafe impl lock_api::RawCondvarTimed for RawCondvar {
    fn checked_duration_to_instant(limit: &Duration) -> Option<Instant> {
        Instant::now().checked_add(*limit)
    }

    unsafe fn wait_until(&self, mutex: &RawMutex, token: &mut MutexToken, end: &Instant) -> bool {
        // SAFETY: the caller holds the mutex.
        unsafe { self.wait_for(mutex, token, &end.saturating_duration_since(Instant::now())) }
    }

    unsafe fn wait_for(&self, mutex: &RawMutex, _: &mut MutexToken, limit: &Duration) -> bool {
        // SAFETY: the caller holds the mutex.
        unsafe { self.sleep(mutex, Some(&Deadline::after(*limit))) }
    }
}
