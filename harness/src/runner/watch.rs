//! Watching the machine during a run, for the warnings that concern all of it.

use crate::built;
use forkbench_engine::machine::load::Snapshot;
use forkbench_engine::machine::probe;
use forkbench_engine::machine::topology::Topology;
use forkbench_engine::trial::Request;
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_secs(1);
/// The ratio of the slow samples to the fast ones that counts as a shift.
const SHIFT: f64 = 1.5;

pub const DEBUG_BUILD: &str =
    "This is a debug build, so its numbers mean nothing. Build with --release.";

pub struct Watch<'a> {
    topology: &'a Topology,
    start: Snapshot,
    sampled: Option<Instant>,
    pub latencies: Vec<f64>,
}

impl<'a> Watch<'a> {
    pub fn start(topology: &'a Topology, latencies: Vec<f64>) -> Self {
        Self { topology, start: Snapshot::take(topology), sampled: None, latencies }
    }

    /// To be called before each trial. Gives the latency between the first two CPUs that it uses.
    pub fn sample(&mut self, request: &Request) -> Option<f64> {
        if self.sampled.is_none_or(|last| last.elapsed() >= PERIOD) {
            if let Ok([first, second, ..]) = self.topology.placement("spread").as_deref() {
                self.latencies.extend(probe::glance(*first, *second).map(f64::round));
            }
            self.sampled = Some(Instant::now());
        }
        // Threads that are not pinned are likely to be on those that come first in a spread.
        let spread = self.topology.placement("spread").ok().filter(|_| request.pin_to.is_empty());
        let mut used = spread.as_ref().unwrap_or(&request.pin_to).iter().take(request.threads);
        let first = used.next()?;
        probe::glance(*first, *used.find(|&it| it != first)?).map(f64::round)
    }

    pub fn warnings(&self) -> Vec<String> {
        let unknown = "The system does not describe its CPUs, so each counts as a core of its own. \
                       Give --pin a list to choose the placement.";
        let mut warnings: Vec<String> = Vec::new();
        warnings.extend(built::this_build().is_debug().then(|| DEBUG_BUILD.to_owned()));
        warnings.extend(built::departure(&built::this_build()));
        warnings.extend((!self.topology.known).then(|| unknown.to_owned()));
        warnings.extend(Snapshot::take(self.topology).disturbances(&self.start));
        warnings.extend(shift(&self.latencies));
        warnings
    }
}

/// The outer tenths are left out, so that one preempted sample is no shift.
fn shift(latencies: &[f64]) -> Option<String> {
    let mut sorted = latencies.to_vec();
    sorted.sort_by(f64::total_cmp);
    let outer = sorted.len().div_ceil(10);
    let (fast, slow) = (*sorted.get(outer)?, sorted[sorted.len() - 1 - outer]);
    (slow > SHIFT * fast).then(|| {
        format!(
            "Core-to-core latency shifted between {fast:.0} and {slow:.0} ns during the run, as when a \
             hypervisor moves CPUs. Ratios hold for the mix that this run met; dedicated cores would steady them."
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lasting_change_is_a_shift_and_one_outlier_is_not() {
        assert_eq!(shift(&[]), None);
        assert_eq!(shift(&[50.0, 52.0, 900.0, 51.0, 49.0]), None);
        assert!(
            shift(&[32.0, 33.0, 34.0, 130.0, 136.0]).unwrap().contains("between 33 and 130 ns")
        );
    }
}
