//! What a program would gain from another lock, in a few sentences.

use super::answer::{Answer, names, percent, times};
use forkbench_engine::case::Role;
use forkbench_engine::families::program::NATIVE;
use forkbench_engine::results::ranking::Cell;
use forkbench_engine::results::{Case, Estimate, Profile, Run};

/// The best of several rivals tends to look better than it is, so a gain or a loss must clear this.
const CLEAR: f64 = 1.02;
/// A gain up to this does not matter.
const LITTLE: f64 = 1.05;
/// Locks that take less of the time than this cannot matter, whatever noise the rounds have.
const NEGLIGIBLE_COST: f64 = 0.03;
const NEVER_SLEEP: [&str; 2] = ["spin", "spin-crate"];

/// Each measured case but native, with its speed over native's, from the fastest down.
fn ratios<'a>(cell: &Cell<'a>, role: fn(Role) -> bool) -> Vec<(&'a Case, Estimate)> {
    let has_native = cell.measured().any(|it| it.algorithm == NATIVE);
    let rows = cell
        .rows
        .iter()
        .filter(|it| has_native && it.case.algorithm != NATIVE && role(it.case.role));
    rows.filter_map(|row| Some((row.case, cell.relative(row, Some(NATIVE))?.throughput))).collect()
}

fn rivals<'a>(cell: &Cell<'a>) -> Vec<(&'a Case, Estimate)> {
    ratios(cell, |it| it != Role::Control)
}

fn is_negligible(run: &Run) -> bool {
    run.profile.as_ref().is_some_and(|it| it.cost_share() < NEGLIGIBLE_COST)
}

fn gain<'a>(cell: &Cell<'a>, run: &Run) -> Option<(&'a Case, Estimate)> {
    // Against the profile, it takes stronger evidence.
    let bar = if is_negligible(run) { LITTLE * LITTLE } else { CLEAR };
    rivals(cell).into_iter().find(|it| it.1.low > bar)
}

/// The fastest of the rivals that surely beat native.
#[cfg_attr(not(target_os = "linux"), expect(dead_code))]
pub fn winner<'a>(cell: &Cell<'a>, run: &Run) -> Option<&'a Case> {
    gain(cell, run).map(|it| it.0)
}

fn gained(cell: &Cell, best: &Case, ratio: Estimate) -> String {
    let mut ties = cell.leaders(|it| it.algorithm != NATIVE);
    ties.retain(|it| it.id != best.id);
    let tied =
        if ties.is_empty() { String::new() } else { format!(" It ties with {}.", names(&ties)) };
    let risk = match NEVER_SLEEP.contains(&&*best.algorithm) {
        true => " It never sleeps, so try it again with as many threads as you will run.",
        false => "",
    };
    format!("{} runs it at {} native speed.{tied}{risk}", best.algorithm, times(ratio))
}

fn no_gain(cell: &Cell, run: &Run) -> String {
    let most = rivals(cell).into_iter().map(|it| it.1.high).reduce(f64::max);
    let profile = run.profile.clone().unwrap_or_default();
    let is_hidden =
        2 * profile.unswapped_waited_ns > profile.waited_ns || profile.swapped_share < 0.5;
    match most {
        _ if is_negligible(run) => format!(
            "this program's locks do not matter. They take at most {} of its time.",
            percent(profile.cost_share().max(0.001))
        ),
        None => "the run cannot tell, since no rival has two rounds beside native.".to_owned(),
        Some(..=LITTLE) if is_hidden => "no gain from the mutexes that can be swapped.".to_owned(),
        Some(most @ ..=LITTLE) => format!(
            "this program's locks do not matter. No rival gains more than {}.",
            percent((most - 1.0).max(0.001))
        ),
        Some(most @ ..2.0) => format!(
            "no gain was found. One of up to {} is not ruled out; a longer --budget would tell.",
            percent(most - 1.0)
        ),
        Some(_) => "the run cannot tell. Give it more rounds, by --budget or --trials.".to_owned(),
    }
}

fn out_of_reach(profile: &Profile) -> Option<String> {
    let share = profile.unswapped_waited_ns as f64 / profile.waited_ns.max(1) as f64;
    (share > 0.2 && profile.cost_share() >= NEGLIGIBLE_COST).then(|| {
        format!(
            "{:.0} % of its waiting is on rwlocks or special mutexes, which stay glibc's.",
            100.0 * share
        )
    })
}

pub fn of(cell: &Cell, run: &Run) -> Answer {
    let verdict = gain(cell, run).map_or_else(|| no_gain(cell, run), |it| gained(cell, it.0, it.1));
    let listed = |cases: Vec<String>| (!cases.is_empty()).then(|| cases.join("; ") + ".");
    let slower = rivals(cell).into_iter().filter(|it| it.1.high * CLEAR < 1.0);
    let losses = slower.map(|(case, it)| format!("{} {}", case.algorithm, times(it)));
    let failed = cell.cases().filter(|it| it.status.is_finding());
    let failures = failed.map(|it| {
        format!("under {}, {}", it.algorithm, it.reason.as_deref().unwrap_or("it failed"))
    });
    let control = ratios(cell, |it| it == Role::Control).pop().map(|it| it.1);
    let control = control.filter(|it| it.low > LITTLE || it.high * LITTLE < 1.0).map(|it| {
        format!("preloading alone runs it at {}, so every ratio holds that effect too.", times(it))
    });
    let sentences = [
        ("Verdict", Some(verdict)),
        ("Losses", listed(losses.collect())),
        ("Failures", listed(failures.collect())),
        ("Not swapped", run.profile.as_ref().and_then(out_of_reach)),
        ("Control", control),
    ];
    Answer::from_sentences(sentences, None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use forkbench_engine::results::ranking;
    use forkbench_engine::testing::{Noise, simulated};

    fn said(rivals: &[(&'static str, f64)], rounds: usize, waited_ns: u64) -> String {
        let rivals: Vec<_> =
            rivals.iter().chain(&[(NATIVE, 1.0)]).map(|&(name, it)| (name, it, it)).collect();
        let cases = simulated(&rivals, rounds, &mut Noise::new(3));
        let profile = Profile { seconds: 1.0, waited_ns, swapped_share: 1.0, ..Profile::default() };
        let run = Run { profile: Some(profile), ..Run::default() };
        let sentences = of(&ranking::cells(&cases)[0], &run).sentences;
        Vec::from_iter(sentences.iter().map(|it| format!("{}: {}", it.0, it.1))).join("\n")
    }

    #[test]
    fn a_gain_comes_with_its_interval_and_the_losses_follow() {
        let text = said(&[("spin", 2.0), ("forkbench", 1.5), ("ticket", 0.5)], 900, 1 << 30);
        assert!(
            text.starts_with("Verdict: spin runs it at 2.0")
                || text.contains("spin runs it at 1.99"),
            "{text}"
        );
        assert!(
            text.contains("It never sleeps") && text.contains("Losses: ticket 0.50×"),
            "{text}"
        );
    }

    #[test]
    fn locks_do_not_matter_only_if_the_rounds_or_the_profile_show_it() {
        let level = [("spin", 1.0), ("forkbench", 1.0)];
        assert!(said(&level, 900, 1 << 30).contains("do not matter. No rival gains more than"));
        assert!(said(&level, 4, 1000).contains("do not matter. They take at most 1 %"));
        assert!(!said(&level, 4, 1 << 30).contains("do not matter"));
        assert!(said(&level, 1, 1 << 30).contains("cannot tell"));
    }
}
