//! Adjacency matrices, with or without labels, of numbers, booleans or ticks.

use super::grid::{Grid, MOST_SEEN, is_bit, mark};
use super::{Builder, Fit, Hint, Source, Table, as_whole, headings, identity, is_numeric, table};
use anyhow::{Context, Result, ensure};
use forkbench_engine::words::{excerpt, plural};
use std::collections::HashSet;

/// The marks row by row, if they make a square. Only a spreadsheet's ticks may end early.
fn square(grid: &Grid, table: &Table) -> Option<Vec<Vec<f64>>> {
    let side = grid.body.len();
    let end = grid.first + side;
    let is_full = grid.body.iter().all(|it| it.width() == end);
    let may_end_early = || {
        !table.is_spaced
            && grid.body.iter().all(|it| it.width() <= end)
            && grid.cells().any(str::is_empty)
            && grid.cells().all(is_bit)
    };
    (grid.columns() == side && (is_full || may_end_early())).then_some(())?;
    let corner = grid.body.iter().take(MOST_SEEN);
    corner.map(|row| row.cells().skip(grid.first).take(MOST_SEEN).map(mark).collect()).collect()
}

/// How well the marks speak for a matrix. A few weighted edges can make a square by chance.
fn likeness(grid: &Grid, table: &Table) -> Fit {
    let Some(marks) = square(grid, table) else { return Fit::No };
    let side = marks.len();
    let at = |row: usize, column: usize| marks[row].get(column).copied().unwrap_or(0.0);
    let is_hollow = (0..side).all(|it| at(it, it) == 0.0);
    let is_symmetric =
        (0..side).all(|row| (0..marks[row].len()).all(|column| at(row, column) == at(column, row)));
    let is_level = (0..side).all(|it| at(it, it) == at(0, 0));
    match side {
        ..3 => Fit::Sure.when(
            is_hollow
                && is_symmetric
                && (grid.has_heads && grid.header.is_some()
                    || side == 2 && !grid.cells().any(|it| it.parse::<u64>().is_ok())),
        ),
        _ if grid.cells().all(is_bit) || is_hollow && is_symmetric => Fit::Sure,
        3 => Fit::Maybe.when(is_hollow),
        _ if is_hollow || is_symmetric && is_level => Fit::Sure,
        _ => Fit::Maybe.when(is_symmetric),
    }
}

fn fit(grid: &Grid, table: &Table) -> Fit {
    let (rows, columns) = (grid.body.len(), grid.columns());
    let heads = || grid.body.iter().map(|it| grid.head(it));
    let are_names = |all: Vec<&str>| {
        let is_numbered = all.iter().all(|it| as_whole(it).is_some());
        let is_marks = all.iter().all(|it| mark(it).is_some());
        HashSet::<&str>::from_iter(all.iter().copied()).len() == all.len()
            && (is_numbered || !is_marks)
    };
    match (grid.header.is_some(), grid.has_heads) {
        (true, true) => {
            let (shared, corner) = (grid.shared(), grid.corner());
            let is_numbered = grid.labels().all(is_numeric);
            if is_numbered && (columns < 4 || corner != Some(""))
                || shared == 0 && grid.has_numbered_heads() && corner == Some("")
            {
                let is_labelled =
                    (shared == rows || !is_numbered) && !corner.is_some_and(is_numeric);
                return likeness(grid, table).when(is_labelled && (is_numbered || columns > 2));
            }
            let filled = || grid.cells().filter(|it| !it.is_empty());
            let is_marked = 4 * filled().filter(|it| mark(it).is_some()).count()
                > 3 * filled().count()
                || corner == Some("") && filled().count() == 0;
            let has_corner = corner.is_none_or(|corner| !heads().any(|it| it == corner));
            let is_wide = columns > 1
                && (corner.is_some()
                    || grid.body.iter().any(|it| it.width() == grid.first + columns));
            let is_named = is_numbered || !grid.labels().all(|it| mark(it).is_some());
            Fit::Sure.when(
                is_named && is_marked && has_corner && is_wide && 2 * shared > rows.max(columns),
            )
        }
        (true, false) => {
            likeness(grid, table).when(rows == columns && are_names(grid.labels().collect()))
        }
        (false, true) => likeness(grid, table).when(rows > 2 && are_names(heads().collect())),
        (false, false) => likeness(grid, table),
    }
}

/// A block that is no square, but could be nothing but a matrix.
fn is_damaged(grid: &Grid) -> bool {
    let is_wide = |least: usize| {
        grid.body.len() > 2
            && 2 * grid.body.iter().filter(|it| it.width() >= grid.first + least).count()
                > grid.body.len()
    };
    let is_sparse =
        || 2 * grid.cells().filter(|it| mark(it) == Some(0.0)).count() > grid.cells().count();
    !grid.has_heads
        && (is_wide(3) && grid.cells().all(is_bit)
            || is_wide(5)
                && grid.cells().all(|it| mark(it).is_some())
                && grid.body.iter().all(|it| it.width() == grid.body[0].width())
                && is_sparse()
                && grid.body.iter().any(|it| it.cell(grid.first) == it.cell(grid.first + 1)))
}

/// A square of marks with a name for each row, under labels that do not match those names.
fn under_odd_labels<'a>(table: &'a Table) -> Option<Grid<'a>> {
    let top = table.rows.iter().take(10).position(|it| it.filled(0).count() > 1)?;
    let (titles, body) = table.rows.split_at(top + 1);
    let grid = Grid { titles, header: None, body, first: table::margin(body) + 1, has_heads: true };
    let is_named = body.len() > 1 && body.iter().all(|it| !is_numeric(grid.head(it)));
    let is_of_edges =
        headings::ends(&titles[top]).is_some() || titles[top].cells().any(headings::is_weight);
    let is_like = is_named && square(&grid, table).is_some() || likeness(&grid, table) == Fit::Sure;
    (is_like && !is_of_edges && titles[top].width() + 1 >= body.len()).then_some(grid)
}

fn choose<'a>(table: &'a Table) -> Option<(Fit, Grid<'a>)> {
    let mut all: Vec<(Fit, Grid)> =
        Grid::candidates(table).into_iter().map(|it| (fit(&it, table), it)).collect();
    let best = |wanted: Fit| all.iter().position(|it| it.0 == wanted).map(|place| (wanted, place));
    let broken = || {
        let place = all
            .iter()
            .position(|it| it.1.is_incidence(is_bit))
            .or_else(|| all.iter().rposition(|it| is_damaged(&it.1)));
        place.map(|place| (Fit::Sure, place))
    };
    let Some((fit, place)) = best(Fit::Sure).or_else(broken).or_else(|| best(Fit::Maybe)) else {
        return under_odd_labels(table).map(|it| (Fit::Maybe, it));
    };
    Some((fit, all.swap_remove(place).1))
}

pub fn recognise(source: &Source) -> Fit {
    source
        .table()
        .ok()
        .filter(|it| !it.is_listed && !it.is_stamped)
        .and_then(choose)
        .map_or(Fit::No, |it| it.0)
}

pub fn read(source: &Source, hint: Hint, builder: &mut Builder) -> Result<()> {
    let table = source.table()?;
    let any_square = || {
        let is_labelled = |it: &Grid| it.header.is_none() || !it.has_heads || it.shared() > 0;
        Grid::candidates(table)
            .into_iter()
            .rev()
            .find(|it| hint == Hint::Flag && is_labelled(it) && square(it, table).is_some())
    };
    let grid = choose(table).map(|it| it.1).or_else(any_square);
    let grid = grid.context("it is no adjacency matrix: that has a row and a column of numbers, booleans or ticks for each philosopher")?;
    builder.check_size(grid.body.len(), grid.body[grid.body.len() - 1].line)?;
    grid.account(builder)?;
    let (side, top) = (grid.columns(), grid.body[0].line);
    let is_by_name = grid.has_heads
        && grid.header.is_some()
        && !(grid.shared() == 0 && grid.has_numbered_heads() && side == grid.body.len());
    let labels: Vec<String> = match grid.header {
        Some(_) => grid.labels().map(str::to_owned).collect(),
        None if grid.has_heads => grid.body.iter().map(|it| grid.head(it).to_owned()).collect(),
        None => (0..side).map(|it| it.to_string()).collect(),
    };
    let known: HashSet<_> = labels.iter().map(|it| identity(it)).collect();
    if let Some(row) =
        grid.body.iter().find(|it| is_by_name && !known.contains(&identity(grid.head(it))))
    {
        let (line, head) = (row.line, excerpt(grid.head(row)));
        anyhow::bail!(
            "line {line}: `{head}` heads a row of this matrix but no column; if the columns are resources that jobs use, give --graph-format uses"
        );
    }
    let rows = plural(grid.body.len(), "row");
    ensure!(
        grid.body.len() == side,
        "line {top}: this adjacency matrix has {rows} but {side} columns; is the file whole?"
    );
    let numbers: Vec<usize> =
        labels.iter().map(|it| builder.declare(it, top)).collect::<Result<_>>()?;
    let (is_set, may_end_early) = (
        grid.reader(),
        !table.is_spaced && (grid.header.is_some() || square(&grid, table).is_some()),
    );
    for (place, row) in grid.body.iter().enumerate() {
        let (line, length) = (row.line, row.width().saturating_sub(grid.first));
        ensure!(
            length == side || length < side && may_end_early,
            "line {line}: this row of an adjacency matrix has {length} cells, and there are {rows}"
        );
        let own = if is_by_name { builder.declared(grid.head(row), line)? } else { numbers[place] };
        for (cell, &other) in row.cells().skip(grid.first).zip(&numbers) {
            if is_set(cell).with_context(|| {
                format!("line {line}: `{}` is no number, boolean or tick", excerpt(cell))
            })? {
                builder.fork(own, other, line)?;
                if !is_bit(cell) {
                    builder.leave_out("the weights");
                }
            }
        }
    }
    Ok(())
}
