//! What a waiter does before it parks. This is all of the locks' tuning, and no guarantee rests on it.
//!
//! It polls at doubling intervals, since each look costs the holder a cache miss. A lock that changes
//! hands several times between two looks is *hot*: its holder is back sooner than a cache line can
//! cross to another core. A crossing would slow it by more than the waiter gains, so that stands back.
//!
//! Times are counted in spin-loop hints, of 10 to 40 ns on x86-64.

use crate::sync::backend::{self, MODELLED};
use crate::sync::{AtomicU32, Relaxed, yield_now};

/// A waiter spins for about as long as it takes to park and be woken.
const SPINS: u32 = if MODELLED { 0 } else { 400 };
/// Then it offers its CPU, which a preempted holder may need.
const YIELDS: u32 = if MODELLED { 0 } else { 4 };
/// A lock must be found hot twice, the second time over this pause, to earn the long one.
const TRIAL_PAUSE: u32 = 12;
const LONG_PAUSE: u32 = 128;
/// A hot lock has two turns between looks, and one more for so many hints of the pause.
const HOT_TURN: u32 = 6;

/// The longest pause between looks at a lock that is not hot.
#[derive(Clone, Copy)]
pub(super) enum Polling {
    /// For readers, and a writer who waits for them: each holds the other kind up until it notices.
    Close = 4,
    /// For a thread that would take the lock, and its data, away from one who will soon want it back.
    Barging = 32,
}

/// Repeats `attempt` for a bounded time, and returns whether it succeeded. `turns` counts unlocks.
pub(super) fn spin(turns: &AtomicU32, polling: Polling, attempt: impl Fn() -> bool) -> bool {
    if attempt() {
        return true;
    }
    let (mut pause, mut left, mut seen) = (1, SPINS, turns.load(Relaxed));
    while left > 0 {
        backend::spin(pause);
        left = left.saturating_sub(pause);
        let before = std::mem::replace(&mut seen, turns.load(Relaxed));
        let is_hot = seen.wrapping_sub(before) >= 2 + pause / HOT_TURN;
        if (!is_hot || pause == LONG_PAUSE) && attempt() {
            return true;
        }
        pause = match is_hot {
            false => (polling as u32).min(2 * pause),
            true if pause < TRIAL_PAUSE => TRIAL_PAUSE,
            true => LONG_PAUSE,
        };
    }
    (0..YIELDS).any(|_| {
        yield_now();
        attempt()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sync::spy;
    use std::{cell::Cell, rc::Rc};

    /// The pauses and the attempts of a waiter that never gets a lock with so many turns in each pause.
    fn refused(turns_in: fn(usize) -> u32) -> (Vec<u32>, usize) {
        let (turns, attempts, looks) =
            (Rc::new(AtomicU32::new(u32::MAX)), Cell::new(0), Cell::new(0));
        let holders = Rc::clone(&turns);
        let other =
            move || _ = holders.fetch_add(turns_in(looks.replace(looks.get() + 1)), Relaxed);
        let attempt = || attempts.replace(attempts.get() + 1) == usize::MAX;
        let pauses = spy::spins(|| {
            spy::meanwhile(other, || assert!(!spin(&turns, Polling::Close, attempt)))
        });
        (pauses, attempts.get())
    }

    #[test]
    fn a_slow_lock_is_polled_closely_for_a_bounded_time() {
        let (pauses, attempts) = refused(|_| 1);
        assert_eq!((&pauses[..4], pauses.len(), attempts), (&[1, 2, 4, 4][..], 102, 107));
        assert_eq!(spy::calls(|| drop(refused(|_| 0))), ["yield"; 4]);
    }

    #[test]
    fn a_barging_thread_looks_ever_more_rarely() {
        let pauses = spy::spins(|| assert!(!spin(&AtomicU32::new(0), Polling::Barging, || false)));
        assert_eq!(pauses, [&[1, 2, 4, 8, 16][..], &[32; 12]].concat());
    }

    #[test]
    fn only_a_lock_that_stays_hot_is_left_alone() {
        assert_eq!(refused(|_| 23), (vec![1, 12, 128, 128, 128, 128], 9));
        assert_eq!(refused(|look| [2, 3, 0][look.min(2)]).0[..3], [1, 12, 4]);
        assert_eq!(refused(|look| [2, 4, 22, 0][look.min(3)]).0[..4], [1, 12, 128, 4]);
    }

    #[test]
    fn a_free_lock_is_taken_with_no_pause() {
        assert_eq!(spy::spins(|| assert!(spin(&AtomicU32::new(0), Polling::Close, || true))), []);
    }
}
