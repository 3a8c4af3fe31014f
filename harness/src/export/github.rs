//! The custom formats of github-action-benchmark, which sets one direction for a whole file.

use anyhow::Result;
use forkbench_engine::results::{Run, metrics};
use serde_json::{Value, json};

pub fn render(run: &Run, bigger_is_better: bool) -> Result<String> {
    let figures = super::tracked(run).filter(|&(.., bigger)| bigger == bigger_is_better);
    // It divides by the earlier value, so anything after a zero would be infinitely worse.
    let figures = figures.filter(|&(_, _, it, bigger)| bigger || it.value > 0.0);
    let entries = figures.map(|(case, metric, it, _)| {
        json!({
            "name": format!("{} {metric}", case.id),
            "unit": metrics::unit(metric),
            "value": it.value,
            "range": format!("± {}", (it.high - it.value).max(it.value - it.low)),
            "extra": format!("{} trials on {}", case.trials.len(), run.machine.label),
        })
    });
    Ok(serde_json::to_string_pretty(&entries.collect::<Vec<Value>>())? + "\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use forkbench_engine::results::{Case, Estimate};

    #[test]
    fn a_zero_is_left_out_where_smaller_is_better() {
        let figure =
            |name: &str, value| (name.to_owned(), Estimate { value, low: value, high: value });
        let metrics =
            [figure("wait_p50_ns", 0.0), figure("wait_p99_ns", 5.0), figure("min_share", 0.0)]
                .into();
        let run = Run { cases: vec![Case { metrics, ..Case::default() }], ..Run::default() };
        let counts =
            [false, true].map(|bigger| render(&run, bigger).unwrap().matches("value").count());
        assert_eq!(counts, [1, 1]);
    }
}
