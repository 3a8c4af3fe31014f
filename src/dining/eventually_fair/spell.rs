//! How long a philosopher has been eating past others who wait.

use crate::sync::Stopwatch;
use std::time::Duration;

/// The clock is read about this many times in a spell.
const READINGS: u32 = 8;

/// Reading the clock at every meal would cost more than a short meal does, so it is read after a
/// stride of meals that doubles for as long as the meals are quick.
#[derive(Debug)]
pub(super) struct Spell {
    /// Since the first overtaking.
    started: Option<Stopwatch>,
    stride: u32,
    meals_left: u32,
}

impl Spell {
    pub(super) fn new() -> Self {
        Self { started: None, stride: 1, meals_left: 1 }
    }

    /// For one that will count more rarely from now on, as a tenant does.
    pub(super) fn shorten_stride(&mut self) {
        (self.stride, self.meals_left) = (1, 1);
    }

    /// Counts one overtaking, and tells whether the spell has lasted for `limit`.
    #[inline]
    pub(super) fn is_over(&mut self, limit: Duration) -> bool {
        self.meals_left -= 1;
        self.meals_left == 0 && self.read_clock(limit)
    }

    #[cold]
    fn read_clock(&mut self, limit: Duration) -> bool {
        let lasted = self.started.get_or_insert_with(Stopwatch::start).elapsed();
        if lasted < limit / READINGS {
            self.stride = self.stride.saturating_mul(2);
        }
        self.meals_left = self.stride.div_ceil(2);
        lasted >= limit
    }
}

#[cfg(all(test, not(any(forkbench_loom, forkbench_shuttle))))]
mod tests {
    use super::*;

    #[test]
    fn the_stride_doubles_early_in_a_spell_and_then_holds_until_the_limit() {
        let mut spell = Spell::new();
        assert!((0..100).all(|_| !spell.is_over(Duration::from_secs(3600))));
        assert_eq!((spell.stride, spell.meals_left), (128, 28));
        std::thread::sleep(Duration::from_millis(2));
        let ends: Vec<usize> =
            (1..=100).filter(|_| spell.is_over(Duration::from_millis(1))).collect();
        assert_eq!(ends, [28, 92]);
    }
}
