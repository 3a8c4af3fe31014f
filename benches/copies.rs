//! Three copies of one lock, and a fourth that is slower by a dose, for `scripts/measure-ranking`.
//! For workloads there are three more copies of std.

use forkbench_harness::workload::Std;
use forkbench_harness::{Graph, Harness, Seat};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

struct Copy {
    /// It guards the time at which the lock last stopped idling.
    lock: Arc<crossbeam::utils::CachePadded<parking_lot::Mutex<Option<Instant>>>>,
    /// The thousandths of the time for which the lock is held idle.
    dose: u32,
    meals: u64,
}

impl Seat for Copy {
    fn dine<R>(&mut self, meal: impl FnOnce() -> R) -> R {
        self.meals += 1;
        let mut resumed = self.lock.lock();
        if self.meals.is_multiple_of(64) {
            let now = Instant::now();
            let busy =
                resumed.map_or(Duration::ZERO, |it| (now - it).min(Duration::from_millis(1)));
            let end = *resumed.insert(now + busy * self.dose / 1000);
            while Instant::now() < end {}
        }
        meal()
    }
}

fn main() -> ExitCode {
    // Without a dose this is the stock command.
    let Some(dose) = std::env::var("DOSE").ok().and_then(|it| it.parse::<u32>().ok()) else {
        return Harness::new().main();
    };
    let copies = [("copy-a", 0), ("copy-b", 0), ("copy-c", 0), ("slower", dose)];
    let add = |harness: Harness, (name, dose): (&str, u32)| {
        harness.algorithm(name, move |graph: &Graph, _| {
            let lock = Arc::default();
            let seat = |_| Copy { lock: Arc::clone(&lock), dose, meals: 0 };
            Ok((0..graph.philosophers()).map(seat).collect())
        })
    };
    let harness = copies.into_iter().fold(Harness::new(), add);
    ["std-b", "std-c", "std-d"].into_iter().fold(harness, Harness::kit::<Std>).main()
}
