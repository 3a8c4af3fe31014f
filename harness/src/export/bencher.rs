//! Bencher Metric Format.

use anyhow::Result;
use forkbench_engine::results::Run;
use serde_json::{Value, json};
use std::collections::BTreeMap;

pub fn render(run: &Run) -> Result<String> {
    let mut cases: BTreeMap<&str, BTreeMap<&str, Value>> = BTreeMap::new();
    for (case, metric, it, _) in super::tracked(run) {
        let measure = json!({ "value": it.value, "lower_value": it.low, "upper_value": it.high });
        cases.entry(&case.id).or_default().insert(metric, measure);
    }
    Ok(serde_json::to_string_pretty(&cases)? + "\n")
}
