//! What no loop of a few threads shows: how long a crowd of sleepers takes to get through a lock, and
//! whether a read costs more after many threads have come and gone, or under another read guard.

use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

const CROWD: usize = 2048;
const ROUNDS: usize = 9;
const READS: u32 = 1_000_000;

type Trial<'a> = (&'a str, &'a dyn Fn() -> Duration);

/// From dropping `held` until the last of the crowd has been through `pass`.
fn drain<G>(held: G, pass: impl Fn() + Sync) -> Duration {
    let (arrived, done) = (AtomicUsize::new(0), std::sync::Barrier::new(CROWD));
    thread::scope(|scope| {
        let member = || {
            arrived.fetch_add(1, Relaxed);
            pass();
            let through = Instant::now();
            done.wait();
            through
        };
        let start = |_| thread::Builder::new().stack_size(64 << 10).spawn_scoped(scope, member);
        let crowd: Vec<_> = (0..CROWD).map(start).map(|it| it.expect("a thread starts")).collect();
        while arrived.load(Relaxed) < CROWD {
            thread::yield_now();
        }
        thread::sleep(Duration::from_millis(50));
        let opened = Instant::now();
        drop(held);
        crowd
            .into_iter()
            .map(|it| it.join().expect("it does not panic") - opened)
            .max()
            .unwrap_or_default()
    })
}

/// Two threads read one lock. So many others come and go between their starts.
fn reads(churn: usize, is_nested: bool) -> Duration {
    let (lock, outer) = (forkbench::RwLock::new(0), Box::new([(); 64].map(forkbench::RwLock::new)));
    let together = std::sync::Barrier::new(2);
    let reader = || {
        let _outer = is_nested.then(|| outer[32].read());
        drop(lock.read());
        together.wait();
        let start = Instant::now();
        (0..READS).for_each(|_| _ = black_box(*lock.read()));
        start.elapsed()
    };
    thread::scope(|scope| {
        let first = scope.spawn(reader);
        (0..churn)
            .for_each(|_| scope.spawn(|| drop(lock.read())).join().expect("it does not panic"));
        reader().max(first.join().expect("it does not panic"))
    })
}

/// Prints each one's median over interleaved rounds, and the first's over the best of the rest.
fn compare(what: &str, trials: &[Trial]) {
    let mut times: Vec<Vec<Duration>> = vec![Vec::new(); trials.len()];
    for round in 0..ROUNDS {
        for at in (0..trials.len()).map(|it| (it + round) % trials.len()) {
            times[at].push(trials[at].1());
        }
    }
    let medians: Vec<Duration> =
        times.iter_mut().map(|it| *it.select_nth_unstable(ROUNDS / 2).1).collect();
    let each: Vec<String> =
        trials.iter().zip(&medians).map(|(it, time)| format!("{} {time:.1?}", it.0)).collect();
    let best = medians[1..].iter().min().expect("there is a rival");
    println!(
        "{what}: {:.2} times as long ({})",
        medians[0].div_duration_f64(*best),
        each.join(", ")
    );
}

macro_rules! crowd {
    ($what:literal, $lock:ident, $hold:ident, $pass:ident) => {
        crowd!($what, $lock, $hold, $pass, "forkbench" forkbench::$lock<()>, "std" std::sync::$lock<()>,
            "parking-lot" parking_lot::$lock<()>, "parking-lot-012" parking_lot_012::$lock<()>)
    };
    ($what:literal, $lock:ident, $hold:ident, $pass:ident, $($name:literal $type:ty),*) => {
        compare($what, &[$(($name, &|| {
            let lock = <$type>::new(());
            drain(lock.$hold(), || drop(lock.$pass()))
        })),*])
    };
}

fn main() {
    // `cargo test --all-targets` runs this too.
    if !std::env::args().any(|it| it == "--bench") {
        return;
    }
    crowd!("2,048 sleepers", Mutex, lock, lock);
    crowd!("2,048 readers", RwLock, write, read);
    let plain: Trial = ("without", &|| reads(0, false));
    compare("reads after thread churn", &[("with", &|| reads(127, false)), plain]);
    compare("reads under another read guard", &[("with", &|| reads(0, true)), plain]);
}
