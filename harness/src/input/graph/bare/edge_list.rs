//! Edge lists and spreadsheets: two names to a row, or a name and a list of others.

use super::layout::{Layout, Stranger, counts};
use super::lists::{Column, Lists, lists_others, means_nothing};
use super::{Builder, Fit, Hint, Row, Source, Table, as_whole, extras, headings, is_numeric};
use anyhow::{Result, bail, ensure};
use forkbench_engine::words::excerpt;
use std::collections::{HashMap, HashSet};

pub fn recognise(_: &Source) -> Fit {
    Fit::Maybe
}

/// The kind of graph that a KONECT file declares in its first line.
pub fn konect<'a>(source: &Source<'a>) -> Option<&'a str> {
    let mut words = source.text.lines().next()?.strip_prefix('%')?.split_whitespace();
    words.next().filter(|it| ["bip", "sym", "asym"].contains(it))
}

/// What sets the two columns' names apart, where a format numbers each kind of vertex by itself.
fn sides<'a>(source: &Source, layout: &Layout<'a>) -> Option<[&'a str; 2]> {
    let space = |column: usize| layout.heading(column).split_once("_ID(")?.1.strip_suffix(')');
    let spaces = layout.ends.and_then(|(from, to)| Some([space(from)?, space(to)?]));
    spaces
        .filter(|it| it[0] != it[1])
        .or((konect(source) == Some("bip")).then_some(["left", "right"]))
}

/// A line of its own that is unlike the pairs may count them or end them, and be no name.
fn check_lone(rows: &[&Row]) -> Result<()> {
    let (lone, pairs): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(|it| it.width() == 1);
    let Some(first) = pairs.first().filter(|_| (1..3).contains(&lone.len())) else { return Ok(()) };
    let names: HashSet<&str> = pairs.iter().flat_map(|it| it.cells().take(2)).collect();
    let numbers: Vec<i128> = names.iter().filter_map(|it| as_whole(it)).collect();
    let is_odd = |row: &&&Row| match (as_whole(row.cell(0)), numbers.iter().max()) {
        _ if names.contains(row.cell(0)) => false,
        (Some(it), Some(&most)) => {
            it < 0 || row.line < first.line && (it > most || it == pairs.len() as i128)
        }
        (Some(_), None) => true,
        (None, _) => numbers.len() == names.len() || headings::is_summary(row.cell(0)),
    };
    let Some(row) = lone.iter().find(is_odd) else { return Ok(()) };
    bail!(
        "line {}: `{}` is ambiguous: if it is a count or marks the end, put # before it, and if it is a philosopher, give --graph-format edges",
        row.line,
        row.shown()
    )
}

/// A first row of numbers may be the graph's size, or the header that pandas writes.
fn check_numbered_top(
    table: &Table,
    rows: &[&Row],
    hint: Hint,
    builder: &mut Builder,
) -> Result<()> {
    let [top, rest @ ..] = rows else { return Ok(()) };
    let Some(numbers) = top.cells().map(as_whole).collect::<Option<Vec<i128>>>() else {
        return Ok(());
    };
    let below = || rest.iter().flat_map(|it| it.cells().take(2)).filter_map(as_whole);
    let (line, shown) = (top.line, top.shown());
    match numbers[..] {
        [size, forks, ..]
            if table.is_spaced
                && rest.len() > 1
                && below().all(|it| it <= size)
                && forks == (rest.len() + table.rows_beyond()) as i128 =>
        {
            let doubt = format!(
                "`{shown}` may be a header that gives the graph's size; if so, put # before it"
            );
            ensure!(
                below().any(|it| it == size),
                "line {line}: {doubt}, and if not, give --graph-format edges"
            );
            builder.warn(line, &format!("read as an edge, though {doubt}"));
        }
        [0, 1] | [0, 1, 2]
            if !table.is_spaced
                && hint == Hint::Content
                && !top.has_attributes
                && !rest.is_empty() =>
        {
            builder.warn(
                line,
                "`0,1` is read as a fork; if it is the header that pandas writes, put # before it",
            );
        }
        _ => {}
    }
    let is_indexed =
        table.rows.len() > 2 && counts(&table.rows, 0) && rows.iter().all(|it| it.width() > 2);
    ensure!(
        !(is_indexed && hint == Hint::Content && rows.iter().any(|it| it.cell(0) == it.cell(1))),
        "line {line}: the first column may be an index; if so, put the header `,source,target` above it, and if not, give --graph-format edges"
    );
    Ok(())
}

/// A second column that holds what the first uses would give a graph of both.
fn check_kinds(
    layout: &Layout,
    column: &Column,
    lists: &Lists,
    builder: &mut Builder,
) -> Result<()> {
    let Some(header) = layout.header.filter(|_| layout.ends.is_none()) else { return Ok(()) };
    let heads: HashSet<&str> = column.heads.iter().copied().collect();
    let mut named = column.cells.iter().flat_map(|it| lists.split(it)).peekable();
    if named.peek().is_none() || named.any(|it| heads.contains(it)) {
        return Ok(());
    }
    let advice = "give --graph-format uses if jobs that share a resource conflict";
    ensure!(
        !headings::is_resource(column.heading),
        "line {}: it is ambiguous: {advice}, or --graph-format edges if each row is a conflict",
        header.line
    );
    if heads.len() > 1 {
        builder.warn(header.line, &format!("no name stands in both columns; {advice}"));
    }
    Ok(())
}

/// A matrix whose labels come last would pass for edges between its first two columns.
fn check_labels(layout: &Layout, rows: &[&Row]) -> Result<()> {
    let Some(header) = layout.header.filter(|it| it.width() > 2 && rows.len() > 2) else {
        return Ok(());
    };
    let labels: HashSet<&str> = header.filled(0).collect();
    let ends_in_label =
        |row: &&Row| row.width() > header.width() && labels.contains(row.cell(row.width() - 1));
    ensure!(
        !rows.iter().all(ends_in_label),
        "line {}: it looks like an adjacency matrix with its labels in the last column; move them to the first",
        header.line
    );
    Ok(())
}

pub fn read(source: &Source, hint: Hint, builder: &mut Builder) -> Result<()> {
    let table = source.table()?;
    let layout =
        Layout::of(table, if hint == Hint::Extension { Stranger::Data } else { Stranger::Header });
    layout.account(builder)?;
    let (from, to) = layout.columns();
    let rows: Vec<&Row> = layout.rows().collect();
    if hint != Hint::Flag {
        check_labels(&layout, &rows)?;
        check_lone(&rows)?;
    }
    extras::check(table, &layout, (from, to), hint, builder)?;
    if layout.header.is_none() && from == 0 && hint != Hint::Flag {
        check_numbered_top(table, &rows, hint, builder)?;
    }
    let cells = |column: usize| rows.iter().map(|it| it.cell(column)).collect::<Vec<&str>>();
    let (from, to) = if lists_others(&cells(from), &cells(to)) { (to, from) } else { (from, to) };
    let column = Column {
        heads: cells(from),
        cells: cells(to),
        heading: layout.heading(to),
        names_heads: true,
    };
    let lists = Lists::find(&column)?;
    lists.warn(|place| rows[place].line, builder);
    builder.is_exact = column
        .heads
        .iter()
        .chain(&column.cells)
        .any(|it| it.contains('.') && is_numeric(it) && as_whole(it).is_none());
    if hint != Hint::Flag {
        check_kinds(&layout, &column, &lists, builder)?;
    }
    builder.if_forkless = "; is the second column missing or empty?";

    let mut rows_of: HashMap<&str, usize> = HashMap::new();
    if column.cells.iter().any(|it| means_nothing(it)) {
        column.heads.iter().for_each(|it| *rows_of.entry(it).or_default() += 1);
    }
    let pairs = || column.heads.iter().copied().zip(column.cells.iter().copied());
    let has_blanks = pairs()
        .filter(|it| means_nothing(it.1))
        .all(|(head, cell)| rows_of[head] == 1 && !rows_of.contains_key(cell));
    let is_loose = |name: &str| name.contains([' ', '\t', ',', ';']);
    let may_be_loose = pairs().any(|(head, cell)| {
        !head.is_empty() && !cell.is_empty() && (is_loose(head) || is_loose(cell))
    }) || layout.headed() > to && column.cells.iter().all(|it| it.is_empty())
        || column.heads.iter().all(|it| it.is_empty() || !it.contains([',', ';', '\t']))
            && !table.is_spaced
            && column.cells.iter().all(|it| it.is_empty());
    let (sides, widest) =
        (sides(source, &layout), rows.iter().map(|it| it.width()).max().unwrap_or(0));
    layout.each(builder, |row, builder| {
        let (line, head, cell) = (row.line, row.cell(from), row.cell(to));
        ensure!(
            row.width() <= widest.max(layout.headed()).max(2) || !row.filled(widest).any(extras::is_text),
            "line {line}: `{}` has more cells than the rows above; quote names that hold the separator",
            row.shown()
        );
        let is_blank = has_blanks && means_nothing(cell);
        if is_blank {
            builder.leave_out(&format!("`{cell}` as meaning no conflict"));
        }
        let names: Vec<&str> = lists.split(if is_blank { "" } else { cell });
        let all = [head].into_iter().filter(|it| !it.is_empty()).chain(names.iter().copied());
        ensure!(
            all.clone().all(|it| !it.contains('\n')),
            "line {line}: a name runs over several lines; is a quote not closed?"
        );
        let has_colon = head.ends_with(':')
            || table.is_spaced && cell.ends_with(':')
            || head.contains(": ") && layout.header.is_none() && !cell.contains(": ");
        ensure!(
            !has_colon || hint == Hint::Flag,
            "line {line}: a name ends in a colon; in an adjacency list, every line must be like `a: b, c`"
        );
        if head.is_empty() || cell.is_empty() {
            let loose = all.clone().find(|it| is_loose(it) && !may_be_loose);
            ensure!(
                loose.is_none(),
                "line {line}: `{}` is not separated as the other rows are",
                excerpt(loose.unwrap_or_default())
            );
        }
        match (head, sides) {
            ("", _) if names.is_empty() => builder.skipped.add("nameless row", line),
            ("", _) => {
                names.iter().try_for_each(|it| builder.fan(it, [], line))?;
                builder.warn(line, "the first name is missing, so this row gives no fork");
            }
            (_, Some([one, other])) if !cell.is_empty() => {
                builder.fan(&format!("{one} {head}"), [&*format!("{other} {cell}")], line)?
            }
            _ => builder.fan(head, names, line)?,
        }
        Ok(())
    })
}
