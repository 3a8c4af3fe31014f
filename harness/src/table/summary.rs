//! A run of several cells on one screen: what to take for each job.

use super::answer::{names, percent};
use super::{Document, Grid, Notes, headroom, jobs, targets::has_no_work};
use forkbench_engine::case::{Role, keys::WORKLOAD};
use forkbench_engine::results::doubt::Aim;
use forkbench_engine::results::ranking::{Cell, Row, is_fair};
use forkbench_engine::results::{Case, Run, Status, summary::OBSERVED};
use forkbench_engine::statistics::geometric_mean;
use forkbench_engine::words::plural;

/// Beyond this many cells, a job's cells share one row.
const MOST_ROWS: usize = 32;
const MOST_FINDINGS: usize = 8;
const MOST_NOTES: usize = 2;

/// One algorithm, with its row in each cell.
struct Entrant<'c, 'a> {
    label: String,
    rows: Vec<(&'c Cell<'a>, &'c Row<'a>)>,
}

impl Entrant<'_, '_> {
    fn share(&self) -> f64 {
        geometric_mean(&Vec::from_iter(self.rows.iter().map(|it| it.0.share(it.1)))).unwrap_or(0.0)
    }

    /// `std` for `std-rwlock`, since the row names the job.
    fn brief(&self) -> String {
        let endings = ["-global", "-rwlock", "-semaphore", "-channel"];
        let bare = endings.iter().find_map(|it| self.label.strip_suffix(it));
        let bare = bare.or((self.label == "std-ordered").then_some("std"));
        bare.filter(|_| self.case().role == Role::Peer).unwrap_or(&self.label).to_owned()
    }

    fn case(&self) -> &Case {
        self.rows[0].1.case
    }
}

/// Those that were ranked in the most of `cells`, from the fastest down.
fn field<'c, 'a>(cells: &[&'c Cell<'a>]) -> Vec<Entrant<'c, 'a>> {
    let mut field: Vec<Entrant> = Vec::new();
    for (cell, row) in cells.iter().flat_map(|&cell| cell.ranked().map(move |row| (cell, row))) {
        let label = row.case.label();
        match field.iter_mut().find(|it| it.label == label) {
            Some(known) => known.rows.push((cell, row)),
            None => field.push(Entrant { label, rows: vec![(cell, row)] }),
        }
    }
    let most = field.iter().map(|it| it.rows.len()).max();
    field.retain(|it| Some(it.rows.len()) == most);
    field.sort_by(|a, b| b.share().total_cmp(&a.share()));
    field
}

/// What the first is set beside: the reference, or else std's best, or else the runner-up.
fn yardstick<'f, 'c, 'a>(field: &'f [Entrant<'c, 'a>], aim: Aim) -> Option<&'f Entrant<'c, 'a>> {
    let named = field.iter().find(|it| Some(&*it.case().algorithm) == aim.reference);
    let usual = field.iter().find(|it| it.label == "std" || it.label.starts_with("std-"));
    named.or(usual).filter(|it| it.label != field[0].label).or(field.get(1))
}

/// The times inside and outside, if all the loops have the same.
fn common_work(cells: &[Cell]) -> Option<String> {
    let loops = cells.iter().filter(|it| !it.rows[0].case.parameters.has(&WORKLOAD));
    let mut works = loops.map(|it| Vec::from_iter(it.load.split(", ").take(2)).join(", "));
    works.next().filter(|first| works.all(|it| it == *first))
}

/// "yes" or "no" for one cell, and "3 of 5" for several.
fn tally(count: usize, of: usize) -> String {
    match (count, of) {
        (1, 1) => "yes".to_owned(),
        (_, 1) => "no".to_owned(),
        _ => format!("{count} of {of}"),
    }
}

/// What a lone cell's row has no room for.
fn remarks_on_one(cell: &Cell, aim: Aim, names_ties: bool) -> Vec<String> {
    let leaders = cell.fastest();
    let mut remarks: Vec<String> = Vec::new();
    if names_ties && leaders.len() > 1 {
        remarks.push(format!("ties with {}", names(&leaders[1..])));
    }
    if !is_fair(cell.rows[0].case) && cell.ranked().count() > 1 {
        remarks.push(match cell.ranked().find(|it| is_fair(it.case)) {
            Some(row) => {
                format!("fastest fair: {}, at {:.2} of that", row.case.label(), cell.share(row))
            }
            None => "none is fair".to_owned(),
        });
    }
    remarks.extend(headroom::little(cell, aim));
    remarks
}

fn remarks_on_many(field: &[Entrant]) -> Vec<String> {
    let fair_cells = |it: &Entrant| it.rows.iter().filter(|it| is_fair(it.1.case)).count();
    let (first, count) = (&field[0], field[0].rows.len());
    let leads = first.rows.iter().filter(|it| it.1.rank == Some(1)).count();
    let worst = first.rows.iter().map(|it| it.0.share(it.1)).fold(1.0, f64::min);
    let fairest =
        field.iter().rev().max_by_key(|it| fair_cells(it)).filter(|it| it.label != first.label);
    let fairest = fairest.map(|it| {
        format!(
            "{} is fair in {}, at {:.2} of that",
            it.label,
            fair_cells(it),
            it.share() / first.share()
        )
    });
    let standing = format!(
        "the best of {} over {}; it leads or ties in {leads}, and has {worst:.2} of the leader at worst",
        field.len(),
        plural(count, "cell")
    );
    [standing].into_iter().chain(fairest).collect()
}

struct Table<'a> {
    grid: Grid,
    notes: Notes<'a>,
    aim: Aim<'a>,
    has_ties: bool,
    /// The work that all loops share, which is said once.
    work: Option<String>,
}

impl<'a> Table<'a> {
    /// `about` says which cells these are, if the row's name does not.
    fn add_row(&mut self, name: String, about: Option<String>, cells: &[&Cell<'a>]) {
        let field = field(cells);
        let Some(first) = field.first() else {
            self.grid.add([name, "nothing was ranked".to_owned()]);
            return self.caption(about.as_slice());
        };
        let count = first.rows.len();
        let is_tied = about.is_none() && first.rows[0].1.tied;
        self.has_ties |= is_tied;
        let other = yardstick(&field, self.aim);
        let settled =
            tally(first.rows.iter().filter(|it| it.0.is_settled(self.aim)).count(), count);
        let margin = first.rows[0].0.widest_margin().filter(|it| count == 1 && *it < 1.0);
        let warnings = first.rows.iter().flat_map(|it| &it.1.case.warnings);
        let marks = self.notes.marks(warnings.filter(|it| count == 1 && *it != OBSERVED));
        let shown = marks.chars().filter(|it| ('a'..).take(MOST_NOTES).any(|shown| shown == *it));
        let marks: String = shown.flat_map(|it| [' ', it]).collect();
        self.grid.add([
            name,
            first.label.clone() + if is_tied { "=" } else { "" },
            other.map_or("-".to_owned(), |it| format!("{:.2}×", first.share() / it.share())),
            other.map_or("no rival".to_owned(), Entrant::brief),
            tally(first.rows.iter().filter(|it| is_fair(it.1.case)).count(), count),
            match (other, margin) {
                (None, _) => "-".to_owned(),
                (_, Some(margin)) => {
                    format!("{settled} ±{}", percent(margin.max(1e-9)).replace(' ', ""))
                }
                (_, None) => settled,
            } + &marks,
        ]);
        let mut remarks = match count {
            1 => remarks_on_one(first.rows[0].0, self.aim, about.is_some()),
            _ => remarks_on_many(&field),
        };
        remarks.splice(..0, about);
        self.caption(&remarks);
    }

    fn caption(&mut self, parts: &[String]) {
        let brief = |part: &String| match &self.work {
            Some(work) => part
                .replace(&format!(", {work}"), "")
                .replace(work, "")
                .trim_start_matches(", ")
                .to_owned(),
            None => part.clone(),
        };
        let parts: Vec<String> = parts.iter().map(brief).filter(|it| !it.is_empty()).collect();
        if !parts.is_empty() {
            self.grid.caption(&parts.join("; "));
        }
    }

    fn add_job(&mut self, cells: &[&Cell<'a>], has_room: bool) {
        let (job, (common, labels)) = (jobs::of(cells[0]), jobs::tell_apart(cells));
        if cells.len() == 1 {
            self.add_row(job.to_owned(), Some(common), cells);
        } else if has_room {
            self.grid.add([job.to_owned()]);
            self.caption(&[common]);
            cells.iter().zip(labels).for_each(|(cell, label)| self.add_row(label, None, &[cell]));
        } else {
            // No program runs a loop with no work, so those must not sway the rest.
            let is_empty = |it: &Case| has_no_work(it) && !it.parameters.has(&WORKLOAD);
            let (empty, loaded): (Vec<&Cell>, Vec<&Cell>) =
                cells.iter().partition(|it| is_empty(it.rows[0].case));
            for (name, cells) in [(job.to_owned(), loaded), (format!("{job}, no work"), empty)] {
                if !cells.is_empty() {
                    self.add_row(name, Some(jobs::tell_apart(&cells).0), &cells);
                }
            }
        }
    }
}

fn add_findings(page: &mut Document, run: &Run) {
    let findings: Vec<&Case> = run.cases.iter().filter(|it| it.status.is_finding()).collect();
    for case in findings.iter().take(MOST_FINDINGS) {
        let reason = case.reason.as_deref().unwrap_or("no reason is recorded");
        page.item(&format!("{}: ", case.status), &format!("{}: {reason}", case.title()));
    }
    if !findings.is_empty() {
        page.line(&format!(
            "{} ended in a stall, a crash or a violation.",
            plural(findings.len(), "case")
        ));
    }
}

pub fn add(page: &mut Document, run: &Run, cells: &[Cell], onward: Option<&str>) {
    let aim = run.settings.aim();
    let grid = Grid::new(["<job", "<take", "by", "<over", "<fair", "<settled"]);
    let mut table =
        Table { grid, notes: Notes::default(), aim, has_ties: false, work: common_work(cells) };
    jobs::grouped(cells).iter().for_each(|job| table.add_job(job, cells.len() <= MOST_ROWS));
    page.gap();
    page.grid(&table.grid);
    page.gap();
    let skipped = run.cases.iter().filter(|it| it.status == Status::Skipped).count();
    page.line(&format!(
        "{}By is a ratio of throughputs{}. Fair is a Jain index of 0.9 or more. Settled ratios and ties hold to ±{}. --details gives every table{}.",
        table.work.as_ref().map_or(String::new(), |it| format!("Loops: {it}. ")),
        if table.has_ties { ", and = marks a tie for first" } else { "" },
        percent(aim.precision - 1e-9),
        if skipped > 0 { format!(", and the reason for {}", plural(skipped, "skipped case")) } else { String::new() },
    ));
    table
        .notes
        .listed()
        .take(MOST_NOTES)
        .for_each(|(mark, text)| page.item(&format!("{mark}  "), text));
    run.all_warnings().iter().for_each(|text| page.item("warning: ", text));
    add_findings(page, run);
    let open: Vec<&Cell> = cells.iter().filter(|it| !it.is_settled(aim)).collect();
    let lead = format!("Not settled: {} of {}.", open.len(), plural(cells.len(), "cell"));
    match onward.filter(|_| open.iter().any(|it| it.rows[0].case.short_ns.is_some())) {
        _ if open.is_empty() => {}
        Some(command) => {
            page.line(&format!("{lead} To go on:"));
            page.command(command);
        }
        None => page.line(&format!("{lead} Give a longer --budget, and no --trials.")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::Style;
    use forkbench_engine::results::{Estimate, ranking};
    use forkbench_engine::testing::{Noise, simulated};

    /// `greedy` is unfair, and twice as fast as std on so many rings and on one lock.
    fn summary(rings: usize, rounds: usize) -> String {
        let rivals = [("greedy", 2.0, 2.0), ("even", 1.8, 1.8), ("std-global", 1.0, 1.0)];
        let mut run = Run { complete: true, ..Run::default() };
        for graph in (0..rings).map(|it| format!("ring:{}", it + 3)).chain(["complete:2".into()]) {
            let mut cases = simulated(&rivals, rounds, &mut Noise::new(3));
            cases[0].metrics.insert("jain".into(), Estimate { value: 0.5, low: 0.5, high: 0.5 });
            cases.iter_mut().for_each(|it| it.graph = Some(graph.clone()));
            run.cases.extend(cases);
        }
        let mut page = Document::new(Style::Terminal);
        add(&mut page, &run, &ranking::cells(&run.cases), Some("go on"));
        Vec::from_iter(page.finish().split_whitespace()).join(" ")
    }

    #[test]
    fn a_row_says_what_to_take_by_how_much_what_is_fair_and_whether_it_is_settled() {
        let text = summary(1, 600);
        for job in ["one lock greedy ", "a graph greedy "] {
            let row: Vec<&str> = text.split_once(job).expect(&text).1.split(' ').collect();
            assert!(
                (row[0].trim_end_matches('×').parse::<f64>().unwrap() - 2.0).abs() < 0.03,
                "{text}"
            );
            assert_eq!(row[1..4], ["std-global", "no", "yes"]);
        }
        assert!(text.contains("fastest fair: even, at 0.90") && !text.contains("go on"), "{text}");
        assert!(summary(1, 5).ends_with("Not settled: 2 of 2 cells. To go on: go on"));
    }

    #[test]
    fn a_few_cells_get_a_row_each_and_many_share_their_jobs() {
        assert_eq!(summary(3, 12).matches("greedy").count(), 4);
        let text = summary(40, 12);
        assert_eq!(text.matches("greedy").count(), 2, "{text}");
        assert!(text.contains("0 of 40") && text.contains("even is fair in 40"), "{text}");
    }
}
