//! How the lengths of meals and thoughts vary about their mean.

use crate::case::keys::Distribution;
use std::sync::Arc;

const QUANTILES: usize = 1024;

/// Lengths over their mean, at evenly spaced quantiles.
pub type Factors = Arc<[f32; QUANTILES]>;

pub fn factors(distribution: Distribution) -> Option<Factors> {
    let beyond = |at: usize| (at as f64 + 0.5) / QUANTILES as f64;
    let lengths: [f64; QUANTILES] = match distribution {
        Distribution::Fixed => return None,
        Distribution::Exponential => std::array::from_fn(|at| -beyond(at).ln()),
        // Pareto's, of shape 1.5.
        Distribution::LongTail => std::array::from_fn(|at| beyond(at).powf(-1.0 / 1.5)),
    };
    let mean = crate::statistics::mean(&lengths);
    Some(Arc::new(lengths.map(|it| (it / mean) as f32)))
}

/// One thread's draws.
#[derive(Debug)]
pub struct Spread {
    factors: Factors,
    dice: fastrand::Rng,
}

impl Spread {
    pub fn new(factors: Factors, seed: u64) -> Self {
        Self { factors, dice: fastrand::Rng::with_seed(seed) }
    }

    #[inline]
    pub fn draw(&mut self) -> f64 {
        self.factors[self.dice.u32(..) as usize % QUANTILES].into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::statistics::{mean, median};

    #[test]
    fn each_distribution_keeps_the_mean_and_has_its_own_median_and_longest() {
        for (distribution, middle, longest) in
            [(Distribution::Exponential, 0.693, 7.6), (Distribution::LongTail, 0.564, 57.3)]
        {
            let mut spread = Spread::new(factors(distribution).unwrap(), 1);
            let drawn: Vec<f64> = (0..400_000).map(|_| spread.draw()).collect();
            let most = drawn.iter().copied().fold(0.0, f64::max);
            assert!(
                (mean(&drawn) - 1.0).abs() < 0.02 && (median(&drawn) - middle).abs() < 0.01,
                "{}",
                median(&drawn)
            );
            assert!(
                (most / longest - 1.0).abs() < 0.02 && most <= distribution.longest() as f64,
                "{most}"
            );
        }
    }
}
