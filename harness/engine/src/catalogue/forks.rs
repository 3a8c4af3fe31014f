//! Dining with other people's mutexes.

use crossbeam::utils::CachePadded;
use forkbench::{Error, Graph, Options, Seat};
use std::sync::Arc;

/// A mutex that guards nothing.
pub trait Lock: Send + Sync + 'static {
    fn new() -> Self;
    fn hold(&self) -> impl Sized;
    fn try_hold(&self) -> Option<impl Sized>;
}

type Fork<L> = Arc<CachePadded<L>>;

/// Each philosopher's forks, ranked by (lower end, higher end).
fn lay_table<L: Lock>(graph: &Graph) -> impl Iterator<Item = Vec<Fork<L>>> {
    let mut table: Vec<Vec<Fork<L>>> = vec![Vec::new(); graph.philosophers()];
    for &(low, high) in graph.forks() {
        let fork: Fork<L> = Arc::new(L::new().into());
        table[low].push(Arc::clone(&fork));
        table[high].push(fork);
    }
    table.into_iter()
}

/// One lock for everyone.
pub struct GlobalLock<L>(Fork<L>);

impl<L: Lock> GlobalLock<L> {
    pub fn seats(graph: &Graph, _: Options) -> Result<Vec<Self>, Error> {
        let lock: Fork<L> = Arc::new(L::new().into());
        Ok((0..graph.philosophers()).map(|_| Self(Arc::clone(&lock))).collect())
    }
}

impl<L: Lock> Seat for GlobalLock<L> {
    #[inline]
    fn dine<R>(&mut self, meal: impl FnOnce() -> R) -> R {
        let _held = self.0.hold();
        meal()
    }
}

/// A lock for each fork, taken in rank order. The guards live on the stack, two to a frame.
pub struct OrderedLocks<L>(Vec<Fork<L>>);

impl<L: Lock> OrderedLocks<L> {
    pub fn seats(graph: &Graph, _: Options) -> Result<Vec<Self>, Error> {
        Ok(lay_table(graph).map(Self).collect())
    }

    #[inline(always)]
    fn hold_all<R>(forks: &[Fork<L>], meal: impl FnOnce() -> R) -> R {
        let [first, rest @ ..] = forks else { return meal() };
        let _first = first.hold();
        let [second, rest @ ..] = rest else { return meal() };
        let _second = second.hold();
        if rest.is_empty() { meal() } else { Self::hold_rest(rest, meal) }
    }

    fn hold_rest<R>(forks: &[Fork<L>], meal: impl FnOnce() -> R) -> R {
        Self::hold_all(forks, meal)
    }
}

impl<L: Lock> Seat for OrderedLocks<L> {
    #[inline]
    fn dine<R>(&mut self, meal: impl FnOnce() -> R) -> R {
        Self::hold_all(&self.0, meal)
    }
}

/// A lock for each fork: wait for one, try the rest, and on a failure put all down, yield and
/// wait for the one that failed. The list holds the forks twice over, so that every rotation of
/// it is a slice.
pub struct PoliteLocks<L>(Vec<Fork<L>>);

/// The meal not yet eaten, and how many forks came after the one that was in use.
type Refused<M> = (M, usize);

impl<L: Lock> PoliteLocks<L> {
    pub fn seats(graph: &Graph, _: Options) -> Result<Vec<Self>, Error> {
        Ok(lay_table(graph).map(|forks| Self([&forks[..], &forks[..]].concat())).collect())
    }

    #[inline(always)]
    fn try_all<R, M: FnOnce() -> R>(forks: &[Fork<L>], meal: M) -> Result<R, Refused<M>> {
        let [first, rest @ ..] = forks else { return Ok(meal()) };
        let Some(_first) = first.try_hold() else { return Err((meal, rest.len())) };
        let [second, rest @ ..] = rest else { return Ok(meal()) };
        let Some(_second) = second.try_hold() else { return Err((meal, rest.len())) };
        if rest.is_empty() { Ok(meal()) } else { Self::try_rest(rest, meal) }
    }

    fn try_rest<R, M: FnOnce() -> R>(forks: &[Fork<L>], meal: M) -> Result<R, Refused<M>> {
        Self::try_all(forks, meal)
    }
}

impl<L: Lock> Seat for PoliteLocks<L> {
    #[inline]
    fn dine<R>(&mut self, mut meal: impl FnOnce() -> R) -> R {
        let count = self.0.len() / 2;
        let mut first = 0;
        while let [awaited, rest @ ..] = &self.0[first..first + count] {
            let held = awaited.hold();
            match Self::try_all(rest, meal) {
                Ok(result) => return result,
                Err((uneaten, after)) => {
                    (meal, first) = (uneaten, (first + count - 1 - after) % count)
                }
            }
            drop(held);
            std::thread::yield_now();
        }
        meal()
    }
}

/// No exclusion. It shows the harness's own cost, and that the exclusion check can fail.
#[derive(Clone)]
pub struct Unsynchronised;

impl Unsynchronised {
    pub fn seats(graph: &Graph, _: Options) -> Result<Vec<Self>, Error> {
        Ok(vec![Self; graph.philosophers()])
    }
}

impl Seat for Unsynchronised {
    #[inline]
    fn dine<R>(&mut self, meal: impl FnOnce() -> R) -> R {
        meal()
    }
}
