//! What a thread does when the mutex is held. No choice here can break exclusion.
//!
//! | The holder | The waiter |
//! |---|---|
//! | will soon be done | polls, and barges in |
//! | is slow | dozes until the next unlock, a few times, and then joins the line |
//! | is off the CPU, or takes long turns | joins the line, and claims at once |
//! | takes the lock again at once, or has the waiter's CPU | joins the line, and then has a spell of its own |

use super::habits::{self, is_in_a_hurry};
use super::line::{CLAIMED, IN_SPELLS};
use super::passing;
use super::raw_mutex::{Look, RawMutex};
use crate::sync::backend::{MODELLED, spin};
use crate::sync::{AtomicU64, Naps, Relaxed, Stopwatch};
use std::time::Duration;

/// How long the head of the line lets others barge: enough that a handover costs a few per cent.
const PATIENCE: Duration = Duration::from_micros(400);
/// When a resting head looks whether the lock is still in demand, and the holder has had its share.
const LOOKS: [Duration; 4] =
    [Duration::from_micros(50), SHORTEST_SPELL, Duration::from_micros(300), PATIENCE];
const SHORTEST_SPELL: Duration = Duration::from_micros(200);
/// Turns that come this often are slowed down by sharing the lock between cores.
const QUICK_TURN: Duration = Duration::from_nanos(60);
/// Turns that come this rarely dwarf a handover, so barging gains nothing.
const LONG_TURN: Duration = Duration::from_micros(50);
/// How long the pace of turns is watched before it is believed.
const WATCH: Duration = Duration::from_micros(2);
/// So many turns between two polls are worth watching.
pub(super) const STREAK: u32 = 3;
/// So many unlocks that left no gap to barge into show that the lock is never idle.
pub(super) const MISSES: u32 = 4;
/// Polls in one bout of barging: about as long as a sleep and a wake-up.
const POLLS: u32 = if MODELLED { 1 } else { 32 };
/// One whose doze lasts this long joins the line.
const DOZE: Duration = Duration::from_micros(300);
const DOZES: u32 = if MODELLED { 1 } else { 6 };

#[derive(Clone, Copy, Debug, PartialEq)]
enum Barged {
    In,
    Outpaced,
    Blocked,
    /// A long turn outlasted a doze, or another began before this thread could wake.
    Hogged,
}

struct Waiter<'a> {
    mutex: &'a RawMutex,
    /// Its top half counts uses of the lock that are not turns: a readers-writers lock's reads.
    reads: Option<&'a AtomicU64>,
    is_head: bool,
    /// In its last spell. It lets the holder have no more, which evens out cores that differ in speed.
    turns_had: Option<u32>,
}

#[derive(Clone, Copy)]
struct Pace(Look, u32);

impl Pace {
    fn since(self, earlier: Self) -> u32 {
        self.0.turns_since(earlier.0).saturating_add(self.1.wrapping_sub(earlier.1))
    }
}

/// Returns holding `mutex`.
#[cold]
pub(super) fn take(mutex: &RawMutex, reads: Option<&AtomicU64>) {
    habits::share_cpu();
    let mut waiter = Waiter { mutex, reads, is_head: false, turns_had: None };
    loop {
        let barged = waiter.try_without_line();
        let flags = match barged {
            Barged::In => return,
            Barged::Outpaced => IN_SPELLS,
            Barged::Blocked | Barged::Hogged => 0,
        };
        let joined = (waiter.pace(), Stopwatch::start());
        waiter.turns_had = habits::turns_had(joined.0.0);
        if mutex.line.reach_head(flags) {
            waiter.is_head = true;
            waiter.lead(barged == Barged::Hogged || waiter.did_turns_outlast(LONG_TURN, &joined));
            habits::expect_slow_turns(waiter.did_turns_outlast(DOZE, &joined));
            mutex.line.leave();
            habits::begin_spell(mutex.look(Relaxed));
            return;
        }
    }
}

impl Waiter<'_> {
    fn pace(&self) -> Pace {
        Pace(self.mutex.look(Relaxed), self.reads.map_or(0, |it| (it.load(Relaxed) >> 32) as u32))
    }

    fn doze(&self, limit: Duration) {
        self.mutex.doze(self.is_head, limit);
    }

    fn did_turns_outlast(&self, length: Duration, since: &(Pace, Stopwatch)) -> bool {
        since.1.elapsed() > length * self.pace().since(since.0).max(1)
    }

    fn is_in_spells(&self) -> bool {
        self.mutex.line.word() & IN_SPELLS != 0
    }

    fn try_without_line(&self) -> Barged {
        if self.is_in_spells() && is_in_a_hurry() {
            return Barged::Outpaced;
        }
        let mut dozed: Option<(Pace, Stopwatch)> = None;
        for _ in 0..DOZES {
            match self.barge() {
                Barged::Blocked if self.is_in_spells() => return Barged::Outpaced,
                Barged::Blocked if habits::expects_slow_turns() => return Barged::Hogged,
                Barged::Blocked => {
                    if let Some(lesson) = dozed.as_ref().and_then(|it| self.lesson_of(it)) {
                        return lesson;
                    }
                    dozed = Some((self.pace(), Stopwatch::start()));
                    self.doze(DOZE);
                }
                other => return other,
            }
        }
        self.barge()
    }

    /// Why another doze would be in vain, if the one that `began` so shows it.
    fn lesson_of(&self, began: &(Pace, Stopwatch)) -> Option<Barged> {
        match self.pace().since(began.0) {
            1 if self.did_turns_outlast(LONG_TURN, began) => Some(Barged::Hogged),
            _ if began.1.elapsed() < DOZE => None,
            0 => Some(Barged::Hogged),
            // This thread was woken, and had no CPU.
            _ => Some(Barged::Outpaced),
        }
    }

    /// Polls for a few microseconds.
    fn barge(&self) -> Barged {
        let (mut seen, mut is_judged, mut missed) = (self.pace(), false, 0);
        for poll in 0..POLLS {
            spin(1 << (poll / 6).min(3));
            let now = self.pace();
            if !is_judged && now.since(seen) >= STREAK {
                is_judged = true;
                if (self.is_head || is_in_a_hurry())
                    && self.watch() >= WATCH.div_duration_f32(QUICK_TURN) as u32
                {
                    return Barged::Outpaced;
                }
            }
            if self.mutex.takes_after(now.0, self.is_head) {
                return Barged::In;
            }
            missed += u32::from(now.0.turns_since(seen.0) > 0);
            if missed == MISSES {
                return Barged::Outpaced;
            }
            seen = now;
        }
        Barged::Blocked
    }

    /// The turns that others take while this thread keeps off the cache line.
    fn watch(&self) -> u32 {
        let (before, watched) = (self.pace(), Stopwatch::start());
        while watched.elapsed() < WATCH {
            spin(4);
        }
        self.pace().since(before)
    }

    fn stays_held(&self) -> bool {
        (0..POLLS / 2).all(|_| {
            spin(4);
            self.mutex.look(Relaxed).is_held()
        })
    }

    /// Takes the lock as the head of the line.
    fn lead(&self, are_turns_long: bool) {
        let waited = Stopwatch::start();
        let is_patient = || {
            !are_turns_long && self.mutex.line.word() & CLAIMED == 0 && waited.elapsed() < PATIENCE
        };
        while is_patient() {
            if self.is_in_spells() {
                self.rest(&waited);
                continue;
            }
            // That takes no heed of readers.
            if self.reads.is_none() && passing::try_take(self.mutex).is_some() {
                return;
            }
            match self.barge() {
                Barged::In => return,
                Barged::Outpaced => self.mutex.line.raise(IN_SPELLS),
                Barged::Blocked | Barged::Hogged => {
                    self.doze(PATIENCE.saturating_sub(waited.elapsed()))
                }
            }
        }
        self.claim();
    }

    /// Sleeps through the holder's spell, or ends the spells if the lock is no longer in demand.
    fn rest(&self, waited: &Stopwatch) {
        let (line, opening) = (&self.mutex.line, self.mutex.look(Relaxed));
        if self.watch() == 0 && !self.pace().0.is_held() {
            return line.lower(IN_SPELLS);
        }
        for due in LOOKS {
            let (before, began) = (self.pace(), waited.elapsed());
            while let Some(left) = due.checked_sub(waited.elapsed()) {
                line.rest(left);
                if line.word() & CLAIMED != 0 {
                    return;
                }
            }
            let turns = self.pace().since(before);
            let is_saturated = || turns > 0 && self.stays_held();
            if began < due && 2 * QUICK_TURN * turns < waited.elapsed() - began && !is_saturated() {
                return line.lower(IN_SPELLS);
            }
            let has_had = self.mutex.look(Relaxed).turns_since(opening);
            if due >= SHORTEST_SPELL && self.turns_had.is_some_and(|own| has_had >= own) {
                return line.raise(CLAIMED);
            }
        }
    }

    fn claim(&self) {
        self.mutex.line.raise(CLAIMED);
        let mut naps = Naps::new();
        loop {
            for _ in 0..POLLS {
                if self.mutex.takes_after(self.mutex.look(Relaxed), true) {
                    return;
                }
                spin(4);
            }
            self.doze(naps.next());
        }
    }
}

#[cfg(all(test, not(any(forkbench_loom, forkbench_shuttle))))]
#[path = "contention_tests.rs"]
pub(super) mod tests;
