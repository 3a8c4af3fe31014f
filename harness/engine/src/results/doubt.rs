//! Which ratios of a cell are not yet known well enough to decide by.

use super::metrics::FAIR;
use super::ranking::{Cell, Row, is_fair};
use super::{Case, Settings};
use crate::case::keys::WORKLOAD;
use crate::statistics::Estimate;

const DEFAULT_PRECISION: f64 = 0.03;
/// A case within this log ratio of the best, which is two thirds, is a contender. The precision
/// asked of one that is further behind loosens with the square of the gap.
const REACH: f64 = 0.4;
/// Nearly all rivals of a workload lie within that, so there it is a tenth.
const WORKLOAD_REACH: f64 = 0.1;

/// What a run was asked to find out.
#[derive(Clone, Copy)]
pub struct Aim<'a> {
    pub precision: f64,
    pub reference: Option<&'a str>,
}

impl Settings {
    pub fn aim(&self) -> Aim<'_> {
        Aim {
            precision: self.precision.unwrap_or(DEFAULT_PRECISION),
            reference: self.reference.as_deref(),
        }
    }
}

/// The further end of an interval from its value, as a fraction.
pub fn margin(it: Estimate) -> f64 {
    (it.high / it.value - 1.0).max(1.0 - it.low / it.value)
}

/// The most by which a ratio can differ from 1.
pub fn bound(it: Estimate) -> f64 {
    (it.high - 1.0).max(1.0 - it.low)
}

/// Whether its fairness could reach the bar.
pub fn may_be_fair(case: &Case) -> bool {
    case.metrics.get("jain").is_some_and(|it| it.high >= FAIR)
}

impl<'a> Cell<'a> {
    /// The rows whose ratios must be known to the whole precision.
    pub fn contenders(&self) -> impl Iterator<Item = &Row<'a>> {
        self.ranked().filter(|row| row.rank == Some(1) || self.slack(row) == 1.0)
    }

    /// The widest margin among them, unless one has no interval.
    pub fn widest_margin(&self) -> Option<f64> {
        self.contenders().try_fold(0.0, |widest, row| Some(margin(row.ratio?).max(widest)))
    }

    pub fn is_settled(&self, aim: Aim) -> bool {
        self.contenders().all(|row| self.doubt(row, aim) <= 1.0)
    }

    /// How many times the precision is good enough for a row: 1 for a contender.
    pub fn slack(&self, row: &Row) -> f64 {
        let rival = self.ranked().find(|it| is_fair(it.case)).filter(|_| may_be_fair(row.case));
        let best = rival.and_then(|it| it.ratio).map_or(1.0, |it| it.value);
        let reach = if row.case.parameters.has(&WORKLOAD) { WORKLOAD_REACH } else { REACH };
        row.ratio.map_or(1.0, |it| ((best / it.high).ln().max(reach) / reach).powi(2))
    }

    /// The factor by which a row's interval must still shrink; at most 1 once it is settled. One
    /// that ties for first place must be shown to lie within the precision of the leader.
    pub fn doubt(&self, row: &Row, aim: Aim) -> f64 {
        if self.ranked().count() < 2 {
            return 0.0;
        }
        let Some(ratio) = row.ratio else { return f64::INFINITY };
        let shown = aim.reference.and_then(|_| self.relative(row, aim.reference));
        let width = margin(ratio).max(shown.map_or(0.0, |it| margin(it.throughput)));
        let doubt = width / (aim.precision * self.slack(row));
        let is_undecided = row.rank == Some(1) && bound(ratio) > aim.precision;
        if is_undecided { doubt.max(1.5) } else { doubt }
    }
}
