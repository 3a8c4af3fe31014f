//! Playing the rounds of all cells in turn, until they are done or the time is.

use super::audits::{self, Audit};
use super::progress::Progress;
use super::schedule::{self, Round, trials_left};
use super::watch::Watch;
use super::{interrupt, record};
use crate::plan::{self, trial_seconds};
use anyhow::Result;
use forkbench_engine::case::keys::PIN;
use forkbench_engine::catalogue::Catalogue;
use forkbench_engine::files::Destination;
use forkbench_engine::machine::topology::Topology;
use forkbench_engine::results::{Case, Run, Status, summary};
use forkbench_engine::trial::{Outcome, Request};
use sha2::{Digest, Sha256};
use std::collections::HashMap;
use std::time::Instant;

/// Measuring goes on for this many times as long as the last save took, before the next save.
const MEASURING_PER_SAVE: u32 = 40;
/// A cell sits out while it has had this many seconds more for each case than another.
const LEAD: f64 = 0.02;

/// The seed of one trial. It has 48 bits, so that any reader of JSON keeps it exact.
pub fn trial_seed(run_seed: u64, case: &Case, round: usize) -> u64 {
    let digest = Sha256::digest(format!("{run_seed} {round} {}", case.id));
    digest[..6].iter().fold(0, |seed, &byte| seed << 8 | u64::from(byte))
}

fn seconds_had(case: &Case) -> f64 {
    case.trials.iter().map(|trial| trial_seconds(case, trial.short)).sum()
}

/// What is left of the time that open-ended cells get when no budget is given.
fn allowance(cases: &[Case]) -> f64 {
    let had: f64 = cases.iter().filter(|it| it.short_ns.is_some()).map(seconds_had).sum();
    (plan::allowance(cases) - had).max(0.0)
}

/// About the most that `cases` can still take.
pub fn seconds_left(cases: &[Case], budget_ns: Option<u64>) -> f64 {
    let planned = |it: &Case| trials_left(it) as f64 * trial_seconds(it, false);
    let fixed: f64 = cases.iter().filter(|it| it.short_ns.is_none()).map(planned).sum();
    match budget_ns.map(|it| it as f64 / 1e9) {
        Some(budget) if cases.iter().any(|it| it.short_ns.is_some()) => budget,
        Some(budget) => budget.min(fixed),
        None => fixed + allowance(cases),
    }
}

/// Makes one trial. An error ends the run.
pub type Perform<'a> = &'a dyn Fn(&Request) -> Result<Outcome>;

/// Runs the trials that `run` lacks, saving it as they go. Whatever the result, `run` ends up
/// holding all that was finished. Its budget runs from `begun`.
pub fn complete(
    run: &mut Run,
    perform: Perform,
    catalogue: &Catalogue,
    topology: &Topology,
    destination: &Destination,
    begun: Instant,
) -> Result<()> {
    let cases: Vec<Case> = run.cases.drain(..).chain(run.pending.drain(..)).collect();
    let seconds = seconds_left(&cases, run.settings.budget_ns);
    let audits = audits::plan(&cases, catalogue, seconds);
    let is_open_ended = cases.iter().any(|it| it.short_ns.is_some());
    let times = cases.iter().flat_map(|case| &case.trials).filter_map(|trial| trial.at_seconds);
    let since_start = humantime::parse_rfc3339(&run.started).ok().and_then(|it| it.elapsed().ok());
    let earlier = times
        .reduce(f64::max)
        .map(|last| since_start.map_or(last, |it| it.as_secs_f64().max(last)));
    let mut rounds = Rounds {
        perform,
        progress: if is_open_ended { Progress::timed(seconds) } else { Progress::new(seconds) },
        watch: Watch::start(topology, &cases, run.core_to_core_samples_ns.clone()),
        earlier_warnings: run.warnings.clone(),
        earlier_seconds: earlier.unwrap_or(0.0),
        allowance: allowance(&cases),
        next_save: Instant::now(),
        begun,
        run,
        cases,
        topology,
        destination,
    };
    interrupt::catch();
    let finished = rounds.audit(&audits).and_then(|()| rounds.play());
    // An older file is not replaced by a run that has nothing in it.
    let is_empty =
        rounds.cases.iter().all(|it| matches!(it.status, Status::Pending | Status::Skipped));
    if finished.is_err() && is_empty {
        return finished;
    }
    rounds.save(finished.is_ok()).and(finished)
}

/// One cell's place in the run.
#[derive(Default)]
struct Heat {
    cases: Vec<usize>,
    is_open_ended: bool,
    /// The seconds that it has had for each case.
    had: f64,
    /// A round that is to be repeated.
    going: Option<Round>,
    is_over: bool,
}

struct Rounds<'a> {
    run: &'a mut Run,
    /// Begun or not, in the order of the plan.
    cases: Vec<Case>,
    perform: Perform<'a>,
    progress: Progress,
    watch: Watch<'a>,
    topology: &'a Topology,
    destination: &'a Destination,
    earlier_warnings: Vec<String>,
    /// From the run's start to this resumption of it.
    earlier_seconds: f64,
    allowance: f64,
    begun: Instant,
    next_save: Instant,
}

impl Rounds<'_> {
    fn heats(&self) -> Vec<Heat> {
        let mut places: HashMap<String, usize> = HashMap::new();
        let mut heats: Vec<Heat> = Vec::new();
        for (index, case) in
            self.cases.iter().enumerate().filter(|it| it.1.status != Status::Skipped)
        {
            let at = *places.entry(case.cell_id()).or_insert(heats.len());
            heats.resize_with(heats.len().max(at + 1), Heat::default);
            heats[at].cases.push(index);
            heats[at].is_open_ended |= case.short_ns.is_some();
        }
        heats
    }

    /// What is left of the budget, less a little for the last save.
    fn budget_left(&self) -> Option<f64> {
        let budget = self.run.settings.budget_ns? as f64 / 1e9;
        Some(0.99 * budget - self.begun.elapsed().as_secs_f64())
    }

    fn audit(&mut self, audits: &[Audit]) -> Result<()> {
        for audit in audits {
            let case = &self.cases[audit.cases[0]];
            if case.status != Status::Pending
                || self.budget_left().is_some_and(|left| left < audit.seconds)
            {
                continue;
            }
            self.progress.begin(&format!("auditing {}", case.label()), 0.0);
            let trial =
                plan::request(case, &self.run.graphs, self.topology, self.run.settings.work_rate)?;
            let started = Instant::now();
            let outcome = (self.perform)(&audits::request(
                trial,
                audit.seconds,
                self.topology.placement("spread")?,
            ))?;
            self.allowance -= started.elapsed().as_secs_f64();
            if outcome.status == Status::Violation {
                self.progress.tell(&format!("violation: {}, {}", case.label(), case.place()));
            }
            audits::absorb(&mut self.cases, audit, &outcome);
        }
        Ok(())
    }

    fn play(&mut self) -> Result<()> {
        let mut heats = self.heats();
        let mut dice = fastrand::Rng::with_seed(self.run.settings.seed);
        while !heats.is_empty() {
            let least = heats
                .iter()
                .filter(|it| it.is_open_ended)
                .map(|it| it.had)
                .fold(f64::MAX, f64::min);
            dice.shuffle(&mut heats);
            for heat in heats.iter_mut().filter(|it| !it.is_open_ended || it.had <= least + LEAD) {
                let started = Instant::now();
                heat.is_over = !self.play_round(heat)?;
                if heat.is_open_ended {
                    heat.had += started.elapsed().as_secs_f64() / heat.cases.len() as f64;
                    self.allowance -= started.elapsed().as_secs_f64();
                }
                self.save_if_due()?;
            }
            heats.retain(|it| !it.is_over);
        }
        Ok(())
    }

    /// Returns whether the cell may need another.
    fn play_round(&mut self, heat: &mut Heat) -> Result<bool> {
        let cases: Vec<&Case> = heat.cases.iter().map(|&it| &self.cases[it]).collect();
        let left = self.budget_left().unwrap_or(self.allowance);
        let is_sound =
            |round: &Round| round.members.iter().all(|&it| cases[it].status == Status::Ok);
        let going =
            heat.going.take().filter(|it| is_sound(it) && schedule::seconds(it, &cases) < left);
        let Some(round) = going.or_else(|| schedule::next(&cases, self.run.settings.aim(), left))
        else {
            return Ok(false);
        };
        let last = cases.iter().filter_map(|case| case.trials.last()?.round).max();
        let mut order: Vec<(u64, usize, usize)> = Vec::new();
        for member in round.players() {
            let case = cases[member];
            let number =
                if trials_left(case) > 0 { case.trials.len() } else { last.map_or(0, |it| it + 1) };
            order.push((
                trial_seed(self.run.settings.seed, case, number),
                heat.cases[member],
                number,
            ));
        }
        // Sorting by seed shuffles them.
        order.sort_unstable();
        for (seed, index, number) in order {
            let seconds = trial_seconds(&self.cases[index], round.is_short);
            if self.budget_left().is_some_and(|left| left < seconds) {
                return Ok(false);
            }
            self.play_trial(index, number, seed, round.is_short)?;
            // Nothing comes between the trials of a short round.
            if !round.is_short {
                self.save_if_due()?;
            }
        }
        heat.going = round.again();
        Ok(true)
    }

    fn play_trial(&mut self, index: usize, round: usize, seed: u64, is_short: bool) -> Result<()> {
        let case = &mut self.cases[index];
        let seconds = trial_seconds(case, is_short);
        self.progress.begin(&case.title(), seconds);
        let request =
            plan::request(case, &self.run.graphs, self.topology, self.run.settings.work_rate)?;
        let request = Request {
            seed,
            load_seed: self.run.settings.seed.wrapping_add((round as u64) << 16),
            ..if is_short { plan::shortened(request, case) } else { request }
        };
        let latency = self.watch.sample(&request);
        let at_seconds = self.earlier_seconds + self.begun.elapsed().as_secs_f64();
        let mut outcome = (self.perform)(&request)?;
        if let Some(trial) = &mut outcome.trial {
            (trial.round, trial.core_to_core_ns) = (Some(round), latency);
            trial.at_seconds = Some((at_seconds * 1e3).round() / 1e3);
        }
        let (before, planned) = (case.status, trials_left(case).saturating_sub(1));
        let graph = case.graph_key().and_then(|key| self.run.graphs.get(key));
        record::absorb(case, outcome, graph, &request, self.topology.capacity(request.cpus))?;
        self.progress.cancel(planned.saturating_sub(trials_left(case)) as f64 * seconds);
        if case.status.is_finding() && case.status != before {
            self.progress.tell(&format!("{}: {}", case.status, case.title()));
        }
        Ok(())
    }

    fn save_if_due(&mut self) -> Result<()> {
        let now = Instant::now();
        if now >= self.next_save && !self.destination.is_stream() {
            self.save(false)?;
            self.next_save = Instant::now() + now.elapsed() * MEASURING_PER_SAVE;
        }
        Ok(())
    }

    fn save(&mut self, is_last: bool) -> Result<()> {
        let run = &mut *self.run;
        // An open-ended case has done what it can once it has any trial and the time is up.
        let is_done = |it: &Case| match it.short_ns {
            Some(_) => is_last && it.status != Status::Pending || it.status == Status::Skipped,
            None => trials_left(it) == 0,
        };
        run.complete = self.cases.iter().all(is_done);
        for case in
            self.cases.iter_mut().filter(|it| it.short_ns.is_some() && !it.trials.is_empty())
        {
            let placement = self.topology.placement(&case.parameters.get(&PIN))?;
            summary::summarise(case, self.topology.capacity(self.topology.cpus_in(&placement)));
            if run.complete {
                case.planned_trials = case.trials.len();
            }
        }
        record::rank(&mut self.cases, run.settings.reference.as_deref());
        (run.pending, run.cases) =
            self.cases.iter().cloned().partition(|case| case.status == Status::Pending);
        run.pinned = self.cases.iter().filter_map(|case| case.pinned).reduce(|a, b| a && b);
        run.core_to_core_samples_ns.clone_from(&self.watch.latencies);
        let fresh =
            self.watch.warnings().into_iter().filter(|it| !self.earlier_warnings.contains(it));
        run.warnings = self.earlier_warnings.iter().cloned().chain(fresh).collect();
        self.destination.write(&(serde_json::to_string(run)? + "\n"))
    }
}
