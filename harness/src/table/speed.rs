//! The scoreboard of the speed suite: our ratios to the peers, beside their targets.

use super::targets::{Figure, TARGETS, has_no_work, least};
use super::{Document, Grid};
use forkbench_engine::case::Role;
use forkbench_engine::case::keys::{MEAL, Meal};
use forkbench_engine::results::ranking::{Cell, is_fair};
use forkbench_engine::results::{Case, GraphRecord};
use forkbench_engine::statistics::geometric_mean;
use forkbench_engine::words::beside;
use std::collections::BTreeMap;

/// Each of ours, with the peer that it is also set beside.
const CONTENDERS: [(&str, &str); 7] = [
    ("eventually-fair", "parking-lot-012-ordered"),
    ("fair-mutex", "parking-lot-012-global"),
    ("lock-set", "parking-lot-012-ordered"),
    ("fair-rwlock", "parking-lot-012-rwlock"),
    ("futex-semaphore", "posix-semaphore"),
    ("lock-free-queue", "array-queue"),
    ("split-buffer", "std-channel"),
];

const COLUMNS: [(&str, Figure); 6] = [
    ("best", Figure::Best),
    ("best fair", Figure::BestFair),
    ("Jain", Figure::Jain),
    ("named", Figure::Named),
    ("longest", Figure::Longest),
    ("delivery", Figure::Delivery),
];
const LEGEND: &str = "Throughput over the best peer's, the best fair peer's and the named peer's; Jain's index; the \
    longest wait over the named peer's, which under a hog is the others' longest, and has a ? if observing changed the \
    load; an element's median time on its way, over the named peer's.";

struct Entrant<'a> {
    cell: &'a Cell<'a>,
    case: &'a Case,
    named: Option<&'a Case>,
    graph: Option<&'a GraphRecord>,
}

fn find<'a>(cell: &Cell<'a>, algorithm: &str) -> Option<&'a Case> {
    cell.measured().find(|case| case.label() == algorithm)
}

impl<'a> Entrant<'a> {
    fn over(&self, theirs: &Case, metric: &str) -> Option<f64> {
        let paired = self.cell.ratio(self.case, theirs).filter(|_| metric == "throughput");
        paired.map(|it| it.value).or(Some(self.case.value(metric)? / theirs.value(metric)?))
    }

    fn best(&self, admit: impl Fn(&Case) -> bool) -> Option<&'a Case> {
        self.cell.measured().find(|case| case.role == Role::Peer && admit(case))
    }

    fn figure(&self, figure: Figure) -> Option<f64> {
        let sleeps = self.case.parameters.get(&MEAL) == Meal::Sleep;
        let against = |admit: fn(&Case) -> bool| self.over(self.best(admit)?, "throughput");
        match figure {
            Figure::Best => against(|_| true),
            Figure::BestFair => against(is_fair),
            Figure::BestSleeper => against(|it| !it.algorithm.starts_with("spin-")),
            Figure::Named => self.over(self.named?, "throughput"),
            Figure::Jain => self.case.value("jain"),
            Figure::Longest => self
                .over(self.named?, "others_wait_max_ns")
                .or(self.over(self.named?, "wait_max_ns")),
            Figure::Delivery => self.over(self.named?, "delivery_p50_ns"),
            Figure::LongestWriteMs => Some(self.case.value("writer_wait_max_ns")? / 1e6),
            Figure::Ceiling => {
                Some(self.case.value("concurrency")? / self.graph?.fair_bounds.1).filter(|_| sleeps)
            }
            Figure::Cpu => {
                self.over(find(self.cell, "std-ordered")?, "cpu_ns_per_op").filter(|_| sleeps)
            }
        }
    }

    fn shown(&self, figure: Figure) -> String {
        let is_disturbed = [Some(self.case), self.named]
            .into_iter()
            .flatten()
            .any(|it| it.observers_effect().is_some());
        let mark = if is_disturbed && matches!(figure, Figure::Longest | Figure::Delivery) {
            "?"
        } else {
            ""
        };
        self.figure(figure).map_or("-".to_owned(), |value| format!("{value:.2}{mark}"))
    }
}

/// Loads with work come first: no program runs the others.
fn means(all: &[Entrant]) -> Grid {
    let mut grid = Grid::new(["<of", "with work", "worst", "with no work", "worst"]);
    for (ours, _) in CONTENDERS {
        let figures = [false, true].into_iter().flat_map(|is_empty| {
            let counted = all
                .iter()
                .filter(|it| it.case.algorithm == ours && has_no_work(it.case) == is_empty);
            let ratios: Vec<f64> = counted.filter_map(|it| it.figure(Figure::Best)).collect();
            [geometric_mean(&ratios), least(&ratios)]
                .map(|it| it.map_or("-".to_owned(), |it| format!("{it:.2}")))
        });
        grid.add([ours.to_owned()].into_iter().chain(figures));
    }
    grid
}

pub fn add_scoreboard(
    page: &mut Document,
    cells: &[Cell],
    graphs: &BTreeMap<String, GraphRecord>,
    has_details: bool,
) {
    let mut all: Vec<Entrant> = Vec::new();
    if has_details {
        page.heading(2, "Ratios to the peers");
        page.line(LEGEND);
    }
    for (ours, named) in CONTENDERS {
        let entrants = cells.iter().filter_map(|cell| {
            let case = find(cell, ours)?;
            let graph = case.graph_key().and_then(|key| graphs.get(key));
            Some(Entrant { cell, case, named: find(cell, named), graph })
        });
        let before = all.len();
        all.extend(entrants);
        all[before..].sort_by_key(|it| has_no_work(it.case));
        let is_known =
            |column: &&(&str, Figure)| all[before..].iter().any(|it| it.figure(column.1).is_some());
        let columns: Vec<&(&str, Figure)> = COLUMNS.iter().filter(is_known).collect();
        let headings = ["<where", "<load", "<best peer", "trials"];
        let mut grid = Grid::new(headings.into_iter().chain(columns.iter().map(|it| it.0)));
        for it @ Entrant { cell, case, .. } in &all[before..] {
            let best = it.best(|_| true).map(Case::label).unwrap_or_default();
            let labels =
                [cell.place.clone(), cell.load.clone(), best, case.trials.len().to_string()];
            grid.add(labels.into_iter().chain(columns.iter().map(|column| it.shown(column.1))));
        }
        if has_details && all.len() > before {
            page.heading(3, &format!("{ours}, with {named} as the named peer"));
            page.grid(&grid);
        }
    }
    page.heading(2, "Throughput over the best peer: geometric mean, and worst cell");
    page.grid(&means(&all));
    if !has_details {
        return;
    }
    let mut targets = Grid::new(["<of", "<what", "target", "measured", "<met"]);
    for (ours, what, figure, counts, combine, sign, target) in TARGETS {
        let counted = all.iter().filter(|it| it.case.algorithm == ours && counts(it.case));
        let value = combine(&counted.filter_map(|it| it.figure(figure)).collect::<Vec<f64>>());
        let met = value.map(|value| if sign == '≥' { value >= target } else { value <= target });
        let verdict = met.map_or("not run", |met| if met { "yes" } else { "no" });
        targets.add([
            ours.into(),
            what.into(),
            format!("{sign} {target:.2}"),
            value.map_or("-".to_owned(), |value| beside(value, target)),
            verdict.into(),
        ]);
    }
    page.heading(2, "Targets");
    page.grid(&targets);
}
