//! What the rest of the harness needs to know of a family.

use crate::case::keys::{
    BACKGROUND, DATA, DISTRIBUTION, Distribution, EAT, HOG, MEAL, Meal, PIN, RATE, THINK, THREADS,
};
use crate::case::{Parameter, Parameters, Said, Sweep};
use crate::results::{Case, GraphRecord, Trial};
use anyhow::Result;
use std::collections::HashSet;

/// A heading, a metric, and how soon it goes when a table is too wide: the highest first, 0 never.
pub type Column = (&'static str, &'static str, u8);

pub struct Family {
    pub name: &'static str,
    /// Whether its threads are the philosophers of a graph.
    pub has_graph: bool,
    /// Whether a selection gives this family's size, and so asks for it.
    pub is_asked: fn(&Said) -> bool,
    /// Multiplies a sweep by the sizes, with their defaults.
    pub sizes: fn(&mut Sweep) -> Result<()>,
    /// In the order in which they multiply.
    pub loads: &'static [&'static Parameter],
    /// The threads of a case that has no graph.
    pub threads: fn(&Parameters) -> usize,
    /// Refuses a case, on a graph of so many forks, that makes no sense or is too large.
    pub limits: fn(&Parameters, usize) -> Result<()>,
    /// The most that can be inside at once, if the family has such a ceiling.
    pub peak: fn(&Parameters, Option<&GraphRecord>) -> Option<usize>,
    /// What to call a thread, by its place in a trial's `ops`.
    pub thread_name: fn(&Parameters, usize) -> String,
    /// What stays the same along a curve of throughput against threads.
    pub series: fn(&Case) -> Option<String>,
    /// The heading of its throughput, and the columns that follow that.
    pub unit: &'static str,
    pub columns: &'static [Column],
}

/// The plain loads, for a family whose locks guard data.
pub static LOADS_WITH_DATA: &[&Parameter] =
    &[&MEAL.0, &EAT.0, &THINK.0, &PIN.0, &RATE.0, &HOG.0, &DISTRIBUTION.0, &BACKGROUND.0, &DATA.0];

/// What a family has unless it says otherwise.
pub static PLAIN: Family = Family {
    name: "",
    has_graph: false,
    is_asked: |_| false,
    sizes: |_| Ok(()),
    loads: &[&MEAL.0, &EAT.0, &THINK.0, &PIN.0, &RATE.0, &HOG.0, &DISTRIBUTION.0, &BACKGROUND.0],
    threads: |it| it.get(&THREADS),
    limits: |_, _| Ok(()),
    peak: |_, _| None,
    thread_name: |_, thread| format!("thread {thread}"),
    series: |_| None,
    unit: "ops/s",
    columns: &[
        ("Jain", "jain", 0),
        ("bytes", "lock_bytes", 0),
        ("delivery", "delivery_p50_ns", 0),
        ("its p99", "delivery_p99_ns", 2),
        ("hog/s", "hog_throughput", 1),
        ("others/s", "others_throughput", 0),
        ("others max", "others_wait_max_ns", 0),
        ("least", "min_share", 2),
        ("eating", "concurrency", 9),
        ("of ceiling", "efficiency", 7),
        ("p50 wait", "wait_p50_ns", 6),
        ("p99 wait", "wait_p99_ns", 3),
        ("p99.9", "wait_p999_ns", 0),
        ("weighted", "wait_time_weighted_p99_ns", 5),
        ("longest", "wait_max_ns", 1),
        ("passed", "overtakes_max", 5),
        ("p99 late", "lateness_p99_ns", 1),
        ("CPU/op", "cpu_ns_per_op", 4),
    ],
};

/// The name of a thread where so many of the `first` kind come before those of the other.
pub fn one_of_two(kinds: [&str; 2], first: usize, thread: usize) -> String {
    match thread.checked_sub(first) {
        None => format!("{} {thread}", kinds[0]),
        Some(second) => format!("{} {second}", kinds[1]),
    }
}

/// Whether meals differ in length, so that their mean sets no firm ceiling on one trial.
fn is_uneven(case: &Case) -> bool {
    case.parameters.get(&HOG) > 0 || case.parameters.get(&DISTRIBUTION) != Distribution::Fixed
}

/// Throughput over that of one thread times the cores in use. Where a thread is often asleep, more
/// threads than cores can be in full use.
fn scaling(trial: &Trial, case: &Case, cpus: f64) -> Option<f64> {
    let figure = |name: &str| trial.metrics.get(name).copied();
    let busy = figure("one_thread_cpu_share").filter(|&it| it < 0.9).unwrap_or(1.0);
    Some(
        figure("throughput")?
            / figure("one_thread_throughput")?
            / (cpus / busy).min(case.threads as f64),
    )
}

impl Family {
    /// The operations a second that the graph, the CPUs and the work would allow if
    /// synchronization were free. `metric` looks up the work really done. No work sets no ceiling.
    pub fn ceiling(
        &self,
        case: &Case,
        graph: Option<&GraphRecord>,
        cpus: f64,
        metric: impl Fn(&str) -> Option<f64>,
    ) -> Option<f64> {
        if is_uneven(case) {
            return None;
        }
        let [eat, think] = ["eat_actual_ns", "think_actual_ns"].map(|it| metric(it).unwrap_or(0.0));
        let on_cpu = think + if case.parameters.get(&MEAL) == Meal::Spin { eat } else { 0.0 };
        let threads = case.threads as f64;
        let limits = [
            (self.peak)(&case.parameters, graph)? as f64 * 1e9 / eat,
            threads * 1e9 / (eat + think),
            cpus * 1e9 / on_cpu,
            // Arrivals that were put off during the warm-up are served on top of the rate.
            case.parameters.get(&RATE).map_or(f64::INFINITY, |rate| {
                (rate * threads).max(metric("throughput").unwrap_or(0.0))
            }),
        ];
        Some(limits.into_iter().fold(f64::INFINITY, f64::min)).filter(|it| it.is_finite())
    }

    /// Adds the metrics that need more than the trial knows.
    pub fn add_ceilings(
        &self,
        trial: &mut Trial,
        case: &Case,
        graph: Option<&GraphRecord>,
        cpus: f64,
    ) {
        trial.metrics.extend(scaling(trial, case, cpus).map(|it| ("scaling".to_owned(), it)));
        let figure = |name: &str| trial.metrics.get(name).copied();
        let Some(throughput) = (self.peak)(&case.parameters, graph).and(figure("throughput"))
        else {
            trial.metrics.remove("concurrency");
            return;
        };
        // Sleeping meals are timed within the phase, so those that its ends cut count in part.
        let eat = figure("concurrency").map(|it| it * 1e9 / throughput).or(figure("eat_actual_ns"));
        let metric = |name: &str| if name == "eat_actual_ns" { eat } else { figure(name) };
        let efficiency = self.ceiling(case, graph, cpus, metric).map(|it| throughput / it);
        let forks =
            graph.iter().flat_map(|graph| &graph.forks).flat_map(|&(low, high)| [low, high]);
        let forkless =
            graph.map_or(0, |it| it.philosophers - forks.collect::<HashSet<usize>>().len());
        for (name, value) in [
            ("concurrency", eat.filter(|_| !is_uneven(case)).map(|eat| throughput * eat / 1e9)),
            ("efficiency", efficiency),
            ("forkless_threads", (forkless > 0 && case.threads > 1).then_some(forkless as f64)),
        ] {
            trial.metrics.extend(value.map(|value| (name.to_owned(), value)));
        }
    }
}

impl PartialEq for Family {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}
