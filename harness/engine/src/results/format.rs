//! Format 1 of the result file. Every released file must keep opening, so a field is never
//! renamed or removed, and each new one has a default.

use super::{Build, Profile};
use crate::case::{Parameters, Place, Role};
use crate::machine::{Machine, distance::Distance};
use crate::statistics::Estimate;
use crate::words::keywords;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

pub const FORMAT: u32 = 1;
/// How the reason begins when the system would not start a process or a thread.
pub const REFUSED: &str = "the system refused";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Run {
    pub format: u32,
    pub started: String,
    pub build: Build,
    pub machine: Machine,
    pub settings: Settings,
    /// Whether every pinned thread was really pinned. Absent if no case asked for pinning.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pinned: Option<bool>,
    /// Whether every planned trial was run.
    #[serde(default = "yes")]
    pub complete: bool,
    pub warnings: Vec<String>,
    /// The latency between two CPUs, sampled through the run.
    pub core_to_core_samples_ns: Vec<f64>,
    /// By [`Case::graph_key`].
    pub graphs: BTreeMap<String, GraphRecord>,
    /// From `swap`: how the program uses its locks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile: Option<Profile>,
    pub cases: Vec<Case>,
    /// Cases not yet begun, for `--resume`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pending: Vec<Case>,
}

fn yes() -> bool {
    true
}

impl Run {
    /// Its warnings, with one if it is unfinished.
    pub fn all_warnings(&self) -> Vec<String> {
        let remedy = match self.profile {
            Some(_) => "Run it again, for longer.",
            None => "Complete it with --resume.",
        };
        let unfinished = format!("The run is unfinished, so cases or trials are missing. {remedy}");
        self.warnings.iter().cloned().chain((!self.complete).then_some(unfinished)).collect()
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub suite: String,
    pub seed: u64,
    /// Turns of the work loop in a nanosecond.
    pub work_rate: f64,
    /// This shard, counted from 1, and the number of shards.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<(usize, usize)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub precision: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub budget_ns: Option<u64>,
    /// The algorithm that ratios are to, where it ran.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reference: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct GraphRecord {
    pub philosophers: usize,
    pub forks: Vec<(usize, usize)>,
    /// By philosopher, for a graph from a file.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub names: Vec<String>,
    /// Lower and upper bounds, equal when the value is exact.
    pub peak_bounds: (usize, usize),
    pub fair_bounds: (f64, f64),
}

keywords! {
    Status, "status" {
        #[default] Ok = "ok",
        Stalled = "stalled",
        Violation = "violation",
        Crashed = "crashed",
        Skipped = "skipped",
        // Only in `Run::pending`.
        Pending = "pending",
    }
}

impl Status {
    /// Whether it makes the exit status 1.
    pub fn is_finding(self) -> bool {
        matches!(self, Self::Stalled | Self::Violation | Self::Crashed)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Case {
    pub id: String,
    pub family: String,
    pub algorithm: String,
    #[serde(default)]
    pub role: Role,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub graph: Option<String>,
    /// For a graph from a file: its name and a digest of its forks.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub graph_id: Option<String>,
    #[serde(default)]
    pub threads: usize,
    #[serde(default)]
    pub parameters: Parameters,
    #[serde(default)]
    pub duration_ns: u64,
    /// The length of a short trial, in a case that has as many trials as it needs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub short_ns: Option<u64>,
    /// The warm-up of a case that was found to need a longer one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub warm_up_ns: Option<u64>,
    #[serde(default)]
    pub planned_trials: usize,
    pub status: Status,
    /// Why the status is not `ok`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pinned: Option<bool>,
    /// How far apart its furthest two threads are, if they are pinned on a machine of known layout.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub distance: Option<Distance>,
    #[serde(default)]
    pub warnings: Vec<String>,
    /// The operations that its audit and its observed phases checked.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub checked_ops: Option<u64>,
    /// Why its audit did not run to the end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub audit_cut_short: Option<String>,
    /// The size of one lock, in a table of them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lock_bytes: Option<usize>,
    /// `false` where observing changed the load so much that the waits describe another one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tails_comparable: Option<bool>,
    /// This and `relative` are for other programs. Ours work them out from the trials.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rank: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub relative: Option<Relative>,
    #[serde(default)]
    pub metrics: BTreeMap<String, Estimate>,
    #[serde(default)]
    pub trials: Vec<Trial>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wait_histogram: Option<String>,
}

/// A paired ratio to the case whose id is `reference`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Relative {
    pub reference: String,
    pub throughput: Estimate,
}

impl Case {
    pub fn full_trials(&self) -> usize {
        self.trials.iter().filter(|trial| !trial.short).count()
    }

    /// Whether a trial of it is a run of the user's program.
    pub fn is_program(&self) -> bool {
        self.parameters.has(&crate::case::keys::PROGRAM)
    }

    pub fn graph_key(&self) -> Option<&str> {
        self.graph_id.as_deref().or(self.graph.as_deref())
    }

    /// What the cases that are ranked together have in common.
    pub fn cell_id(&self) -> String {
        self.parameters.clone().without(Place::Variant).id(
            &self.family,
            self.graph_key(),
            self.threads,
        )
    }

    pub fn value(&self, metric: &str) -> Option<f64> {
        self.metrics.get(metric).map(|estimate| estimate.value)
    }

    /// Whether it ended because the system would not start something, and so may work another time.
    pub fn was_refused(&self) -> bool {
        self.reason.as_ref().is_some_and(|it| it.starts_with(REFUSED))
    }

    /// Whether its figures can be ranked beside others.
    pub fn is_measured(&self) -> bool {
        self.status == Status::Ok && self.value("throughput").is_some_and(|it| it > 0.0)
    }

    /// The algorithm, with any setting of its own that is not the default.
    pub fn label(&self) -> String {
        match self
            .parameters
            .named(Place::Variant)
            .map(|it| it.1)
            .collect::<Vec<String>>()
            .join(",")
        {
            variant if variant.is_empty() => self.algorithm.clone(),
            variant => format!("{} [{variant}]", self.algorithm),
        }
    }

    /// The graph, or what stands for it in the other families.
    pub fn place(&self) -> String {
        self.graph.clone().unwrap_or_else(|| self.parameters.describe_threads(self.threads))
    }

    /// The case in words, on one line.
    pub fn title(&self) -> String {
        format!("{}, {}, {}", self.label(), self.place(), self.parameters.describe_load())
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Trial {
    /// By thread, in the bare phase.
    pub ops: Vec<u64>,
    pub seconds: f64,
    pub seed: u64,
    pub metrics: BTreeMap<String, f64>,
    /// Trials of one cell that share it ran next to each other.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub round: Option<usize>,
    /// When it began, from the start of the run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at_seconds: Option<f64>,
    /// The latency between its furthest two CPUs, just before it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub core_to_core_ns: Option<f64>,
    /// Whether it had only a brief bare phase, and so gives throughput alone.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub short: bool,
}
