//! The choices of a waiter and of a holder, with one thread playing both.

use super::super::line::DOZING;
use super::*;
use crate::sync::Acquire;
use crate::sync::spy::{calls, meanwhile, spins};
use std::rc::Rc;

pub(in crate::lock) fn held() -> Rc<RawMutex> {
    let mutex = Rc::new(<RawMutex as lock_api::RawMutex>::INIT);
    assert!(mutex.try_take(Acquire));
    mutex
}

fn waiter(mutex: &RawMutex, is_head: bool) -> Waiter<'_> {
    Waiter { mutex, reads: None, is_head, turns_had: None }
}

/// A holder that has so many turns during each of the waiter's spins and naps, and ends holding.
pub(in crate::lock) fn retaking(mutex: &Rc<RawMutex>, turns: usize) -> impl Fn() + 'static {
    let mutex = Rc::clone(mutex);
    move || (0..turns).for_each(|_| _ = (mutex.release(), mutex.try_take(Acquire)))
}

#[test]
fn behind_a_stuck_holder_it_polls_ever_more_rarely_and_dozes_once() {
    let mutex = held();
    let polls = spins(|| assert_eq!(waiter(&mutex, false).barge(), Barged::Blocked));
    assert_eq!(polls, [&[1; 6][..], &[2; 6], &[4; 6], &[8; 14]].concat());
    assert_eq!(
        calls(|| assert_eq!(waiter(&mutex, false).try_without_line(), Barged::Hogged)),
        ["nap"]
    );
    assert_eq!((mutex.line.word(), calls(|| mutex.release())), (DOZING, vec!["wake"]));
    assert_eq!(calls(|| assert_eq!(waiter(&mutex, false).try_without_line(), Barged::In)), [""; 0]);
    assert_eq!((mutex.line.word(), calls(|| mutex.release())), (0, vec![]));
}

#[test]
fn it_is_outpaced_by_a_streak_if_it_is_in_a_hurry_and_by_four_missed_gaps_in_any_case() {
    let polls_until_outpaced = |turns: usize, is_head: bool| {
        let mutex = held();
        let barge = || assert_eq!(waiter(&mutex, is_head).barge(), Barged::Outpaced);
        std::thread::sleep(Duration::from_micros(100));
        spins(|| meanwhile(retaking(&mutex, turns), barge)).iter().filter(|&&it| it == 1).count()
    };
    assert_eq!([polls_until_outpaced(1, true), polls_until_outpaced(100, false)], [4, 4]);
    // Under an emulator, reading the clock can outlast the watch.
    let can_watch = (0..20).any(|_| Stopwatch::start().elapsed() < WATCH / 8);
    assert!(!can_watch || (0..20).any(|_| polls_until_outpaced(100, true) == 1));
}

#[test]
fn behind_one_long_turn_after_another_it_dozes_only_once() {
    let mutex = held();
    let (holder, retake) = (Rc::clone(&mutex), retaking(&mutex, 1));
    let hog = move || {
        if holder.line.word() & DOZING != 0 {
            std::thread::sleep(2 * LONG_TURN);
            retake();
        }
    };
    let refused = || assert_eq!(waiter(&mutex, false).try_without_line(), Barged::Hogged);
    assert_eq!(calls(|| meanwhile(hog, refused)).iter().filter(|&&it| it == "nap").count(), 1);
}

#[test]
fn in_spells_a_refused_thread_goes_to_the_line_without_dozing() {
    let mutex = held();
    assert!(mutex.line.reach_head(IN_SPELLS));
    assert_eq!(
        calls(|| assert_eq!(waiter(&mutex, false).try_without_line(), Barged::Outpaced)),
        [""; 0]
    );
}

#[test]
fn a_resting_head_ends_the_spells_if_the_lock_is_idle_or_stuck_and_not_if_it_is_in_demand() {
    let stays_in_spells = |mutex: &Rc<RawMutex>, turns: usize| {
        assert!(mutex.line.reach_head(IN_SPELLS));
        let waited = Stopwatch::start();
        let naps =
            calls(|| meanwhile(retaking(mutex, turns), || waiter(mutex, true).rest(&waited)));
        let stays = mutex.line.word() & IN_SPELLS != 0;
        mutex.line.leave();
        (stays, naps.contains(&"nap"))
    };
    assert!((0..20).any(|_| stays_in_spells(&held(), 0) == (false, true)));
    assert!((0..20).any(|_| stays_in_spells(&held(), 1) == (true, true)));
    let idle = held();
    idle.release();
    assert_eq!(stays_in_spells(&idle, 0), (false, false));
}

#[test]
fn a_head_claims_when_its_patience_ends_or_at_once_behind_long_turns() {
    for are_turns_long in [false, true] {
        let (mutex, started) = (held(), Stopwatch::start());
        assert!(mutex.line.reach_head(0));
        let (holder, has_left) = (Rc::clone(&mutex), std::cell::Cell::new(false));
        let leaves_when_claimed = move || {
            if holder.line.word() & CLAIMED != 0 && !has_left.replace(true) {
                holder.release();
                assert!(!holder.try_take(Acquire));
            }
        };
        let polls =
            spins(|| meanwhile(leaves_when_claimed, || waiter(&mutex, true).lead(are_turns_long)));
        assert!(if are_turns_long { polls == [4] } else { started.elapsed() >= PATIENCE });
    }
}

#[test]
fn a_holder_hands_over_by_itself_once_its_spell_has_lasted_and_wakes_the_head() {
    let mutex = held();
    assert!(mutex.line.reach_head(IN_SPELLS));
    mutex.release();
    std::thread::sleep(Duration::from_millis(1));
    let mut turns = 0;
    let wakes = calls(|| {
        turns =
            (0..1000).take_while(|_| mutex.try_take(Acquire) && (mutex.release(), true).1).count()
    });
    assert_eq!((turns, wakes), (256, vec!["wake"]));
    assert!(
        !mutex.takes_after(mutex.look(Relaxed), false)
            && mutex.takes_after(mutex.look(Relaxed), true)
    );
    assert!(!mutex.takes_after(mutex.look(Relaxed), true));
}

#[test]
fn a_thread_that_is_refused_often_offers_its_cpu_once_in_a_slice() {
    let refused = |times: usize| calls(|| (0..times).for_each(|_| habits::share_cpu()));
    assert!(refused(16).is_empty());
    std::thread::sleep(Duration::from_millis(1));
    assert_eq!([refused(15), refused(1), refused(16)], [vec![], vec!["yield"], vec![]]);
}

#[test]
fn only_a_thread_in_a_hurry_skips_barging_and_only_in_spells() {
    let meets = |flags: u32, is_hurried: bool| {
        let mutex = <RawMutex as lock_api::RawMutex>::INIT;
        mutex.line.raise(flags);
        is_in_a_hurry();
        if !is_hurried {
            std::thread::sleep(Duration::from_micros(100));
        }
        waiter(&mutex, false).try_without_line()
    };
    assert!((0..20).all(|_| [meets(0, true), meets(IN_SPELLS, false)] == [Barged::In; 2]));
    assert!((0..100).any(|_| meets(IN_SPELLS, true) == Barged::Outpaced));
}

#[test]
fn a_lock_stays_held_only_if_it_is_held_at_each_of_sixteen_polls() {
    let mutex = held();
    assert_eq!(spins(|| assert!(waiter(&mutex, true).stays_held())), [4; 16]);
    let holder = Rc::clone(&mutex);
    let toggles = move || _ = holder.try_take(Acquire) || (holder.release(), true).1;
    meanwhile(toggles, || assert!(!waiter(&mutex, true).stays_held()));
}

#[test]
fn the_pace_counts_turns_and_reads_and_turns_are_long_by_their_mean() {
    let (mutex, reads) = (held(), AtomicU64::new(5 << 32 | 9));
    let waiter = Waiter { mutex: &mutex, reads: Some(&reads), ..waiter(&mutex, false) };
    let since = (waiter.pace(), Stopwatch::start());
    retaking(&mutex, 2)();
    reads.fetch_add(3 << 32 | 1, Relaxed);
    std::thread::sleep(6 * LONG_TURN);
    assert_eq!(
        (waiter.pace().since(since.0), waiter.did_turns_outlast(LONG_TURN, &since)),
        (5, true)
    );
    reads.fetch_add(1_000_000 << 32, Relaxed);
    assert!(!waiter.did_turns_outlast(LONG_TURN, &since));
    assert!(
        (0..20).any(|_| !waiter.did_turns_outlast(LONG_TURN, &(waiter.pace(), Stopwatch::start())))
    );
}

/// A holder that lets go once, when the line's word first has `flag`.
fn leaving_at(mutex: &Rc<RawMutex>, flag: u32) -> impl Fn() + 'static {
    let (mutex, has_left) = (Rc::clone(mutex), std::cell::Cell::new(false));
    move || {
        if mutex.line.word() & flag != 0 && !has_left.replace(true) {
            mutex.release();
        }
    }
}

#[test]
fn a_claimant_polls_and_then_dozes_and_a_patient_head_dozes_without_claiming() {
    let mutex = held();
    assert!(mutex.line.reach_head(0));
    let claim = || meanwhile(leaving_at(&mutex, DOZING), || waiter(&mutex, true).claim());
    assert_eq!(spins(claim), [4; 32]);
    assert!((0..20).any(|_| {
        let mutex = held();
        assert!(mutex.line.reach_head(0));
        meanwhile(leaving_at(&mutex, DOZING), || waiter(&mutex, true).lead(false));
        mutex.line.word() & CLAIMED == 0
    }));
}

#[test]
fn a_head_that_is_outpaced_starts_the_spells_and_a_claim_ends_its_rest() {
    assert!((0..20).any(|_| {
        let (mutex, seen) = (held(), Rc::new(std::cell::Cell::new(0)));
        assert!(mutex.line.reach_head(0));
        let (retake, holder, flags) = (retaking(&mutex, 1), Rc::clone(&mutex), Rc::clone(&seen));
        let leave = leaving_at(&mutex, IN_SPELLS | CLAIMED);
        let act = move || {
            flags.set(flags.get() | holder.line.word() & (IN_SPELLS | CLAIMED));
            if flags.get() == 0 { retake() } else { leave() }
        };
        meanwhile(act, || waiter(&mutex, true).lead(false));
        seen.get() & IN_SPELLS != 0
    }));
    let mutex = held();
    assert!(mutex.line.reach_head(IN_SPELLS | CLAIMED));
    assert!((0..20).all(|_| calls(|| waiter(&mutex, true).rest(&Stopwatch::start())).is_empty()));
}

#[test]
fn a_set_that_keeps_being_refused_yields_between_eight_rounds_and_then_goes_in_order() {
    let pair = Rc::new([crate::Mutex::new(()), crate::Mutex::new(())]);
    let (rival, holds) = (Rc::clone(&pair), std::cell::Cell::new(Some(1)));
    // SAFETY: the rival releases only what it took.
    let raw = |mutex| unsafe { crate::Mutex::<()>::raw(mutex) };
    assert!(raw(&pair[1]).try_take(Acquire));
    let swaps = move || {
        // SAFETY: as above.
        let raw = |at: usize| unsafe { rival[at].raw() };
        if let Some(at) = holds.get() {
            holds.set(raw(1 - at).try_take(Acquire).then_some(1 - at));
            raw(at).release();
        }
    };
    let lock = || drop(crate::lock_all([&pair[0], &pair[1]]).unwrap());
    assert_eq!(calls(|| meanwhile(swaps, lock)), ["yield"; 7]);
}

#[test]
fn a_head_claims_early_once_the_holder_has_had_as_many_turns_as_it_had() {
    let claims_after = |turns_had: Option<u32>| {
        let (mutex, waited) = (held(), Stopwatch::start());
        assert!(mutex.line.reach_head(IN_SPELLS));
        habits::begin_spell(mutex.look(Relaxed));
        let head = Waiter { turns_had, ..waiter(&mutex, true) };
        meanwhile(retaking(&mutex, 1), || head.rest(&waited));
        (mutex.line.word() & CLAIMED != 0).then(|| waited.elapsed())
    };
    let early: Vec<Duration> = (0..20).filter_map(|_| claims_after(Some(0))).collect();
    assert!(early.len() == 20 && early.iter().all(|&it| it >= SHORTEST_SPELL));
    for many in [None, Some(1_000_000)] {
        assert!((0..20).any(|_| claims_after(many).is_none()));
    }
}

#[test]
fn a_thread_remembers_the_turns_since_it_left_the_line() {
    let mutex = held();
    assert_eq!(habits::turns_had(mutex.look(Relaxed)), None);
    retaking(&mutex, 3)();
    meanwhile(leaving_at(&mutex, CLAIMED), || take(&mutex, None));
    retaking(&mutex, 7)();
    assert_eq!(habits::turns_had(mutex.look(Relaxed)), Some(7));
}

#[test]
fn behind_middling_turns_it_dozes_six_times_or_once_if_it_wakes_late() {
    let course = |delay: Duration| {
        let mutex = held();
        let (holder, retake) = (Rc::clone(&mutex), retaking(&mutex, 2));
        let wakes = move || {
            if holder.line.word() & DOZING != 0 {
                retake();
                std::thread::sleep(delay);
            }
        };
        let mut barged = Barged::In;
        let made = calls(|| meanwhile(wakes, || barged = waiter(&mutex, false).try_without_line()));
        (barged, made.iter().filter(|&&it| it == "nap").count())
    };
    assert!((0..50).any(|_| course(Duration::ZERO) == (Barged::Blocked, 6)));
    assert_eq!(course(DOZE), (Barged::Outpaced, 1));
}

#[test]
fn the_head_polls_closely_first_unless_there_are_readers() {
    let first_polls = |reads: Option<&AtomicU64>| {
        let mutex = held();
        assert!(mutex.line.reach_head(0));
        let lead = || Waiter { reads, ..waiter(&mutex, true) }.lead(false);
        spins(|| meanwhile(leaving_at(&mutex, DOZING), lead))
            .iter()
            .take_while(|&&it| it == 1)
            .count()
    };
    assert!((0..20).any(|_| [first_polls(None), first_polls(Some(&AtomicU64::new(0)))] == [38, 6]));
}

#[test]
fn one_who_has_waited_through_a_slow_turn_does_not_doze_before_it_joins_the_line() {
    let naps_after = |turn: Duration| {
        let mutex = held();
        let (holder, leave) = (Rc::clone(&mutex), leaving_at(&mutex, CLAIMED));
        let lingers = move || {
            if holder.line.word() & CLAIMED != 0 && !turn.is_zero() {
                std::thread::sleep(turn);
            }
            leave();
        };
        meanwhile(lingers, || take(&mutex, None));
        calls(|| assert_eq!(waiter(&mutex, false).try_without_line(), Barged::Hogged)).len()
    };
    assert_eq!(naps_after(DOZE), 0);
    assert!((0..20).any(|_| naps_after(Duration::ZERO) == 1));
}
