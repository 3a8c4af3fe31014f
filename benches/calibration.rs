//! Checks the instrument against locks whose behaviour is known, and measures its own cost:
//! `cargo bench --bench calibration`. It exits with 1 if a figure is out of bounds.

use forkbench_harness::{Graph, Harness, Seat};
use serde_json::Value;
use std::collections::BTreeMap;
use std::process::{Command, ExitCode, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::*};
use std::time::{Duration, Instant};

const STALL: Duration = Duration::from_millis(10);
/// From the end of one stall to the start of the next.
const CALM: Duration = Duration::from_millis(40);

/// For a lone philosopher, who is held up for 10 ms in every 50.
struct Stalling(Instant);

impl Seat for Stalling {
    fn dine<R>(&mut self, meal: impl FnOnce() -> R) -> R {
        let now = Instant::now();
        if now - self.0 >= CALM {
            while now.elapsed() < STALL {}
            self.0 = Instant::now();
        }
        meal()
    }
}

/// Two philosophers who eat in the order 0, 0, 1, until one leaves.
struct HalfFed {
    me: usize,
    table: Arc<(AtomicUsize, AtomicBool)>,
}

impl HalfFed {
    fn seats(graph: &Graph) -> Vec<Self> {
        let table: Arc<(AtomicUsize, AtomicBool)> = Arc::default();
        (0..graph.philosophers()).map(|me| Self { me, table: Arc::clone(&table) }).collect()
    }
}

impl Seat for HalfFed {
    fn dine<R>(&mut self, meal: impl FnOnce() -> R) -> R {
        let (meals, alone) = &*self.table;
        while meals.load(Acquire) % 3 / 2 != self.me && !alone.load(Acquire) {
            std::thread::yield_now();
        }
        let result = meal();
        meals.fetch_add(1, Release);
        result
    }
}

impl Drop for HalfFed {
    fn drop(&mut self) {
        self.table.1.store(true, Release);
    }
}

/// The result file of a run of this program.
fn run(flags: &str) -> Value {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let trials = if flags.contains("--budget") { "" } else { "--trials 9" };
    let mut command = Command::new(std::env::current_exe().expect("this program has a path"));
    command.args(format!("run --json {trials} {flags}").split_whitespace()).current_dir(&folder);
    let output = command.stderr(Stdio::null()).output().expect("this program starts");
    serde_json::from_slice(&output.stdout).expect("the run gives a result")
}

fn metric(run: &Value, name: &str) -> f64 {
    run["cases"][0]["metrics"][name]["value"].as_f64().unwrap_or(f64::NAN)
}

/// A core for each thread, in every family that has peers.
const PLACED: [(&str, &str); 6] = [
    ("--graph complete:2 --data 4", "std-global"),
    ("--threads 2 --locks 2 --data 4", "std-ordered"),
    ("--threads 2 --writes 10% --data 4", "std-rwlock"),
    ("--threads 2 --permits 1", "condvar-semaphore"),
    ("--family queue", "array-queue"),
    ("--family channel", "std-channel"),
];

/// The peers whose ratio pinning is known to move, each with the cause.
const EXCUSED: [(&str, &str); 1] = [(
    "tokio-semaphore",
    "it parks at once, and unpinned threads that wake each other may share a CPU",
)];

/// For each peer, the factor between its ratios with pinned and with unpinned threads. A ratio is
/// to the cell's median peer, so that a reference which moves accuses nobody else.
fn moved_by_pinning(flags: &str, reference: &str) -> Vec<(String, f64)> {
    let load = "--eat 200ns --think 200ns --algo peers --pin spread,none --precision 1%";
    let run = run(&format!("{flags} {load} --reference {reference} --budget 25s"));
    let mut moves: BTreeMap<String, f64> = BTreeMap::new();
    for case in run["cases"].as_array().into_iter().flatten().filter(|it| it["status"] != "skipped")
    {
        let ratio = case["relative"]["throughput"]["value"].as_f64().unwrap_or(f64::NAN);
        let factor = if case["parameters"]["pin"] == "none" { 1.0 / ratio } else { ratio };
        *moves.entry(case["algorithm"].as_str().unwrap_or_default().to_owned()).or_insert(1.0) *=
            factor;
    }
    let mut sorted: Vec<f64> = moves.values().copied().collect();
    sorted.sort_by(f64::total_cmp);
    let usual = sorted[sorted.len() / 2];
    moves.into_iter().map(|(name, it)| (name, (it / usual).max(usual / it))).collect()
}

fn calibrate() -> bool {
    let mut all_hold = true;
    let mut row = |what: &str, measured: f64, relation: &str, expected: f64| {
        let holds = if relation == "≤" {
            measured <= expected
        } else {
            (measured / expected - 1.0).abs() <= 0.1
        };
        println!(
            "{what:<58} {measured:>9.3} {relation} {expected:>9.3}  {}",
            if holds { "ok" } else { "OFF" }
        );
        all_hold &= holds;
    };
    let stalled = run("--algo stalling --graph complete:1 --duration 200ms");
    row("a 10 ms stall: longest wait, ms", metric(&stalled, "wait_max_ns") / 1e6, "≈", 10.0);
    row(
        "a 10 ms stall: time-weighted p99, ms",
        metric(&stalled, "wait_time_weighted_p99_ns") / 1e6,
        "≈",
        10.0,
    );
    // A fifth of the arrivals fall evenly in a stall, so one in a hundred waits for 95 % of it.
    let paced = run("--algo stalling --graph complete:1 --duration 200ms --rate 20k");
    row(
        "a 10 ms stall: p99 of open-loop arrivals, ms",
        metric(&paced, "wait_p99_ns") / 1e6,
        "≈",
        9.5,
    );
    let uneven = run("--algo half-fed --graph complete:2");
    row(
        "one of two fed half as often: Jain's index",
        metric(&uneven, "jain"),
        "≈",
        9.0 / (2.0 * 5.0),
    );
    row("one of two fed half as often: least share", metric(&uneven, "min_share"), "≈", 1.0 / 1.5);
    for (flag, nanoseconds) in [("eat", 200.0), ("think", 200.0), ("eat", 2e3), ("eat", 1e5)] {
        let worked =
            run(&format!("--algo unsynchronised --graph complete:1 --{flag} {nanoseconds}ns"));
        row(
            &format!("--{flag} {nanoseconds}ns: CPU time of an operation, ns"),
            metric(&worked, "cpu_ns_per_op"),
            "≈",
            nanoseconds,
        );
    }
    let bare = run("--algo unsynchronised --graph complete:1");
    row("the bare loop, ns", 1e9 / metric(&bare, "throughput"), "≤", 2.0);
    // On one CPU a ring's philosophers run by turns, so they are uncontended. With any work,
    // every wait is timed.
    let ring = run(&format!(
        "--algo std-ordered --graph ring:5 --eat 1ns --pin {}",
        bare["machine"]["topology"]["cpus"][0]["id"]
    ));
    let added = 1e9 / metric(&ring, "observed_throughput") - 1e9 / metric(&ring, "throughput");
    let clock = ring["machine"]["probe"]["clock_ns"].as_f64().unwrap_or(f64::NAN);
    row("observing on a ring, against two clock reads and 25, ns", added, "≤", 2.0 * clock + 25.0);
    let has_two_cores = std::thread::available_parallelism().is_ok_and(|it| it.get() > 1);
    for (flags, reference) in PLACED.into_iter().filter(|_| has_two_cores) {
        for (name, factor) in moved_by_pinning(flags, reference) {
            let what = format!("{name}: its ratio, pinned against not");
            match EXCUSED.iter().find(|it| it.0 == name) {
                Some((_, cause)) => println!("{what:<58} {factor:>9.3}  since {cause}"),
                None => row(&what, factor, "≤", 1.2),
            }
        }
    }
    all_hold
}

fn main() -> ExitCode {
    if std::env::args().nth(1).is_some_and(|word| ["run", "worker"].contains(&word.as_str())) {
        let harness =
            Harness::new().algorithm("stalling", |_, _| Ok(vec![Stalling(Instant::now())]));
        return harness.algorithm("half-fed", |graph, _| Ok(HalfFed::seats(graph))).main();
    }
    ExitCode::from(u8::from(!calibrate()))
}
