//! `forkbench run`.

use super::{Found, arguments, output, resume, selection};
use crate::built;
use crate::plan::selection::{Selection, Surroundings};
use crate::runner::{self, DEBUG_BUILD, Program, seconds_left};
use crate::table::{self, Style};
use anyhow::Result;
use forkbench_engine::case::keys::BUDGET;
use forkbench_engine::catalogue::Catalogue;
use forkbench_engine::console;
use forkbench_engine::machine::{self, topology::Topology};
use forkbench_engine::results::{Case, Run};
use std::time::Instant;

pub fn run(flags: &arguments::Run, catalogue: &Catalogue) -> Result<Found> {
    let begun = Instant::now();
    let topology = Topology::detect();
    let around = Surroundings { catalogue, topology: &topology };
    let (plan, suite) = flags.selection.plan("quick", Selection::default(), around)?;
    if !flags.selection.dry_run || flags.resume {
        machine::os::refuse_real_time()?;
    }
    let mut named = flags.output.clone().or_else(|| plan.settings.output.clone());
    let mut earlier: Option<Run> = None;
    if flags.resume {
        let path = named.take().map_or_else(resume::latest_unfinished, Ok)?;
        let mut further = plan.settings.said.clone();
        // The usual suite's budget is not that of the run being resumed.
        if !flags.selection.gives(&BUDGET) {
            further.forget(&BUDGET);
        }
        let asked = Some(&plan).filter(|_| !flags.selection.is_empty());
        earlier = resume::load(&path, asked, &further, &topology)?;
        named = Some(path);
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
    let destination = output::destination(named)?;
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
        output::show(&run, &destination, flags.json, || {
            table::render(&run, Style::Terminal, &paths)
        })?;
    }
    if destination.has_saved() {
        let (shown, file) = (&destination.shown, console::quoted(&destination.shown));
        console::tell(&match finished {
            Ok(()) if run.complete => {
                format!("\nSaved in {shown}. For charts:\n  forkbench report {file} -o report.html")
            }
            _ => format!(
                "\nThe last save is in {shown}. To go on:\n  forkbench run --resume -o {file}"
            ),
        });
    }
    finished.map(|()| run.cases.iter().any(|case| case.status.is_finding()))
}
