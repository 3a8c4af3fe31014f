//! Throughput against threads: a small chart for each algorithm, with the others behind it.

use super::chart::{self, Frame, Point, SMALL, Scale, TINY};
use super::fleet::Host;
use super::rivals;
use forkbench_engine::families;
use forkbench_engine::results::{Case, Estimate};
use forkbench_engine::units;
use serde_json::{Value, json};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The most sweeps in the overview.
const MOST_SHOWN: usize = 4;

/// Cases that differ only in their algorithm and their threads.
struct Sweep<'a> {
    title: String,
    /// One for each algorithm that has two sizes or more.
    curves: Vec<Vec<&'a Case>>,
}

fn sweeps<'a>(host: &Host<'a>) -> Vec<Sweep<'a>> {
    let mut all: BTreeMap<(usize, String), Vec<&Case>> = BTreeMap::new();
    for case in host.cases().filter(|case| case.is_measured()) {
        if let Some(series) = (families::of(&case.family).series)(case) {
            let title = format!("{series}, {}", case.parameters.describe_load());
            all.entry((families::position(&case.family), title)).or_default().push(case);
        }
    }
    let sweep = |((_, title), mut cases): ((usize, String), Vec<&'a Case>)| {
        cases.sort_by_cached_key(|case| (case.role, case.label(), case.threads));
        let curves = cases.chunk_by(|a, b| a.label() == b.label()).filter(|it| it.len() > 1);
        Sweep { title, curves: curves.map(<[_]>::to_vec).collect() }
    };
    all.into_iter().map(sweep).filter(|it| !it.curves.is_empty()).collect()
}

pub fn of(host: &Host) -> Vec<Value> {
    let speeds = speeds(host);
    let chart = |Sweep { title, curves }: Sweep| {
        let graphs: BTreeSet<String> = curves.iter().flatten().map(|case| case.place()).collect();
        let (first, mut chart) = (curves[0][0], draw(host, &speeds, &curves, SMALL));
        chart["keys"] = json!({ "family": first.family, "graph": Vec::from_iter(graphs).join("\n"), "load": first.parameters.describe_load() });
        chart["title"] = json!(title);
        chart
    };
    sweeps(host).into_iter().map(chart).collect()
}

/// The longest sweep of each family, with all its curves in one chart.
pub fn overview(host: &Host) -> Vec<Value> {
    let (mut all, speeds) = (sweeps(host), speeds(host));
    let family = |it: &Sweep| families::position(&it.curves[0][0].family);
    let length = |it: &Sweep| it.curves.iter().map(Vec::len).max();
    all.sort_by_key(|it| (family(it), Reverse(length(it))));
    all.dedup_by_key(|it| family(it));
    all.sort_by_key(|it| Reverse(length(it)));
    let chart = |Sweep { title, curves }: Sweep| {
        let mut chart = draw(host, &speeds, &curves, TINY);
        chart["title"] = json!(title);
        chart
    };
    all.into_iter().take(MOST_SHOWN).map(chart).collect()
}

/// By id. Heights follow the paired ratios, since a case's own median moves with the machine's moods.
fn speeds<'a>(host: &Host<'a>) -> HashMap<&'a str, Estimate> {
    let mut speeds: HashMap<&str, Estimate> = HashMap::new();
    for cell in &host.cells {
        for row in cell.rows.iter().filter(|row| row.case.is_measured()) {
            let [own, leader] = [row, &cell.rows[0]].map(|it| it.case.metrics["throughput"]);
            speeds.insert(
                &row.case.id,
                own.map(|it| it / own.value * cell.share(row) * leader.value),
            );
        }
    }
    speeds
}

fn draw(
    host: &Host,
    speeds: &HashMap<&str, Estimate>,
    curves: &[Vec<&Case>],
    size: (i32, i32),
) -> Value {
    let speed = |case: &Case| speeds[&*case.id];
    let all = || curves.iter().flat_map(|curve| curve.iter().copied());
    let ceiling = |case: &Case| {
        families::of(&case.family)
            .ceiling(case, host.graph(case), host.cpus(case), |name| case.value(name))
    };
    let ceilings: BTreeMap<usize, f64> =
        all().filter_map(|case| Some((case.threads, ceiling(case)?))).collect();
    let sizes: BTreeSet<usize> = all().map(|case| case.threads.max(1)).collect();
    let sizes: Vec<f64> = sizes.into_iter().map(|it| it as f64).collect();
    let (fewest, most) = (sizes[0], sizes[sizes.len() - 1]);
    let mut ticks = sizes;
    ticks.dedup_by(|next, kept| *next / *kept < (most / fewest).powf(0.13));
    let heights = all()
        .flat_map(|case| [speed(case).low, speed(case).high])
        .chain(ceilings.values().copied());
    let frame = Frame {
        size,
        x: (
            Scale::log(fewest / 1.1..most * 1.1, ticks.into_iter().map(|it| (it, it.to_string()))),
            "threads",
        ),
        y: (Scale::log_around(heights, chart::count_label), "ops/s"),
    };
    let points = |curve: &[&Case]| {
        curve.iter().map(|case| (case.threads as f64, speed(case).value)).collect::<Vec<Point>>()
    };
    let others = curves.iter().map(|curve| (points(curve), "other"));
    let ceiling: Vec<Point> = ceilings.iter().map(|(&threads, &it)| (threads as f64, it)).collect();
    let curve = |curve: &Vec<&Case>| {
        let stop = |case: &&Case| {
            let Estimate { value, low, high } = speed(case);
            let [value, low, high] = [value, low, high].map(units::count);
            let title = format!("{}: {value}/s ({low} to {high})", case.place());
            frame.stop(case.threads as f64, speed(case), title)
        };
        let rival = rivals::name(curve[0]);
        json!({ "rival": rival, "colour": rivals::colour(rival), "name": curve[0].label(), "algorithm": curve[0].algorithm, "role": curve[0].role, "line": frame.trace(points(curve)), "stops": curve.iter().map(stop).collect::<Vec<Value>>() })
    };
    json!({ "curves": curves.iter().map(curve).collect::<Vec<Value>>(), "frame": frame.draw(others.chain([(ceiling, "guide")])) })
}
