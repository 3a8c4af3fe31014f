//! Leases: a philosopher keeps its flag raised between meals, and comes and goes by plain stores.
//!
//! The tenant makes its count odd, runs a light fence, and eats if the deed is unchanged. Whoever
//! wants the flag down marks the deed as recalled, runs a heavy fence, and reads the count. One
//! of the two sees the other. So an even count means that the tenant will eat no more on this
//! lease, and an odd one that it will see the recall when it leaves. Either may then end the
//! lease, and the one whose exchange succeeds lowers the flag. Deeds never repeat, so a slow
//! recaller cannot end a later lease.

use crate::sync::backend::{MODELLED, heavy_fence, light_fence, spin};
use crate::sync::{Acquire, AtomicU32, AtomicU64, Relaxed, Release, Shared, share};

const GRANTED: u64 = 1;
const RECALLED: u64 = 2;
const SERIAL: u64 = 4;
/// Polls for which a tenant may answer a recall by itself: far less than a heavy fence takes.
const POLLS: u32 = if MODELLED { 0 } else { 8 };

/// One place's lease.
#[derive(Debug)]
pub(super) struct Lease {
    /// A serial number above `GRANTED`, `RECALLED` or neither. The serial modulo the number of
    /// tenants is the tenant's index.
    deed: AtomicU64,
    /// Each philosopher has its own, since one who has been evicted may still write to it.
    counts: Box<[Shared<AtomicU32>]>,
}

/// One philosopher's side of its place's lease.
#[derive(Debug)]
pub(super) struct Tenant {
    /// Nought if it has no lease.
    deed: u64,
    /// Begun on this lease.
    meals: u32,
    /// Twice the meals, and one more during a meal.
    count: Shared<AtomicU32>,
    index: u64,
}

/// A copy of the tenant's fields for one meal. It can stay in registers across the fences.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stay {
    deed: u64,
    meals: u32,
}

impl Stay {
    #[inline]
    pub(super) fn meals(self) -> u32 {
        self.meals
    }
}

impl Lease {
    pub(super) fn new(tenants: usize) -> Self {
        Self {
            deed: AtomicU64::new(0),
            counts: (0..tenants).map(|_| share(AtomicU32::new(0))).collect(),
        }
    }

    pub(super) fn tenant(&self, index: usize) -> Tenant {
        Tenant { deed: 0, meals: 0, count: self.counts[index].clone(), index: index as u64 }
    }

    fn count_of(&self, deed: u64) -> &AtomicU32 {
        &self.counts[(deed / SERIAL % self.counts.len() as u64) as usize]
    }

    /// The meals eaten on the latest lease.
    pub(super) fn meals(&self) -> u32 {
        self.count_of(self.deed.load(Relaxed)).load(Relaxed) / 2
    }

    /// Makes sure that each of `leases` will end, for the price of one heavy fence. Calls `ended` with
    /// the owner of each that the caller ended, and whose flag it must lower.
    #[cold]
    pub(super) fn recall<'a, T>(leases: impl Iterator<Item = (T, &'a Self)>, ended: impl Fn(T)) {
        let mut recalled: Vec<(T, &Self, u64)> =
            leases.map(|(owner, it)| (owner, it, it.mark())).collect();
        for _ in 0..=POLLS {
            recalled.retain(|(_, lease, deed)| lease.deed.load(Relaxed) == *deed);
            if recalled.is_empty() {
                return;
            }
            spin(2);
        }
        heavy_fence();
        for (owner, lease, deed) in recalled {
            // Unseen: it pairs with `show`, and the full fences that stand in for the pair cover for it.
            if lease.count_of(deed).load(Acquire).is_multiple_of(2) && lease.end(deed) {
                ended(owner);
            }
        }
    }

    /// Marks a running lease as recalled, and gives the deed that it then has.
    fn mark(&self) -> u64 {
        let mark = |deed: u64| (deed & GRANTED != 0).then(|| deed - GRANTED + RECALLED);
        // Unseen: it pairs with `sign`, and the full fence that stands in for the heavy one covers for it.
        let (Ok(deed) | Err(deed)) = self.deed.try_update(Acquire, Acquire, mark);
        deed / SERIAL * SERIAL + RECALLED
    }

    fn end(&self, deed: u64) -> bool {
        let ended = deed / SERIAL * SERIAL;
        let is_running = |now: u64| now > ended && now < ended + SERIAL;
        self.deed.try_update(Relaxed, Relaxed, |now| is_running(now).then_some(ended)).is_ok()
    }
}

impl Tenant {
    #[inline]
    pub(super) fn has_lease(&self) -> bool {
        self.deed != 0
    }

    #[inline]
    pub(super) fn meals(&self) -> u32 {
        self.meals
    }

    /// For one whose flag is raised. It is then in its first meal.
    pub(super) fn sign(&mut self, lease: &Lease) {
        let tenants = lease.counts.len() as u64;
        let serial = (lease.deed.load(Relaxed) / SERIAL / tenants + 1) * tenants + self.index;
        (self.deed, self.meals) = (serial * SERIAL + GRANTED, 1);
        self.count.store(3, Relaxed);
        // Unseen: it publishes the count, as `LEASED` and the stand-in fences also do.
        lease.deed.store(self.deed, Release);
    }

    #[inline]
    pub(super) fn stay(&self) -> Option<Stay> {
        self.has_lease().then_some(Stay { deed: self.deed, meals: self.meals })
    }

    /// Begins a meal. On `false` the tenant must [`quit`](Self::quit).
    #[inline]
    pub(super) fn enter(&mut self, lease: &Lease) -> (Stay, bool) {
        self.meals = self.meals.wrapping_add(1);
        let stay = Stay { deed: self.deed, meals: self.meals };
        (stay, self.show(lease, stay.deed, stay.meals << 1 | 1))
    }

    /// Ends a meal. On `false` the tenant must [`quit`](Self::quit).
    #[inline]
    pub(super) fn leave(&self, lease: &Lease, stay: Stay) -> bool {
        self.show(lease, stay.deed, stay.meals << 1)
    }

    #[inline]
    fn show(&self, lease: &Lease, deed: u64, count: u32) -> bool {
        // Unseen: it publishes the meal. loom runs it in one step with the full fence that stands
        // in below, which does so too.
        self.count.store(count, Release);
        light_fence();
        lease.deed.load(Relaxed) == deed
    }

    /// Gives up the lease. `true` if that ended it, so that the caller must lower the flag.
    pub(super) fn quit(&mut self, lease: &Lease) -> bool {
        lease.end(std::mem::take(&mut self.deed))
    }
}
