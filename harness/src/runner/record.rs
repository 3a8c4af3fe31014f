//! Putting what the trials found into the result file.

use super::schedule;
use anyhow::Result;
use forkbench_engine::families;
use forkbench_engine::results::{Case, GraphRecord, Relative, Status, histogram, ranking, summary};
use forkbench_engine::trial::{Outcome, Request};
use std::collections::HashMap;

/// Adds one outcome to its case. A violation outranks whatever follows it.
pub fn absorb(
    case: &mut Case,
    outcome: Outcome,
    graph: Option<&GraphRecord>,
    request: &Request,
    cpus: f64,
) -> Result<()> {
    if case.status != Status::Violation {
        (case.status, case.reason) = (outcome.status, outcome.reason);
    }
    if outcome.checked_ops > 0 {
        *case.checked_ops.get_or_insert(0) += outcome.checked_ops;
    }
    case.lock_bytes = outcome.lock_bytes.or(case.lock_bytes);
    match outcome.trial {
        Some(mut trial) => {
            if !trial.short {
                families::of(&case.family).add_ceilings(&mut trial, case, graph, cpus);
            }
            case.trials.push(trial);
            case.pinned = (!request.pin_to.is_empty())
                .then_some(outcome.pinned && case.pinned != Some(false));
            case.distance.take_if(|_| case.pinned == Some(false));
        }
        None if case.status == Status::Violation => case.planned_trials = case.trials.len(),
        None => {}
    }
    if let Some(fresh) = outcome.wait_histogram {
        let stored = case.wait_histogram.iter().chain([&fresh]).map(|text| histogram::decode(text));
        let stored = stored.collect::<Result<Vec<_>>>()?;
        case.wait_histogram = Some(histogram::encode(&histogram::merged(&stored)));
    }
    // A short trial changes nothing that the schedule reads from the summary.
    if !request.bare_only {
        schedule::lengthen_if_biased(case);
        summary::summarise(case, cpus);
    }
    Ok(())
}

/// Writes each case's rank and ratio, for programs that read the file.
pub fn rank(cases: &mut [Case], reference: Option<&str>) {
    let mut found: HashMap<String, (Option<usize>, Option<Relative>)> = HashMap::new();
    for cell in ranking::cells(&*cases) {
        for row in &cell.rows {
            let relative = cell.relative(row, reference).filter(|_| cell.is_paired);
            found.insert(row.case.id.clone(), (row.rank, relative));
        }
    }
    for case in cases {
        (case.rank, case.relative) = found.remove(&case.id).unwrap_or_default();
    }
}
