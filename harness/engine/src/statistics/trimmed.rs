//! The centre of a series that has outliers and drifts.

use super::{Estimate, around, mean, sorted, student_margin};

/// The share of the values that is set aside at each end.
const TRIM: f64 = 0.2;
/// Below this many values, correlation between them cannot be told from chance.
const LEAST_CORRELATED: usize = 16;

/// A figure with its standard error.
#[derive(Clone, Copy, Debug)]
pub struct Uncertain {
    pub value: f64,
    pub variance: f64,
    /// The degrees of freedom of the variance.
    pub freedom: f64,
}

impl Uncertain {
    /// Student's interval at the two-sided level `alpha`.
    pub fn interval(self, alpha: f64) -> Estimate {
        around(self.value, student_margin(self.variance, self.freedom, alpha))
    }

    /// A weighted sum of independent figures, with Satterthwaite's degrees of freedom.
    pub fn sum(terms: &[(f64, Self)]) -> Self {
        let total =
            |of: fn(f64, &Self) -> f64| terms.iter().map(|(weight, it)| of(*weight, it)).sum();
        let variance: f64 = total(|weight, it| weight * weight * it.variance);
        let doubt: f64 = total(|weight, it| (weight * weight * it.variance).powi(2) / it.freedom);
        let freedom = if doubt > 0.0 { variance * variance / doubt } else { f64::INFINITY };
        Self { value: total(|weight, it| weight * it.value), variance, freedom }
    }
}

/// How many successive values are worth one independent one: the sum of their autocorrelations,
/// for as long as those stand out from chance.
fn stickiness(deviations: &[f64]) -> f64 {
    let product =
        |lag: usize| deviations.iter().zip(&deviations[lag..]).map(|(a, b)| a * b).sum::<f64>();
    let (whole, chance) = (product(0), 1.0 / (deviations.len() as f64).sqrt());
    let lags = (1..deviations.len() / 4).filter(|_| deviations.len() >= LEAST_CORRELATED);
    1.0 + 2.0 * lags.map(|lag| product(lag) / whole).take_while(|&it| it > chance).sum::<f64>()
}

/// The mean of the middle three fifths of `series`, with Yuen's error. The values come in order of
/// time, and the error grows if neighbours resemble each other. It needs two values.
pub fn trimmed_mean(series: &[f64]) -> Option<Uncertain> {
    let (all, cut) = (sorted(series.iter().copied()), (TRIM * series.len() as f64) as usize);
    let middle @ [least, .., most] = &all[cut..all.len() - cut] else { return None };
    let clamped: Vec<f64> = series.iter().map(|it| it.max(*least).min(*most)).collect();
    let centre = mean(&clamped);
    let deviations: Vec<f64> = clamped.iter().map(|it| it - centre).collect();
    let (kept, sticky) = (middle.len() as f64, stickiness(&deviations));
    let variance = deviations.iter().map(|it| it * it).sum::<f64>() / (kept * (kept - 1.0));
    Some(Uncertain {
        value: mean(middle),
        variance: variance * sticky,
        freedom: (kept / sticky - 1.0).max(1.0),
    })
}
