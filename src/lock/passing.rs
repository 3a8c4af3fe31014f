//! The first thing that a refused thread tries: to take the mutex straight from a holder on
//! another core. No choice here can break exclusion.
//!
//! A lock that passes from core to core is as fast as its cache line travels, so each thread
//! should touch the line once to lock and once to unlock. A plain unlock touches it twice. It also
//! lets the holder run on before others can see the store, which narrows the gap in which they
//! could get in. So a lock that is taken here is unlocked by an exchange for its next turns.

use super::contention::{self, MISSES, STREAK};
use super::habits;
use super::line::{BARS_PASSES, MISSED};
use super::raw_mutex::{Look, MutexToken, RawMutex};
use crate::sync::Relaxed;
use crate::sync::backend::{MODELLED, spin};

/// Polls with one pause between them: about a microsecond.
const POLLS: u32 = if MODELLED { 2 } else { 32 };

/// Returns holding `mutex`.
#[cold]
pub(super) fn take(mutex: &RawMutex) -> MutexToken {
    habits::share_cpu();
    try_take(mutex).unwrap_or_else(|| {
        contention::take(mutex, None);
        mutex.token()
    })
}

/// Gives up if the line forbids it, or if the holder takes turn after turn.
pub(super) fn try_take(mutex: &RawMutex) -> Option<MutexToken> {
    let (mut seen, mut missed): (Option<Look>, u32) = (None, 0);
    for poll in 0..POLLS {
        spin(1);
        let now = mutex.look(Relaxed);
        let turns = seen.replace(now).map_or(0, |seen| now.turns_since(seen));
        if mutex.line.word() & BARS_PASSES != 0 || turns >= STREAK {
            break;
        }
        // In a table of locks, a meeting that is over at once is chance, and will not recur.
        if let Some(token) = mutex.try_pass(now, poll > 0) {
            return Some(token);
        }
        missed += u32::from(turns > 0);
        if missed == MISSES {
            break;
        }
        if turns > 0 && !now.is_passing() {
            mutex.line.raise(MISSED);
        }
    }
    None
}

#[cfg(all(test, not(any(forkbench_loom, forkbench_shuttle))))]
mod tests {
    use super::super::contention::tests::{held, retaking};
    use super::super::line::{CLAIMED, DOZING, IN_SPELLS};
    use super::*;
    use crate::sync::Acquire;
    use crate::sync::spy::{calls, meanwhile, spins};
    use lock_api::RawMutex as _;
    use std::cell::Cell;
    use std::rc::Rc;
    use std::time::Duration;

    fn passed() -> (RawMutex, MutexToken) {
        let mutex = RawMutex::INIT;
        let token = mutex.try_pass(mutex.look(Relaxed), true).unwrap();
        (mutex, token)
    }

    /// Unlocks and locks again until no pass is left, and counts the turns.
    fn use_up_passes(mutex: &RawMutex) -> u32 {
        let before = mutex.look(Relaxed);
        for _ in (0..100).take_while(|_| mutex.look(Relaxed).is_passing()) {
            mutex.release();
            assert!(mutex.try_take(Acquire));
        }
        mutex.look(Relaxed).turns_since(before)
    }

    #[test]
    fn it_gives_up_on_a_stuck_holder_a_streak_four_missed_gaps_or_a_line() {
        let polls = |turns: usize, flags: u32| {
            let mutex = held();
            mutex.line.raise(flags);
            let refused = || assert!(try_take(&mutex).is_none());
            spins(|| meanwhile(retaking(&mutex, turns), refused))
        };
        let cases = [
            (0, 0),
            (0, MISSED),
            (3, 0),
            (2, 0),
            (1, 0),
            (0, DOZING),
            (0, CLAIMED),
            (0, IN_SPELLS),
        ];
        let expected = [32, 32, 2, 5, 5, 1, 1, 1].map(|count| vec![1; count]);
        assert_eq!(cases.map(|(turns, flags)| polls(turns, flags)), expected);
    }

    #[test]
    fn passes_are_granted_after_a_second_poll_and_renewed_at_the_first() {
        let passes_after = |mutex: Rc<RawMutex>, polls: u32| {
            let (holder, made) = (Rc::clone(&mutex), Cell::new(1));
            let leaves = move || {
                if made.replace(made.get() + 1) == polls {
                    holder.release()
                }
            };
            meanwhile(leaves, || assert!(try_take(&mutex).is_some()));
            use_up_passes(&mutex)
        };
        assert_eq!(
            [passes_after(held(), 1), passes_after(held(), 2), passes_after(passed().0.into(), 1)],
            [0, 63, 63]
        );
    }

    #[test]
    fn a_claim_is_seen_after_the_last_pass() {
        let (mutex, _) = passed();
        assert!(mutex.line.reach_head(CLAIMED));
        assert_eq!(use_up_passes(&mutex), 63);
        mutex.release();
        assert!(!mutex.look(Relaxed).is_passing());
        assert!(!mutex.try_take(Acquire) && mutex.takes_after(mutex.look(Relaxed), true));
    }

    #[test]
    fn a_missed_gap_gets_passes_unless_somebody_sleeps() {
        let mutex = held();
        assert!(try_take(&mutex).is_none() && mutex.line.word() == 0);
        meanwhile(retaking(&mutex, 1), || assert!(try_take(&mutex).is_none()));
        assert_eq!((mutex.line.word(), use_up_passes(&mutex)), (0, 61));
        mutex.line.raise(MISSED | DOZING);
        mutex.release();
        assert!(!mutex.look(Relaxed).is_passing() && mutex.line.word() == 0);
    }

    #[test]
    fn a_sleeper_fails_the_holders_exchange_and_so_is_woken() {
        let (mutex, token) = passed();
        let started = std::time::Instant::now();
        mutex.doze(false, Duration::from_millis(5));
        assert!(started.elapsed() >= Duration::from_millis(5));
        // SAFETY: the token is this mutex's.
        assert_eq!(calls(|| unsafe { mutex.unlock(token) }), ["wake"]);
        assert!(!mutex.is_locked() && !mutex.look(Relaxed).is_passing());
    }

    #[test]
    fn a_pass_is_refused_if_the_lock_is_held_or_has_changed() {
        let mutex = held();
        assert!(mutex.try_pass(mutex.look(Relaxed), true).is_none());
        mutex.release();
        let stale = mutex.look(Relaxed);
        assert!(mutex.try_take(Acquire) && mutex.try_pass(stale, true).is_none());
    }

    #[test]
    fn a_thread_that_passes_often_offers_its_cpu() {
        let mutex = RawMutex::INIT;
        let pass = || (0..16).for_each(|_| _ = (take(&mutex), mutex.release()));
        pass();
        std::thread::sleep(Duration::from_millis(1));
        assert_eq!(calls(pass), ["yield"]);
    }
}
