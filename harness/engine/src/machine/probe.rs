//! The costs that every lock is made of: a cache line's journey, an atomic operation, a futex
//! wake-up and a clock read.

use super::affinity;
use super::topology::Topology;
use crate::statistics::median;
use crossbeam::utils::CachePadded;
use serde::{Deserialize, Serialize};
use std::hint::black_box;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::*};
use std::thread;
use std::time::{Duration, Instant};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Probe {
    pub clock_ns: Option<f64>,
    pub atomic_ns: Option<f64>,
    pub futex_wake_ns: Option<f64>,
    /// The rows and columns of the matrix.
    pub cpus: Vec<usize>,
    pub core_to_core_ns: Vec<Vec<Option<f64>>>,
}

#[derive(Clone, Copy)]
pub enum Effort {
    /// A matrix of 8 CPUs at most, for every result file.
    Short,
    Full,
}

/// The median nanoseconds of `step`, over batches, so that a preemption spoils only one.
fn cost(batches: usize, steps: u32, mut step: impl FnMut()) -> f64 {
    let started = Instant::now();
    let mut batch = || {
        let started = Instant::now();
        (0..steps).for_each(|_| step());
        started.elapsed().as_nanos() as f64 / f64::from(steps)
    };
    let in_time = |&done: &usize| done < 3 || started.elapsed() < Duration::from_millis(100);
    median(&(0..batches).take_while(in_time).map(|_| batch()).collect::<Vec<f64>>())
}

const OVER: u32 = u32::MAX;

/// Bounces a counter between two threads, and returns the nanoseconds of one leg. It is `None`
/// if the threads cannot be started, or pinned to any `cpus` given. `idle` waits for a change from the given value.
fn ping_pong(
    cpus: Option<[usize; 2]>,
    (batches, trips): (usize, u32),
    idle: fn(&AtomicU32, u32),
    nudge: fn(&AtomicU32),
) -> Option<f64> {
    let word: CachePadded<AtomicU32> = CachePadded::default();
    let send = |value: u32| {
        word.store(value, Release);
        nudge(&word);
    };
    let receive = |sent: u32| loop {
        match word.load(Acquire) {
            same if same == sent => idle(&word, sent),
            reply => break reply,
        }
    };
    let echo = || {
        let mut sent =
            if cpus.is_none_or(|it| affinity::pin_this_thread(it[1])) { 1 } else { OVER };
        send(sent);
        while sent != OVER && receive(sent) != OVER {
            sent += 2;
            send(sent);
        }
    };
    let serve = || {
        let pinned = cpus.is_none_or(|it| affinity::pin_this_thread(it[0]));
        // The other thread may have begun on this CPU, and must run to leave it.
        while word.load(Acquire) == 0 {
            thread::yield_now();
        }
        let mut reply = word.load(Acquire);
        let is_ready = pinned && reply != OVER;
        let trip = || {
            send(reply + 1);
            reply = receive(reply + 1);
        };
        let leg = is_ready.then(|| cost(batches, trips, trip) / 2.0);
        send(OVER);
        leg
    };
    thread::scope(|scope| {
        let server = thread::Builder::new().spawn_scoped(scope, serve).ok()?;
        if thread::Builder::new().spawn_scoped(scope, echo).is_err() {
            send(OVER);
        }
        server.join().ok()?
    })
}

/// The nanoseconds that a written cache line takes to reach another CPU.
pub fn core_to_core(from: usize, to: usize) -> Option<f64> {
    (from != to).then(|| ping_pong(Some([from, to]), (15, 200), |_, _| (), |_| ())).flatten()
}

/// The same, roughly and in a fraction of a millisecond.
pub fn glance(from: usize, to: usize) -> Option<f64> {
    (from != to).then(|| ping_pong(Some([from, to]), (5, 60), |_, _| (), |_| ())).flatten()
}

pub fn run(topology: &Topology, effort: Effort) -> Probe {
    let (most, batches) = match effort {
        Effort::Short => (8, 15),
        Effort::Full => (usize::MAX, 101),
    };
    // A sample keeps one close pair, and otherwise the CPUs that are furthest apart.
    let placed = |pin: &str| topology.placement(pin).unwrap_or_default().into_iter();
    let mut cpus: Vec<usize> =
        placed("compact").take(2).chain(placed("spread").take(most - 1)).collect();
    cpus.sort_unstable();
    cpus.dedup();
    let mut matrix: Vec<Vec<Option<f64>>> = vec![vec![None; cpus.len()]; cpus.len()];
    for (row, column) in (0..cpus.len()).flat_map(|row| (0..row).map(move |column| (row, column))) {
        let latency = core_to_core(cpus[row], cpus[column]);
        (matrix[row][column], matrix[column][row]) = (latency, latency);
    }
    let counter = AtomicU64::new(0);
    let ends = cpus.first().zip(cpus.last()).map(|(&first, &last)| [first, last]);
    Probe {
        clock_ns: Some(cost(batches, 1000, || _ = black_box(Instant::now()))),
        atomic_ns: Some(cost(batches, 1000, || _ = black_box(&counter).fetch_add(1, SeqCst))),
        futex_wake_ns: ends.and_then(|ends| {
            ping_pong(affinity::CAN_PIN.then_some(ends), (batches, 10), atomic_wait::wait, |word| {
                atomic_wait::wake_one(word)
            })
        }),
        cpus,
        core_to_core_ns: matrix,
    }
}
