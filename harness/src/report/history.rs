//! What changed over time?

use super::chart::{Frame, SMALL, Scale};
use super::fleet::Host;
use crate::compare::drift::Yardstick;
use crate::compare::verdict::{ALPHA, JUDGED};
use forkbench_engine::results::ranking::Cell;
use forkbench_engine::results::{Case, Estimate};
use forkbench_engine::statistics::{difference_interval, median};
use forkbench_engine::units;
use serde::Serialize;
use serde_json::{Value, json};
use std::collections::HashMap;

/// A trend is drawn within the first of these ratios to its median that holds it.
const REACHES: [f64; 4] = [1.25, 2.0, 10.0, 1000.0];
const LEAST_SHIFT: f64 = 0.05;

#[derive(Serialize)]
pub struct History {
    commits: Vec<String>,
    frames: Vec<Value>,
    pub shifts: Vec<Shift>,
    cells: Vec<Value>,
}

#[derive(Serialize)]
pub struct Shift {
    keys: Value,
    pub case: String,
    pub commit: String,
    pub effect: String,
    trend: Value,
}

/// The newest figures of one commit.
struct Step<'a> {
    commit: &'a str,
    cases: HashMap<&'a str, &'a Case>,
}

/// One case at one step: its log throughputs with the drift taken out, and the drift's spread.
struct Level {
    step: usize,
    trials: Vec<f64>,
    spread: f64,
}

fn steps<'a>(host: &Host<'a>) -> Vec<Step<'a>> {
    let mut steps: Vec<Step> = Vec::new();
    for run in &host.runs {
        let commit: &str =
            if run.build.commit.is_empty() { &run.build.version } else { &run.build.commit };
        let index = steps.iter().position(|step| step.commit == commit).unwrap_or_else(|| {
            steps.push(Step { commit, cases: HashMap::new() });
            steps.len() - 1
        });
        steps[index].cases.extend(
            run.cases.iter().filter(|case| case.is_measured()).map(|case| (case.id.as_str(), case)),
        );
    }
    steps
}

/// Splits `levels` where the two sides differ most surely, and then each side again. Gives the
/// first step of each new level, with the change as a log ratio.
fn shifts(levels: &[Level], alpha: f64) -> Vec<(usize, f64)> {
    let spread = levels.iter().map(|level| level.spread).fold(0.0, f64::max);
    let change = |before: &[Level], after: &[Level]| {
        let [old, new] = [before, after]
            .map(|side| side.iter().flat_map(|level| &level.trials).copied().collect::<Vec<f64>>());
        let drift = spread * (0.5 / before.len() as f64 + 0.5 / after.len() as f64).sqrt();
        difference_interval(&old, &new, drift, alpha)
    };
    let sureness = |it: &Estimate| it.value.abs() / (it.high - it.value);
    let splits = (1..levels.len()).map(|at| (at, change(&levels[..at], &levels[at..])));
    let sure = splits.filter(|(_, it)| sureness(it) > 1.0 && it.value.abs() >= LEAST_SHIFT);
    let Some((at, _)) = sure.max_by(|a, b| sureness(&a.1).total_cmp(&sureness(&b.1))) else {
        return Vec::new();
    };
    let (earlier, later) = (shifts(&levels[..at], alpha), shifts(&levels[at..], alpha));
    let index = |shift: &(usize, f64)| levels.partition_point(|level| level.step < shift.0);
    let (from, to) = (earlier.last().map_or(0, index), later.first().map_or(levels.len(), index));
    [earlier, vec![(levels[at].step, change(&levels[from..at], &levels[at..to]).value)], later]
        .concat()
}

fn frame(steps: &[Step], reach: f64) -> Frame<'static> {
    let last = steps.len() - 1;
    let commits = [0, last / 2, last]
        .map(|step| (step as f64, steps[step].commit.chars().take(7).collect::<String>()));
    let ratios = [1.0 / reach, 1.0, reach].map(|ratio| (ratio, format!("×{ratio}")));
    let across = -0.05 * last as f64..1.05 * last as f64;
    let x = (Scale::linear(across, commits.into_iter().skip(usize::from(last < 2))), "commit");
    Frame { size: SMALL, x, y: (Scale::log(1.0 / reach..reach, ratios), "over its median") }
}

fn trend(case: &Case, steps: &[Step], frames: &[Frame], shifts: &[(usize, f64)]) -> Option<Value> {
    let known = steps.iter().enumerate().filter_map(|(at, step)| {
        Some((at, step.cases.get(case.id.as_str())?.metrics["throughput"]))
    });
    let known: Vec<(usize, Estimate)> =
        Some(known.collect::<Vec<_>>()).filter(|known| known.len() > 1)?;
    let middle = median(&known.iter().map(|it| it.1.value).collect::<Vec<f64>>());
    let furthest =
        known.iter().map(|(_, it)| (it.high / middle).max(middle / it.low)).fold(1.0, f64::max);
    let reach = REACHES.partition_point(|&reach| reach < furthest).min(REACHES.len() - 1);
    let frame = &frames[reach];
    let stop = |&(at, it): &(usize, Estimate)| {
        let relative =
            Estimate { value: it.value / middle, low: it.low / middle, high: it.high / middle };
        let title = format!("{}: {}/s", steps[at].commit, units::count(it.value));
        frame.stop(at as f64, relative, title)
    };
    let marker = |&(at, _): &(usize, f64)| frame.trace([(at as f64, 0.0), (at as f64, f64::MAX)]);
    Some(json!({
        "name": case.label(),
        "algorithm": case.algorithm,
        "role": case.role,
        "frame": reach,
        "line": frame.trace(known.iter().map(|&(at, it)| (at as f64, it.value / middle))),
        "stops": known.iter().map(stop).collect::<Vec<Value>>(),
        "markers": shifts.iter().map(marker).collect::<Vec<String>>(),
    }))
}

/// `None` unless the machine has runs of two commits.
pub fn of(host: &Host) -> Option<History> {
    let steps = Some(steps(host)).filter(|steps| steps.len() > 1)?;
    let (reference, throughput) = (steps.iter().max_by_key(|step| step.cases.len())?, &JUDGED[0]);
    let yardstick = |step: &Step| {
        let pairs =
            step.cases.iter().filter_map(|(id, &case)| Some((*reference.cases.get(id)?, case)));
        Yardstick::new(throughput, &pairs.collect::<Vec<(&Case, &Case)>>())
    };
    let yardsticks: Vec<Yardstick> = steps.iter().map(yardstick).collect();
    let alpha = ALPHA / (reference.cases.len().max(1) * (steps.len() - 1)) as f64;
    let frames: Vec<Frame> = REACHES.iter().map(|&reach| frame(&steps, reach)).collect();
    let mut found: Vec<Shift> = Vec::new();
    let cell = |cell: &Cell| {
        let mut trends: Vec<Value> = Vec::new();
        for case in cell.rows.iter().map(|row| row.case) {
            let level = |(step, it): (usize, &Step)| {
                let drift = yardsticks[step].at(case);
                let trials = throughput
                    .logarithms(it.cases.get(case.id.as_str())?)
                    .iter()
                    .map(|it| it - drift.shift)
                    .collect();
                Some(Level { step, trials, spread: drift.spread })
            };
            let shifts =
                shifts(&steps.iter().enumerate().filter_map(level).collect::<Vec<Level>>(), alpha);
            let Some(trend) = trend(case, &steps, &frames, &shifts) else { continue };
            found.extend(shifts.iter().map(|&(step, change)| Shift {
                keys: super::keys(cell),
                case: case.title(),
                commit: steps[step].commit.to_owned(),
                effect: format!("{:+.0} %", 100.0 * change.exp_m1()),
                trend: trend.clone(),
            }));
            trends.push(trend);
        }
        (!trends.is_empty()).then(|| json!({ "keys": super::keys(cell), "trends": trends }))
    };
    Some(History {
        cells: host.cells.iter().filter_map(cell).collect(),
        commits: steps.iter().map(|step| step.commit.to_owned()).collect(),
        frames: frames.iter().map(|frame| frame.draw([])).collect(),
        shifts: found,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_lasting_change_is_found_at_its_step_and_wobble_is_not() {
        let found = |means: &[f64]| {
            let level = |(step, mean): (usize, &f64)| Level {
                step,
                trials: vec![mean - 0.01, *mean, mean + 0.01],
                spread: 0.03,
            };
            let levels: Vec<Level> = means.iter().enumerate().map(level).collect();
            shifts(&levels, 1e-4)
                .iter()
                .map(|&(step, change)| (step, (change * 10.0).round()))
                .collect::<Vec<_>>()
        };
        assert_eq!(found(&[0.0, 0.03, -0.02, 0.02, -0.03, 0.0]), []);
        assert_eq!(found(&[0.0, 0.02, -0.02, -0.3, -0.31, -0.29]), [(3, -3.0)]);
        assert_eq!(found(&[0.0, 0.0, 0.4, 0.4, 0.4, 1.0, 1.0]), [(2, 4.0), (5, 6.0)]);
    }
}
