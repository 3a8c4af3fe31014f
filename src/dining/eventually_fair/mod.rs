//! Our own algorithm: barge while that is harmless, and give way to whoever has waited too long.
//!
//! `protocol` has the shared state and the proofs. This file only decides *when* to barge, rest
//! or claim, and no such decision can break exclusion.

mod layout;
mod lease;
mod protocol;
mod run;
mod spell;

use crate::sync::backend::{MODELLED, spin};
use crate::sync::{Stopwatch, rest, yield_now};
use crate::{Graph, Options, Seat, Wait};
use layout::Layout;
use lease::Stay;
use protocol::{Attempt, Entry, Flag, Look};
use run::Run;
use spell::Spell;
use std::time::Duration;

/// How long a philosopher lets its neighbours barge: some tens of wake-ups, so that the handover
/// at its end costs a few per cent.
const PATIENCE: Duration = Duration::from_micros(300);
/// How long a philosopher eats past a waiter before it offers its CPU. It is above `PATIENCE`, so
/// a waiter who has a CPU claims first.
const QUANTUM: Duration = Duration::from_micros(600);
/// The same for a tenant whose twin waits. It is longer, since the twin who gets the CPU may not
/// be the one who waits.
const LEASED_QUANTUM: Duration = Duration::from_millis(1);
/// From this length up, a meal dwarfs a handover and barging gains nothing.
const LONG_MEAL: Duration = Duration::from_micros(100);
/// A neighbour who finishes this many meals between two polls eats faster than a cache line
/// moves, so taking turns with it meal by meal would slow both down.
const STREAK: u32 = 3;
/// Polls in one spell of barging: about as long as a sleep and a wake-up.
const POLLS: u32 = if MODELLED { 1 } else { 48 };
/// Polls before that, with one pause between them: about a microsecond.
const QUICK_POLLS: u32 = if MODELLED { 1 } else { 32 };
/// So many meals that left no gap to follow into end those polls.
const MISSES: u32 = 4;
/// From this poll on, a lease whose tenant is not eating meal after meal is recalled.
const POLLS_BEFORE_RECALL: u32 = if MODELLED { 0 } else { 6 };
/// A tenant looks up from its meals once in so many.
const LEASED_STRIDE: u32 = if MODELLED { 1 } else { 2048 };
/// After each so many meals a tenant makes way for any waiter. Counting meals, and not time, feeds
/// all alike on cores that differ in speed.
const TERM: u32 = if MODELLED { 2 } else { 65_536 };

/// The algorithm to take into production, for any graph: a philosopher raises one flag and
/// reads its neighbours'. One who has waited too long claims right of way.
///
/// Deadlock-free and starvation-free. An uncontended meal costs two atomic operations whatever
/// the degree, and a load for each neighbour; philosophers with the same neighbours share one
/// flag and need no load for each other. One who eats quick meals while its neighbours eat none
/// takes a [lease](Options::leases), and then needs no atomic operation.
///
/// ```
/// use forkbench::{Options, Seat, dining::EventuallyFair};
///
/// let seats = EventuallyFair::seats(&"grid:4x4".parse()?, Options::new());
/// std::thread::scope(|scope| {
///     for mut seat in seats {
///         scope.spawn(move || seat.dine(|| println!("no neighbour is eating")));
///     }
/// });
/// # Ok::<(), forkbench::Error>(())
/// ```
#[derive(Debug)]
#[repr(align(128))]
pub struct EventuallyFair {
    flag: Flag,
    wait: Wait,
    spell: Spell,
    run: Run,
    visit: Option<Visit>,
    /// Whether the last meal that was timed was long.
    long_meals: bool,
}

/// How a spell of barging ended.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Barged {
    In,
    /// A neighbour is eating meal after meal.
    Outpaced,
    /// A neighbour is in a long meal, is off the CPU, or has right of way.
    Blocked,
}

/// What is owed after a meal for which the philosopher went through the door.
#[derive(Debug)]
struct Visit {
    entry: Entry,
    meal: Stopwatch,
}

/// The policy for a wait that is known to be long, where polling first would only burn the CPU.
fn for_long(wait: Wait) -> Wait {
    if wait == Wait::Adaptive { Wait::Park } else { wait }
}

impl EventuallyFair {
    /// One seat for each philosopher of `graph`.
    pub fn seats(graph: &Graph, options: Options) -> Vec<Self> {
        let wait = options.wait;
        let layout = Layout::of(graph);
        let flags = Flag::for_each_philosopher(&layout, for_long(wait)).into_iter();
        flags
            .map(|flag| Self {
                flag,
                wait,
                spell: Spell::new(),
                visit: None,
                run: Run::new(!options.refuses_leases),
                long_meals: true,
            })
            .collect()
    }

    /// Offers the CPU to a waiter who may be queued behind this thread. The flag is down, so being
    /// preempted now holds nobody up.
    #[cold]
    fn step_aside(&mut self) -> Option<Visit> {
        self.spell = Spell::new();
        if !self.long_meals && self.wait != Wait::Spin {
            self.flag.start_waiting();
            yield_now();
            self.flag.stop_waiting();
        }
        self.enter_contended()
    }

    #[cold]
    fn enter_contended(&mut self) -> Option<Visit> {
        if !self.long_meals && self.spins() && self.follows() {
            return None;
        }
        let first = if self.long_meals { Barged::Blocked } else { self.barge() };
        if first == Barged::In {
            return None;
        }
        self.flag.start_waiting();
        self.flag.door().acquire();
        let last = if self.long_meals { first } else { self.barge_patiently(first) };
        let entry = if last == Barged::In {
            Entry::Barged
        } else {
            // One who yields to a stalled neighbour again and again loses its share of the CPU.
            self.flag.claim(if last == Barged::Blocked { for_long(self.wait) } else { self.wait });
            Entry::Claimed
        };
        self.flag.stop_waiting();
        self.spell = Spell::new();
        Some(Visit { entry, meal: Stopwatch::start() })
    }

    fn spins(&self) -> bool {
        matches!(self.wait, Wait::Spin | Wait::Adaptive)
    }

    /// Gets in straight after a neighbour on another core. Each nanosecond between its leaving and
    /// this one's entering is lost to both, so the loop does no more than it must.
    fn follows(&self) -> bool {
        let (mut seen, mut missed): (Option<Look>, u32) = (None, 0);
        for _ in 0..QUICK_POLLS {
            spin(1);
            let now = self.flag.glance();
            let meals = seen.replace(now).map_or(0, |seen| now.meals_since(seen));
            if now.has_claims() || now.has_leases() || meals >= STREAK {
                break;
            }
            if self.flag.barges_after(now) {
                return true;
            }
            missed += u32::from(meals > 0);
            if missed == MISSES {
                break;
            }
        }
        false
    }

    /// Polls for a few microseconds, or once under a policy that does not spin.
    fn barge(&self) -> Barged {
        let polls = if self.spins() { POLLS } else { 1 };
        let (mut seen, mut outpaced) = (self.flag.look(), false);
        for poll in 0..polls {
            spin(1 << (poll / 6).min(3));
            let now = self.flag.look();
            // One streak may only mean that this thread was interrupted.
            let streak = now.meals_since(seen) >= STREAK;
            if streak && outpaced {
                return Barged::Outpaced;
            }
            if !streak && now.has_leases() && !(0..POLLS_BEFORE_RECALL).contains(&poll) {
                self.flag.recall_leases();
            }
            if !streak && self.flag.barges_after(now) {
                return Barged::In;
            }
            (seen, outpaced) = (now, streak);
        }
        Barged::Blocked
    }

    /// Gets in, or tells how things stood when patience ran out.
    fn barge_patiently(&self, mut last: Barged) -> Barged {
        let waited = Stopwatch::start();
        loop {
            match last {
                Barged::In => return last,
                Barged::Outpaced if self.flag.look().has_leases() => {
                    self.flag.await_change(for_long(self.wait), &waited, PATIENCE, false);
                }
                Barged::Outpaced => {
                    rest(self.wait, PATIENCE.saturating_sub(waited.elapsed()));
                    return last;
                }
                Barged::Blocked => self.flag.await_change(self.wait, &waited, PATIENCE, true),
            }
            if self.flag.barges_after(self.flag.look()) {
                return Barged::In;
            }
            if waited.elapsed() >= PATIENCE {
                return last;
            }
            last = self.barge();
        }
    }

    #[cold]
    fn lease_if_earned(&mut self) {
        if self.run.has_earned(|| self.flag.look()) {
            self.spell.shorten_stride();
            self.flag.take_lease();
        }
    }

    #[cold]
    fn end_lease(&mut self) {
        self.run.after_lease(self.flag.tenant().meals());
        self.flag.give_up_lease();
    }

    /// For a tenant that found its lease recalled, or that is due to look for waiters.
    #[cold]
    fn review_lease(&mut self, is_valid: bool) {
        // Twins wait at the door, where only the head would wake, so their spells go by the clock.
        let steps_aside = is_valid
            && match self.flag.has_waiting_twin() {
                true => self.spell.is_over(LEASED_QUANTUM),
                false => {
                    self.flag.tenant().meals().is_multiple_of(TERM)
                        && self.flag.look().has_waiters()
                }
            };
        if is_valid && !steps_aside {
            return;
        }
        self.end_lease();
        self.visit = if steps_aside { self.step_aside() } else { self.enter_contended() };
    }

    /// The stay, if the meal is on a lease that needs no review.
    #[inline(always)]
    fn enter(&mut self) -> Option<Stay> {
        if self.flag.tenant().has_lease() {
            let (stay, is_valid) = self.flag.enter_on_lease();
            if is_valid && !stay.meals().is_multiple_of(LEASED_STRIDE) {
                return Some(stay);
            }
            self.review_lease(is_valid);
            return None;
        }
        match self.flag.try_barge() {
            Attempt::Overtook if self.spell.is_over(QUANTUM) => {
                self.flag.withdraw();
                self.visit = self.step_aside();
            }
            Attempt::Alone | Attempt::Overtook if self.run.is_due() => self.lease_if_earned(),
            Attempt::Alone | Attempt::Overtook => {}
            Attempt::Refused => self.visit = self.enter_contended(),
        }
        None
    }

    #[inline]
    fn end_stay(&mut self, stay: Stay) {
        if !self.flag.leave_on_lease(stay) {
            self.end_lease();
        }
    }

    #[inline]
    fn leave(&mut self) {
        if let Some(stay) = self.flag.tenant().stay() {
            self.end_stay(stay);
        } else if self.visit.is_none() {
            self.flag.leave(Entry::Barged);
        } else {
            self.end_visit();
        }
    }

    #[cold]
    fn end_visit(&mut self) {
        let Some(visit) = self.visit.take() else { return };
        self.long_meals = visit.meal.elapsed() >= LONG_MEAL;
        self.flag.leave(visit.entry);
        self.flag.door().release();
    }
}

impl Seat for EventuallyFair {
    #[inline]
    fn dine<R>(&mut self, meal: impl FnOnce() -> R) -> R {
        let stay = self.enter();
        crate::seat::finally(
            meal,
            #[inline(always)]
            || match stay {
                Some(stay) => self.end_stay(stay),
                None => self.leave(),
            },
        )
    }
}

#[cfg(all(test, not(any(forkbench_loom, forkbench_shuttle))))]
mod tests;
