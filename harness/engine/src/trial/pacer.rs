//! Open-loop arrivals: a thread gets hungry on a timetable, however far behind it is.

use crate::results::histogram::{self, Histogram};
use std::time::{Duration, Instant};

/// A sleep overshoots, so the last stretch before an arrival is spent yielding.
const AWAKE: Duration = Duration::from_micros(100);
const LONGEST_SLEEP: Duration = Duration::from_millis(10);

/// Arrival `k` falls at a random instant of the `k`th period. The rate is then exact, and
/// threads do not fall into step with each other.
pub struct Pacer {
    origin: Instant,
    rate: f64,
    next: u64,
    dice: fastrand::Rng,
    /// How late this generator was for arrivals that found the thread idle.
    pub lateness: Histogram,
}

impl Pacer {
    pub fn new(rate: f64, seed: u64, origin: Instant) -> Self {
        let dice = fastrand::Rng::with_seed(seed);
        Self { origin, rate, next: 0, dice, lateness: histogram::new() }
    }

    fn instant_of(&self, arrival: f64) -> Instant {
        self.origin + Duration::from_secs_f64(arrival / self.rate)
    }

    /// Waits for the next arrival and returns its planned instant, unless `stopped` comes first.
    #[inline(never)]
    pub fn arrive(&mut self, stopped: impl Fn() -> bool) -> Option<Instant> {
        let offset = self.dice.f64();
        let planned = self.instant_of(self.next as f64 + offset);
        let mut now = Instant::now();
        let was_idle = now < planned;
        while now < planned {
            if stopped() {
                return None;
            }
            match (planned - now).checked_sub(AWAKE) {
                Some(spare) => std::thread::sleep(spare.min(LONGEST_SLEEP)),
                None => std::thread::yield_now(),
            }
            now = Instant::now();
        }
        if was_idle {
            self.lateness.saturating_record((now - planned).as_nanos() as u64);
        }
        self.next += 1;
        Some(planned)
    }

    /// Records the arrivals that were due by `end` but never begun, and returns their number.
    pub fn record_backlog(&self, end: Instant, waits: &mut Histogram) -> u64 {
        let due = (end.saturating_duration_since(self.origin).as_secs_f64() * self.rate) as u64;
        let stride = (due.saturating_sub(self.next) / 1000).max(1);
        for first in (self.next..due).step_by(stride as usize) {
            let count = stride.min(due - first);
            let planned = self.instant_of(first as f64 + count as f64 / 2.0);
            waits.saturating_record_n(
                end.saturating_duration_since(planned).as_nanos() as u64,
                count,
            );
        }
        due.saturating_sub(self.next)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arrivals_never_begun_wait_from_their_planned_instants() {
        let origin = Instant::now();
        let mut waits = histogram::new();
        let backlog =
            Pacer::new(1e6, 0, origin).record_backlog(origin + Duration::from_secs(2), &mut waits);
        assert_eq!((backlog, waits.len()), (2_000_000, 2_000_000));
        assert!((waits.value_at_quantile(0.5) as f64 / 1e9 - 1.0).abs() < 0.01);
    }
}
