//! The crates that are not in the catalogue, beside those that are:
//! `cargo bench --bench candidates -- --suite candidates.toml`. One that leads a cell belongs there.

use forkbench_harness::{Error, Graph, Harness, Options, Seat};
use happylock::collection::RetryingLockCollection;
use happylock::{LockCollection, ThreadKey};
use mcslock::barging::Mutex as Mcs;
use mcslock::relax::{Spin, SpinBackoff, Yield, YieldBackoff};
use std::process::ExitCode;

type Forks = Vec<&'static happylock::Mutex<()>>;

fn forks(graph: &Graph) -> impl Iterator<Item = Forks> {
    let mut table: Vec<Forks> = vec![Vec::new(); graph.philosophers()];
    for &(low, high) in graph.forks() {
        let fork =
            Box::leak(Box::new(crossbeam::utils::CachePadded::new(happylock::Mutex::new(()))));
        table[low].push(fork);
        table[high].push(fork);
    }
    table.into_iter()
}

macro_rules! happy {
    ($name:ident, $collection:ident) => {
        struct $name($collection<Forks>);

        impl $name {
            fn seats(graph: &Graph, _: Options) -> Result<Vec<Self>, Error> {
                Ok(forks(graph)
                    .map(|it| Self($collection::try_new(it).expect("forks differ")))
                    .collect())
            }
        }

        impl Seat for $name {
            fn dine<R>(&mut self, meal: impl FnOnce() -> R) -> R {
                let meal = std::cell::Cell::new(Some(meal));
                let key = ThreadKey::get().expect("the thread holds no lock");
                self.0.scoped_lock(key, |_| meal.take().expect("it runs once")())
            }
        }
    };
}

happy!(Sorted, LockCollection);
happy!(Retrying, RetryingLockCollection);

fn main() -> ExitCode {
    Harness::new()
        .mutex_04::<spin::mutex::TicketMutex<()>>("spin-ticket")
        .mutex_04::<Mcs<(), SpinBackoff, Spin>>("mcslock-spins")
        .mutex_04::<Mcs<(), YieldBackoff, Yield>>("mcslock-yields")
        .algorithm("happylock-sorted", Sorted::seats)
        .algorithm("happylock-retrying", Retrying::seats)
        .main()
}
