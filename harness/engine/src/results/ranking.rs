//! Cases grouped by what they had to do, and ranked within each group.

use super::metrics::FAIR;
use super::pairing::{self, View};
use super::{Case, Relative};
use crate::case::{Role, keys::PIN};
use crate::machine::distance::Distance;
use crate::statistics::Estimate;
use std::collections::HashMap;

/// An interval must be this far clear of 1 to end a tie: copies of one program can differ by as much.
const LEAST_GAP: f64 = 0.01;

const AGAINST_HOG: &str = "others_wait_max_ns";

/// The cases of one family on one graph under one load.
pub struct Cell<'a> {
    pub family: &'a str,
    pub place: String,
    pub load: String,
    /// Whether the ranks come from ratios within rounds, and not from each case's own figures.
    pub is_paired: bool,
    pub view: View,
    /// Ranked cases by falling throughput, then the rest.
    pub rows: Vec<Row<'a>>,
}

pub struct Row<'a> {
    pub case: &'a Case,
    /// Absent for a control, and for a case that was not measured.
    pub rank: Option<usize>,
    pub tied: bool,
    /// Its throughput over the leader's. Absent if the trials are too few for an interval.
    pub ratio: Option<Estimate>,
}

impl Row<'_> {
    /// `3`, or `3=` for a tie.
    pub fn rank_text(&self) -> String {
        let mark = if self.tied { "=" } else { "" };
        self.rank.map_or(String::new(), |rank| format!("{rank}{mark}"))
    }
}

/// The one rule for ties: `ratio` is a case's figure over that of a better one, and does not show
/// it to be behind. With no interval, nothing does.
fn is_level(ratio: Option<Estimate>) -> bool {
    ratio.is_none_or(|it| it.high * (1.0 + LEAST_GAP) >= 1.0)
}

/// The ranks of so many figures in falling order. Each is compared with the best of the rank above
/// it, by `over(it, best)`, so a wide interval between two others never joins them.
fn ranks(count: usize, over: impl Fn(usize, usize) -> Option<Estimate>) -> Vec<usize> {
    let mut best = 0;
    let rank = |at: usize| {
        if at > 0 && !is_level(over(at, best)) {
            best = at;
        }
        best + 1
    };
    (0..count).map(rank).collect()
}

/// The same rule for two figures that are not paired, in either order.
pub fn are_tied(one: Estimate, other: Estimate) -> bool {
    let [better, worse] = if one.value > other.value { [one, other] } else { [other, one] };
    is_level(Some(worse.map(|it| it / better.low)))
}

/// `direct` is two cases' own ratio. Such ratios need not agree on an order, so this takes the `value`
/// that follows from their ratios to a common third, and stretches the interval to hold it.
fn through_a_third(direct: Estimate, value: f64) -> Estimate {
    Estimate { value, low: direct.low.min(value), high: direct.high.max(value) }
}

/// Cells in the order in which they first appear.
pub fn cells<'a>(cases: impl IntoIterator<Item = &'a Case>) -> Vec<Cell<'a>> {
    let mut places: HashMap<String, usize> = HashMap::new();
    let mut groups: Vec<Vec<&Case>> = Vec::new();
    for case in cases {
        let index = *places.entry(case.cell_id()).or_insert(groups.len());
        groups.resize(groups.len().max(index + 1), Vec::new());
        groups[index].push(case);
    }
    groups.iter().map(|group| Cell::of(group)).collect()
}

fn speed(case: &Case) -> f64 {
    case.value("throughput").unwrap_or(0.0)
}

/// The case that no other outpaces, unless some outpace each other in a circle. The search starts from one that shared most rounds.
fn leader<'a>(field: &[&'a Case], view: View) -> Option<&'a Case> {
    let start = field
        .iter()
        .max_by(|a, b| a.trials.len().cmp(&b.trials.len()).then(speed(a).total_cmp(&speed(b))));
    let mut tried: Vec<&Case> = vec![start?];
    loop {
        let best = tried[tried.len() - 1];
        let untried = field.iter().filter(|&&it| !tried.iter().any(|&old| std::ptr::eq(old, it)));
        let leads = untried.filter_map(|&it| Some((it, pairing::ratio(it, best, view)?.value)));
        match leads.filter(|it| it.1 > 1.0).max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((faster, _)) => tried.push(faster),
            None => return Some(best),
        }
    }
}

/// Within rounds if there is a `view` of them, and otherwise from each case's own figures.
fn ratio_of(case: &Case, other: &Case, view: Option<View>) -> Option<Estimate> {
    match view {
        Some(view) => pairing::ratio(case, other, view),
        None => quotient(case, other, "throughput"),
    }
}

impl<'a> Cell<'a> {
    /// Ranks the cases of one cell.
    pub fn of(cases: &[&'a Case]) -> Self {
        Self::seen(cases, View::of(cases.iter().copied()))
    }

    pub fn seen(cases: &[&'a Case], view: View) -> Self {
        let (field, mut rest): (Vec<&Case>, Vec<&Case>) =
            cases.iter().partition(|it| it.is_measured() && it.role != Role::Control);
        let is_paired = field.iter().all(|case| case.is_paired());
        let fastest = || field.iter().copied().max_by(|a, b| speed(a).total_cmp(&speed(b)));
        let has_pairs = is_paired && field.iter().any(|case| case.trials.len() > 1);
        let best = if has_pairs { leader(&field, view) } else { fastest() };
        let row = |case: &'a Case| {
            let ratio = best.and_then(|best| match is_paired {
                true => pairing::ratio(case, best, view),
                false => Some(case.metrics.get("throughput")?.map(|it| it / speed(best))),
            });
            Row {
                case,
                rank: None,
                tied: false,
                ratio: ratio.filter(|_| case.is_measured() && case.trials.len() > 1),
            }
        };
        let mut rows: Vec<Row> = field.iter().map(|&case| row(case)).collect();
        let between = |case: &Case, other: &Case| ratio_of(case, other, is_paired.then_some(view));
        let plain_share = |it: &Row| {
            it.ratio.map_or_else(|| speed(it.case) / best.map_or(1.0, speed), |it| it.value)
        };
        let share = |it: &Row| match best {
            Some(best) if std::ptr::eq(best, it.case) => f64::INFINITY,
            _ => plain_share(it),
        };
        rows.sort_by(|a, b| share(b).total_cmp(&share(a)));
        // Whoever has the highest ratio leads, even in a circle.
        let value = |it: &Row| it.ratio.map_or(0.0, |it| it.value);
        let top = (0..rows.len())
            .filter(|&it| value(&rows[it]) > 1.0)
            .max_by(|&a, &b| value(&rows[a]).total_cmp(&value(&rows[b])));
        let lead = top.map(|at| (rows[at].case, value(&rows[at])));
        let to_lead = |it: &mut Row<'a>| {
            if let (Some((first, lead)), Some(ratio)) = (lead, it.ratio) {
                let scaled = ratio.map(|it| it / lead);
                it.ratio =
                    Some(through_a_third(between(it.case, first).unwrap_or(scaled), scaled.value));
            }
        };
        if let Some(at) = top {
            rows[..=at].rotate_right(1);
            rows[1..].sort_by(|a, b| plain_share(b).total_cmp(&plain_share(a)));
        }
        rows.iter_mut().for_each(to_lead);
        let ranks = ranks(rows.len(), |at, best| between(rows[at].case, rows[best].case));
        for (at, row) in rows.iter_mut().enumerate() {
            (row.rank, row.tied) =
                (Some(ranks[at]), ranks[at] != at + 1 || ranks.get(at + 1) == Some(&ranks[at]));
        }
        rest.sort_by_key(|case| (!case.is_measured(), !case.status.is_finding()));
        let ranked = rows.len();
        rows.extend(rest.into_iter().map(row));
        rows[ranked..].iter_mut().for_each(to_lead);
        let (place, load) = (cases[0].place(), cases[0].parameters.describe_load());
        Self { family: &cases[0].family, place, load, is_paired, view, rows }
    }

    pub fn title(&self) -> String {
        format!("{}, {}", self.place, self.load)
    }

    /// The title, which warns of threads that share no cache.
    pub fn full_title(&self) -> String {
        let case = self.rows[0].case;
        let is_news =
            |it: &Distance| *it > Distance::SameCache && it.word() != case.parameters.get(&PIN);
        let far = case.distance.filter(is_news).map(|it| format!(", threads {}", it.phrase()));
        self.title() + &far.unwrap_or_default()
    }

    /// A row's throughput over the leader's, even if the trials are too few for an interval.
    pub fn share(&self, row: &Row) -> f64 {
        row.ratio.map_or_else(|| speed(row.case) / speed(self.rows[0].case), |it| it.value)
    }

    pub fn cases(&self) -> impl Iterator<Item = &'a Case> + '_ {
        self.rows.iter().map(|row| row.case)
    }

    pub fn measured(&self) -> impl Iterator<Item = &'a Case> + '_ {
        self.cases().filter(|case| case.is_measured())
    }

    pub fn ranked(&self) -> impl Iterator<Item = &Row<'a>> {
        self.rows.iter().filter(|row| row.rank.is_some())
    }

    /// The throughput of `case` over that of `other`, with its interval.
    pub fn ratio(&self, case: &Case, other: &Case) -> Option<Estimate> {
        ratio_of(case, other, self.is_paired.then_some(self.view))
    }

    /// What ratios are shown to: the algorithm that `named` names, or else the leader.
    pub fn reference(&self, named: Option<&str>) -> Option<&'a Case> {
        let found = self.measured().filter(|case| Some(&*case.algorithm) == named);
        found.min_by_key(|case| case.id.len()).or(self.ranked().next().map(|row| row.case))
    }

    /// The ratio of a row to the reference.
    pub fn relative(&self, row: &Row, named: Option<&str>) -> Option<Relative> {
        let reference = self.reference(named).filter(|_| row.case.is_measured())?;
        let is_leader = std::ptr::eq(reference, self.rows[0].case);
        let theirs = self.rows.iter().find(|it| std::ptr::eq(it.case, reference))?.ratio;
        let throughput = match (row.ratio, theirs) {
            _ if is_leader => row.ratio?,
            (Some(own), Some(theirs)) => {
                through_a_third(self.ratio(row.case, reference)?, own.value / theirs.value)
            }
            _ => self.ratio(row.case, reference)?,
        };
        Some(Relative { reference: reference.id.clone(), throughput })
    }

    /// The fastest that `admit` lets in, then those of them that tie with it.
    pub fn leaders(&self, admit: impl Fn(&Case) -> bool) -> Vec<&'a Case> {
        let field: Vec<&Row> = self.ranked().filter(|row| admit(row.case)).collect();
        let ties = |case: &&Case| is_level(self.ratio(case, field[0].case));
        field.iter().map(|row| row.case).take_while(ties).collect()
    }

    pub fn fastest(&self) -> Vec<&'a Case> {
        self.leaders(|_| true)
    }

    /// The time-weighted p99 if every case has one, and otherwise the longest wait. A plain
    /// percentile would favour locks that starve a thread. Against a hog, it is the others' longest.
    pub fn tail_metric(&self) -> &'static str {
        let weighted = "wait_time_weighted_p99_ns";
        let all_have = self.measured().all(|case| case.value(weighted).is_some());
        if self.measured().all(|case| case.value(AGAINST_HOG).is_some()) {
            AGAINST_HOG
        } else if all_have {
            weighted
        } else {
            "wait_max_ns"
        }
    }

    /// The ranked cases from the shortest tail up, each with its rank by that.
    pub fn by_tail(&self) -> Vec<(&'a Case, usize)> {
        let metric = self.tail_metric();
        let tail = |row: &Row<'a>| Some((row.case, *row.case.metrics.get(metric)?));
        let mut field: Vec<(&Case, Estimate)> = self.ranked().filter_map(tail).collect();
        field.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));
        let ranks = ranks(field.len(), |at, best| quotient(field[best].0, field[at].0, metric));
        field.into_iter().map(|it| it.0).zip(ranks).collect()
    }
}

/// One case's figure over another's, between the furthest that their own intervals allow.
pub fn quotient(case: &Case, other: &Case, metric: &str) -> Option<Estimate> {
    let [own, theirs] =
        [case, other].map(|it| it.metrics.get(metric).filter(|_| it.full_trials() > 1));
    let (own, theirs) = (own?, theirs.filter(|it| it.low > 0.0)?.inverse());
    Some(Estimate {
        value: own.value * theirs.value,
        low: own.low * theirs.low,
        high: own.high * theirs.high,
    })
}

pub fn is_fair(case: &Case) -> bool {
    case.value("jain").is_some_and(|jain| jain >= FAIR)
}

/// Not the opposite of [`is_fair`]: a program's fairness is not measured.
pub fn is_unfair(case: &Case) -> bool {
    case.value("jain").is_some_and(|jain| jain < FAIR)
}

#[cfg(test)]
#[path = "ranking_tests.rs"]
mod tests;
