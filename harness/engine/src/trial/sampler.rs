//! Timing only some operations, where two clock reads would take longer than the operation itself.
//!
//! A timed operation stands for the untimed *run* before it. No long wait is lost: with no work, a
//! run that took long was spent waiting, and counts as one wait of that length.

use crate::results::histogram::Histogram;
use std::time::{Duration, Instant};

/// Runs are kept about this short, so that one which takes `LONG` holds a long wait.
const RUN: Duration = Duration::from_micros(2);
const LONG: Duration = Duration::from_micros(10);
/// One less than a prime, so that the timed operations fall in step with no lock's period.
const MOST_UNTIMED: u32 = 60;

pub struct Sampler {
    /// The operations in the present run, and those of them that are still to come.
    run: u32,
    pub untimed: u32,
    most: u32,
    /// When the run began.
    pub since: Instant,
}

impl Sampler {
    pub fn new(samples: bool, since: Instant) -> Self {
        Self { run: 0, untimed: 0, most: if samples { MOST_UNTIMED } else { 0 }, since }
    }

    /// Records a timed wait with the run before it, and starts the next run.
    #[inline]
    pub fn record(&mut self, hungry: Instant, fed: Instant, waits: &mut Histogram) {
        let wait = fed.saturating_duration_since(hungry);
        let stands_for = if wait < LONG { 1 + u64::from(self.run) } else { 1 };
        waits.saturating_record_n(wait.as_nanos() as u64, stands_for);
        if self.most > 0 {
            let taken = hungry.saturating_duration_since(self.since);
            if self.run > 0 && taken >= LONG {
                waits.saturating_record(taken.as_nanos() as u64);
            }
            self.run =
                if taken + wait < RUN { self.most.min(self.run + 2) } else { self.run / 4 * 2 };
            (self.untimed, self.since) = (self.run, fed);
        }
    }

    /// Ends the run early. Returns whether the latest operation was part of it, and so untimed.
    pub fn cut(&mut self) -> bool {
        let was_untimed = std::mem::take(&mut self.untimed) > 0;
        self.run = 0;
        was_untimed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::histogram;

    /// The waits that are recorded of operations that take so many nanoseconds, and the clock reads.
    fn observed(samples: bool, lengths: impl Iterator<Item = u64>) -> (Histogram, u64) {
        let (mut now, mut waits, mut timed) = (Instant::now(), histogram::new(), 0);
        let mut sampler = Sampler::new(samples, now);
        for length in lengths.map(Duration::from_nanos) {
            match sampler.untimed {
                0 => _ = (sampler.record(now, now + length, &mut waits), timed += 1),
                _ => sampler.untimed -= 1,
            }
            now += length;
        }
        (waits, timed)
    }

    #[test]
    fn few_quick_operations_are_timed_and_every_long_wait_still_counts_once() {
        let lengths =
            || (0..1_000_000).map(|at| if at % 9973 == 99 { 1_000_000 } else { 5 + at % 10 });
        let ((all, _), (some, timed)) = (observed(false, lengths()), observed(true, lengths()));
        assert!(timed < 20_000 && some.len() > 990_000, "{timed} {}", some.len());
        assert_eq!(some.count_between(900_000, 1_100_000), all.count_between(900_000, 1_100_000));
        assert_eq!(some.value_at_quantile(0.75), all.value_at_quantile(0.75));
    }

    #[test]
    fn slow_operations_are_all_timed() {
        let (waits, timed) = observed(true, std::iter::repeat_n(3000, 500));
        assert_eq!((waits.len(), timed, waits.max() / 100), (500, 500, 30));
    }
}
