//! `forkbench gate` and `forkbench compare`.

use super::arguments::{self, Judging};
use super::list::Listing;
use super::{Found, selection};
use crate::compare::{Comparison, saved};
use crate::gate::base::{self, Recipe, fingerprint::Fingerprint, git};
use crate::gate::{self, Side};
use crate::plan::selection::Surroundings;
use crate::plan::suite::Suite;
use crate::runner::Program;
use crate::table::Style;
use anyhow::{Context, Result};
use forkbench_engine::case::keys::DATA;
use forkbench_engine::catalogue::{Catalogue, Entry};
use forkbench_engine::console;
use forkbench_engine::families;
use forkbench_engine::machine::os;
use forkbench_engine::results::file;
use forkbench_engine::trial::Setting;
use std::path::Path;
use std::process::Stdio;

fn conclude(comparison: &Comparison, judging: &Judging) -> Result<Found> {
    match judging {
        Judging { json: true, .. } => console::print_json(comparison)?,
        Judging { markdown: true, .. } => console::print(&comparison.render(Style::Markdown))?,
        _ => console::print(&comparison.render(Style::Terminal))?,
    }
    Ok(!comparison.passed)
}

pub fn compare(flags: &arguments::Compare) -> Result<Found> {
    let (base, new) = (file::load(&flags.base)?, file::load(&flags.new)?);
    conclude(&saved::compare(&base, &new, flags.judging.thresholds())?, &flags.judging)
}

/// Asks a program what it is.
fn meet(program: Program, name: &str) -> Result<(Side, Listing)> {
    let asked = program.command().args(["list", "--json"]).stdin(Stdio::null()).output();
    let answer = asked.with_context(|| format!("cannot run {name}"))?.stdout;
    let listing: Listing = serde_json::from_slice(&answer)
        .ok()
        .with_context(|| format!("{name} is not a forkbench program"))?;
    let algorithms = listing
        .algorithms
        .iter()
        .flat_map(|it| it.families().iter().map(|family| (it.name.clone(), family.clone())))
        .collect();
    let name = format!("{name}, {}", listing.build.describe());
    Ok((
        Side {
            name,
            program,
            algorithms,
            workloads: listing.workloads.iter().map(|it| it.name.clone()).collect(),
            keys: listing.keys.clone(),
            can_audit: listing.can_audit,
        },
        listing,
    ))
}

fn meet_file(path: &Path) -> Result<(Side, Listing)> {
    // A bare name would be looked up on the PATH.
    meet(Program(std::path::absolute(path)?), &path.display().to_string())
}

pub fn gate(flags: &arguments::Gate, mut catalogue: Catalogue) -> Result<Found> {
    let (new, new_listing) = match &flags.new {
        Some(path) => meet_file(path)?,
        None => meet(Program::this_one()?, "this program")?,
    };
    // A ref is only resolved here. It is built once the selection is known to be good.
    let base = match Path::new(&flags.base) {
        path if path.is_file() => Ok(meet_file(path)?),
        _ => Err(git::resolve(Path::new("."), &flags.base.to_string_lossy())?),
    };
    let known = base.iter().flat_map(|(_, listing)| &listing.algorithms);
    for it in new_listing.algorithms.iter().chain(known) {
        // Another program's algorithm is made known, so that cases can be planned for it.
        let is_known = catalogue.find(&it.name).is_ok();
        for family in
            it.families().iter().filter_map(|name| families::find(name).ok()).filter(|_| !is_known)
        {
            let elsewhere = |_: &Setting<'_>| {
                Err(forkbench::Error::Unsupported("it is in another program".into()))
            };
            let entry = Entry::new(family, &it.name, "", elsewhere).with_role(it.role);
            catalogue.register(if it.takes_wait { entry } else { entry.never_waits() });
        }
    }
    for it in new_listing.workloads.iter().chain(base.iter().flat_map(|it| &it.1.workloads)) {
        if catalogue.select_workloads(&it.name).is_err() {
            catalogue.name_workload(&it.name, "", it.registered);
        }
    }
    let topology = flags.selection.topology()?;
    let around = Surroundings { catalogue: &catalogue, topology: &topology };
    let (mut plan, _) =
        flags.selection.plan("gate", Suite::find("gate", around)?.shared, around)?;
    if flags.selection.dry_run {
        let seconds = gate::first_stage_seconds(&plan);
        return selection::rehearse(&plan.cases, seconds, flags.judging.json).map(|()| false);
    }
    os::refuse_real_time()?;
    let new_path = std::path::absolute(flags.new.clone().map_or_else(std::env::current_exe, Ok)?)?;
    let noted = |path: &Path| Some(Fingerprint::of(&path.canonicalize().ok()?)?.1);
    let (new_noted, mut base_noted, mut remarks) =
        (noted(&new_path), noted(&flags.base), Vec::<String>::new());
    let (base, base_listing) = base.or_else(|commit| {
        let folder = std::env::current_dir()?;
        let is_users = new_listing.algorithms.iter().any(|it| it.registered)
            || new_listing.workloads.iter().any(|it| it.registered);
        let recipe = Recipe::of(
            &new_path,
            &new_listing.build,
            is_users,
            &folder,
            &git::top(&folder)?,
        )
        .context(
            "cannot tell how to build the base; build it yourself and give --base the binary",
        )?;
        let built = base::build(&commit, &recipe, &folder, &base::cache()?)?;
        (base_noted, remarks) = (built.fingerprint, built.remarks);
        meet(Program(built.program), &format!("{} at {commit:.12}", flags.base.display()))
    })?;
    let (builds, unlike) = gate::builds::compare([
        (&base_listing.build, base_noted.as_ref()),
        (&new_listing.build, new_noted.as_ref()),
    ]);
    remarks.splice(0..0, unlike);
    remarks.iter().for_each(|it| console::warn(it));
    let sides = [base, new];
    // A suite's loaded cells are still compared with a release that knows no data.
    if !flags.selection.gives(&DATA) && sides.iter().any(|it| !it.knows(&DATA)) {
        plan.forget(&DATA);
    }
    let mut comparison =
        gate::run(&sides, &plan, &catalogue, &topology, flags.judging.thresholds())?;
    // The plan could not name what only a ref's build has.
    let names = base_listing.algorithms.iter().map(|it| it.name.clone());
    comparison.only_base.extend(names.filter(|it| catalogue.find(it).is_err()));
    comparison.builds = Some(builds);
    comparison.warnings.splice(0..0, remarks);
    conclude(&comparison, &flags.judging)
}
