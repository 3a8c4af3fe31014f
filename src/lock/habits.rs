//! What each thread remembers of its meetings with others, on whichever mutexes they were.
//! It only guides choices, so it is harmless if it is stale or is about another mutex.

use super::line::{CLAIMED, WAITERS};
use super::raw_mutex::Look;
use crate::sync::backend::per_thread;
use crate::sync::{Stopwatch, yield_now};
use std::cell::{Cell, RefCell};
use std::time::Duration;

/// When the holder ends its own spell, for a head that has no CPU to claim with. It is about when
/// one that has a CPU would wake, so that all spells are alike.
const QUANTUM: Duration = Duration::from_micros(480);
/// A thread that meets others twice in this time is in as much of a hurry as they are.
const HURRY: Duration = Duration::from_micros(20);
/// Far below the scheduler's time slice.
const SLICE: Duration = Duration::from_micros(300);
/// The clock is read for that once in so many refusals.
const STRIDE: u32 = 16;

type Since = RefCell<Option<Stopwatch>>;

struct Habits {
    spell: Since,
    /// The mutex when the last spell began.
    opening: Cell<Option<Look>>,
    meeting: Since,
    slice: Since,
    refusals: Cell<u32>,
    /// Whether the turns that it last waited through in a line each outlasted a doze.
    expects_slow_turns: Cell<bool>,
}

per_thread!(HABITS: Habits = Habits { spell: Since::new(None), opening: Cell::new(None), meeting: Since::new(None), slice: Since::new(None), refusals: Cell::new(0), expects_slow_turns: Cell::new(false) });

/// The stopwatch starts at the first call, and again after each `true`.
fn has_lasted(since: &Since, limit: Duration) -> bool {
    let mut since = since.borrow_mut();
    since.get_or_insert_with(Stopwatch::start);
    since.take_if(|it| it.elapsed() >= limit).is_some()
}

/// Notes a meeting. One who takes the lock only now and then should not wait through whole spells.
pub(super) fn is_in_a_hurry() -> bool {
    HABITS
        .with(|it| it.meeting.replace(Some(Stopwatch::start())))
        .is_some_and(|it| it.elapsed() < HURRY)
}

pub(super) fn begin_spell(now: Look) {
    HABITS.with(|it| (it.spell.take(), it.opening.set(Some(now))));
}

pub(super) fn expect_slow_turns(are_slow: bool) {
    HABITS.with(|it| it.expects_slow_turns.set(are_slow));
}

pub(super) fn expects_slow_turns() -> bool {
    HABITS.with(|it| it.expects_slow_turns.get())
}

/// The turns since this thread's last spell began, if it has had one.
pub(super) fn turns_had(now: Look) -> Option<u32> {
    HABITS.with(|it| it.opening.get()).map(|opening| now.turns_since(opening))
}

/// For the holder, who has seen `line`: whether it should hand over to a head that has not claimed.
pub(super) fn ends_spell(line: u32) -> bool {
    let is_claimed = line & CLAIMED != 0;
    let is_over =
        line & WAITERS != 0 && (is_claimed || HABITS.with(|it| has_lasted(&it.spell, QUANTUM)));
    if is_over {
        // In spells, its next refusal then sends it to the back of the line.
        is_in_a_hurry();
    }
    is_over && !is_claimed
}

/// Notes a refusal. A thread that is refused often offers its CPU before the scheduler takes it,
/// which might be while it holds the lock. With a core of its own, that costs it nothing.
pub(super) fn share_cpu() {
    let is_due = |it: &Habits| {
        it.refusals.set((it.refusals.get() + 1) % STRIDE);
        it.refusals.get() == 0 && has_lasted(&it.slice, SLICE)
    };
    if HABITS.with(is_due) {
        yield_now();
    }
}
