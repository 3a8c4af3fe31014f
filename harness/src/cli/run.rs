//! `forkbench run`.

use super::{Found, arguments, output, resume, selection};
use crate::built;
use crate::plan::selection::{Selection, Surroundings};
use crate::runner::{self, DEBUG_BUILD, Program, seconds_left};
use crate::table::{self, Style};
use anyhow::{Result, ensure};
use forkbench_engine::case::keys::{BUDGET, PRECISION};
use forkbench_engine::catalogue::Catalogue;
use forkbench_engine::console;
use forkbench_engine::files::Destination;
use forkbench_engine::machine;
use forkbench_engine::results::{Case, Run};
use forkbench_engine::words::plural;
use std::time::Instant;

pub fn run(flags: &arguments::Run, catalogue: &Catalogue) -> Result<Found> {
    let begun = Instant::now();
    let topology = flags.selection.topology()?;
    let around = Surroundings { catalogue, topology: &topology };
    let (plan, suite) = flags.selection.plan("quick", Selection::default(), around)?;
    if !flags.selection.dry_run || flags.resume {
        machine::os::refuse_real_time()?;
    }
    let mut named = flags.output.clone().or_else(|| plan.settings.output.clone());
    let is_latest = named.is_none();
    let (mut earlier, mut claimed): (Option<Run>, Option<Destination>) = (None, None);
    if flags.resume {
        let goes_further = flags.selection.gives(&BUDGET) || flags.selection.gives(&PRECISION);
        let path = named.take().map_or_else(|| resume::latest(goes_further), Ok)?;
        let mut further = plan.settings.said.clone();
        // The usual suite's limits are not those of the run being resumed.
        for limit in [&BUDGET.0, &PRECISION.0].into_iter().filter(|it| !flags.selection.gives(it)) {
            further.forget(limit);
        }
        let asked = Some(&plan).filter(|_| !flags.selection.is_empty());
        let destination = claimed.insert(Destination::check(&path)?);
        let advice = "--resume needs a file that it can read and replace";
        ensure!(!destination.is_stream(), "{advice}, which {} is not", path.display());
        earlier = resume::load(&path, asked, &further, &topology)?;
    }
    let cases: Vec<Case> = earlier
        .as_ref()
        .map_or_else(|| plan.cases.clone(), |run| [&run.cases[..], &run.pending].concat());
    let budget_ns =
        earlier.as_ref().map_or(plan.settings.said.one(&BUDGET), |run| run.settings.budget_ns);
    let is_complete = earlier.as_ref().is_some_and(|run| run.complete);
    let seconds = if is_complete { 0.0 } else { seconds_left(&cases, budget_ns) };
    if flags.selection.dry_run {
        return selection::rehearse(&cases, seconds, flags.json).map(|()| false);
    }
    let destination = claimed.map_or_else(|| output::destination(named), Ok)?;
    if built::this_build().is_debug() {
        console::warn(DEBUG_BUILD);
    }
    console::tell(&format!("Running {}.", selection::outlook(&cases, seconds)));
    let paths = plan.paths.clone();
    let mut run = earlier.unwrap_or_else(|| output::begin(plan, suite, &topology));
    // A complete run is only shown again.
    let finished = if run.complete {
        Ok(())
    } else {
        let program = Program::this_one()?;
        runner::complete(
            &mut run,
            &|it| Ok(program.trial(it)?),
            catalogue,
            &topology,
            &destination,
            begun,
        )
    };
    if finished.is_ok() || !run.cases.is_empty() {
        let file = Some(&*destination.shown).filter(|_| !is_latest);
        let onward = destination.has_saved().then(|| onward(&run, file));
        output::show(&run, &destination, flags.json, || match flags.details {
            true => table::render(&run, Style::Terminal, &paths),
            false => table::render_briefly(&run, &paths, onward.as_deref()),
        })?;
    }
    if destination.has_saved() {
        let (shown, file) = (&destination.shown, console::quoted(&destination.shown));
        console::tell(&match finished {
            Ok(()) if run.complete => {
                format!("\nSaved in {shown}. For charts:\n  forkbench report {file}")
            }
            _ => format!(
                "\nThe last save is in {shown}. To go on:\n  forkbench run --resume -o {file}"
            ),
        });
    }
    finished?;
    let found = run.cases.iter().any(|case| case.status.is_finding());
    let refused: Vec<&Case> = run.cases.iter().filter(|it| it.was_refused()).collect();
    if let Some(reason) = refused.first().and_then(|it| it.reason.as_ref()) {
        let text =
            format!("{} did not run: {reason}, and give --resume", plural(refused.len(), "case"));
        ensure!(found, text);
        console::warn(&text);
    }
    Ok(found)
}

/// The command that gives the unsettled cells more time.
fn onward(run: &Run, file: Option<&str>) -> String {
    let minutes = run.settings.budget_ns.map_or(1, |it| it.div_ceil(60_000_000_000));
    let file = file.map_or(String::new(), |it| format!(" -o {}", console::quoted(it)));
    format!("forkbench run --resume --budget {minutes}min{file}")
}
