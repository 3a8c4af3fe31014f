//! The targets of the speed suite.

use Figure::*;
use forkbench_engine::case::keys::{HOG, LOCKS};
use forkbench_engine::results::Case;
use forkbench_engine::statistics::geometric_mean;

/// What is read off one case of ours in its cell.
#[derive(Clone, Copy)]
pub enum Figure {
    /// Throughput over the best peer's.
    Best,
    BestFair,
    /// Over the best of those that can sleep.
    BestSleeper,
    /// Over that of the peer which the scoreboard names for it.
    Named,
    Jain,
    /// The longest wait over the named peer's.
    Longest,
    /// The median time that an element takes to arrive, over the named peer's.
    Delivery,
    LongestWriteMs,
    /// Concurrency over the fair ceiling, with sleeping meals.
    Ceiling,
    /// CPU time over `std-ordered`'s, with sleeping meals.
    Cpu,
}

/// Whose, what, the figure, the cases that count, how their figures combine, and the least or the most.
type Target =
    (&'static str, &'static str, Figure, fn(&Case) -> bool, fn(&[f64]) -> Option<f64>, char, f64);

#[rustfmt::skip]
pub const TARGETS: [Target; 21] = [
    ("eventually-fair", "no work, over the best peer: geometric mean", Best, has_no_work, geometric_mean, '≥', 2.0),
    ("eventually-fair", "no work, over the best peer: worst", Best, has_no_work, least, '≥', 1.0),
    ("eventually-fair", "over the best fair peer: worst", BestFair, any, least, '≥', 0.95),
    ("eventually-fair", "Jain on regular graphs: worst", Jain, is_regular, least, '≥', 0.95),
    ("eventually-fair", "longest wait over the named peer's: geometric mean", Longest, any, geometric_mean, '≤', 1.0),
    ("eventually-fair", "sleeping meals, share of the fair ceiling: worst", Ceiling, any, least, '≥', 0.9),
    ("eventually-fair", "sleeping meals, CPU over std-ordered's: worst", Cpu, any, most, '≤', 2.0),
    ("fair-mutex", "one lock, over the best peer: geometric mean", Best, is_one_lock, geometric_mean, '≥', 1.0),
    ("fair-mutex", "one lock, over the best peer: worst", Best, is_one_lock, least, '≥', 0.9),
    ("fair-mutex", "one lock, Jain: worst", Jain, is_one_lock, least, '≥', 0.95),
    ("fair-mutex", "a table, over the best peer that can sleep: worst", BestSleeper, |it| it.parameters.has(&LOCKS), least, '≥', 0.9),
    ("fair-mutex", "a hog, others' longest wait over the named peer's: worst", Longest, has_hog, most, '≤', 1.0),
    ("lock-set", "over the best peer: geometric mean", Best, any, geometric_mean, '≥', 1.1),
    ("lock-set", "Jain: worst", Jain, any, least, '≥', 0.9),
    ("fair-rwlock", "over the best peer: geometric mean", Best, any, geometric_mean, '≥', 1.0),
    ("fair-rwlock", "over the best peer: worst", Best, any, least, '≥', 0.8),
    ("fair-rwlock", "a writer's longest wait in ms, of a phase of 100: worst", LongestWriteMs, any, most, '≤', 50.0),
    ("lock-free-queue", "over the best peer: geometric mean", Best, any, geometric_mean, '≥', 1.5),
    ("lock-free-queue", "over the best peer: worst", Best, any, least, '≥', 1.0),
    ("futex-semaphore", "over glibc's, uncontended", Named, |it| it.threads == 1, least, '≥', 1.0),
    ("futex-semaphore", "over glibc's, contended: worst", Named, |it| it.threads > 1, least, '≥', 1.5),
];

pub fn least(values: &[f64]) -> Option<f64> {
    values.iter().copied().reduce(f64::min)
}

fn most(values: &[f64]) -> Option<f64> {
    values.iter().copied().reduce(f64::max)
}

fn any(_: &Case) -> bool {
    true
}

pub fn has_no_work(case: &Case) -> bool {
    case.parameters.cycle_ns() == 0
}

fn has_hog(case: &Case) -> bool {
    case.parameters.get(&HOG) > 0
}

fn is_one_lock(case: &Case) -> bool {
    !case.parameters.has(&LOCKS) && !has_hog(case)
}

fn is_regular(case: &Case) -> bool {
    ["ring:", "hypercube:", "complete:"].iter().any(|kind| case.place().starts_with(kind))
}
