//! A first-come-first-served line of threads, and four flags for the holder, in one word.

use crate::sync::{Futex, Relaxed};
use std::time::Duration;

/// The head of the line must have the lock next.
pub(super) const CLAIMED: u32 = 1;
/// Somebody sleeps until the next unlock.
pub(super) const DOZING: u32 = 1 << 1;
/// The lock is taken again as soon as it is free, so threads have it in spells.
pub(super) const IN_SPELLS: u32 = 1 << 2;
/// Somebody who polls has missed a gap between two turns, and asks for unlocks by exchange.
pub(super) const MISSED: u32 = 1 << 3;
/// With any of these, the holder must look at the line when it unlocks.
pub(super) const BARS_PASSES: u32 = CLAIMED | DOZING | IN_SPELLS;
const WAITER: u32 = 1 << 4;
const TICKET: u32 = 1 << 18;
pub(super) const WAITERS: u32 = TICKET - WAITER;

/// From the top: the head's ticket, the length of the line, and the flags. Only `DOZING` and
/// `MISSED` stand without a line, so the word is nought when nobody needs anything of the holder.
///
/// It orders no data. Whoever ends a sleep on it changes it first, so no wake-up is lost.
#[derive(Debug)]
pub(super) struct Line(Futex);

impl Line {
    pub(super) const fn new() -> Self {
        Self(Futex::zero())
    }

    #[inline]
    pub(super) fn word(&self) -> u32 {
        self.0.load(Relaxed)
    }

    /// `CLAIMED` and `IN_SPELLS` are only for the head to raise.
    pub(super) fn raise(&self, flag: u32) {
        self.0.fetch_or(flag, Relaxed);
    }

    pub(super) fn lower(&self, flag: u32) {
        self.0.fetch_and(!flag, Relaxed);
    }

    /// Joins with `flags` raised, and sleeps until it is the head. `false` if the line is full.
    pub(super) fn reach_head(&self, flags: u32) -> bool {
        let join = |word: u32| (word & WAITERS != WAITERS).then(|| (word + WAITER) | flags);
        let Ok(before) = self.0.try_update(Relaxed, Relaxed, join) else { return false };
        let ticket = before.wrapping_add((before & WAITERS) / WAITER * TICKET) / TICKET;
        loop {
            match self.word() {
                word if word / TICKET == ticket => return true,
                word => self.0.sleep_under(ticket, word),
            }
        }
    }

    /// For the head, once it holds the lock. It withdraws any claim, and wakes the next head.
    pub(super) fn leave(&self) {
        let after = |word: u32| match word & WAITERS {
            WAITER => word & DOZING,
            _ => (word & !CLAIMED).wrapping_add(TICKET - WAITER),
        };
        let (Ok(before) | Err(before)) = self.0.try_update(Relaxed, Relaxed, |it| Some(after(it)));
        if before & WAITERS != WAITER {
            self.0.wake_key(after(before) / TICKET);
        }
    }

    /// For the head: sleeps until a claim is made for it, for no longer than `limit`.
    pub(super) fn rest(&self, limit: Duration) {
        let word = self.word();
        if word & CLAIMED == 0 {
            self.0.nap(word, limit);
        }
    }

    /// For the holder, who has seen the line: claims for the head, and returns its key.
    pub(super) fn claim_for_head(&self) -> u32 {
        self.0.fetch_or(CLAIMED, Relaxed) / TICKET
    }

    pub(super) fn end_rest(&self, key: u32) {
        self.0.wake_key(key);
    }
}

#[cfg(all(test, not(any(forkbench_loom, forkbench_shuttle))))]
mod tests {
    use super::*;

    #[test]
    fn a_full_line_refuses_and_the_last_to_leave_clears_all_but_the_dozers() {
        let line = Line(Futex::new(WAITERS));
        assert!(!line.reach_head(IN_SPELLS) && line.word() == WAITERS);
        let line = Line(Futex::new(!(TICKET - 1)));
        assert!(line.reach_head(IN_SPELLS));
        line.raise(DOZING);
        assert_eq!(line.claim_for_head(), u32::MAX / TICKET);
        line.0.fetch_add(WAITER, Relaxed);
        line.leave();
        assert_eq!(line.word(), WAITER | IN_SPELLS | DOZING);
        line.leave();
        assert_eq!(line.word(), DOZING);
    }

    #[test]
    fn a_head_rests_unless_a_claim_stands() {
        let (line, started) = (Line::new(), std::time::Instant::now());
        line.rest(Duration::from_millis(5));
        assert!(started.elapsed() >= Duration::from_millis(5));
        line.raise(CLAIMED);
        assert!(crate::sync::spy::calls(|| line.rest(Duration::from_millis(5))).is_empty());
    }
}
