//! The first picture: every rival against every load, coloured by the ratio to the best.

use super::fleet::Host;
use super::rivals;
use crate::table::jobs;
use forkbench_engine::case::keys::WORKLOAD;
use forkbench_engine::results::ranking::{Cell, is_unfair};
use serde_json::{Value, json};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The rest share the last row, where each cell shows their best.
const MOST_ROWS: usize = 9;
const MOST_COLUMNS: usize = 120;
const OTHERS: &str = "the best other";
/// The ratios at which the colour deepens.
const SHADES: [f64; 5] = [0.25, 0.5, 0.75, 0.9, 0.97];

fn rows<'a>(cells: &[&Cell<'a>]) -> Vec<&'a str> {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    let entered = cells
        .iter()
        .flat_map(|it| it.cases())
        .filter(|it| it.reason.is_none() || it.status.is_finding());
    entered.for_each(|it| *counts.entry(rivals::name(it)).or_default() += 1);
    let mut names: Vec<&str> = counts.keys().copied().collect();
    names.sort_by_key(|it| (rivals::colour(it), Reverse(counts[it])));
    if names.len() > MOST_ROWS + 1 {
        names.splice(MOST_ROWS.., [OTHERS]);
    }
    names
}

fn square(host: &Host, cell: &Cell, is_member: impl Fn(&str) -> bool) -> Option<Value> {
    let mut members = cell.rows.iter().filter(|it| is_member(rivals::name(it.case)));
    let link = host.anchor(cell);
    if let Some(row) = members.clone().find(|it| it.case.status.is_finding()) {
        let title = format!("{}: {}", row.case.title(), row.case.status);
        return Some(json!({ "class": "failed", "text": "✕", "title": title, "link": link }));
    }
    let row = members.find(|it| it.rank.is_some())?;
    let share = cell.share(row);
    let marks = [(is_unfair(row.case), " unfair"), (!host.is_settled(cell), " unsettled")];
    let marks: String = marks.iter().filter(|it| it.0).map(|it| it.1).collect();
    Some(json!({
        "class": format!("h{}{marks}", SHADES.partition_point(|&it| it <= share)),
        "text": format!("{:.0}", 100.0 * share),
        "title": format!("{}: {share:.2} of the best{}", row.case.title(), marks.replace(' ', ", ")),
        "link": link,
    }))
}

/// A label that fits above a narrow column.
fn brief(label: &str) -> String {
    let part = |it: &str| match it.split_once([' ', ':']) {
        Some(("complete", count) | (count, "thread" | "threads")) => Some(format!("×{count}")),
        Some(("pin", "none") | ("threads", _)) => None,
        Some(("pin", place)) => Some(place.to_owned()),
        _ => Some(it.to_owned()),
    };
    Vec::from_iter(label.split(", ").filter_map(part)).join(" ")
}

/// If `cells` are too many, evenly spaced ones stand for them.
pub fn of(host: &Host, cells: &[&Cell]) -> Option<Value> {
    let kept = cells.iter().copied().step_by(cells.len().div_ceil(MOST_COLUMNS).max(1));
    let mut groups = jobs::grouped(kept);
    for cells in groups.iter_mut().filter(|it| it[0].rows[0].case.parameters.has(&WORKLOAD)) {
        cells.sort_by_cached_key(|it| {
            (it.load.clone(), it.rows[0].case.parameters.get(&WORKLOAD), it.rows[0].case.threads)
        });
    }
    let shown: Vec<&Cell> = groups.concat();
    let names = rows(&shown);
    let row = |&name: &&str| {
        let is_member = |it: &str| it == name || name == OTHERS && !names.contains(&it);
        let squares: Vec<Option<Value>> =
            shown.iter().map(|it| square(host, it, is_member)).collect();
        json!({ "name": name, "colour": rivals::colour(name), "squares": squares })
    };
    let job = |cells: &Vec<&Cell>| {
        let (common, labels) = jobs::tell_apart(cells);
        let labels = if cells.len() == 1 {
            vec![cells[0].place.clone()]
        } else {
            labels.iter().map(|it| brief(it)).collect()
        };
        json!({ "name": jobs::of(cells[0]), "common": common, "labels": labels })
    };
    (!names.is_empty()).then(|| {
        json!({
            "jobs": groups.iter().map(job).collect::<Vec<Value>>(),
            "rows": names.iter().map(row).collect::<Vec<Value>>(),
            "count": shown.len(),
            "left_out": cells.len() - shown.len(),
        })
    })
}
