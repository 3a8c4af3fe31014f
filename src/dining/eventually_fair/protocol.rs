//! Flags and claims.
//!
//! **Exclusion.** A philosopher eats only after raising its flag and then seeing each
//! neighbour's down. All of these accesses are sequentially consistent, so of two neighbours
//! the later to raise sees the other.
//!
//! A lease keeps a flag raised between meals. Whoever waits for such a flag recalls the lease
//! first, and taking a lease changes the word, so no wait below lasts for longer than a meal.
//!
//! **No deadlock.** A barger never waits with its flag raised. A claimant does, but only for an
//! eater, a barger about to lower its flag, or a claimant of a later turn; on seeing an earlier
//! turn it lowers its flag and waits for that claim to end. Neighbours' turns differ, so waits
//! with a raised flag form no cycle, and the earliest claim of all waits only for those.
//!
//! **No starvation.** A claim stops its own place and its neighbours from barging. Each place's
//! turns increase, so only finitely many claims anywhere come before a given one, and by induction
//! on the turn each is served. The door admits the philosophers of one place in order of arrival,
//! and whoever is through it claims once its patience has run out.

use super::layout::Layout;
use super::lease::{Lease, Stay, Tenant};
use crate::Wait;
use crate::primitives::FifoSemaphore;
use crate::sync::{
    Acquire, AtomicU64, Futex, Relaxed, Release, SLEEPING, SeqCst, Shared, Stopwatch, landmark,
    share,
};
use std::time::Duration;

const RAISED: u32 = 1 << 1;
const CLAIMED: u32 = 1 << 2;
const LEASED: u32 = 1 << 3;
const WAITER: u32 = 1 << 4;
const MEAL: u32 = 1 << 16;
const WAITERS: u32 = MEAL - WAITER;

fn is_busy(state: u32) -> bool {
    state & (RAISED | CLAIMED) != 0
}

/// What philosophers with the same closed neighbourhood share.
#[derive(Debug)]
struct Place {
    /// From the top: a wrapping count of meals, a count of waiters, `LEASED`, `CLAIMED`, `RAISED` and
    /// `SLEEPING`. The counts only guide choices, so it is harmless if one overflows.
    state: Futex,
    /// The turn of the latest claim, which is this place's colour modulo the number of colours.
    turn: AtomicU64,
    /// Held from before a claim until after its meal.
    door: FifoSemaphore,
    lease: Lease,
}

impl Place {
    /// Subtracts `bits`, which the caller set, adds `meals`, and returns the new state.
    #[inline]
    fn lower(&self, bits: u32, meals: u32) -> u32 {
        let change = meals.wrapping_mul(MEAL).wrapping_sub(bits);
        let before = self.state.fetch_add(change, Release);
        if before & SLEEPING != 0 {
            self.state.clear_and_wake();
        }
        before.wrapping_add(change)
    }

    /// The turn may belong to a later claim than `state` does. The claim in `state` is then over.
    fn is_ahead_of(&self, turn: u64, state: u32) -> bool {
        state & CLAIMED != 0 && self.turn.load(Relaxed) < turn
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Entry {
    Barged,
    Claimed,
}

/// How an attempt to barge went.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Attempt {
    Alone,
    /// In, past someone who is waiting.
    Overtook,
    Refused,
}

/// One philosopher's view of its place and the neighbouring ones.
#[derive(Debug)]
pub(super) struct Flag {
    own: Shared<Place>,
    neighbours: Box<[Shared<Place>]>,
    colours: u64,
    /// The place's state after this philosopher's last meal.
    left: u32,
    /// The neighbour whom the last claim waited for last. Sleeping on it first saves wake-ups.
    slowest: usize,
    tenant: Tenant,
}

/// A look at a place and its neighbours.
#[derive(Clone, Copy, Debug)]
pub(super) struct Look {
    own: u32,
    /// The states, or-ed together.
    near: u32,
    meals: u32,
}

impl Look {
    pub(super) fn has_waiters(self) -> bool {
        self.near & WAITERS != 0
    }

    pub(super) fn has_leases(self) -> bool {
        self.near & LEASED != 0
    }

    pub(super) fn has_claims(self) -> bool {
        self.near & CLAIMED != 0
    }

    pub(super) fn meals_since(self, earlier: Self) -> u32 {
        self.meals.wrapping_sub(earlier.meals) / MEAL
    }
}

impl Flag {
    pub(super) fn for_each_philosopher(layout: &Layout, wait: Wait) -> Vec<Self> {
        let mut tenants: Vec<usize> = layout.sizes();
        let place = |(&colour, &tenants): (&usize, &usize)| Place {
            lease: Lease::new(tenants),
            state: Futex::new(0),
            turn: AtomicU64::new(colour as u64),
            door: FifoSemaphore::new(1, wait),
        };
        let places: Vec<Shared<Place>> =
            layout.colours.iter().zip(&tenants).map(place).map(share).collect();
        let colours = layout.colours.iter().max().map_or(1, |&highest| highest as u64 + 1);
        let flag = |&own: &usize| Self {
            own: places[own].clone(),
            neighbours: layout.places.neighbours(own).map(|it| places[it].clone()).collect(),
            colours,
            left: 0,
            slowest: 0,
            tenant: {
                tenants[own] -= 1;
                places[own].lease.tenant(tenants[own])
            },
        };
        layout.place_of.iter().map(flag).collect()
    }

    pub(super) fn door(&self) -> &FifoSemaphore {
        &self.own.door
    }

    fn places(&self) -> impl Iterator<Item = &Shared<Place>> {
        std::iter::once(&self.own).chain(&self.neighbours)
    }

    pub(super) fn look(&self) -> Look {
        self.look_with(|place, state| if state & LEASED == 0 { 0 } else { place.lease.meals() })
    }

    /// As [`look`](Self::look), but it leaves out the meals of running leases.
    #[inline]
    pub(super) fn glance(&self) -> Look {
        self.look_with(|_, _| 0)
    }

    #[inline]
    fn look_with(&self, leased: impl Fn(&Place, u32) -> u32) -> Look {
        let meals = |place, state: u32| {
            (state / MEAL).wrapping_add(leased(place, state)).wrapping_mul(MEAL)
        };
        let own = self.own.state.load(Relaxed);
        let first = Look { own, near: own, meals: meals(&self.own, own) };
        self.neighbours.iter().fold(first, |look, place| {
            let state = place.state.load(Relaxed);
            Look {
                own,
                near: look.near | state,
                meals: look.meals.wrapping_add(meals(place, state)),
            }
        })
    }

    /// Whether this call raised the flag, which may be up already for someone of the same place.
    #[inline]
    fn try_raise(&self) -> bool {
        self.own.state.fetch_or(RAISED, SeqCst) & RAISED == 0
    }

    /// Raises the flag if the place's state is still `idle`.
    #[inline]
    fn try_raise_from(&self, idle: u32) -> Result<u32, u32> {
        self.own.state.compare_exchange(idle, idle | RAISED, SeqCst, Relaxed)
    }

    /// Gets in if nobody near is eating or has claimed. Guessing the place's state saves a load,
    /// which would stall between two atomic operations on one word.
    #[inline]
    pub(super) fn try_barge(&self) -> Attempt {
        match self.try_raise_from(self.left & !(CLAIMED | SLEEPING)) {
            Ok(own) => self.look_around(own),
            Err(state) if is_busy(state) => Attempt::Refused,
            Err(state) => self.try_barge_from(state),
        }
    }

    #[inline]
    fn try_barge_from(&self, idle: u32) -> Attempt {
        self.try_raise_from(idle).map_or(Attempt::Refused, |own| self.look_around(own))
    }

    /// For one who has raised the flag from the state `own`. It withdraws if it is refused.
    #[inline]
    fn look_around(&self, own: u32) -> Attempt {
        match self.neighbours.iter().fold(own, |near, place| near | place.state.load(SeqCst)) {
            near if near & (RAISED | CLAIMED | WAITERS) == 0 => Attempt::Alone,
            near if !is_busy(near) => Attempt::Overtook,
            _ => {
                self.withdraw();
                Attempt::Refused
            }
        }
    }

    /// As [`try_barge`](Self::try_barge), but writes nothing if `look` found anyone busy.
    #[inline]
    pub(super) fn barges_after(&self, look: Look) -> bool {
        !is_busy(look.near) && self.try_barge_from(look.own) != Attempt::Refused
    }

    /// Lowers the flag without having eaten.
    pub(super) fn withdraw(&self) {
        self.own.lower(RAISED, 0);
    }

    pub(super) fn start_waiting(&self) {
        self.own.state.fetch_add(WAITER, Relaxed);
    }

    pub(super) fn stop_waiting(&self) {
        self.own.state.fetch_sub(WAITER, Relaxed);
    }

    /// Waits until one busy place is free or has finished a meal, or `waited` reads `limit`.
    /// A lease on that place is left to run unless the caller `recalls` it.
    pub(super) fn await_change(
        &self,
        wait: Wait,
        waited: &Stopwatch,
        limit: Duration,
        recalls: bool,
    ) {
        let mut states = self.places().map(|place| (place, place.state.load(Relaxed)));
        if let Some((place, seen)) = states.find(|&(_, state)| is_busy(state)) {
            if recalls && seen & LEASED != 0 {
                self.recall_leases();
            }
            place.state.wait_a_while(wait, waited, limit, |state| {
                !is_busy(state) || state & LEASED > seen & LEASED || state / MEAL != seen / MEAL
            });
        }
    }

    /// Gets in by right of way. The caller holds the door.
    pub(super) fn claim(&mut self, wait: Wait) {
        let turn = self.next_turn();
        self.own.turn.store(turn, Relaxed);
        // Publishes the turn. With an older one, two claimants could each wait for the other.
        self.own.state.fetch_or(CLAIMED, Release);
        landmark("announced");
        loop {
            let count = self.neighbours.len();
            for at in (self.slowest..count).chain(0..self.slowest) {
                let place = &self.neighbours[at];
                if place.is_ahead_of(turn, place.state.load(Relaxed)) {
                    place.state.wait_until(wait, |state| !place.is_ahead_of(turn, state));
                    self.slowest = at;
                }
            }
            while !self.try_raise() {
                let seen = self.own.state.load(Relaxed);
                if seen & RAISED != 0 {
                    self.await_other_than(&self.own, seen, wait);
                }
            }
            if self.neighbours.iter().all(|place| self.gives_way(place, turn, wait)) {
                return;
            }
            self.withdraw();
        }
    }

    /// Waits for the place's flag to come down, unless it has an earlier claim.
    fn gives_way(&self, place: &Place, turn: u64, wait: Wait) -> bool {
        loop {
            let seen = place.state.load(SeqCst);
            if place.is_ahead_of(turn, seen) {
                return false;
            }
            if seen & RAISED == 0 {
                return true;
            }
            self.await_other_than(place, seen, wait);
        }
    }

    /// This place's next turn, moved on until it is less than a round behind its neighbours'.
    ///
    /// When everyone is always hungry, the turns fall into step and whole colour classes eat
    /// together. Turns in order of arrival would keep whatever long chains they started with.
    fn next_turn(&self) -> u64 {
        let last = self.own.turn.load(Relaxed);
        let latest = self.neighbours.iter().map(|place| place.turn.load(Relaxed)).max();
        let turn =
            last + (latest.unwrap_or(0).saturating_sub(last) / self.colours).max(1) * self.colours;
        // A claimant whose flag is up waits only for eaters, and may still be waking. It goes first.
        let would_be_passed = |place: &Shared<Place>| {
            place.state.load(Relaxed) & (CLAIMED | RAISED) == CLAIMED | RAISED
                && place.turn.load(Relaxed) > turn
        };
        if self.neighbours.iter().any(would_be_passed) { turn + self.colours } else { turn }
    }

    pub(super) fn has_waiting_twin(&self) -> bool {
        self.own.state.load(Relaxed) & WAITERS != 0
    }

    /// Sees to it that every leased flag in the way comes down.
    pub(super) fn recall_leases(&self) {
        let leased = self.places().filter(|place| place.state.load(Acquire) & LEASED != 0);
        Lease::recall(leased.map(|place| (place, &place.lease)), |place| {
            place.lower(RAISED | LEASED, place.lease.meals());
        });
    }

    /// Waits until a raised flag is no longer as `seen`.
    fn await_other_than(&self, place: &Place, seen: u32, wait: Wait) {
        if seen & LEASED != 0 {
            self.recall_leases();
        }
        place.state.wait_until(wait, |state| (state ^ seen) & !SLEEPING != 0);
    }

    /// For one who has just barged in. Its meal is the first of the lease.
    pub(super) fn take_lease(&mut self) {
        self.tenant.sign(&self.own.lease);
        if self.own.state.fetch_or(LEASED, Release) & SLEEPING != 0 {
            self.own.state.clear_and_wake();
        }
    }

    #[inline]
    pub(super) fn tenant(&self) -> &Tenant {
        &self.tenant
    }

    /// On `false` the lease must be given up.
    #[inline]
    pub(super) fn enter_on_lease(&mut self) -> (Stay, bool) {
        self.tenant.enter(&self.own.lease)
    }

    /// On `false` the lease must be given up.
    #[inline]
    pub(super) fn leave_on_lease(&self, stay: Stay) -> bool {
        self.tenant.leave(&self.own.lease, stay)
    }

    pub(super) fn give_up_lease(&mut self) {
        if self.tenant.quit(&self.own.lease) {
            self.left = self.own.lower(RAISED | LEASED, self.tenant.meals());
        }
    }

    #[inline]
    pub(super) fn leave(&mut self, entry: Entry) {
        self.left = match entry {
            Entry::Barged => self.own.lower(RAISED, 1),
            Entry::Claimed => self.own.lower(RAISED | CLAIMED, 1),
        };
    }
}
