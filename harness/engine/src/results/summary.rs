//! From the trials of a case to its estimates and warnings.

use super::{Case, Estimate, Status, Trial};
use crate::case::keys::{EAT, MEAL, Meal, THINK};
use crate::statistics::{median, median_interval};
use std::collections::BTreeMap;

/// The interval's width over its value beyond which a ranking means little.
const SCATTERED: f64 = 0.3;
/// How far the work done may be from the work asked for.
const WORK_TOLERANCE: f64 = 0.1;
/// A thread should have the CPU for about this long in a phase, which is a few time slices.
pub const CPU_TIME_EACH_NS: u64 = 10_000_000;

/// The factor by which observing may change throughput, before the waits are of another load.
const GENTLE: f64 = 1.5;

/// The warning that concerns only tails.
pub const OBSERVED: &str = "Observing changed its throughput by over a half, so its waits describe another load. Add work to \
    compare tails.";

impl Case {
    /// Its throughput when bare over that when observed, if they are too far apart.
    pub fn observers_effect(&self) -> Option<f64> {
        let effect = |it: &Trial| {
            Some(it.metrics.get("throughput")? / it.metrics.get("observed_throughput")?.max(1.0))
        };
        let usual = median(&self.trials.iter().filter_map(effect).collect::<Vec<f64>>());
        (usual.ln().abs() > GENTLE.ln()).then_some(usual)
    }
}

/// Recomputes the estimates and warnings of a case whose threads had `cpus` between them.
pub fn summarise(case: &mut Case, cpus: f64) {
    let mut values: BTreeMap<&String, Vec<f64>> = BTreeMap::new();
    // Figures from before a stall or a crash would describe an algorithm that works.
    if matches!(case.status, Status::Ok | Status::Violation) {
        for (name, &value) in case.trials.iter().flat_map(|trial| &trial.metrics) {
            values.entry(name).or_default().push(value);
        }
    }
    // A metric that only a few trials could give would describe just those.
    let full = case.full_trials();
    let possible = |name: &str| if name == "throughput" { case.trials.len() } else { full };
    let common = values.into_iter().filter(|(name, values)| 2 * values.len() > possible(name));
    case.metrics = common
        .filter_map(|(name, values)| Some((name.clone(), median_interval(&values)?)))
        .collect();
    case.tails_comparable =
        case.value("observed_throughput").map(|_| case.observers_effect().is_none());
    case.warnings = if case.status == Status::Ok { warnings(case, cpus) } else { Vec::new() };
}

fn warnings(case: &Case, cpus: f64) -> Vec<String> {
    let parameters = &case.parameters;
    let crowded = case.threads as f64 > cpus;
    let on_cpu = parameters.get(&MEAL) == Meal::Spin || parameters.get(&EAT) == 0;
    let is_off = |metric: &str, asked: u64| {
        let is_far = |done: f64| (done / asked as f64 - 1.0).abs() > WORK_TOLERANCE;
        asked >= 200 && case.value(metric).is_some_and(is_far)
    };
    let is_scattered = |it: &Estimate| it.high - it.low > SCATTERED * it.value;
    let operations = case.value("throughput").unwrap_or(0.0) * case.duration_ns as f64 / 1e9;
    [
        (
            crowded && on_cpu,
            "There are more threads than cores, so the scheduler shapes these figures. For the algorithm \
             alone, use fewer threads or --meal sleep.",
        ),
        (
            crowded && on_cpu && (case.duration_ns as f64 * cpus) < (case.threads as u64 * CPU_TIME_EACH_NS) as f64,
            "A phase gave each thread few time slices, which understates fairness. Raise --duration or --budget.",
        ),
        (
            operations < 5.0 * case.trials.first().map_or(0, |trial| trial.ops.len()) as f64,
            "Threads finished under five operations each in a phase, too few for firm figures. Raise --duration.",
        ),
        (
            !case.is_paired() && case.metrics.get("throughput").is_some_and(is_scattered),
            "The trials are too scattered to rank firmly. Raise --trials or --duration, or quieten the machine.",
        ),
        (case.short_ns.is_none() && case.trials.len() < 3, "Under three trials give no useful interval, so few cases can be told apart. Raise --trials."),
        (case.short_ns.is_some() && case.full_trials() < 2 && !case.is_program(), "Fairness and tails come from one trial. Raise --budget."),
        (
            case.observers_effect().is_some(),
            OBSERVED,
        ),
        (
            case.audit_cut_short.is_some(),
            "Its audit stalled or crashed, so `ok` rests on the timed phases. An algorithm that needs every thread \
             to keep eating does that.",
        ),
        (
            case.warm_up_ns.is_some(),
            "Its throughput takes longer to settle than a short trial lasts, so it got fewer, longer ones.",
        ),
        (
            case.trials.iter().any(|trial| !trial.ops.is_empty() && trial.ops.iter().all(|&it| it == 0)),
            "A trial finished no operation at all, which counts against it in the ratio. Look at its longest wait.",
        ),
        (
            case.value("forkless_threads").is_some(),
            "Some philosophers have no fork. Where nothing holds them back they eat without a lock, which swells \
             throughput and lowers fairness. Leave them out of the graph to measure only locks.",
        ),
        (
            case.value("rate_sustained").is_some_and(|share| share < 0.95),
            "The rate was not sustained: the backlog grows, so waits depend on --duration. Lower --rate.",
        ),
        (
            case.value("lateness_p99_ns").zip(case.value("wait_p99_ns")).is_some_and(|(late, wait)| late > wait / 2.0),
            "The arrival generator's own lateness is over half the p99 wait. Use fewer threads than cores, \
             or compare with lateness_p99_ns.",
        ),
        (
            !on_cpu && is_off("eat_actual_ns", parameters.get(&EAT)),
            "Sleeping meals overran by over 10 %; the ceilings use their real length. Use longer meals.",
        ),
        (
            on_cpu && is_off("eat_actual_ns", parameters.get(&EAT)) || is_off("think_actual_ns", parameters.get(&THINK)),
            "The work done was over 10 % from the request, as the CPU changed speed. Fix its frequency.",
        ),
        (
            case.pinned == Some(false),
            "The system refused to pin threads, as macOS always does, so they ran unpinned. Say --pin none to ask for that.",
        ),
    ]
    .into_iter()
    .filter(|&(applies, _)| applies)
    .map(|(_, text)| text.to_owned())
    .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn case(throughputs: &[f64]) -> Case {
        let trial = |&it: &f64| Trial {
            ops: vec![1, 1],
            metrics: [("throughput".into(), it)].into(),
            ..Trial::default()
        };
        Case {
            threads: 2,
            duration_ns: 100_000_000,
            trials: throughputs.iter().map(trial).collect(),
            ..Case::default()
        }
    }

    #[test]
    fn each_warning_appears_only_with_its_cause() {
        let warned = |mut case: Case, cpus: f64| {
            summarise(&mut case, cpus);
            case.warnings.join(" ")
        };
        let steady = case(&[1e6, 1.01e6, 1.02e6]);
        assert_eq!(warned(steady.clone(), 2.0), "");
        assert!(warned(steady.clone(), 1.5).contains("more threads than cores"));
        assert!(warned(Case { pinned: Some(false), ..steady }, 2.0).contains("refused to pin"));
        assert!(warned(case(&[1e6, 2e6, 3e6]), 2.0).contains("too scattered"));
    }

    #[test]
    fn tails_are_not_comparable_where_observing_changes_the_load() {
        for (observed, is_comparable) in [(0.8e6, true), (0.12e6, false), (2e6, false)] {
            let mut case = case(&[1e6; 3]);
            case.trials
                .iter_mut()
                .for_each(|it| _ = it.metrics.insert("observed_throughput".into(), observed));
            summarise(&mut case, 2.0);
            assert_eq!(
                (case.tails_comparable, case.warnings.is_empty()),
                (Some(is_comparable), is_comparable)
            );
        }
    }

    #[test]
    fn a_stalled_case_keeps_its_trials_but_has_no_estimates() {
        let mut stalled = Case { status: Status::Stalled, ..case(&[1e6]) };
        summarise(&mut stalled, 2.0);
        assert_eq!((stalled.metrics.len(), stalled.trials.len()), (0, 1));
    }
}
