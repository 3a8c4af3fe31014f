//! The cells of an edge list beyond its two names: weights and labels, or signs of another form.

use super::layout::Layout;
use super::lists::means_nothing;
use super::{Builder, Hint, Row, Table, as_whole, headings, is_numeric, neighbours};
use anyhow::{Result, bail};
use std::collections::HashSet;

pub fn is_text(cell: &str) -> bool {
    !is_numeric(cell) && !means_nothing(cell) && cell.parse::<f64>().is_err()
}

/// Refuses extra cells that would make the two names the wrong ones, and notes the rest.
pub fn check(
    table: &Table,
    layout: &Layout,
    (from, to): (usize, usize),
    hint: Hint,
    builder: &mut Builder,
) -> Result<()> {
    let rows = || layout.rows().filter(move |it| it.width() > to);
    if rows().any(|it| it.has_attributes) {
        builder.leave_out("the attributes");
    }
    let others = (layout.first..layout.headed().min(256)).filter(|it| ![from, to].contains(it));
    others.take(8).for_each(|it| {
        builder.leave_out(&format!(
            "the column `{}`",
            forkbench_engine::words::excerpt(layout.heading(it))
        ))
    });
    let Some(wide) = rows().find(|it| it.width() > to + 1) else { return Ok(()) };
    let names: HashSet<&str> = layout.rows().flat_map(|it| [it.cell(from), it.cell(to)]).collect();
    let is_told = hint == Hint::Flag;

    let headed = || {
        rows()
            .flat_map(|it| it.cells().take(layout.headed()).skip(to + 1))
            .filter(|it| !it.is_empty() && is_text(it))
    };
    if layout.ends.is_none()
        && !is_told
        && 2 * headed().filter(|it| names.contains(it)).count() > headed().count()
    {
        bail!(
            "line {}: more than two columns hold names; head two of them `source` and `target`, or give --graph-format adjacency",
            wide.line
        );
    }

    let start = layout.headed().max(to + 1);
    let has_numbers = |row: &Row| [from, to].iter().all(|&it| as_whole(row.cell(it)).is_some());
    let is_ragged = rows().any(|it| it.width() != wide.width());
    let has_text = |row: &&Row| row.filled(start).any(is_text) && !has_numbers(row);
    let wordy = rows().find(|it| {
        has_text(it) || it.is_chain || table.is_spaced && it.has_attributes && it.width() > start
    });
    if let Some(row) = wordy {
        let pairs: HashSet<(&str, &str)> = rows().map(|it| (it.cell(from), it.cell(to))).collect();
        let is_plainly_split = row.is_chain
            || row.has_attributes
            || layout.header.is_none() && 4 * pairs.len() < 3 * rows().count()
            || table.is_spaced && (is_ragged || !rows().all(|it| has_text(&it) || has_numbers(it)));
        let has_names = rows().any(|row| {
            row.filled(start).any(|it| {
                names.contains(it) && (is_text(it) || table.is_spaced && row.width() > start + 1)
            })
        });
        let sign = if table.is_spaced { "spaces" } else { "the separator" };
        if is_plainly_split || (has_names || is_ragged && layout.header.is_none()) && !is_told {
            bail!(
                "line {}: `{}` has more than two names, which is ambiguous; quote names that hold {sign}, or give --graph-format adjacency if each row lists neighbours{}",
                row.line,
                row.shown(),
                if is_plainly_split {
                    ""
                } else {
                    ", or --graph-format edges if the rest are labels"
                }
            );
        }
        builder.warn(row.line, &format!(
            "only two cells of `{}` are read as names; quote names that hold {sign}, or give --graph-format adjacency if each row lists neighbours",
            row.shown()
        ));
    }
    if rows().any(|it| it.width() > start) {
        builder.leave_out("what follows the two names");
    }
    if wordy.is_some()
        || is_told
        || layout.ends.is_some()
        || headings::is_weight(layout.heading(to + 1))
    {
        return Ok(());
    }
    let holds_name =
        |row: &&Row| row.width() > to + 2 && row.filled(to + 1).any(|it| names.contains(it));
    if let Some(row) = rows().find(holds_name).filter(|_| is_ragged && layout.header.is_none()) {
        bail!(
            "line {}: the rows differ in length, as in an adjacency list; give --graph-format adjacency or edges",
            row.line
        );
    }
    if hint == Hint::Content && neighbours::could_be(layout) {
        builder.warn(wide.line, "the numbers after two names are taken for weights; if they are neighbours, give --graph-format adjacency");
    }
    Ok(())
}
