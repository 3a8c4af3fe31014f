//! Every algorithm of the catalogue, on the harness's own trial code. A figure is the time of one
//! operation, all threads together. It says nothing of fairness; `forkbench run` does.

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use std::time::Duration;

const SUITE: &str = r#"
eat = "200ns"
think = "200ns"

[[group]]
graph = ["complete:2", "ring:5", "grid:4x4"]

[[group]]
family = ["readers-writers", "smokers", "semaphore", "queue", "channel", "lock-table"]

[[group]]
locks = 1000
set = 4
skew = 0.99

[[group]]
writes = "5%"

[[group]]
workload = ["lru-cache", "index-reads"]

[[group]]
algo = ["eventually-fair", "std-global", "parking-lot-012-global"]
graph = "complete:4"
hog = [0, "100us"]
distribution = ["fixed", "long-tail"]
background = [0, 2]
"#;

/// Threads must run for a fixed time and not to a count, or those that finish last run
/// uncontended. So each sample is one phase, scaled to the count that criterion asks for.
const PHASE: Duration = Duration::from_millis(100);

fn catalogue(criterion: &mut Criterion) {
    let mut cases = forkbench_harness::bench::cases(SUITE).expect("the suite is valid");
    cases.sort_by(|a, b| a.family.cmp(&b.family));
    for family in cases.chunk_by(|a, b| a.family == b.family) {
        let mut group = criterion.benchmark_group(&family[0].family);
        group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(1));
        for case in family {
            group.bench_function(&case.id, |bencher| {
                bencher.iter_custom(|operations| {
                    let throughput = case.throughput(PHASE).expect("the case runs").max(1.0);
                    // Criterion's clock has whole nanoseconds.
                    Duration::from_secs_f64(operations as f64 / throughput)
                        .max(Duration::from_nanos(1))
                });
            });
        }
    }
}

criterion_group! {
    name = benches;
    // The warm-up is one phase, and so is each sample. Criterion takes a phase for one operation,
    // and warns unless the measurement time has room for more than one in each sample.
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_nanos(1)).measurement_time(Duration::from_secs(2));
    targets = catalogue
}
criterion_main!(benches);
