//! Whether any lock could make a workload faster, from how well it scales already.

use forkbench_engine::results::Trial;
use forkbench_engine::results::doubt::Aim;
use forkbench_engine::results::ranking::Cell;

/// A gain up to this is said to be all that there is.
const LITTLE: f64 = 0.1;
/// Beyond this, one thread does other work than many do, and is no measure of them.
const MOST_SCALING: f64 = 1.2;

/// A shared core is often slowed and never sped up, so speeds from different moments are compared
/// near their best.
fn upper_quartile(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut all: Vec<f64> = values.collect();
    all.sort_by(f64::total_cmp);
    all.get(all.len() * 3 / 4).copied()
}

fn throughput(trial: &Trial) -> Option<f64> {
    trial.metrics.get("throughput").copied()
}

/// Just the finding, if it is that the lock does not matter.
pub fn little(cell: &Cell, aim: Aim) -> Option<String> {
    Some(sentence(cell, aim)?.strip_prefix("no; ")?.split(". ").next()?.to_owned())
}

/// The most that any lock could gain over the reference, which is std unless another was named.
pub fn sentence(cell: &Cell, aim: Aim) -> Option<String> {
    let first = cell.ranked().next()?.case;
    // What the threads would do if each ran as fast as one does alone, under any rival.
    let trials = cell.ranked().flat_map(|row| &row.case.trials);
    let ceiling =
        upper_quartile(trials.filter_map(|it| Some(throughput(it)? / it.metrics.get("scaling")?)))?;
    let reached = upper_quartile(first.trials.iter().filter_map(throughput))?;
    let scaling = Some(reached / ceiling).filter(|&it| it < MOST_SCALING)?;
    let usual = cell.reference(aim.reference.or(Some("std")))?;
    let lead = cell.ratio(first, usual)?;
    let beyond_first = (1.0 / scaling).max(1.0);
    let percent = |ratio: f64| (100.0 * (ratio - 1.0).max(0.01)).ceil();
    let (first, usual) = (first.label(), usual.label());
    let reach = format!("{first} reaches {scaling:.2} of one thread's throughput times the cores");
    let most = beyond_first * lead.high.max(1.0);
    Some(if most <= 1.0 + LITTLE {
        format!("no; no lock can gain more than {} % here over {usual}. {reach}.", percent(most))
    } else if lead.low > 1.0 + aim.precision {
        format!(
            "yes; {first} gains {} % over {usual}. {reach}.",
            (100.0 * (lead.value - 1.0)).round()
        )
    } else {
        format!("it may, though no rival here is surely faster than {usual}. {reach}.")
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use forkbench_engine::results::ranking;
    use forkbench_engine::testing::{Noise, simulated};

    #[test]
    fn the_bound_is_over_std_and_is_given_only_where_it_is_small() {
        let said = |std: f64, scaling: f64| {
            let mut cases =
                simulated(&[("best", 1.0, 1.0), ("std", std, std)], 900, &mut Noise::new(1));
            let ceiling =
                upper_quartile(cases[0].trials.iter().filter_map(throughput)).unwrap() / scaling;
            for trial in cases.iter_mut().flat_map(|it| &mut it.trials) {
                trial.metrics.insert("scaling".into(), trial.metrics["throughput"] / ceiling);
            }
            sentence(&ranking::cells(&cases)[0], Aim { precision: 0.03, reference: None })
                .unwrap_or_default()
        };
        assert!(
            said(0.98, 0.97).starts_with("no; no lock can gain more than 6 % here over std"),
            "{}",
            said(0.98, 0.97)
        );
        assert!(said(0.5, 0.97).starts_with("yes; best gains "));
        assert!(said(0.99, 0.5).starts_with("it may"));
        assert_eq!(said(0.99, 5.0), "");
    }
}
