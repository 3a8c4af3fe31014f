//! A cell's result in a few plain sentences, for the table and the report alike.

use super::document::Document;
use forkbench_engine::case::keys::{PIN, WORKLOAD};
use forkbench_engine::case::{Place, Role};
use forkbench_engine::console::quoted;
use forkbench_engine::results::Case;
use forkbench_engine::results::doubt::{Aim, bound};
use forkbench_engine::results::metrics::{self, FAIR};
use forkbench_engine::results::pairing::{self, Mix, View};
use forkbench_engine::results::ranking::{Cell, are_tied, is_fair, quotient};
use forkbench_engine::statistics::Estimate;
use forkbench_engine::words::beside;
use forkbench_engine::{families, units};
use serde::Serialize;
use std::collections::BTreeMap;

/// Ties beyond this many are counted, and not named.
const MOST_NAMED: usize = 3;
/// A state of the machine gets an answer of its own if each winner had this many trials in it.
const LEAST_IN_STATE: usize = 10;

/// What was given to `--graph` for each graph file, by its key. A result file holds no path.
pub type Paths = BTreeMap<String, String>;

#[derive(Default, Serialize)]
pub struct Answer {
    /// A lead such as "Fastest", and its sentence.
    pub sentences: Vec<(&'static str, String)>,
    /// What would settle the cell, if it is not settled.
    pub command: Option<String>,
}

impl Answer {
    /// Leaves out the sentences that have nothing to say.
    pub fn from_sentences(
        sentences: impl IntoIterator<Item = (&'static str, Option<String>)>,
        command: Option<String>,
    ) -> Self {
        let said = sentences.into_iter().filter_map(|(lead, it)| Some((lead, it?)));
        Self { sentences: said.collect(), command }
    }

    pub fn write(&self, page: &mut Document) {
        self.sentences.iter().for_each(|(lead, text)| page.entry(lead, text));
        self.command.iter().for_each(|command| page.command(command));
    }
}

/// Enough decimals to tell the ends of an interval apart.
pub fn times(it: Estimate) -> String {
    if !it.is_telling() {
        return format!("{}× (the run cannot tell how far off that is)", units::count(it.value));
    }
    let digits = [0.1, 5.0, 20.0].iter().filter(|&&limit| it.value < limit).count();
    format!("{:.digits$}× ({:.digits$} to {:.digits$})", it.value, it.low, it.high)
}

pub fn percent(fraction: f64) -> String {
    format!("{:.0} %", (100.0 * fraction).ceil())
}

pub fn names(cases: &[&Case]) -> String {
    match &cases.iter().map(|it| it.label()).collect::<Vec<String>>()[..] {
        all if all.len() > MOST_NAMED => format!("{} others", all.len()),
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        one => one.concat(),
    }
}

/// How the first of some leaders stands to the rest of them, or else to the runner-up.
fn standing(cell: &Cell, leaders: &[&Case], next: Option<&Case>) -> String {
    let (best, ties) = (leaders[0], &leaders[1..]);
    let over = |other: &Case| {
        Some(format!("{} the throughput of {}", times(cell.ratio(best, other)?), other.label()))
    };
    let bounds: Option<Vec<f64>> = ties.iter().map(|it| cell.ratio(it, best).map(bound)).collect();
    match bounds.map(|all| all.into_iter().reduce(f64::max)) {
        None => " The trials are too few to tell it from the others.".to_owned(),
        Some(None) => next.and_then(over).map_or(String::new(), |it| format!(" It has {it}.")),
        Some(Some(most)) if ties.len() <= MOST_NAMED && most < 1.0 => {
            format!(" It ties with {}: no difference beyond ±{}.", names(ties), percent(most))
        }
        Some(Some(most)) if most <= 0.1 => {
            format!(" No difference beyond ±{} among the first {}.", percent(most), leaders.len())
        }
        Some(Some(_)) => format!(" The run cannot tell it from {}.", names(ties)),
    }
}

fn fastest(cell: &Cell, leaders: &[&Case]) -> String {
    let speed = units::count(leaders[0].value("throughput").unwrap_or(0.0));
    let jain = leaders[0].value("jain").map_or(String::new(), |it| format!(" and Jain {it:.2}"));
    let next = cell.ranked().nth(1).map(|row| row.case);
    let rest = if next.is_some() {
        standing(cell, leaders, next)
    } else {
        " It has no rival here.".into()
    };
    format!("{}, at {speed} {}{jain}.{rest}", leaders[0].label(), families::of(cell.family).unit)
}

fn fastest_fair(cell: &Cell, first: &Case) -> String {
    let (leaders, jain) = (cell.leaders(is_fair), |case: &Case| case.value("jain").unwrap_or(0.0));
    let Some(&best) = leaders.first() else {
        let nearest = cell
            .ranked()
            .map(|row| row.case)
            .max_by(|a, b| jain(a).total_cmp(&jain(b)))
            .unwrap_or(first);
        return format!(
            "none reaches Jain {FAIR}. {} comes nearest, at {}.",
            nearest.label(),
            beside(jain(nearest), FAIR)
        );
    };
    if std::ptr::eq(best, first) {
        return format!("{} too.", best.label());
    }
    let price = cell
        .ratio(best, first)
        .map(|it| format!(" and {} the throughput of {}", times(it), first.label()));
    let next = cell.ranked().map(|row| row.case).filter(|it| is_fair(it)).nth(1);
    format!(
        "{}, at Jain {:.2}{}.{}",
        best.label(),
        jain(best),
        price.unwrap_or_default(),
        standing(cell, &leaders, next)
    )
}

fn best_tail(cell: &Cell, first: &Case) -> Option<String> {
    let (field, metric) = (cell.by_tail(), cell.tail_metric());
    let (best, _) = *field.first()?;
    let what = metrics::tail_name(metric);
    let mut text = format!(
        "{}, with a {what} of {}",
        best.label(),
        metrics::show(metric, best.value(metric)?)
    );
    let rival = if std::ptr::eq(best, first) { field.get(1).map(|it| it.0) } else { Some(first) };
    if let Some((rival, ratio)) = rival.and_then(|it| Some((it, quotient(it, best, metric)?))) {
        text += &format!(". That of {} is {} as long", rival.label(), times(ratio));
    }
    if let Some((next, 1)) = field.get(1) {
        text += &format!(". Its lead over {} is not firm", next.label());
    }
    let disturbed =
        [Some(best), rival].into_iter().flatten().find_map(|it| Some((it, it.observers_effect()?)));
    if let Some((case, effect)) = disturbed {
        text += &format!(
            ". These tails are of another load, and not comparable: {} ran at {:.2} of its throughput while it was observed",
            case.label(),
            1.0 / effect
        );
    }
    Some(text + ".")
}

/// Both winners, if near and far cores have none in common.
fn by_state(
    cell: &Cell,
    Mix { states, .. }: Mix,
    admit: fn(&Case) -> bool,
    what: &str,
) -> Option<String> {
    let has_both = |case: &&Case| {
        states.iter().all(|(state, _)| {
            case.trials.iter().filter(|it| state.holds(it)).count() >= LEAST_IN_STATE
        })
    };
    let field: Vec<&Case> =
        cell.ranked().map(|row| row.case).filter(|it| admit(it)).filter(has_both).collect();
    field.get(1)?;
    let [near, far] = states.map(|(state, _)| Cell::seen(&field, View::Only(state)).fastest());
    let lead = |state: usize, best: &Case, other: &Case| {
        let ratio = times(pairing::ratio(best, other, View::Only(states[state].0))?);
        Some(format!(
            "({:.0} ns) it is {}, at {ratio} {}",
            states[state].1,
            best.label(),
            other.label()
        ))
    };
    let is_shared = near.iter().any(|one| far.iter().any(|other| one.id == other.id));
    let (one, other) = (lead(0, near[0], far[0])?, lead(1, far[0], near[0])?);
    (!is_shared).then(|| format!("{what} changes with the latency between cores. When they are near {one}. When they are far {other}."))
}

/// What the answer owes to the states that the run happened to meet, if it owes much.
fn depends(cell: &Cell) -> Option<String> {
    let View::Mixed(mix) = cell.view else { return None };
    let first = cell.rows[0].case;
    let both = |case| {
        let [near, far] = mix.states.map(|it| pairing::ratio(case, first, View::Only(it.0)));
        Some((case, near?, far?)).filter(|it| !are_tied(it.1, it.2))
    };
    let swing = |it: &(&Case, Estimate, Estimate)| (it.1.value / it.2.value).ln().abs();
    let moved = cell.ranked().filter(|row| cell.slack(row) == 1.0).filter_map(|row| both(row.case));
    let most = moved.filter(|it| swing(it) > 0.1).max_by(|a, b| swing(a).total_cmp(&swing(b)));
    let moves = most.map(|(case, near, far)| {
        format!("the ratio of {} moves most with the latency between cores: {:.2} when they are near, and {:.2} when far.", case.label(), near.value, far.value)
    });
    let winners = by_state(cell, mix, |_| true, "the fastest")
        .or_else(|| by_state(cell, mix, is_fair, "the fastest that is fair"));
    let share = 100.0 * mix.near_share;
    Some(format!(
        "{} They were near in {share:.0} % of the trials, and the ratios hold for that mix.",
        winners.or(moves)?
    ))
}

/// The flags that select a cell.
fn flags(case: &Case, paths: &Paths) -> Vec<(&'static str, String)> {
    let mut flags: Vec<(&str, String)> = Vec::new();
    match (&case.graph_id, &case.graph) {
        (Some(key), _) => {
            flags.push(("graph", paths.get(key).cloned().unwrap_or("FILE".to_owned())))
        }
        (_, Some(shape)) => flags.push(("graph", shape.clone())),
        _ => flags.push(("family", case.family.clone())),
    }
    flags.extend(case.parameters.takes_threads().then(|| ("threads", case.threads.to_string())));
    for (it, value) in case.parameters.named(Place::Size).chain(case.parameters.named(Place::Load))
    {
        flags.push((it.key, if it.key == PIN.key { case.parameters.get(&PIN) } else { value }));
    }
    if case.parameters.has(&WORKLOAD) && flags.iter().all(|it| it.0 != PIN.key) {
        flags.push((PIN.key, case.parameters.get(&PIN)));
    }
    flags
}

/// What is still open, and the command that measures just its contenders for long enough.
fn unsettled(cell: &Cell, aim: Aim, paths: &Paths) -> Option<(String, String)> {
    let contenders: Vec<_> = cell.contenders().collect();
    let doubt = contenders
        .iter()
        .map(|row| cell.doubt(row, aim))
        .reduce(f64::max)
        .filter(|&it| it > 1.0)?;
    let first = cell.rows[0].case;
    let round = contenders.len() as f64
        * (first.short_ns.unwrap_or(first.duration_ns / 10) as f64 / 1e9 + 0.01);
    // An interval shrinks with the square root of the rounds, and full trials take their share.
    let rounds = (first.trials.len() as f64 * doubt * doubt).clamp(200.0, 2000.0);
    let mut flags = flags(first, paths);
    let mut algorithms: Vec<&str> = Vec::new();
    for case in contenders.iter().map(|row| row.case).filter(|it| it.role != Role::Control) {
        algorithms.extend(Some(&*case.algorithm).filter(|it| !algorithms.contains(it)));
    }
    for key in forkbench_engine::case::keys::ALL.iter().filter(|it| it.place == Place::Variant) {
        let used: std::collections::BTreeSet<String> =
            contenders.iter().filter_map(|it| it.case.parameters.text(key)).collect();
        let is_varied = used.iter().any(|it| Some(&**it) != key.default);
        flags.extend(is_varied.then(|| (key.key, Vec::from_iter(used).join(","))));
    }
    flags.push(("algo", algorithms.join(",")));
    flags.extend(aim.reference.map(|it| ("reference", it.to_owned())));
    flags.push(("precision", format!("{}%", (aim.precision * 1e6).round() / 1e4)));
    flags.push((
        "budget",
        format!("{}s", (10.0 * (0.15 * rounds * round).ceil()).clamp(30.0, 3600.0)),
    ));
    let command = flags.iter().fold("forkbench run".to_owned(), |all, (key, value)| {
        format!("{all} --{key} {}", quoted(value))
    });
    let text = match cell.widest_margin() {
        None => "there are too few trials for an interval".to_owned(),
        Some(1.0..) => "the run cannot tell the contenders' ratios".to_owned(),
        Some(widest) if widest > aim.precision => format!(
            "the contenders' ratios are known to ±{} at worst, short of ±{}",
            percent(widest),
            percent(aim.precision - 1e-9)
        ),
        Some(_) => format!("those that tie may differ by over {}", percent(aim.precision - 1e-9)),
    };
    Some((text + ". To settle it:", command))
}

pub fn of(cell: &Cell, aim: Aim, paths: &Paths) -> Answer {
    let leaders = cell.fastest();
    let Some(&first) = leaders.first() else { return Answer::default() };
    let has_rivals = cell.ranked().count() > 1;
    let unpaired = "these trials have no rounds, so each case is ranked by its own figures alone.";
    let (open, command) = unsettled(cell, aim, paths).unzip();
    let sentences = [
        ("Does the lock matter", super::headroom::sentence(cell, aim)),
        ("Fastest", Some(fastest(cell, &leaders))),
        ("Fastest that is fair", has_rivals.then(|| fastest_fair(cell, first))),
        ("Best tail", best_tail(cell, first).filter(|_| has_rivals)),
        ("It depends", depends(cell)),
        ("Unpaired", (!cell.is_paired).then(|| unpaired.to_owned())),
        ("Not settled", open),
    ];
    Answer::from_sentences(sentences, command)
}

#[cfg(test)]
mod tests {
    use super::*;
    use forkbench_engine::results::ranking;
    use forkbench_engine::testing::{Noise, Rival, simulated};

    fn said(rivals: &[Rival], rounds: usize) -> (BTreeMap<&'static str, String>, Option<String>) {
        let mut cases = simulated(rivals, rounds, &mut Noise::new(3));
        for case in cases.iter_mut().filter(|it| it.algorithm == "greedy") {
            case.metrics.insert("jain".into(), Estimate { value: 0.5, low: 0.4, high: 0.6 });
        }
        let answer =
            of(&ranking::cells(&cases)[0], Aim { precision: 0.03, reference: None }, &Paths::new());
        (answer.sentences.into_iter().collect(), answer.command)
    }

    #[test]
    fn a_lead_comes_with_its_interval_and_a_tie_with_its_bound() {
        let (text, command) = said(&[("greedy", 2.0, 2.0), ("a", 1.0, 1.0), ("b", 1.0, 1.0)], 600);
        assert!(
            text["Fastest"].starts_with("greedy, at") && text["Fastest"].contains("× (1.9"),
            "{text:?}"
        );
        assert!(
            text["Fastest that is fair"].contains("0.50× (0.")
                && text["Fastest that is fair"].contains("no difference beyond ±"),
            "{text:?}"
        );
        assert!(text["Best tail"].starts_with("greedy, with a longest wait of 500 µs"), "{text:?}");
        assert_eq!((text.len(), command), (3, None));
    }

    #[test]
    fn a_long_slope_of_small_steps_is_no_tie() {
        let names = "a b c d e f g h i j k l m n".split(' ');
        let speeds = (0..).map(|step| 1.0 - 0.011 * f64::from(step));
        let rivals: Vec<Rival> = names.zip(speeds).map(|(name, it)| (name, it, it)).collect();
        let (text, _) = said(&rivals, 200);
        assert!(text["Fastest"].contains("It ties with b"), "{text:?}");
    }

    #[test]
    fn a_best_tail_from_another_load_says_so() {
        let mut cases = simulated(&[("a", 2.0, 2.0), ("b", 1.0, 1.0)], 20, &mut Noise::new(3));
        for trial in &mut cases[0].trials {
            trial.metrics.insert("observed_throughput".into(), trial.metrics["throughput"] / 8.0);
        }
        let text = best_tail(&ranking::cells(&cases)[0], &cases[0]).unwrap();
        assert!(
            text.ends_with(
                "not comparable: a ran at 0.12 of its throughput while it was observed."
            ),
            "{text}"
        );
    }

    #[test]
    fn an_interval_too_wide_to_mean_anything_is_not_printed() {
        assert_eq!(
            times(Estimate { value: 2.0, low: 1e-9, high: 1e13 }),
            "2× (the run cannot tell how far off that is)"
        );
    }

    #[test]
    fn a_winner_that_depends_on_the_machines_state_gets_both_answers() {
        let (text, _) = said(&[("close", 1.2, 0.8), ("distant", 1.0, 1.0)], 300);
        assert!(text["It depends"].contains("near (55 ns) it is close, at 1.2"), "{text:?}");
        assert!(text["It depends"].contains("far (230 ns) it is distant, at 1.2"), "{text:?}");
    }

    #[test]
    fn an_unsettled_cell_gets_the_command_that_measures_its_contenders() {
        let command =
            said(&[("a", 1.0, 1.0), ("b", 0.85, 0.85), ("greedy", 0.1, 0.1)], 12).1.unwrap();
        assert!(
            command.starts_with(
                "forkbench run --graph complete:2 --algo a,b --precision 3% --budget "
            ),
            "{command}"
        );
    }
}
