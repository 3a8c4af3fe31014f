//! Three copies of one lock, and a fourth that is slower by a dose, for `scripts/measure-ranking`.

use forkbench_harness::{Graph, Harness, Seat};
use std::hint::black_box;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

struct Copy {
    lock: Arc<crossbeam::utils::CachePadded<parking_lot::Mutex<()>>>,
    /// Stray clock reads under the lock, in each 64 meals.
    dose: u64,
    meals: u64,
}

impl Seat for Copy {
    fn dine<R>(&mut self, meal: impl FnOnce() -> R) -> R {
        self.meals += 1;
        let _held = self.lock.lock();
        for _ in self.meals * self.dose / 64..(self.meals + 1) * self.dose / 64 {
            black_box(Instant::now());
        }
        meal()
    }
}

fn main() -> ExitCode {
    // Without a dose this is the stock command.
    let Some(dose) = std::env::var("DOSE").ok().and_then(|it| it.parse::<u64>().ok()) else {
        return Harness::new().main();
    };
    let copies = [("copy-a", 0), ("copy-b", 0), ("copy-c", 0), ("slower", dose)];
    let add = |harness: Harness, (name, dose): (&str, u64)| {
        harness.algorithm(name, move |graph: &Graph, _| {
            let lock = Arc::default();
            let seat = |_| Copy { lock: Arc::clone(&lock), dose, meals: 0 };
            Ok((0..graph.philosophers()).map(seat).collect())
        })
    };
    copies.into_iter().fold(Harness::new(), add).main()
}
