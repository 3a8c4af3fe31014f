//! What a parent and a worker say to each other. The gate pairs different releases, so fields
//! are only ever added, with defaults.

use crate::case::Parameters;
use crate::machine::os;
use crate::results::{REFUSED, Status, Trial};
use serde::{Deserialize, Serialize};

pub const PROTOCOL: u32 = 1;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Request {
    pub protocol: u32,
    pub algorithm: String,
    /// Empty for the first that has such an algorithm.
    pub family: String,
    pub threads: usize,
    pub philosophers: usize,
    pub forks: Vec<(usize, usize)>,
    pub parameters: Parameters,
    /// The length of each timed phase.
    pub duration_ns: u64,
    /// Before each phase; an eighth of its length unless this says otherwise.
    pub warm_up_ns: Option<u64>,
    /// Has the bare phase begin with a stretch like a short trial of this length.
    pub early_ns: Option<u64>,
    /// Whether this is a short trial, with no observed phase.
    pub bare_only: bool,
    /// Whether a loop with no work may time only some of its waits.
    pub samples_waits: bool,
    /// Adds a bare phase of this length with one thread.
    pub one_thread_ns: Option<u64>,
    /// Asks for the algorithm's audit, in place of a trial.
    pub audit: Option<Allowance>,
    pub seed: u64,
    /// Seeds the load's own draws. The rivals in a round share it.
    pub load_seed: u64,
    /// Thread `i` is pinned to element `i`, wrapping round. Empty for no pinning.
    pub pin_to: Vec<usize>,
    /// How many CPUs the threads have between them.
    pub cpus: usize,
    /// Turns of the work loop in a nanosecond. The parent calibrates it once, so that every
    /// trial, and both sides of a gate, do the same work.
    pub work_rate: f64,
}

/// An audit ends when its time is up, and each of its tests when it has done so many operations.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Allowance {
    pub nanoseconds: u64,
    pub operations: u64,
}

impl Request {
    pub fn threads_per_cpu(&self) -> u64 {
        self.parameters.crowd(self.threads, self.cpus) as u64
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Outcome {
    pub status: Status,
    pub reason: Option<String>,
    /// Present when both phases finished, even with a violation.
    pub trial: Option<Trial>,
    pub wait_histogram: Option<String>,
    pub pinned: bool,
    pub lock_bytes: Option<usize>,
    /// The operations that the family's check covered.
    pub checked_ops: u64,
}

impl Outcome {
    pub fn failed(status: Status, reason: impl Into<String>) -> Box<Self> {
        Box::new(Self { status, reason: Some(reason.into()), ..Self::default() })
    }

    pub fn refused(what: &str, error: &std::io::Error) -> Box<Self> {
        let reason = format!("{REFUSED} {what}: {error}; {}", os::remedy(error));
        Self::failed(Status::Skipped, reason)
    }

    /// What the system refused, if that is why there is no trial. It says nothing of the algorithm.
    pub fn refusal(&self) -> Option<&str> {
        self.reason.as_deref().filter(|it| it.starts_with(REFUSED))
    }
}
