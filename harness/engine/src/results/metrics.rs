//! How each metric is written, and which way is better.

use crate::units;

/// From here up, Jain's index counts as fair.
pub const FAIR: f64 = 0.9;

/// `None` for a figure that describes the trial and is neither good nor bad.
pub fn bigger_is_better(metric: &str) -> Option<bool> {
    match metric {
        "throughput" | "reader_throughput" | "writer_throughput" => Some(true),
        "hog_throughput" | "others_throughput" => Some(true),
        "jain" | "min_share" | "concurrency" | "efficiency" | "scaling" => Some(true),
        "wall_ns" => Some(false),
        _ if metric.contains("wait_")
            || metric.starts_with("overtakes_")
            || metric.starts_with("delivery_")
            || metric.ends_with("_per_op") =>
        {
            Some(false)
        }
        _ => None,
    }
}

pub fn unit(metric: &str) -> &'static str {
    match metric {
        _ if metric.ends_with("throughput") => "ops/s",
        _ if metric.contains("_ns") => "ns",
        "jain"
        | "min_share"
        | "efficiency"
        | "rate_sustained"
        | "scaling"
        | "one_thread_cpu_share" => "ratio",
        _ => "count",
    }
}

pub fn show(metric: &str, value: f64) -> String {
    match unit(metric) {
        "ns" => units::time(value),
        "ratio" => format!("{value:.2}"),
        _ => units::count(value),
    }
}

/// What to call a metric that stands for a cell's tail.
pub fn tail_name(metric: &str) -> &'static str {
    match metric {
        "wait_max_ns" => "longest wait",
        "others_wait_max_ns" => "longest wait behind the hog",
        _ => "time-weighted p99 wait",
    }
}
