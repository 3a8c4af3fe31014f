//! The state of a lock, and all that changes it. A mutex is a readers-writers lock that nobody reads.
//!
//! **Exclusion.** A thread has a claim once it has added it to a state in which nothing blocks it, or
//! once the holder has done so in the step that gives up its own. A writer then waits for the readers.
//!
//! **No lost wake-up.** A thread parks only after it has set `PARKED`, under the queue's lock, in a
//! state that blocks it. Whoever ends that claim sees the bit, and wakes every reader and the first
//! of the others. That one answers for the rest: it sets the bit again when it takes the lock or parks,
//! so the next release wakes the next. Until then the bit is clear, and releases wake nobody.
//!
//! **No starvation.** The lock is open to barging, so a woken thread may lose it and park again at
//! the back. Once such a thread is overdue, the release that reaches it hands it the lock.

use super::backoff::{self, Polling};
use super::queue::{Choice, Parked, Queue, Waiter};
use crate::sync::backend::{MODELLED, zero_u32};
use crate::sync::{Acquire, AtomicU32, Deadline, Relaxed, Release, Stopwatch};
use std::time::Duration;

/// The claims.
pub(super) const WRITER: u32 = 1;
pub(super) const UPGRADABLE: u32 = 1 << 1;
pub(super) const READER: u32 = 1 << 5;

const PARKED: u32 = 1 << 2;
const READER_PARKED: u32 = 1 << 3;
const WRITER_DRAINING: u32 = 1 << 4;
pub(super) const READERS: u32 = !(READER - 1);
/// Half of what the count holds, which leaves room for those who are handed the lock.
const TOO_MANY_READERS: u32 = 1 << 31;

/// A waiter is overdue after this long for each thread in the queue. A handoff idles the lock until
/// its taker wakes, so this keeps handoffs about as rare in a crowd as between two.
const TIME_SLICE: Duration = Duration::from_micros(if MODELLED { 100 } else { 500 });

#[derive(Debug)]
pub(super) struct Word {
    /// | Bits | Mean |
    /// |---|---|
    /// | `WRITER` | A writer holds the lock, or will once the readers have left. It blocks all claims. |
    /// | `UPGRADABLE` | An upgradable reader holds it. It blocks all but `READER`. |
    /// | `READERS` | How many plain readers hold it. |
    /// | `PARKED`, `READER_PARKED` | Its queue may hold somebody whom a release must wake, and a reader among them. |
    /// | `WRITER_DRAINING` | The writer is parked until the readers have left, in a queue of its own. |
    ///
    /// The last three are cleared only under the lock of their queue.
    state: AtomicU32,
    /// A wrapping count of writers' turns, which tells a waiter how busy the lock is. It orders nothing.
    turns: AtomicU32,
}

const fn blocks(state: u32, claim: u32) -> bool {
    state & if claim == READER { WRITER } else { WRITER | UPGRADABLE } != 0
}

fn is_overdue(waiter: &Waiter, crowd: u32) -> bool {
    waiter.passed_over.is_some_and(|waited| waited.elapsed() >= TIME_SLICE * crowd)
}

impl Word {
    pub(super) const fn new() -> Self {
        Self { state: zero_u32(), turns: zero_u32() }
    }

    /// The address of its queue. That of a draining writer is one more.
    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    #[inline]
    pub(super) fn has(&self, claims: u32) -> bool {
        self.state.load(Relaxed) & claims != 0
    }

    #[inline]
    pub(super) fn has_waiters(&self) -> bool {
        self.has(PARKED | WRITER_DRAINING)
    }

    /// Takes the lock to write, if nobody holds it or is parked for it.
    #[inline]
    pub(super) fn take_idle(&self) -> bool {
        self.state.compare_exchange(0, WRITER, Acquire, Relaxed).is_ok()
    }

    /// Adds `claim` if nothing blocks it. A writer must then [`drain`](Self::drain).
    #[inline]
    pub(super) fn try_take(&self, claim: u32) -> bool {
        let add = |state: u32| {
            assert!(
                claim != READER || state < TOO_MANY_READERS,
                "a lock cannot have so many readers"
            );
            (!blocks(state, claim)).then(|| state + claim)
        };
        self.state.try_update(Acquire, Relaxed, add).is_ok()
    }

    /// Puts `WRITER` in place of `held`, which is `UPGRADABLE` or nothing, if nobody else holds the lock.
    #[inline]
    pub(super) fn try_take_alone(&self, held: u32) -> bool {
        let is_alone = |state: u32| state & (WRITER | UPGRADABLE | READERS) == held;
        self.state
            .try_update(Acquire, Relaxed, |it| is_alone(it).then(|| it - held + WRITER))
            .is_ok()
    }

    /// Waits to add `claim`. `false` means that the deadline came first.
    #[cold]
    pub(super) fn take(&self, claim: u32, deadline: Option<&Deadline>) -> bool {
        let (flags, polling) = match claim {
            READER => (PARKED | READER_PARKED, Polling::Close),
            _ => (PARKED, Polling::Barging),
        };
        let mut waited: Option<Stopwatch> = None;
        while !backoff::spin(&self.turns, polling, || self.try_take(claim)) {
            let queue = Queue::lock(self.address());
            if self
                .state
                .try_update(Relaxed, Relaxed, |it| blocks(it, claim).then_some(it | flags))
                .is_err()
            {
                continue;
            }
            let was_woken = waited.is_some();
            let waited: &Stopwatch = waited.get_or_insert_with(Stopwatch::start);
            match queue.park(claim, was_woken.then_some(waited), deadline, || ()) {
                Parked::Handed => return true,
                Parked::Woken => {}
                Parked::TimedOut(_) => return false,
            }
        }
        if waited.is_some() && claim != READER {
            self.state.fetch_or(PARKED, Relaxed);
        }
        true
    }

    /// Turns `UPGRADABLE` into `WRITER`. The caller must then [`drain`](Self::drain).
    #[inline]
    pub(super) fn upgrade(&self) {
        self.state.fetch_sub(UPGRADABLE - WRITER, Relaxed);
    }

    /// For a writer: waits for the readers to leave. `false` means that the deadline came first.
    #[cold]
    pub(super) fn drain(&self, deadline: Option<&Deadline>) -> bool {
        while !backoff::spin(&self.turns, Polling::Close, || {
            self.state.load(Acquire) & READERS == 0
        }) {
            let queue = Queue::lock(self.address() + 1);
            let announce = |state: u32| (state & READERS != 0).then_some(state | WRITER_DRAINING);
            if self.state.try_update(Relaxed, Relaxed, announce).is_ok()
                && let Parked::TimedOut(_queue) = queue.park(WRITER, None, deadline, || ())
            {
                self.state.fetch_and(!WRITER_DRAINING, Relaxed);
                return false;
            }
        }
        true
    }

    #[inline]
    pub(super) fn release_reader(&self) {
        if self.state.fetch_sub(READER, Release) & (READERS | WRITER_DRAINING)
            == READER | WRITER_DRAINING
        {
            self.wake_writer();
        }
    }

    #[cold]
    fn wake_writer(&self) {
        let (mut queue, mut is_there) = (Queue::lock(self.address() + 1), false);
        let was_draining = self.state.fetch_and(!WRITER_DRAINING, Relaxed) & WRITER_DRAINING != 0;
        queue.remove(|_| {
            is_there = true;
            Choice::Wake
        });
        drop(queue);
        // This is the child of a fork, which the writer did not live to see.
        if was_draining && !is_there {
            self.release(WRITER, 0, false);
        }
    }

    #[inline]
    pub(super) fn release_writer(&self) {
        self.turns.store(self.turns.load(Relaxed).wrapping_add(1), Relaxed);
        if self.state.compare_exchange(WRITER, 0, Release, Relaxed).is_err() {
            self.release(WRITER, 0, false);
        }
    }

    /// Gives up `held`, which is `WRITER` or `UPGRADABLE`, for `kept`, which is a weaker claim or
    /// nothing. If it `is_fair`, all whom it wakes are handed the lock.
    #[cold]
    pub(super) fn release(&self, held: u32, kept: u32, is_fair: bool) {
        let quietly = |state: u32| (state & PARKED == 0).then(|| state - held + kept);
        if self.state.try_update(Release, Relaxed, quietly).is_ok() {
            return;
        }
        let mut queue = Queue::lock(self.address());
        let (crowd, has_readers) = (queue.crowd(), self.has(READER_PARKED));
        let (mut claims, mut has_room, mut has_heir) = (kept, !blocks(kept, WRITER), false);
        let has_left = queue.remove(|waiter| {
            if waiter.claim != READER && !std::mem::take(&mut has_room) {
                return if has_readers { Choice::Skip } else { Choice::Stop };
            }
            if is_fair || is_overdue(waiter, crowd) {
                claims += waiter.claim;
                return Choice::Hand;
            }
            has_heir |= waiter.claim != READER;
            Choice::Wake
        });
        let cleared = if has_left && !has_heir { READER_PARKED } else { READER_PARKED | PARKED };
        let _always =
            self.state.try_update(Release, Relaxed, |it| Some((it & !cleared) - held + claims));
    }
}
