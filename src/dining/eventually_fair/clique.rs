//! Philosophers who conflict with each other and with nobody else need no flags, only a mutex. It
//! costs one atomic operation to their two, and gives a crowd more even turns.

use super::layout::Layout;
use crate::Mutex;
use crate::sync::{Shared, share};
use std::panic::AssertUnwindSafe;

/// The mutex guards no data that a panic could spoil.
#[derive(Clone, Debug)]
pub(super) struct Clique(Shared<AssertUnwindSafe<Mutex<()>>>);

impl Clique {
    /// The clique of each philosopher who is in one. One who is alone does better on a lease.
    pub(super) fn for_each_philosopher(layout: &Layout) -> Vec<Option<Self>> {
        let clique = |(place, size): (usize, usize)| {
            let is_apart = layout.places.neighbours(place).len() == 0;
            (is_apart && size > 1).then(|| Self(share(AssertUnwindSafe(Mutex::new(())))))
        };
        let cliques: Vec<Option<Self>> =
            layout.sizes().into_iter().enumerate().map(clique).collect();
        layout.place_of.iter().map(|&place| cliques[place].clone()).collect()
    }

    #[inline(always)]
    pub(super) fn dine<R>(&self, meal: impl FnOnce() -> R) -> R {
        let _held = self.0.lock();
        meal()
    }
}
