//! A run as tables that a person can decide from.

pub mod answer;
pub mod columns;
mod document;
mod grid;
mod headroom;
pub mod jobs;
mod notes;
pub mod profile;
mod rivals;
pub mod speed;
mod summary;
mod targets;
pub mod verdict;

pub use document::{Document, Style};
pub use grid::Grid;
use notes::Notes;

use forkbench_engine::console;
use forkbench_engine::results::ranking::{self, Cell, Row};
use forkbench_engine::results::{Case, Profile, Run, Status};
use forkbench_engine::words::plural;

/// What a cell of `run` comes to.
pub fn answer_for(cell: &Cell, run: &Run, paths: &answer::Paths) -> answer::Answer {
    match cell.rows[0].case.is_program() {
        true => verdict::of(cell, run),
        false => answer::of(cell, run.settings.aim(), paths),
    }
}

/// A run of `swap`.
fn add_program(page: &mut Document, run: &Run, profile: &Profile, style: Style) {
    profile::add(page, profile);
    for cell in ranking::cells(&run.cases) {
        let rounds = cell.cases().map(|it| it.trials.len()).max().unwrap_or(0);
        let title = format!("{}: speed over native's in {}", cell.title(), plural(rounds, "round"));
        page.heading(2, &title);
        page.grid(&cell_grid(&cell, run.settings.aim().reference, &mut Notes::default(), style));
        page.gap();
        verdict::of(&cell, run).write(page);
    }
    run.all_warnings().iter().for_each(|text| page.item("warning: ", text));
}

fn begin(run: &Run, style: Style) -> Document {
    let mut page = Document::new(style);
    page.heading(1, &format!("{}; forkbench {}", run.machine.label, run.build.describe()));
    page
}

/// One summary, or the table of a lone cell. `onward` is the command that resumes the run.
pub fn render_briefly(run: &Run, paths: &answer::Paths, onward: Option<&str>) -> String {
    let cells = ranking::cells(&run.cases);
    if cells.len() < 2 {
        return render(run, Style::Terminal, paths);
    }
    let mut page = begin(run, Style::Terminal);
    summary::add(&mut page, run, &cells, onward);
    if run.settings.suite == "speed" {
        speed::add_scoreboard(&mut page, &cells, &run.graphs, false);
    }
    rivals::add_standings(&mut page, &cells);
    page.finish()
}

/// Every cell's table and answer.
pub fn render(run: &Run, style: Style, paths: &answer::Paths) -> String {
    let (mut page, mut notes) = (begin(run, style), Notes::default());
    let mut headings: Vec<String> = Vec::new();
    if let Some(profile) = &run.profile {
        add_program(&mut page, run, profile, style);
        return page.finish();
    }
    let aim = run.settings.aim();
    let cells = ranking::cells(&run.cases);
    for cell in &cells {
        let reference = cell.reference(aim.reference).filter(|_| aim.reference.is_some());
        let to = reference.map_or(String::new(), |it| format!("; ratios to {}", it.label()));
        let unpaired = if cell.is_paired { "" } else { " (unpaired)" };
        page.heading(2, &format!("{}: {}{to}{unpaired}", cell.family, cell.full_title()));
        let grid = cell_grid(cell, aim.reference, &mut notes, style);
        headings.extend_from_slice(grid.headings());
        page.grid(&grid);
        for case in cell.rows.iter().map(|row| row.case).filter(|case| case.status != Status::Ok) {
            let reason = case.reason.as_deref().unwrap_or("no reason is recorded");
            page.item(&format!("{}: ", case.status), &format!("{}: {reason}", case.label()));
        }
    }
    page.gap();
    if run.cases.iter().any(Case::is_measured) {
        let has_ties = cells.iter().flat_map(|it| &it.rows).any(|it| it.tied);
        let legend = columns::legend(|heading| headings.iter().any(|it| it == heading));
        page.line(format!("{legend} {}", if has_ties { columns::TIES } else { "" }).trim());
    }
    notes.listed().for_each(|(mark, text)| page.item(&format!("{mark}  "), text));
    run.all_warnings().iter().for_each(|text| page.item("warning: ", text));
    if run.settings.suite == "speed" {
        speed::add_scoreboard(&mut page, &cells, &run.graphs, true);
    }
    for cell in cells.iter().filter(|cell| cell.ranked().next().is_some()) {
        page.heading(2, &format!("What to use for {}: {}", cell.family, cell.title()));
        answer::of(cell, aim, paths).write(&mut page);
    }
    rivals::add_standings(&mut page, &cells);
    let findings = run.cases.iter().filter(|case| case.status.is_finding()).count();
    if findings > 0 {
        page.gap();
        page.line(&format!(
            "{} ended in a stall, a crash or a violation.",
            plural(findings, "case")
        ));
    }
    page.finish()
}

/// As many columns as fit.
fn cell_grid<'a>(
    cell: &Cell<'a>,
    reference: Option<&str>,
    notes: &mut Notes<'a>,
    style: Style,
) -> Grid {
    let shown =
        cell.rows.iter().filter(|row| matches!(row.case.status, Status::Ok | Status::Violation));
    let rows: Vec<(&Row, String)> = shown
        .map(|row| (row, notes.marks(row.case.warnings.iter().filter(|_| !row.case.is_program()))))
        .collect();
    let mut columns = columns::of(cell);
    loop {
        let figures = columns.iter().map(|column| column.heading);
        let has_notes = rows.iter().any(|(_, marks)| !marks.is_empty());
        let mut grid = Grid::new(
            ["<#", "<algorithm"].into_iter().chain(figures).chain(has_notes.then_some("<see")),
        );
        for (row, marks) in &rows {
            let name = match row.case.status {
                Status::Ok => row.case.label(),
                status => format!("{} ({status})", row.case.label()),
            };
            let ratio = cell.relative(row, reference).map(|it| it.throughput);
            let figures = columns.iter().map(|column| column.show(row.case, ratio));
            grid.add([row.rank_text(), name].into_iter().chain(figures).chain([marks.clone()]));
        }
        let spare = columns.iter().map(|column| column.spare).max().unwrap_or(0);
        if grid.width() <= console::width() || style == Style::Markdown || spare == 0 {
            return grid;
        }
        columns.retain(|column| column.spare < spare);
    }
}
