//! The choices between barging, resting and claiming, with one thread playing both seats.

use super::*;
use crate::sync::spy::{calls, meanwhile, spins};
use std::cell::RefCell;

/// The first two seats. As `twins` they share a flag, and have a neighbour.
fn pair(shape: &str, wait: Wait) -> (EventuallyFair, EventuallyFair) {
    let graph = match shape {
        "twins" => Graph::new(4, [(0, 1), (0, 2), (1, 2), (2, 3)]).unwrap(),
        _ => shape.parse().unwrap(),
    };
    let mut seats = EventuallyFair::seats(&graph, Options::new().wait(wait));
    (seats.remove(0), seats.remove(0))
}

#[test]
fn a_refused_barger_polls_ever_more_rarely_or_once_if_it_may_not_spin() {
    let rising = [&[1; 6][..], &[2; 6], &[4; 6], &[8; 30]].concat();
    for (wait, polls) in [(Wait::Adaptive, &rising[..]), (Wait::Spin, &rising), (Wait::Park, &[1])]
    {
        let (mut eater, other) = pair("path:3", wait);
        assert_eq!(
            eater.dine(|| spins(|| assert!(matches!(other.barge(), Barged::Blocked)))),
            polls
        );
        assert!(matches!(other.barge(), Barged::In));
    }
}

#[test]
fn patience_runs_out_during_a_meal_and_is_not_needed_after_it() {
    for wait in [Wait::Adaptive, Wait::Park, Wait::Spin, Wait::Yield] {
        let (mut eater, other) = pair("path:3", wait);
        for first in [Barged::Blocked, Barged::Outpaced] {
            let started = Stopwatch::start();
            assert_eq!(eater.dine(|| other.barge_patiently(first)), first);
            assert!(started.elapsed() >= PATIENCE);
        }
        assert_eq!(
            [Barged::In, Barged::Blocked].map(|it| other.barge_patiently(it)),
            [Barged::In; 2]
        );
    }
}

#[test]
fn after_a_long_meal_it_claims_at_once_and_would_sleep_for_its_turn() {
    let (mut seat, _) = pair("twins", Wait::Adaptive);
    seat.visit = seat.enter_contended();
    assert!(matches!(seat.visit, Some(Visit { entry: Entry::Claimed, .. })));
    seat.long_meals = false;
    std::thread::sleep(LONG_MEAL);
    seat.end_visit();
    assert!(seat.long_meals);
    seat.long_meals = false;
    assert!(seat.enter_contended().is_none());
    seat.flag.leave(Entry::Barged);
    assert_eq!(seat.flag.try_barge(), Attempt::Alone);
    assert_eq!([Wait::Adaptive, Wait::Spin].map(for_long), [Wait::Park, Wait::Spin]);
}

#[test]
fn a_barger_knows_whether_it_overtook_and_looks_count_the_meals_nearby() {
    for shape in ["twins", "path:3"] {
        let (mut eater, mut other) = pair(shape, Wait::Park);
        let before = other.flag.look();
        for (is_waiting, expected) in [(true, Attempt::Overtook), (false, Attempt::Alone)] {
            if is_waiting {
                other.flag.start_waiting()
            } else {
                other.flag.stop_waiting()
            }
            assert_eq!(eater.flag.try_barge(), expected);
            assert_eq!(other.flag.try_barge(), Attempt::Refused);
            eater.flag.leave(Entry::Barged);
        }
        other.dine(|| ());
        assert_eq!(other.flag.look().meals_since(before), 3);
    }
}

#[test]
fn stepping_aside_leaves_no_waiter_behind() {
    let (mut eater, other) = pair("twins", Wait::Park);
    other.flag.start_waiting();
    assert!(!eater.spell.is_over(QUANTUM));
    std::thread::sleep(QUANTUM);
    eater.long_meals = false;
    for _ in 0..4 {
        eater.dine(|| ());
    }
    other.flag.stop_waiting();
    assert_eq!(eater.flag.try_barge(), Attempt::Alone);
}

/// A seat that holds a lease, however slowly this build runs.
fn leased(shape: &str) -> (EventuallyFair, EventuallyFair) {
    let (mut tenant, other) = pair(shape, Wait::Adaptive);
    tenant.long_meals = false;
    tenant.enter();
    tenant.flag.take_lease();
    tenant.leave();
    (tenant, other)
}

#[test]
fn an_idle_tenant_is_evicted_and_its_meals_are_counted_throughout() {
    for shape in ["twins", "path:3"] {
        let start = pair(shape, Wait::Park).1.flag.look();
        let (mut tenant, mut other) = leased(shape);
        (0..4).for_each(|_| tenant.dine(|| ()));
        assert_eq!(other.flag.try_barge(), Attempt::Refused);
        assert!(other.flag.look().has_leases() && other.flag.look().meals_since(start) == 5);
        assert!(matches!(other.barge(), Barged::In));
        other.leave();
        assert!(!other.flag.look().has_leases() && other.flag.look().meals_since(start) == 6);
        tenant.dine(|| assert_eq!(other.flag.try_barge(), Attempt::Refused));
        assert!(!tenant.flag.tenant().has_lease());
        assert_eq!(other.flag.try_barge(), Attempt::Alone);
    }
}

#[test]
fn a_tenant_that_is_recalled_in_a_meal_keeps_its_flag_until_it_leaves_even_by_a_panic() {
    let (mut tenant, other) = leased("path:3");
    let meal = || {
        assert!(matches!(other.barge(), Barged::Blocked));
        std::panic::resume_unwind(Box::new(7))
    };
    let panic = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| tenant.dine(meal)));
    assert_eq!(panic.unwrap_err().downcast_ref(), Some(&7));
    assert_eq!(other.flag.try_barge(), Attempt::Alone);
}

#[test]
fn a_tenant_makes_way_at_the_end_of_a_term_and_only_for_a_waiter() {
    let (mut tenant, other) = leased("path:3");
    let mut meals_on_lease = || {
        (1..=2 * TERM)
            .take_while(|_| (tenant.dine(|| ()), tenant.flag.tenant().has_lease()).1)
            .count()
    };
    assert_eq!(meals_on_lease(), 2 * TERM as usize);
    other.flag.start_waiting();
    assert_eq!(meals_on_lease(), TERM as usize - 2);
}

#[test]
fn a_run_earns_a_lease_only_if_it_is_quick_unbroken_and_allowed() {
    let earns = |is_allowed: bool, meals: u32, pause: Duration| {
        let (mut seat, _) = pair("path:3", Wait::Park);
        let before = seat.flag.look();
        (0..meals).for_each(|_| _ = (seat.flag.try_barge(), seat.flag.leave(Entry::Barged)));
        // A preemption can spoil one attempt.
        (0..20).any(|_| {
            let (mut run, after) = (Run::new(is_allowed), seat.flag.look());
            !run.has_earned(|| before) && (std::thread::sleep(pause), run.has_earned(|| after)).1
        })
    };
    assert_eq!(earns(true, 256, Duration::ZERO), crate::sync::backend::can_fence_others());
    assert!(!earns(false, 256, Duration::ZERO) && !earns(true, 257, Duration::ZERO));
    assert!(!earns(true, 256, Duration::from_micros(20)));
}

#[test]
fn each_early_recall_doubles_the_run_up_to_a_limit_and_a_long_lease_resets_it() {
    let (mut run, look) = (Run::new(true), pair("path:3", Wait::Park).0.flag.look());
    let lengths = [0, 2047, 0, 0, 0, 0, 0, 2048].map(|meals| {
        run.after_lease(meals);
        assert!(run.is_due() && !run.has_earned(|| look));
        (1..).find(|_| run.is_due()).unwrap()
    });
    assert_eq!(lengths, [512, 1024, 2048, 4096, 8192, 16_384, 16_384, 256]);
}

#[test]
fn a_lease_is_left_to_run_by_one_who_was_outpaced_and_recalled_by_one_who_was_blocked() {
    let (_tenant, other) = leased("path:3");
    let started = Stopwatch::start();
    assert_ne!(other.barge_patiently(Barged::Outpaced), Barged::In);
    assert!(started.elapsed() >= PATIENCE && other.flag.look().has_leases());
    assert!((0..20).any(|_| other.barge_patiently(Barged::Blocked) == Barged::In));
}

#[test]
fn a_wait_for_a_change_ends_at_a_free_flag_a_new_lease_or_a_meal_and_otherwise_at_its_limit() {
    let lasts = |limit: Duration, is_leased: bool, change: fn(&mut Flag)| {
        let (eater, other) = if is_leased { leased("path:3") } else { pair("path:3", Wait::Park) };
        eater.flag.try_barge();
        let (eater, waited) = (RefCell::new(eater), Stopwatch::start());
        let wait = || other.flag.await_change(Wait::Spin, &waited, limit, false);
        meanwhile(move || change(&mut eater.borrow_mut().flag), wait);
        waited.elapsed() >= limit
    };
    for is_leased in [false, true] {
        assert!(lasts(Duration::from_millis(5), is_leased, |_| ()));
    }
    let long = Duration::from_secs(2);
    assert!(!lasts(long, false, |flag| flag.withdraw()));
    assert!(!lasts(long, false, |flag| flag.take_lease()));
    assert!(!lasts(long, false, |flag| _ = (flag.leave(Entry::Barged), flag.try_barge())));
}

#[test]
fn stepping_aside_begins_a_new_spell_and_yields_unless_meals_are_long_or_it_must_spin() {
    for (wait, long_meals, yields) in
        [(Wait::Park, false, 1), (Wait::Spin, false, 0), (Wait::Park, true, 0)]
    {
        let (mut seat, _) = pair("twins", wait);
        seat.long_meals = long_meals;
        assert!(!seat.spell.is_over(QUANTUM));
        std::thread::sleep(QUANTUM);
        assert_eq!(calls(|| seat.visit = seat.step_aside()), vec!["yield"; yields]);
        assert_eq!(format!("{:?}", seat.spell), format!("{:?}", Spell::new()));
    }
}

#[test]
fn a_tenant_with_a_waiting_twin_makes_way_by_the_clock() {
    let (mut tenant, other) = leased("twins");
    other.flag.start_waiting();
    (0..LEASED_STRIDE).for_each(|_| tenant.dine(|| ()));
    assert!(tenant.flag.tenant().has_lease());
    std::thread::sleep(LEASED_QUANTUM);
    assert_eq!(calls(|| (0..LEASED_STRIDE - 1).for_each(|_| tenant.dine(|| ()))), ["yield"]);
}

#[test]
fn an_idle_lease_is_recalled_at_the_seventh_poll_and_the_tenant_has_nine_to_answer() {
    let (_tenant, other) = leased("path:3");
    assert_eq!(
        spins(|| assert!(matches!(other.barge(), Barged::In))),
        [&[1; 6][..], &[2; 11]].concat()
    );
}

#[test]
fn a_barger_is_outpaced_by_two_streaks_in_a_row_and_not_by_slower_meals() {
    for (meals, polls) in [([3, 3], 2), ([2, 2], 48), ([3, 0], 48)] {
        let (eater, other) = pair("path:3", Wait::Spin);
        eater.flag.try_barge();
        let eater = RefCell::new((eater, meals.into_iter().cycle()));
        let eats = move || {
            let (eater, meals) = &mut *eater.borrow_mut();
            (0..meals.next().unwrap())
                .for_each(|_| _ = (eater.flag.leave(Entry::Barged), eater.flag.try_barge()));
        };
        let barge = || assert_eq!(matches!(other.barge(), Barged::Outpaced), polls == 2);
        assert_eq!(spins(|| meanwhile(eats, barge)).len(), polls);
    }
}

#[test]
fn a_seat_that_may_not_lease_never_earns_one_and_a_new_seat_expects_long_meals() {
    let (seat, _) = pair("path:3", Wait::Park);
    let mut run = Run::new(false);
    assert!(seat.long_meals && (0..3).all(|_| !run.has_earned(|| seat.flag.look())));
}

#[test]
fn a_visit_holds_the_door_and_leaves_no_waiter_or_claim_behind() {
    let (mut seat, other) = pair("path:3", Wait::Park);
    seat.visit = seat.enter_contended();
    assert!(!other.flag.look().has_waiters() && !seat.flag.door().try_acquire());
    seat.leave();
    assert!(seat.visit.is_none() && seat.flag.door().try_acquire());
    assert_eq!(other.flag.try_barge(), Attempt::Alone);
}

#[test]
fn a_follower_gives_up_on_a_stuck_eater_a_streak_four_missed_gaps_a_claim_or_a_lease() {
    let polls = |meals: usize, begin: fn(&mut Flag)| {
        let (mut eater, other) = pair("path:3", Wait::Spin);
        begin(&mut eater.flag);
        let flag = RefCell::new(eater.flag);
        let eat = move |flag: &mut Flag| _ = (flag.leave(Entry::Barged), flag.try_barge());
        let eats = move || (0..meals).for_each(|_| eat(&mut flag.borrow_mut()));
        spins(|| meanwhile(eats, || assert!(!other.follows())))
    };
    let barges: fn(&mut Flag) = |flag| _ = flag.try_barge();
    let expected = [32, 2, 5, 5].map(|count| vec![1; count]);
    assert_eq!([0, 3, 2, 1].map(|meals| polls(meals, barges)), expected);
    assert_eq!(polls(0, |flag| flag.claim(Wait::Spin)), [1]);
    assert_eq!(polls(0, |flag| _ = (flag.try_barge(), flag.take_lease())), [1]);
}

#[test]
fn a_refused_philosopher_follows_first_if_it_may_spin() {
    for (wait, count) in [(Wait::Adaptive, 7), (Wait::Park, 1)] {
        let (eater, mut other) = pair("path:3", wait);
        other.long_meals = false;
        eater.flag.try_barge();
        let (flag, waits) = (RefCell::new(eater.flag), std::cell::Cell::new(0));
        let leaves = move || {
            if waits.replace(waits.get() + 1) == count - 1 {
                flag.borrow_mut().leave(Entry::Barged);
            }
        };
        let polls = spins(|| meanwhile(leaves, || assert!(other.enter_contended().is_none())));
        assert_eq!(polls, vec![1; count]);
    }
}

#[test]
fn a_new_tenant_reads_the_clock_at_its_first_review_however_long_the_stride_was() {
    let mut spell = Spell::new();
    assert!((0..100).all(|_| !spell.is_over(Duration::from_secs(3600))));
    spell.shorten_stride();
    assert!(spell.is_over(Duration::ZERO) && spell.is_over(Duration::ZERO));
}

#[test]
fn a_claimant_behind_a_stalled_neighbour_goes_to_sleep_without_polling_again() {
    let polls = || {
        let (eater, mut other) = pair("path:3", Wait::Adaptive);
        other.long_meals = false;
        eater.flag.try_barge();
        let mut flag = eater.flag;
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(20));
            flag.leave(Entry::Barged);
        });
        let made = std::sync::mpsc::channel();
        std::thread::spawn(move || made.0.send(spins(|| _ = other.enter_contended()).len()));
        made.1.recv_timeout(Duration::from_secs(60)).unwrap()
    };
    // It follows, barges, and awaits a change. A claim that polled would add ten more.
    assert!((0..20).any(|_| polls() == 32 + 48 + 10));
}

/// The eater asks again before the claimant can wake, and one of the two has the lower turn.
#[test]
fn one_who_has_just_eaten_takes_a_turn_after_a_claimant_who_waited_only_for_it() {
    let is_served_first = |swaps: bool| {
        let (one, other) = pair("path:3", Wait::Adaptive);
        let (mut eater, mut waiter) = if swaps { (other, one) } else { (one, other) };
        let (log, served) = std::sync::mpsc::channel();
        let own = log.clone();
        std::thread::spawn(move || {
            eater.dine(|| {
                std::thread::spawn(move || waiter.dine(|| own.send("waiter")));
                std::thread::sleep(Duration::from_millis(100));
            });
            eater.dine(|| log.send("eater"))
        });
        served.recv_timeout(Duration::from_secs(60)).unwrap() == "waiter"
    };
    for swaps in [false, true] {
        assert!((0..5).filter(|_| is_served_first(swaps)).count() >= 4, "{swaps}");
    }
}

/// Where the system denies the fence, its stand-in takes 50 ms each time.
#[test]
fn a_hub_recalls_all_its_neighbours_leases_with_one_heavy_fence() {
    let mut seats = EventuallyFair::seats(&"star:64".parse().unwrap(), Options::new());
    let mut hub = seats.remove(0);
    for leaf in &mut seats {
        leaf.enter();
        leaf.flag.take_lease();
        leaf.leave();
    }
    let made = calls(|| hub.dine(|| ()));
    assert_eq!(made.iter().filter(|&&it| it == "fence").count(), 1);
}
