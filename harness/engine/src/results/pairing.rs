//! Ratios between two cases, from the trials that ran next to each other.

use super::{Case, Trial};
use crate::statistics::{Estimate, Uncertain, median, trimmed_mean};

/// The slow tenth of the latencies must be this many times the fast tenth, for two states.
const APART: f64 = 1.8;

/// Fewer pairs than this say too little of one state.
pub const LEAST_IN_STATE: usize = 6;

impl Trial {
    /// A trial that finished no operation counts as having done half of one.
    pub fn log_throughput(&self) -> f64 {
        let measured = self.metrics.get("throughput").copied().filter(|&it| it > 0.0);
        measured.unwrap_or(0.5 / self.seconds.max(1e-3)).min(f64::MAX).ln()
    }
}

impl Case {
    /// Whether its trials say which rounds they belong to. The first release's do not.
    pub fn is_paired(&self) -> bool {
        !self.trials.is_empty() && self.trials.iter().all(|trial| trial.round.is_some())
    }
}

/// The trials to count: all, or those that ran with the cores near or far.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    Any,
    /// Core-to-core latency was under this.
    Near(f64),
    Far(f64),
}

impl State {
    pub fn holds(self, trial: &Trial) -> bool {
        match self {
            Self::Any => true,
            Self::Near(boundary) => trial.core_to_core_ns.is_some_and(|it| it < boundary),
            Self::Far(boundary) => trial.core_to_core_ns.is_some_and(|it| it >= boundary),
        }
    }
}

/// The trials of two cases that shared a round, in order of time.
fn pairs<'a>(case: &'a Case, other: &'a Case) -> impl Iterator<Item = [&'a Trial; 2]> {
    let mut rest = other.trials.iter().peekable();
    case.trials.iter().filter(|it| it.round.is_some()).filter_map(move |own| {
        while rest.next_if(|it| it.round < own.round).is_some() {}
        Some([own, rest.next_if(|it| it.round == own.round)?])
    })
}

/// The logarithm of `case`'s throughput over `other`'s, in each round that they shared.
pub fn log_ratios(case: &Case, other: &Case, state: State) -> Vec<f64> {
    let admitted = pairs(case, other).filter(|pair| pair.iter().all(|it| state.holds(it)));
    admitted.map(|[own, theirs]| own.log_throughput() - theirs.log_throughput()).collect()
}

/// The two states of a machine whose cores move, and how often a cell met each.
#[derive(Clone, Copy, Debug)]
pub struct Mix {
    /// Near and far, each with its usual latency.
    pub states: [(State, f64); 2],
    pub near_share: f64,
}

impl Mix {
    /// `None` unless the trials of `cases` met both.
    pub fn of<'a>(cases: impl Iterator<Item = &'a Case>) -> Option<Self> {
        let trials = cases.flat_map(|case| &case.trials);
        let mut latencies: Vec<f64> = trials.filter_map(|it| it.core_to_core_ns).collect();
        latencies.sort_by(f64::total_cmp);
        let tenth = latencies.len() / 10;
        let (fast, slow) = (*latencies.get(tenth)?, latencies[latencies.len() - 1 - tenth]);
        let boundary = (fast * slow).sqrt();
        let (near, far) = latencies.split_at(latencies.partition_point(|&it| it < boundary));
        let states = [(State::Near(boundary), median(near)), (State::Far(boundary), median(far))];
        (slow > APART * fast)
            .then(|| Self { states, near_share: near.len() as f64 / latencies.len() as f64 })
    }
}

/// How pairs are counted.
#[derive(Clone, Copy, Debug)]
pub enum View {
    Only(State),
    /// Near pairs and far pairs apart, weighted alike for every case of the cell. A pair that
    /// straddles a flip is then no noise, and no case gains from the states that it happened on.
    Mixed(Mix),
}

impl View {
    pub fn of<'a>(cases: impl Iterator<Item = &'a Case>) -> Self {
        Mix::of(cases).map_or(Self::Only(State::Any), Self::Mixed)
    }
}

/// The ratio of the throughputs with its 95 % interval, if they shared two rounds.
pub fn ratio(case: &Case, other: &Case, view: View) -> Option<Estimate> {
    let within = |state: State, least: usize| {
        trimmed_mean(Some(log_ratios(case, other, state)).filter(|it| it.len() >= least).as_ref()?)
    };
    let found = match view {
        View::Only(state) => within(state, 0),
        View::Mixed(Mix { states, near_share }) => {
            match states.map(|it| within(it.0, LEAST_IN_STATE)) {
                [Some(near), Some(far)] => {
                    Some(Uncertain::sum(&[(near_share, near), (1.0 - near_share, far)]))
                }
                _ => within(State::Any, 0),
            }
        }
    };
    Some(found?.interval(0.05).map(|it| it.clamp(-30.0, 30.0).exp()))
}
