//! One line for each rival, over all the workloads of a run.

use super::{Document, Grid};
use forkbench_engine::families::workload::FAMILY;
use forkbench_engine::results::Status;
use forkbench_engine::results::ranking::{Cell, Row};
use forkbench_engine::statistics::geometric_mean;
use std::collections::BTreeMap;

const LEGEND: &str = "Geometric means over the cells that a rival ran, each over the best in its cell: 1 is best for all three.";

/// A row's figure over the lowest of its cell.
fn over_least(cell: &Cell, row: &Row, metric: &str) -> Option<f64> {
    let least = cell.ranked().filter_map(|it| it.case.value(metric)).reduce(f64::min)?;
    Some(row.case.value(metric)? / least).filter(|it| it.is_finite())
}

/// The first cell that `rival` ran and got no figure in. Its means are flattered by the lack of it.
fn failure(cells: &[&Cell], rival: &str) -> Option<String> {
    let rows = cells.iter().flat_map(|cell| cell.rows.iter().map(|it| (it.case, &cell.place)));
    rows.filter(|it| it.0.label() == rival).find_map(|(case, place)| match case.status {
        Status::Ok if !case.is_measured() => Some(format!("no progress ({place})")),
        status => status.is_finding().then(|| format!("{status} ({place})")),
    })
}

pub fn add_standings(page: &mut Document, cells: &[Cell]) {
    let cells: Vec<&Cell> = cells.iter().filter(|it| it.family == FAMILY.name).collect();
    let mut rivals: BTreeMap<String, Vec<(&Cell, &Row)>> = BTreeMap::new();
    for (cell, row) in cells.iter().flat_map(|&cell| cell.ranked().map(move |row| (cell, row))) {
        rivals.entry(row.case.label()).or_default().push((cell, row));
    }
    if cells.len() < 2 || rivals.len() < 2 {
        return;
    }
    let line = |(name, rows): (String, Vec<(&Cell, &Row)>)| {
        let speed = |cell: &Cell, row: &Row| Some(cell.share(row));
        let mean = |of: &dyn Fn(&Cell, &Row) -> Option<f64>| {
            geometric_mean(&rows.iter().filter_map(|it| of(it.0, it.1)).collect::<Vec<f64>>())
        };
        let worst = rows
            .iter()
            .filter_map(|it| Some((speed(it.0, it.1)?, &it.0.place)))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let shown = |it: Option<f64>| it.map_or("-".to_owned(), |it| format!("{it:.2}"));
        let [tail, cpu] = ["wait_p999_ns", "cpu_ns_per_op"]
            .map(|it| shown(mean(&|cell, row| over_least(cell, row, it))));
        let worst = worst.map_or("-".to_owned(), |(ratio, place)| format!("{ratio:.2} ({place})"));
        let worst = failure(&cells, &name).unwrap_or(worst);
        let ran = format!("{} of {}", rows.len(), cells.len());
        (mean(&speed).unwrap_or(0.0), [name, shown(mean(&speed)), worst, tail, cpu, ran])
    };
    let mut lines: Vec<(f64, [String; 6])> = rivals.into_iter().map(line).collect();
    lines.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut grid = Grid::new(["<rival", "throughput", "<worst cell", "p99.9", "CPU time", "cells"]);
    lines.into_iter().for_each(|it| grid.add(it.1));
    page.heading(2, "Over all workloads");
    page.line(LEGEND);
    page.grid(&grid);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::Style;
    use forkbench_engine::results::ranking;
    use forkbench_engine::testing::{Noise, simulated};

    #[test]
    fn a_cell_in_which_a_rival_got_nothing_done_is_its_worst() {
        for (status, worst) in [
            (Status::Ok, "no progress (ring:5"),
            (Status::Stalled, "stalled (ring:5"),
            (Status::Skipped, "1.00 (ring:3"),
        ] {
            let cell = |graph: &str| {
                let rivals = [("spin", 2.0, 2.0), ("std", 1.0, 1.0)];
                let mut cases = simulated(&rivals, 6, &mut Noise::new(3));
                for case in &mut cases {
                    (case.family, case.graph) = (FAMILY.name.into(), Some(graph.into()));
                }
                cases
            };
            let mut cases = [cell("ring:3"), cell("ring:5")].concat();
            (cases[2].status, cases[2].metrics) = (status, Default::default());
            let mut page = Document::new(Style::Terminal);
            add_standings(&mut page, &ranking::cells(&cases));
            let text = page.finish();
            let line = text.lines().find(|it| it.contains("spin")).expect(&text);
            assert!(line.contains(worst) && line.contains("1 of 2"), "{text}");
        }
    }
}
