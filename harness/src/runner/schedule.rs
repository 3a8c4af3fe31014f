//! What a cell runs next. It is a pure function of the trials so far, so a resumed run goes on as
//! it would have.
//!
//! A *full* trial has both phases at their whole length, and gives fairness and tails. A *short*
//! one gives throughput alone, at a twentieth of the cost.

use crate::plan::{FIRST_FULL, trial_seconds};
use forkbench_engine::case::{Role, keys::WORKLOAD};
use forkbench_engine::results::doubt::{Aim, margin, may_be_fair};
use forkbench_engine::results::metrics::FAIR;
use forkbench_engine::results::ranking::{Cell, Row, is_fair};
use forkbench_engine::results::{Case, Status};
use forkbench_engine::statistics::{mean, mean_interval};

/// Full trials for every case, and for one that they could move into or out of an answer.
const FULL: (usize, usize) = (3, 9);
/// The most of a cell's time that further full trials take while short ones are wanted.
const FULL_SHARE: f64 = 0.33;
/// Workloads are noisier, and need more of it for their ratios.
const WORKLOAD_FULL_SHARE: f64 = 0.2;
/// Trials before a loser is dropped, and before a contender is believed. A few trials can agree
/// by chance, and stopping on that would make intervals too narrow.
const LEAST: (usize, usize) = (12, 40);
/// The log ratio of early to settled throughput from which short trials mislead.
const BIAS: f64 = 0.1;
/// The warm-up of a trial of one second, and what is timed after it.
const LENGTHENED_NS: (u64, u64) = (125_000_000, 30_000_000);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Round {
    pub is_short: bool,
    /// Indices into the cell's cases.
    pub members: Vec<usize>,
    /// Those whose trials are so long that they take part in only one round of four.
    pub guests: Vec<usize>,
    /// How often it is played again before the next look at the figures.
    pub repeats: usize,
}

impl Round {
    pub fn players(&self) -> Vec<usize> {
        let plays = |it: &usize| self.repeats.is_multiple_of(4) || !self.guests.contains(it);
        self.members.iter().copied().filter(plays).collect()
    }

    pub fn again(self) -> Option<Self> {
        Some(Self { repeats: self.repeats.checked_sub(1)?, ..self })
    }
}

/// A case that stalled, crashed or was skipped gets no more trials.
pub fn trials_left(case: &Case) -> usize {
    match case.status {
        Status::Pending | Status::Ok | Status::Violation => {
            case.planned_trials.saturating_sub(case.trials.len())
        }
        Status::Stalled | Status::Crashed | Status::Skipped => 0,
    }
}

/// For each full trial, how much faster it was in the stretch that a short trial would have timed.
fn early_leads(case: &Case) -> Vec<f64> {
    let early = case.trials.iter().filter_map(|it| Some((it.metrics.get("early_throughput")?, it)));
    early.map(|(early, trial)| early.max(1.0).ln() - trial.log_throughput()).collect()
}

/// Gives a case longer trials if it takes longer to settle than a short one lasts, as a lock does
/// that falls into a convoy. Its short trials so far would mislead, and are dropped.
pub fn lengthen_if_biased(case: &mut Case) {
    let leads = early_leads(case);
    if case.warm_up_ns.is_some() || leads.is_empty() {
        return;
    }
    let found = mean_interval(&leads, 0.05);
    let is_steady = leads.len() > 4 && found.low.max(-found.high) > BIAS;
    if found.value.abs() > BIAS + if is_steady { 0.0 } else { 1.2 / leads.len() as f64 } {
        case.trials.retain(|trial| !trial.short);
        case.warm_up_ns = Some(LENGTHENED_NS.0);
        case.short_ns = case.short_ns.map(|it| it.max(LENGTHENED_NS.1));
    }
}

fn indices(cases: &[&Case], admit: impl Fn(&Case) -> bool) -> Vec<usize> {
    (0..cases.len()).filter(|&it| admit(cases[it])).collect()
}

fn is_among<'a>(case: &Case, others: impl IntoIterator<Item = &'a &'a Case>) -> bool {
    others.into_iter().any(|&it| std::ptr::eq(it, case))
}

pub fn seconds(round: &Round, cases: &[&Case]) -> f64 {
    round.members.iter().map(|&it| trial_seconds(cases[it], round.is_short)).sum()
}

/// The next round of a cell that has `left` seconds, if it needs one.
pub fn next(cases: &[&Case], aim: Aim, left: f64) -> Option<Round> {
    // Planned trials come first, for those that are furthest behind.
    if let Some(fewest) =
        cases.iter().filter(|it| trials_left(it) > 0).map(|it| it.trials.len()).min()
    {
        let members = indices(cases, |it| trials_left(it) > 0 && it.trials.len() == fewest);
        return Some(Round { members, ..Round::default() });
    }
    cases.iter().find(|case| case.short_ns.is_some())?;
    let cell = Cell::of(cases);
    let fits = |round: &Round| !round.members.is_empty() && 1.1 * seconds(round, cases) <= left;
    if cases[0].is_program() {
        return Some(program_round(&cell, cases, aim)).filter(fits);
    }
    let [full, short] =
        [full_round(&cell, cases), short_round(&cell, cases, aim)].map(|it| Some(it).filter(fits));
    let spent = |is_short: bool| -> f64 {
        let count = |case: &Case| case.trials.iter().filter(|it| it.short == is_short).count();
        cases.iter().map(|case| count(case) as f64 * trial_seconds(case, is_short)).sum()
    };
    let share = if cases[0].parameters.has(&WORKLOAD) { WORKLOAD_FULL_SHARE } else { FULL_SHARE };
    let is_full_due = spent(false) <= share * (spent(false) + spent(true));
    if is_full_due { full.or(short) } else { short.or(full) }
}

/// A program has only full trials. All its rivals go on together until each is known well enough
/// against the reference, but for those that are under half as fast and would take most of the time.
fn program_round(cell: &Cell, cases: &[&Case], aim: Aim) -> Round {
    let ratio = |row: &Row| cell.relative(row, aim.reference).map(|it| it.throughput);
    let is_hopeless = |row: &Row| {
        row.case.trials.len() >= FULL.0
            && ratio(row).is_some_and(|it| it.value < 0.4 || it.high < 0.5)
    };
    let field = || cell.rows.iter().filter(|it| it.case.is_measured() && !is_hopeless(it));
    let is_open = |row: &Row| {
        row.case.trials.len() < LEAST.0 || ratio(row).is_none_or(|it| margin(it) > aim.precision)
    };
    let playing: Vec<&Case> = field().map(|it| it.case).collect();
    let goes_on = playing.len() > 1 && field().any(is_open);
    Round { members: indices(cases, |it| goes_on && is_among(it, &playing)), ..Round::default() }
}

fn full_round(cell: &Cell, cases: &[&Case]) -> Round {
    let fastest_fair = cell.ranked().position(|row| is_fair(row.case)).unwrap_or(cell.rows.len());
    let mut in_doubt: Vec<&Case> = cell.by_tail().into_iter().take(3).map(|it| it.0).collect();
    for case in cell.ranked().take(fastest_fair + 1).map(|row| row.case) {
        in_doubt.extend((may_be_fair(case) && case.metrics["jain"].low < FAIR).then_some(case));
    }
    let may_be_biased =
        |case: &Case| case.warm_up_ns.is_none() && mean(&early_leads(case)).abs() > 1.5 * BIAS;
    let wanted =
        |case: &Case| match may_be_biased(case) || cases.len() > 1 && is_among(case, &in_doubt) {
            true => FULL.1,
            false => FULL.0.max(FIRST_FULL),
        };
    let members = indices(cases, |it| it.status == Status::Ok && it.full_trials() < wanted(it));
    Round { members, ..Round::default() }
}

fn short_round(cell: &Cell, cases: &[&Case], aim: Aim) -> Round {
    let (mut open, mut contenders): (Vec<&Case>, Vec<&Case>) = (Vec::new(), Vec::new());
    for row in cell.rows.iter().filter(|row| row.case.is_measured()) {
        let contends = row.rank.is_some() && cell.slack(row) == 1.0;
        let is_early = row.case.trials.len()
            < if contends && row.case.warm_up_ns.is_none() { LEAST.1 } else { LEAST.0 };
        open.extend(
            (is_early || row.rank.is_some() && cell.doubt(row, aim) > 1.0).then_some(row.case),
        );
        contenders.extend(contends.then_some(row.case));
    }
    // Every ratio that an answer or a later comparison needs is to one of these.
    let best = |admit: fn(&Case) -> bool| cell.leaders(admit).first().copied();
    let anchors = [best(|_| true), cell.reference(aim.reference)];
    let yardsticks = [best(is_fair), best(|it| it.role == Role::Peer)];
    // Contenders stop together, so that all of them meet the same states of the machine.
    if open.iter().any(|it| is_among(it, &contenders)) {
        open.extend(contenders.into_iter().chain(yardsticks.into_iter().flatten()));
    }
    if !open.is_empty() {
        open.extend(anchors.into_iter().flatten());
    }
    let is_regular = |it: &Case| it.warm_up_ns.is_none() || is_among(it, anchors.iter().flatten());
    let fewest = open.iter().map(|it| it.trials.len()).min().unwrap_or(0);
    let most = open.iter().map(|it| it.trials.len()).max().unwrap_or(0);
    Round {
        is_short: open.iter().all(|it| it.short_ns < Some(it.duration_ns)),
        members: indices(cases, |it| is_among(it, &open)),
        guests: indices(cases, |it| !is_regular(it)),
        repeats: if fewest < LEAST.0 { 0 } else { most / 8 },
    }
}

#[cfg(test)]
#[path = "schedule_tests.rs"]
mod tests;
