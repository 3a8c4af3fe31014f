//! From the tallies of two phases to the metrics of a trial.

use super::actor::{Part, Seen};
use super::phase::{Finished, Phase};
use super::work::{self, Slept};
use super::{Outcome, Request};
use crate::case::keys::{BACKGROUND, HOG, RATE};
use crate::results::histogram::{self, Histogram};
use crate::results::{Status, Trial};
use crate::statistics::{jain, min_share};
use std::collections::BTreeMap;

#[derive(Default)]
struct Metrics(BTreeMap<String, f64>);

impl Metrics {
    /// A metric that does not apply is absent, never zero.
    fn put(&mut self, name: &str, value: Option<f64>) {
        if let Some(value) = value.filter(|value| value.is_finite()) {
            self.0.insert(name.to_owned(), value);
        }
    }

    fn put_waits(&mut self, prefix: &str, waits: &Histogram) {
        for (name, quantile) in [("p50", 0.5), ("p99", 0.99), ("p999", 0.999)] {
            self.put(&format!("{prefix}wait_{name}_ns"), histogram::percentile(waits, quantile));
        }
        self.put(&format!("{prefix}wait_max_ns"), histogram::longest(waits));
        self.put(
            &format!("{prefix}wait_time_weighted_p99_ns"),
            histogram::time_weighted(waits, 0.99),
        );
    }
}

fn merged<'a>(
    threads: impl Iterator<Item = &'a Finished>,
    pick: fn(&Seen) -> &Histogram,
) -> Histogram {
    histogram::merged(threads.filter_map(|thread| thread.context.seen.as_deref()).map(pick))
}

/// The operations and the waits of each kind, by its prefix.
fn by_kind(bare: &Phase, observed: &Phase) -> BTreeMap<String, (u64, Histogram)> {
    let mut kinds: BTreeMap<String, (u64, Histogram)> = BTreeMap::new();
    let mut add = |prefix: &str, done: u64, waits: &Histogram| {
        let (sum, all) = kinds.entry(prefix.to_owned()).or_insert_with(|| (0, histogram::new()));
        *sum += done;
        *all += waits;
    };
    for (counted, watched) in bare.counted().zip(observed.counted()) {
        let (Some(seen), done) = (&watched.context.seen, counted.context.operations) else {
            continue;
        };
        match (counted.part, &seen.aside) {
            (Part::Kind(prefix), _) => add(prefix, done, &seen.waits),
            (Part::Role(name), _) => add(&format!("{name}_"), done, &seen.waits),
            (Part::Mixed([first, second]), Some(aside)) => {
                let mut rest = seen.waits.clone();
                rest -= aside;
                add(first, done.saturating_sub(counted.context.aside), &rest);
                add(second, counted.context.aside, aside);
            }
            _ => {}
        }
    }
    kinds
}

fn ops(phase: &Phase) -> Vec<u64> {
    phase.counted().map(|thread| thread.context.operations).collect()
}

/// The worst that `index` finds among the threads of any one role.
fn fairness(phase: &Phase, index: fn(&[u64]) -> Option<f64>) -> Option<f64> {
    let mut roles: BTreeMap<Option<&str>, Vec<u64>> = BTreeMap::new();
    for thread in phase.counted() {
        let role = if let Part::Role(name) = thread.part { Some(name) } else { None };
        roles.entry(role).or_default().push(thread.context.operations);
    }
    // A role that did nothing at all was starved.
    let each = roles.values().map(|ops| index(ops).unwrap_or(0.0));
    each.reduce(f64::min).filter(|_| phase.operations() > 0)
}

fn verdict(violation: Option<&String>) -> Outcome {
    let status = if violation.is_some() { Status::Violation } else { Status::Ok };
    Outcome { status, reason: violation.cloned(), ..Outcome::default() }
}

/// A stretch this brief holds too few time slices to say anything of fairness.
pub fn short(request: &Request, bare: &Phase) -> Outcome {
    let mut metrics = Metrics::default();
    let total = Some(bare.operations() as f64).filter(|&total| total > 0.0);
    metrics.put("throughput", total.map(|total| total / bare.seconds));
    let (ops, seconds, seed) = (ops(bare), bare.seconds, request.seed);
    let trial = Trial { ops, seconds, seed, metrics: metrics.0, short: true, ..Trial::default() };
    Outcome {
        trial: Some(trial),
        pinned: bare.threads.iter().all(|it| it.pinned),
        ..verdict(bare.violation.as_ref())
    }
}

pub fn outcome(
    request: &Request,
    bare: &Phase,
    observed: &Phase,
    alone: Option<&Phase>,
) -> Outcome {
    let ops = ops(bare);
    let total = Some(bare.operations() as f64).filter(|&total| total > 0.0);
    let waits = merged(observed.counted(), |seen| &seen.waits);
    let mut metrics = Metrics::default();
    metrics.put("throughput", total.map(|total| total / bare.seconds));
    metrics
        .put("observed_throughput", total.map(|_| observed.operations() as f64 / observed.seconds));
    let early = bare.counted().map(|thread| thread.context.early_operations).sum::<u64>();
    metrics.put("early_throughput", bare.early_seconds.map(|seconds| early as f64 / seconds));
    metrics.put("jain", fairness(bare, jain));
    metrics.put("min_share", fairness(bare, min_share));
    if let Some(alone) = alone.filter(|it| it.operations() > 0) {
        metrics.put("one_thread_throughput", Some(alone.operations() as f64 / alone.seconds));
        metrics.put(
            "one_thread_cpu_share",
            alone.usage.map(|it| it.cpu_ns as f64 / 1e9 / alone.seconds),
        );
    }
    metrics.put_waits("", &waits);
    metrics.put("unfinished_waits", Some(observed.unfinished as f64));

    let deliveries = merged(observed.counted(), |seen| &seen.deliveries);
    metrics.put("delivery_p50_ns", histogram::percentile(&deliveries, 0.5));
    metrics.put("delivery_p99_ns", histogram::percentile(&deliveries, 0.99));

    let per_second = |done: u64| total.map(|_| done as f64 / bare.seconds);
    for (prefix, (done, waits)) in by_kind(bare, observed) {
        metrics.put(&format!("{prefix}throughput"), per_second(done));
        metrics.put_waits(&prefix, &waits);
    }
    let hogs = usize::from(request.parameters.get(&HOG) > 0);
    if hogs > 0 {
        metrics.put("hog_throughput", per_second(ops[0]));
        metrics.put("others_throughput", per_second(ops[1..].iter().sum()));
        metrics.put(
            "others_wait_max_ns",
            histogram::longest(&merged(observed.counted().skip(1), |seen| &seen.waits)),
        );
    }

    if let Some(rate) = request.parameters.get(&RATE) {
        let pacers = observed.counted().filter_map(|thread| thread.context.pacer.as_deref());
        let lateness = histogram::merged(pacers.map(|pacer| &pacer.lateness));
        metrics.put("lateness_p50_ns", histogram::percentile(&lateness, 0.5));
        metrics.put("lateness_p99_ns", histogram::percentile(&lateness, 0.99));
        metrics.put("lateness_max_ns", histogram::longest(&lateness));
        // The slowest thread decides. One arrival either way is within the jitter.
        let slowest = [bare, observed].map(|phase| {
            let least = phase
                .counted()
                .skip(hogs)
                .map(|thread| thread.context.operations)
                .min()
                .unwrap_or(0);
            (least + 2) as f64 / (rate * phase.seconds)
        });
        metrics.put("rate_sustained", Some(slowest[0].min(slowest[1]).min(1.0)));
    } else if request.parameters.get(&BACKGROUND) == 0 {
        // Otherwise these would describe the generator or the background, and not the algorithm.
        let per_op =
            |amount: Option<u64>| amount.zip(total).map(|(amount, total)| amount as f64 / total);
        metrics.put("cpu_ns_per_op", per_op(bare.usage.map(|usage| usage.cpu_ns)));
        metrics.put("switches_per_op", per_op(bare.usage.map(|usage| usage.switches)));
    }

    if observed.counts_overtakes {
        let mut overtakes = merged(observed.counted(), |seen| &seen.overtakes);
        let recorded = waits.len().min(observed.operations() + observed.threads.len() as u64);
        overtakes.saturating_record_n(0, recorded.saturating_sub(overtakes.len()));
        metrics.put("overtakes_p99", histogram::percentile(&overtakes, 0.99));
        metrics.put("overtakes_max", histogram::longest(&overtakes));
    }

    let works = || bare.threads.iter().map(|thread| &thread.context.work);
    let [spun, thought] =
        work::actual(request, &works().flat_map(|it| it.samples.clone()).collect::<Vec<f64>>());
    let slept = |skipped: usize, of: fn(Slept) -> f64| {
        Some(works().skip(skipped).map(|it| of(it.slept)).sum::<f64>()).filter(|&it| it > 0.0)
    };
    let mean_sleep =
        slept(hogs, |it| it.length.as_nanos() as f64).zip(slept(hogs, |it| it.meals as f64));
    metrics.put("eat_actual_ns", spun.or(mean_sleep.map(|(length, meals)| length / meals)));
    metrics.put(
        "concurrency",
        total.and(slept(0, |it| it.inside.as_secs_f64())).map(|it| it / bare.seconds),
    );
    metrics.put("think_actual_ns", thought);

    Outcome {
        trial: Some(Trial {
            ops,
            seconds: bare.seconds,
            seed: request.seed,
            metrics: metrics.0,
            ..Trial::default()
        }),
        wait_histogram: (!waits.is_empty()).then(|| histogram::encode(&waits)),
        checked_ops: observed.operations(),
        lock_bytes: bare.lock_bytes,
        pinned: bare.threads.iter().chain(&observed.threads).all(|thread| thread.pinned),
        ..verdict(observed.violation.as_ref().or(bare.violation.as_ref()))
    }
}
