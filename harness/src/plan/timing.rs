//! How long a case's trials are, and the request that starts one.

use anyhow::Result;
use forkbench_engine::case::Parameters;
use forkbench_engine::case::keys::{DATA, HOG, LOCKS, MEAL, Meal, PIN, RATE, WORKLOAD};
use forkbench_engine::machine::topology::Topology;
use forkbench_engine::results::summary::CPU_TIME_EACH_NS;
use forkbench_engine::results::{Case, GraphRecord, Status};
use forkbench_engine::trial::{PROTOCOL, Request};
use std::collections::{BTreeMap, HashMap};

const MS: u64 = 1_000_000;
/// An open-ended case begins with this many full trials.
pub const FIRST_FULL: usize = 2;

/// The least time from one of a thread's operations to the next.
fn cycle(parameters: &Parameters) -> u64 {
    parameters
        .cycle_ns()
        .max(parameters.get(&HOG))
        .max(parameters.get(&RATE).map_or(0, |rate| (1e9 / rate) as u64))
}

/// 100 ms, or more where that would give each thread too few time slices or operations.
pub fn default_duration(parameters: &Parameters, threads_per_cpu: usize) -> u64 {
    let for_slices = if parameters.get(&MEAL) == Meal::Spin {
        threads_per_cpu as u64 * CPU_TIME_EACH_NS
    } else {
        0
    };
    (100 * MS).max(for_slices.min(500 * MS)).max((20 * cycle(parameters)).min(5000 * MS))
}

/// 10 ms, or more where that would leave a thread without the CPU or hold too few operations.
pub fn short_duration(parameters: &Parameters, threads_per_cpu: usize) -> u64 {
    let for_slices =
        if parameters.get(&MEAL) == Meal::Spin { threads_per_cpu as u64 * 3 * MS } else { 0 };
    // Real code feels every change in the speed of a shared core, so its rivals must run closer in time.
    let least = if parameters.has(&WORKLOAD) { 5 * MS } else { 10 * MS };
    least.max(for_slices).max(40 * cycle(parameters))
}

/// The phase with one thread that a workload's `scaling` needs.
fn one_thread_ns(case: &Case) -> Option<u64> {
    case.parameters.has(&WORKLOAD).then_some(case.duration_ns / 4)
}

/// About how long one trial takes: each phase with its warm-up, start and finish.
pub fn trial_seconds(case: &Case, is_short: bool) -> f64 {
    if case.is_program() {
        return case.trials.last().map_or(case.duration_ns as f64 / 1e9, |it| it.seconds) + 0.005;
    }
    let length = case.short_ns.filter(|_| is_short).unwrap_or(case.duration_ns);
    let warm_up = case.warm_up_ns.unwrap_or(length / 8);
    let ends = (case.parameters.cycle_ns() as f64 / 2.0 + 150e3) * case.threads as f64;
    // Laying out a table, and drawing from it.
    let ends = ends
        + if case.parameters.has(&LOCKS) {
            (40 * (1 + case.parameters.get(&DATA)) * case.parameters.get(&LOCKS)) as f64
        } else {
            0.0
        };
    let phases = if is_short { 1.0 } else { 2.0 };
    let alone = one_thread_ns(case).filter(|_| !is_short).unwrap_or(0);
    (phases * (length as f64 + warm_up as f64 + ends) + alone as f64) / 1e9 + 0.005
}

/// The seconds that open-ended cases get when no budget is given.
pub fn allowance(cases: &[Case]) -> f64 {
    let mut cells: HashMap<String, (f64, f64)> = HashMap::new();
    for case in cases.iter().filter(|it| it.short_ns.is_some() && it.status != Status::Skipped) {
        let (count, round) = cells.entry(case.cell_id()).or_default();
        (*count, *round) = (*count + 1.0, *round + trial_seconds(case, false));
    }
    let each = cells.values().map(|(count, round)| (3.2 * count).min(84.0).max(7.0 * round));
    each.reduce(|a, b| a + b).map_or(0.0, |all| all.max(26.0))
}

/// Shortens the full trials of open-ended cases until the first ones take under a third of the budget.
pub fn fit(cases: &mut [Case], budget_ns: u64) {
    let open = cases.iter_mut().filter(|it| {
        it.status == Status::Pending && it.short_ns.is_some_and(|short| short < it.duration_ns)
    });
    let open: Vec<&mut Case> = open.collect();
    let first: f64 = open.iter().map(|it| FIRST_FULL as f64 * trial_seconds(it, false)).sum();
    // Most rivals of a workload are close, and need the time for short trials.
    let share = if open.iter().all(|it| it.parameters.has(&WORKLOAD)) { 0.22 } else { 0.3 };
    let scale = (share * budget_ns as f64 / 1e9 / first).min(1.0);
    for case in open {
        let fitted = (case.duration_ns as f64 * scale) as u64 / MS * MS;
        case.duration_ns = fitted.max(case.short_ns.unwrap_or(0) + MS);
    }
}

/// The short trial that goes with a full one.
pub fn shortened(full: Request, case: &Case) -> Request {
    Request {
        duration_ns: case.short_ns.unwrap_or(full.duration_ns),
        early_ns: None,
        bare_only: true,
        ..full
    }
}

/// What a worker needs for one full trial of `case`.
pub fn request(
    case: &Case,
    graphs: &BTreeMap<String, GraphRecord>,
    topology: &Topology,
    work_rate: f64,
) -> Result<Request> {
    let graph = case.graph_key().and_then(|key| graphs.get(key));
    let pin_to = topology.placement(&case.parameters.get(&PIN))?;
    let cpus = topology.cpus_in(&pin_to);
    // Threads that share CPUs can take long to settle, so there short trials are checked.
    let is_checked = case.parameters.crowd(case.threads, cpus) > 1
        && case.parameters.get(&MEAL) == Meal::Spin
        && case.warm_up_ns.is_none();
    Ok(Request {
        protocol: PROTOCOL,
        algorithm: case.algorithm.clone(),
        family: case.family.clone(),
        threads: case.threads,
        philosophers: graph.map_or(0, |graph| graph.philosophers),
        forks: graph.map_or_else(Vec::new, |graph| graph.forks.clone()),
        parameters: case.parameters.clone(),
        duration_ns: case.duration_ns,
        warm_up_ns: case.warm_up_ns,
        early_ns: case.short_ns.filter(|&short| is_checked && short < case.duration_ns),
        bare_only: false,
        samples_waits: true,
        one_thread_ns: one_thread_ns(case),
        audit: None,
        seed: 0,
        load_seed: 0,
        cpus,
        pin_to,
        work_rate,
    })
}
