//! Three of the built-in workloads as a plain program that shares no code with the harness, for
//! `scripts/measure-standalone`. `plain_workloads WORKLOAD RIVAL THREADS` prints operations a second.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hasher};
use std::hint::black_box;
use std::io::{Cursor, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crossbeam::utils::CachePadded;
use fastrand::Rng;

#[inline(never)]
fn hash(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(black_box(bytes));
    black_box(hasher.finish())
}

#[inline(never)]
fn fill_and_hash(bytes: &mut [u8], seed: u64) -> u64 {
    let words = bytes.chunks_exact_mut(8).zip(0u64..);
    words.for_each(|(word, at)| word.copy_from_slice(&seed.wrapping_mul(at | 1).to_le_bytes()));
    hash(bytes)
}

/// Left to itself, the compiler inlines this for some rivals only, which moves their speed by a half.
#[inline(never)]
fn count(counters: &mut HashMap<u64, u64>, label: u64) {
    *counters.entry(label).or_default() += 1;
}

fn rate(threads: usize, operation: impl Fn(usize, &mut Rng) + Sync) -> f64 {
    let (is_over, started) = (CachePadded::new(AtomicBool::new(false)), Instant::now());
    let total: usize = std::thread::scope(|scope| {
        let (is_over, operation) = (&is_over, &operation);
        let work = move |me: usize| {
            let mut dice = Rng::new();
            (0..)
                .take_while(|_| !is_over.load(Relaxed))
                .map(|_: u64| operation(me, &mut dice))
                .count()
        };
        let all: Vec<_> = (0..threads).map(|me| scope.spawn(move || work(me))).collect();
        std::thread::sleep(Duration::from_millis(40));
        is_over.store(true, Relaxed);
        all.into_iter().map(|it| it.join().expect("no thread panics")).sum()
    });
    total as f64 / started.elapsed().as_secs_f64()
}

macro_rules! under {
    ($($mutex:ident)::+, $workload:expr, $threads:expr $(, $unwrap:ident)?) => {
        match $workload {
            "counter-map" => {
                let map = CachePadded::new($($mutex)::+::new(HashMap::<u64, u64>::new()));
                rate($threads, |_, dice| {
                    let label = fill_and_hash(&mut [0; 32], dice.u64(..u64::MAX)) % 64;
                    count(&mut map.lock()$(.$unwrap())?, label);
                })
            }
            "object-pool" => {
                let pool = CachePadded::new($($mutex)::+::new(Vec::<Vec<u8>>::new()));
                rate($threads, |_, dice| {
                    let spare = pool.lock()$(.$unwrap())?.pop();
                    let mut buffer = spare.unwrap_or_else(|| vec![0; 1024]);
                    fill_and_hash(&mut buffer, dice.u64(..u64::MAX));
                    pool.lock()$(.$unwrap())?.push(buffer);
                })
            }
            "log" => {
                let log = CachePadded::new($($mutex)::+::new(Vec::<u8>::with_capacity(8192)));
                rate($threads, |me, dice| {
                    let (mut line, item, took) = (Cursor::new([0u8; 128]), dice.u64(..1 << 20), dice.u64(..10_000));
                    writeln!(line, "INFO worker={me} item={item} status=200 took={took}us").expect("it fits");
                    let line = &line.get_ref()[..line.position() as usize];
                    let mut log = log.lock()$(.$unwrap())?;
                    if log.len() + line.len() > 8192 {
                        hash(&log);
                        log.clear();
                    }
                    log.extend_from_slice(line);
                })
            }
            other => panic!("there is no workload {other}"),
        }
    };
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let [workload, rival, threads] = &words[..] else {
        return println!("usage: plain_workloads WORKLOAD RIVAL THREADS");
    };
    let (workload, threads) = (workload.as_str(), threads.parse().expect("THREADS is a number"));
    let rate = match rival.as_str() {
        "std" => under!(std::sync::Mutex, workload, threads, unwrap),
        "parking-lot" => under!(parking_lot::Mutex, workload, threads),
        "parking-lot-012" => under!(parking_lot_012::Mutex, workload, threads),
        "forkbench" => under!(forkbench::Mutex, workload, threads),
        other => panic!("there is no rival {other}"),
    };
    println!("{rate}");
}
