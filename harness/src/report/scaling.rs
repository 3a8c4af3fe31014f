//! Throughput against threads: a small chart for each algorithm, with the others behind it.

use super::chart::{self, Frame, Point, SMALL, Scale};
use super::fleet::Host;
use forkbench_engine::families;
use forkbench_engine::results::{Case, Estimate};
use forkbench_engine::units;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

pub fn of(host: &Host) -> Vec<Value> {
    let mut sweeps: BTreeMap<(usize, String, String), Vec<&Case>> = BTreeMap::new();
    for case in host.cases().filter(|case| case.is_measured()) {
        if let Some(series) = (families::of(&case.family).series)(case) {
            sweeps
                .entry((families::position(&case.family), series, case.parameters.describe_load()))
                .or_default()
                .push(case);
        }
    }
    let sweep = |((_, series, load), mut cases): ((usize, String, String), Vec<&Case>)| {
        cases.sort_by_cached_key(|case| (case.role, case.label(), case.threads));
        let curves: Vec<&[&Case]> =
            cases.chunk_by(|a, b| a.label() == b.label()).filter(|curve| curve.len() > 1).collect();
        let graphs: BTreeSet<String> = cases.iter().map(|case| case.place()).collect();
        let mut chart = (!curves.is_empty()).then(|| draw(host, &curves))?;
        chart["keys"] = json!({ "family": cases[0].family, "graph": Vec::from_iter(graphs).join("\n"), "load": load });
        chart["title"] = json!(format!("{series}, {load}"));
        Some(chart)
    };
    sweeps.into_iter().filter_map(sweep).collect()
}

fn speed(case: &Case) -> Estimate {
    case.metrics["throughput"]
}

fn draw(host: &Host, curves: &[&[&Case]]) -> Value {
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
    ticks.dedup_by(|next, kept| *next / *kept < (most / fewest).powf(0.1));
    let heights = all()
        .flat_map(|case| [speed(case).low, speed(case).high])
        .chain(ceilings.values().copied());
    let frame = Frame {
        size: SMALL,
        x: (
            Scale::log(fewest / 1.1..most * 1.1, ticks.into_iter().map(|it| (it, it.to_string()))),
            "threads",
        ),
        y: (Scale::log_around(heights, chart::count_label), "operations a second"),
    };
    let points = |curve: &[&Case]| {
        curve.iter().map(|case| (case.threads as f64, speed(case).value)).collect::<Vec<Point>>()
    };
    let others = curves.iter().map(|curve| (points(curve), "other"));
    let ceiling: Vec<Point> = ceilings.iter().map(|(&threads, &it)| (threads as f64, it)).collect();
    let curve = |curve: &&[&Case]| {
        let stop = |case: &&Case| {
            let Estimate { value, low, high } = speed(case);
            let [value, low, high] = [value, low, high].map(units::count);
            let title = format!("{}: {value}/s ({low} to {high})", case.place());
            frame.stop(case.threads as f64, speed(case), title)
        };
        json!({ "name": curve[0].label(), "algorithm": curve[0].algorithm, "role": curve[0].role, "line": frame.trace(points(curve)), "stops": curve.iter().map(stop).collect::<Vec<Value>>() })
    };
    json!({ "curves": curves.iter().map(curve).collect::<Vec<Value>>(), "frame": frame.draw(others.chain([(ceiling, "guide")])) })
}
