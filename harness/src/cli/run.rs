//! `forkbench run`.

use super::resume::FOLDER;
use super::{Found, arguments, resume, selection};
use crate::built;
use crate::plan::Plan;
use crate::plan::selection::{Selection, Surroundings};
use crate::runner::{self, DEBUG_BUILD, seconds_left};
use crate::table::{self, Style};
use anyhow::{Context, Result};
use forkbench_engine::case::keys::{BUDGET, LABEL, PRECISION, REFERENCE, SEED, SHARD};
use forkbench_engine::catalogue::Catalogue;
use forkbench_engine::files::Destination;
use forkbench_engine::machine::{self, probe::Effort, topology::Topology};
use forkbench_engine::results::{Case, FORMAT, Run, Settings};
use forkbench_engine::{console, trial};
use std::path::{Path, PathBuf};
use std::time::{Instant, SystemTime};

pub fn run(flags: &arguments::Run, catalogue: &Catalogue) -> Result<Found> {
    let begun = Instant::now();
    let topology = Topology::detect();
    let around = Surroundings { catalogue, topology: &topology };
    let (plan, suite) = flags.selection.plan("quick", Selection::default(), around)?;
    if !flags.selection.dry_run || flags.resume {
        machine::os::refuse_real_time()?;
    }
    let mut output = flags.output.clone().or_else(|| plan.settings.output.clone());
    let mut earlier: Option<Run> = None;
    if flags.resume {
        let path = output.take().map_or_else(resume::latest_unfinished, Ok)?;
        let mut further = plan.settings.said.clone();
        // The usual suite's budget is not that of the run being resumed.
        if !flags.selection.gives(&BUDGET) {
            further.forget(&BUDGET);
        }
        let asked = Some(&plan).filter(|_| !flags.selection.is_empty());
        earlier = resume::load(&path, asked, &further, &topology)?;
        output = Some(path);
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
    let started = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
    let destination = Destination::check(&output.map_or_else(|| default_output(&started), Ok)?)?;
    if built::this_build().is_debug() {
        console::warn(DEBUG_BUILD);
    }
    console::tell(&format!("Running {}.", selection::outlook(&cases, seconds)));
    let paths = plan.paths.clone();
    let mut run = earlier.unwrap_or_else(|| begin(plan, suite, started, &topology));
    // A complete run is only shown again.
    let finished = if run.complete {
        Ok(())
    } else {
        runner::complete(&mut run, catalogue, &topology, &destination, begun)
    };
    if finished.is_ok() || !run.cases.is_empty() {
        if destination.is_stdout() {
            // The result file has taken the table's place.
            console::tell(&table::render(&run, Style::Terminal, &paths));
        } else if flags.json {
            let unsaid = run.warnings.iter().filter(|it| *it != DEBUG_BUILD);
            unsaid.for_each(|text| console::warn(text));
            console::print_json(&run)?;
        } else {
            console::print(&table::render(&run, Style::Terminal, &paths))?;
        }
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

fn begin(plan: Plan, suite: String, started: String, topology: &Topology) -> Run {
    let mut machine = machine::describe(topology, Effort::Short);
    machine.label = plan.settings.said.one(&LABEL).unwrap_or(machine.label);
    let seed = plan.settings.said.one(&SEED).unwrap_or_else(|| fastrand::u32(..).into());
    Run {
        format: FORMAT,
        started,
        build: built::this_build(),
        machine,
        settings: Settings {
            suite,
            seed,
            work_rate: trial::calibrate(),
            shard: plan.settings.said.one(&SHARD),
            precision: plan.settings.said.one(&PRECISION),
            budget_ns: plan.settings.said.one(&BUDGET),
            reference: plan.settings.said.one(&REFERENCE),
        },
        graphs: plan.graphs,
        pending: plan.cases,
        ..Run::default()
    }
}

/// A new file in a folder that git ignores. The process id keeps runs of one second apart.
fn default_output(started: &str) -> Result<PathBuf> {
    let folder = Path::new(FOLDER);
    if !folder.is_dir() {
        let made = std::fs::create_dir_all(folder)
            .and_then(|()| std::fs::write(folder.join(".gitignore"), "*\n"));
        made.with_context(|| {
            format!("cannot make the folder {FOLDER} here; name a result file with -o")
        })?;
    }
    Ok(folder.join(format!("{}-{}.json", started.replace(':', ""), std::process::id())))
}
