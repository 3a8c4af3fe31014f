//! Finding the run that `--resume` completes, and making sure that it is the same run.

use super::files::json_files;
use super::output::FOLDER;
use crate::built;
use crate::plan::Plan;
use anyhow::{Context, Result, ensure};
use forkbench_engine::case::Said;
use forkbench_engine::case::keys::{BUDGET, LABEL, PRECISION, SEED};
use forkbench_engine::console;
use forkbench_engine::machine::{self, Probe, topology::Topology};
use forkbench_engine::results::{Case, REFUSED, Run, Status, file};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The latest run that is unfinished or, if it `goes_further`, that more trials could settle.
pub fn latest(goes_further: bool) -> Result<PathBuf> {
    let can_go_on = |case: &Case| case.was_refused() || goes_further && case.short_ns.is_some();
    let is_open =
        |run: Run| run.profile.is_none() && (!run.complete || run.cases.iter().any(can_go_on));
    let mut latest_first = json_files(Path::new(FOLDER)).unwrap_or_default().into_iter().rev();
    let found = latest_first.find(|path| file::load(path).is_ok_and(is_open));
    found.with_context(|| {
        format!("{FOLDER} holds no unfinished run to resume; name its file with -o")
    })
}

/// The run at `path`, if there is one yet. `asked` is the selection, if one was given.
pub fn load(
    path: &Path,
    asked: Option<&Plan>,
    further: &Said,
    topology: &Topology,
) -> Result<Option<Run>> {
    if !path.exists() {
        console::tell(&format!("There is no {} yet, so the run starts afresh.", path.display()));
        return Ok(None);
    }
    let mut run = file::load(path)?;
    ensure!(
        run.profile.is_none(),
        "cannot resume {}: it is from `swap`, which does not save the command; run that again",
        path.display()
    );
    extend(&mut run, further.one(&BUDGET), further.one(&PRECISION));
    retry_refused(&mut run);
    check(&run, asked, topology).with_context(|| format!("cannot resume {}", path.display()))?;
    if !run.complete && run.build != built::this_build() {
        let warning = format!(
            "The run was begun by forkbench {} and resumed by {}, so its trials mix two builds. Run it afresh if the algorithms differ between them.",
            run.build.describe(),
            built::this_build().describe()
        );
        console::warn(&warning);
        run.warnings.push(warning);
    }
    Ok(Some(run))
}

fn retry_refused(run: &mut Run) {
    for case in run.cases.iter_mut().filter(|it| it.was_refused()) {
        (case.status, case.reason) =
            (if case.trials.is_empty() { Status::Pending } else { Status::Ok }, None);
        if case.audit_cut_short.take_if(|it| it.starts_with(REFUSED)).is_some() {
            case.checked_ops = None;
        }
        run.complete = false;
    }
}

/// A new budget or precision takes open-ended cells further, even those of a finished run.
fn extend(run: &mut Run, budget_ns: Option<u64>, precision: Option<f64>) {
    let settings = &mut run.settings;
    let is_new = budget_ns.is_some() || precision.is_some_and(|it| Some(it) != settings.precision);
    settings.budget_ns = budget_ns.or(settings.budget_ns);
    settings.precision = precision.or(settings.precision);
    run.complete &= !(is_new && run.cases.iter().any(|case| case.short_ns.is_some()));
}

fn check(run: &Run, asked: Option<&Plan>, topology: &Topology) -> Result<()> {
    if let Some(plan) = asked {
        // A violation that ended in a stall has its planned trials cut short.
        let stopped = run.cases.iter().filter(|it| it.status == Status::Violation);
        // An open-ended selection says nothing of the trials.
        let loose: BTreeSet<&str> = stopped
            .chain(plan.cases.iter().filter(|it| it.short_ns.is_some()))
            .map(|it| &*it.id)
            .collect();
        let terms = |case: &Case| {
            (
                case.id.clone(),
                (!loose.contains(&*case.id)).then_some((case.duration_ns, case.planned_trials)),
            )
        };
        let saved: BTreeSet<_> = run.cases.iter().chain(&run.pending).map(terms).collect();
        if let Some((id, ..)) =
            saved.symmetric_difference(&plan.cases.iter().map(terms).collect()).next()
        {
            anyhow::bail!(
                "it was begun with another selection, which differs at `{id}`; give the same flags, or none"
            );
        }
        ensure!(
            plan.settings.said.one(&SEED).is_none_or(|it| it == run.settings.seed),
            "it was begun with --seed {}",
            run.settings.seed
        );
        ensure!(
            plan.settings.said.one(&LABEL).is_none_or(|it| it == run.machine.label),
            "it was begun with the label `{}`",
            run.machine.label
        );
    }
    if !run.complete {
        let here = machine::describe(topology, Probe::default());
        ensure!(
            run.machine.is_like(&here),
            "it was begun on another machine: {}",
            run.machine.differences(&here).join("; ")
        );
    }
    Ok(())
}
