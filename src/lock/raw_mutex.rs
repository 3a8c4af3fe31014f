//! The mutex's two words, and all that can change who holds it. `passing` and `contention` only
//! decide when.
//!
//! **Exclusion.** The lock is taken by setting `HELD`, or by the head of the line when `HANDED` is
//! set. Only the holder clears `HELD` or sets `HANDED`, and there is one head.
//!
//! **No starvation.** A waiter barges a bounded number of times and then joins the line. The head
//! claims within a bounded time, and a holder that sees the claim hands the lock to it. A head
//! leaves the line only while it holds the lock, so a holder that sees a line has someone to hand to.
//!
//! **Wake-ups.** Unlocking is a load and a plain store, which is half the cost of an exchange. So a
//! holder that is interrupted between the two can miss a sleeper. Sleeps on `state` therefore have
//! a time limit: a miss costs time, and never progress.
//!
//! **Passes.** While the state counts passes, unlocking is one exchange that does not look at the
//! line. Each such unlock uses one up, and none is granted by one who sees a claim, so a
//! claim is soon seen. A sleeper clears them, which fails the holder's exchange.

use super::line::{BARS_PASSES, CLAIMED, DOZING, Line, MISSED};
use super::{habits, passing};
use crate::sync::backend::MODELLED;
use crate::sync::{Acquire, Futex, Relaxed, Release, SeqCst, prefetch};
use lock_api::GuardNoSend;
use std::sync::atomic::Ordering;
use std::time::Duration;

const HELD: u32 = 1;
const HANDED: u32 = 1 << 1;
const PASS: u32 = 1 << 2;
const TURN: u32 = 1 << 8;
const PASSES: u32 = TURN - PASS;
/// The passes that are granted at a time.
const GRANT: u32 = if MODELLED { PASS } else { PASSES };
/// While there is a line, the holder looks at the clock once in so many turns.
const STRIDE: u32 = if MODELLED { 1 } else { 256 };

/// The lock of a [`Mutex`](super::Mutex), for use with [`lock_api`].
///
/// Up to 16,383 threads wait for one in order. Any beyond that wait for a place among them.
#[derive(Debug)]
pub struct RawMutex {
    /// From the top: a wrapping count of turns, the passes left, `HANDED` and `HELD`. While `HELD`
    /// is set, others can only clear the passes.
    state: Futex,
    pub(super) line: Line,
}

/// What one look at a mutex showed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Look(u32);

impl Look {
    #[inline]
    pub(super) fn is_held(self) -> bool {
        self.0 & HELD != 0
    }

    pub(super) fn is_passing(self) -> bool {
        self.0 & PASSES != 0
    }

    pub(super) fn turns_since(self, earlier: Self) -> u32 {
        (self.0 / TURN).wrapping_sub(earlier.0 / TURN) & (u32::MAX / TURN)
    }
}

/// How a thread holds a [`RawMutex`].
// It carries the state. Reading that back just after the atomic operation would double the cost.
pub struct MutexToken(u32, GuardNoSend);

impl std::fmt::Debug for MutexToken {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("MutexToken").field(&self.0).finish()
    }
}

impl RawMutex {
    /// The caller holds the lock.
    #[inline]
    pub(super) fn token(&self) -> MutexToken {
        MutexToken(self.state.load(Relaxed), GuardNoSend::new())
    }

    #[inline]
    pub(super) fn look(&self, order: Ordering) -> Look {
        Look(self.state.load(order))
    }

    /// `order` is `Acquire` or stronger.
    #[inline]
    pub(super) fn try_take(&self, order: Ordering) -> bool {
        self.state.fetch_or(HELD, order) & HELD == 0
    }

    /// Takes the lock if it is free and still as `seen`. It grants passes if the lock has some, or
    /// if the caller `has_waited`.
    pub(super) fn try_pass(&self, seen: Look, has_waited: bool) -> Option<MutexToken> {
        let taken = seen.0 | HELD | if has_waited || seen.is_passing() { GRANT } else { 0 };
        let takes = || self.state.compare_exchange(seen.0, taken, Acquire, Relaxed).is_ok();
        (!seen.is_held() && takes()).then(|| MutexToken(taken, GuardNoSend::new()))
    }

    /// Takes the lock if `seen` shows it free, or shows it handed over and the caller `is_head`.
    pub(super) fn takes_after(&self, seen: Look, is_head: bool) -> bool {
        if is_head && seen.0 & HANDED != 0 {
            self.state.fetch_and(!HANDED, Acquire);
            return true;
        }
        // `RawRwLock` needs this to come before its look at the readers.
        !seen.is_held() && self.try_take(SeqCst)
    }

    /// Sleeps until the next unlock, for no longer than `limit`, unless the caller can have the lock.
    pub(super) fn doze(&self, is_head: bool, limit: Duration) {
        let seen = self.look(Relaxed);
        if seen.is_held() && !(is_head && seen.0 & HANDED != 0) {
            self.line.raise(DOZING);
            if seen.is_passing() {
                // Unseen: it shows `DOZING` to the holder, and loom's naps need no wake-up.
                self.state.fetch_and(!PASSES, Release);
            }
            self.state.nap(seen.0 & !PASSES, limit);
        }
    }

    /// The caller holds the lock.
    #[inline]
    pub(super) fn release(&self) {
        self.release_from(self.state.load(Relaxed));
    }

    #[inline]
    fn release_from(&self, mut state: u32) {
        if state & PASSES != 0 {
            std::hint::cold_path();
            let passed = state.wrapping_add(TURN - PASS - HELD);
            // Unseen: a failure pairs with `doze`, and loom's naps need no wake-up.
            if self.state.compare_exchange(state, passed, Release, Acquire).is_ok() {
                return;
            }
            state &= !PASSES;
        }
        let line = self.line.word();
        if line != 0 {
            std::hint::cold_path();
            if line & (CLAIMED | DOZING | MISSED) != 0 || (state / TURN).is_multiple_of(STRIDE) {
                return self.release_to_waiters(state, line);
            }
        }
        self.state.store(state.wrapping_add(TURN - HELD), Release);
    }

    #[cold]
    fn release_to_waiters(&self, state: u32, line: u32) {
        let is_claimed = line & CLAIMED != 0;
        let resting = habits::ends_spell(line).then(|| self.line.claim_for_head());
        let change = match line {
            _ if is_claimed || resting.is_some() => TURN + HANDED,
            _ if line & (MISSED | BARS_PASSES) == MISSED => TURN + GRANT - HELD,
            _ => TURN - HELD,
        };
        if line & (DOZING | MISSED) != 0 {
            self.line.lower(line & (DOZING | MISSED));
        }
        self.state.store(state.wrapping_add(change), Release);
        if let Some(key) = resting {
            self.line.end_rest(key);
        }
        if line & DOZING != 0 {
            self.state.wake_all();
        }
    }
}

// SAFETY: the module's comment shows that there is one holder. Each way of taking the lock
// acquires the `Release` store that gave it up.
unsafe impl lock_api::RawMutex for RawMutex {
    const INIT: Self = Self { state: Futex::zero(), line: Line::new() };

    type Guard = MutexToken;

    #[inline]
    fn lock(&self) -> MutexToken {
        // Without this, the load would fetch the cache line once to read and again to write.
        prefetch(&self.state);
        let free = self.state.load(Relaxed) & !HELD;
        if self.state.compare_exchange(free, free | HELD, Acquire, Relaxed).is_ok() {
            return MutexToken(free | HELD, GuardNoSend::new());
        }
        passing::take(self)
    }

    #[inline]
    fn try_lock(&self) -> Option<MutexToken> {
        self.try_take(Acquire).then(|| self.token())
    }

    #[inline]
    unsafe fn unlock(&self, token: MutexToken) {
        self.release_from(token.0);
    }

    #[inline]
    fn is_locked(&self) -> bool {
        self.look(Relaxed).is_held()
    }
}
