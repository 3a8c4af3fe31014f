//! Statistics, as pure functions. The tests' values come from SciPy 1.17.

mod trimmed;

pub use trimmed::{Uncertain, trimmed_mean};

use serde::{Deserialize, Serialize};
use statrs::distribution::{Beta, Binomial, ContinuousCDF, DiscreteCDF, StudentsT};

/// A figure, and its confidence interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Estimate {
    /// `change` must keep the order of the ends.
    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self { value: change(self.value), low: change(self.low), high: change(self.high) }
    }

    /// Whether the interval of a ratio is narrow enough to say anything.
    pub fn is_telling(self) -> bool {
        self.high <= 100.0 * self.low
    }

    pub fn inverse(self) -> Self {
        Self { value: 1.0 / self.value, low: 1.0 / self.high, high: 1.0 / self.low }
    }
}

fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values
}

/// NaN for no values.
pub fn median(values: &[f64]) -> f64 {
    match sorted(values.iter().copied()) {
        none if none.is_empty() => f64::NAN,
        all => all[(all.len() - 1) / 2].midpoint(all[all.len() / 2]),
    }
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn geometric_mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| mean(&values.iter().map(|it| it.ln()).collect::<Vec<f64>>()).exp())
}

/// The variance of the mean of `values`.
fn squared_error(values: &[f64]) -> f64 {
    let (centre, count) = (mean(values), values.len() as f64);
    values.iter().map(|it| (it - centre).powi(2)).sum::<f64>() / (count - 1.0) / count
}

/// The median absolute deviation, scaled to a normal distribution's standard deviation.
pub fn robust_deviation(values: &[f64]) -> f64 {
    let centre = median(values);
    1.482_602_218_505_602
        * median(&values.iter().map(|it| (it - centre).abs()).collect::<Vec<f64>>())
}

/// The median, between the two order statistics that hold it at the two-sided level `alpha`
/// whatever the distribution. The interval is unbounded if there are too few for that level.
pub fn sign_interval(values: &[f64], alpha: f64) -> Estimate {
    let all = sorted(values.iter().copied());
    let below = Binomial::new(0.5, all.len() as u64).expect("a half is a probability");
    let value = median(&all);
    let counts: Vec<u64> = (0..all.len() as u64 / 2).collect();
    match counts.partition_point(|&count| below.cdf(count) <= alpha / 2.0).checked_sub(1) {
        Some(dropped) => Estimate { value, low: all[dropped], high: all[all.len() - 1 - dropped] },
        None => around(value, f64::INFINITY),
    }
}

/// The median with its 95 % interval. Under six values that is their range, with less confidence.
pub fn median_interval(values: &[f64]) -> Option<Estimate> {
    let (all, found) = (sorted(values.iter().copied()), sign_interval(values, 0.05));
    Some(Estimate {
        low: found.low.max(*all.first()?),
        high: found.high.min(*all.last()?),
        ..found
    })
}

/// 1 when all are fed alike, and 1/n when one eats everything.
pub fn jain(ops: &[u64]) -> Option<f64> {
    let (sum, squares) = ops
        .iter()
        .fold((0.0, 0.0), |(sum, squares), &it| (sum + it as f64, squares + (it as f64).powi(2)));
    (sum > 0.0).then(|| sum * sum / (ops.len() as f64 * squares))
}

pub fn min_share(ops: &[u64]) -> Option<f64> {
    let sum: f64 = ops.iter().map(|&it| it as f64).sum();
    ops.iter().min().filter(|_| sum > 0.0).map(|&least| least as f64 * ops.len() as f64 / sum)
}

fn around(value: f64, margin: f64) -> Estimate {
    Estimate { value, low: value - margin, high: value + margin }
}

fn student_margin(variance: f64, freedom: f64, alpha: f64) -> f64 {
    match StudentsT::new(0.0, 1.0, freedom.min(1e4)) {
        _ if variance == 0.0 => 0.0,
        Ok(student) if variance.is_finite() && !freedom.is_nan() => {
            student.inverse_cdf(1.0 - alpha / 2.0) * variance.sqrt()
        }
        _ => f64::INFINITY,
    }
}

/// The mean, with Student's interval at the two-sided level `alpha`.
pub fn mean_interval(values: &[f64], alpha: f64) -> Estimate {
    around(mean(values), student_margin(squared_error(values), values.len() as f64 - 1.0, alpha))
}

/// The mean of `new` less that of `base`, with Welch's interval. `drift` is the standard
/// deviation of a further error that all of one side shares.
pub fn difference_interval(base: &[f64], new: &[f64], drift: f64, alpha: f64) -> Estimate {
    let variance = squared_error(base) + squared_error(new) + drift * drift;
    let uncertainty = |side: &[f64]| squared_error(side).powi(2) / (side.len() as f64 - 1.0);
    let freedom = variance * variance / (uncertainty(base) + uncertainty(new));
    around(mean(new) - mean(base), student_margin(variance, freedom, alpha))
}

/// The logarithm of the odds of `these` against `those`, with Clopper and Pearson's exact interval
/// at the two-sided level `alpha`. Half a count on each side keeps the value finite.
pub fn odds_interval(these: usize, those: usize, alpha: f64) -> Estimate {
    let least = |own: f64, other: f64| {
        let share = Beta::new(own, other + 1.0).map_or(0.0, |it| it.inverse_cdf(alpha / 2.0));
        (share / (1.0 - share)).ln()
    };
    let (these, those) = (these as f64, those as f64);
    Estimate {
        value: ((these + 0.5) / (those + 0.5)).ln(),
        low: least(these, those),
        high: -least(those, these),
    }
}

/// The chance of each value of Wilcoxon's signed-rank sum over `count` symmetric differences.
fn signed_rank_chances(count: usize) -> Vec<f64> {
    let mut chances: Vec<f64> = vec![0.0; count * (count + 1) / 2 + 1];
    chances[0] = 1.0;
    for rank in 1..=count {
        for sum in (0..chances.len()).rev() {
            chances[sum] =
                (chances[sum] + sum.checked_sub(rank).map_or(0.0, |less| chances[less])) / 2.0;
        }
    }
    chances
}

/// The Hodges-Lehmann centre of paired differences, with Wilcoxon's exact interval at the
/// two-sided level `alpha`. The interval is unbounded if there are too few for that level.
pub fn signed_rank_interval(differences: &[f64], alpha: f64) -> Estimate {
    let pairs = differences
        .iter()
        .enumerate()
        .flat_map(|(at, a)| differences[at..].iter().map(|b| a.midpoint(*b)));
    let averages = sorted(pairs);
    let mut tail = 0.0;
    let rejected = signed_rank_chances(differences.len()).into_iter().take_while(|chance| {
        tail += chance;
        tail <= alpha / 2.0
    });
    match rejected.count() {
        0 => around(median(&averages), f64::INFINITY),
        count => Estimate {
            value: median(&averages),
            low: averages[count - 1],
            high: averages[averages.len() - count],
        },
    }
}

#[cfg(test)]
mod tests;
