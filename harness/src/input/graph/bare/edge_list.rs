//! Edge lists and spreadsheets: two names to a row, or a name and a list of others.

use super::layout::{COLON, Layout};
use super::lists::{Column, Lists, lists_others};
use super::top::Top;
use super::{Builder, Fit, Hint, Notes, Row, Source, at, extras, headings, is_numeric, totals};
use super::{as_whole, means_nothing};
use anyhow::{Result, bail, ensure};
use forkbench_engine::words::excerpt;
use std::collections::{HashMap, HashSet};

pub const ONE_COLUMN: &str = "; is the second column missing or empty?";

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
    let is_bipartite = konect(source) == Some("bip");
    spaces.filter(|it| it[0] != it[1]).or(is_bipartite.then_some(["left", "right"]))
}

/// A second column that holds what the first uses would give a graph of both.
fn check_kinds(header: &Row, column: &Column, lists: &Lists, notes: &mut Notes) -> Result<()> {
    let heads: HashSet<&str> = column.cells.iter().map(|it| it.head).collect();
    let mut named = column.cells.iter().flat_map(|it| lists.split(it.text)).peekable();
    let advice = "give --graph-format uses if jobs that share a resource conflict";
    if named.peek().is_some() && !named.any(|it| heads.contains(it)) {
        let both =
            format!("it is ambiguous: {advice}, or --graph-format edges if each row is a conflict");
        ensure!(!headings::is_resource(column.heading), at(header.line, both));
        if heads.len() > 1 {
            notes.warn(at(header.line, format!("no name stands in both columns; {advice}")));
        }
    }
    Ok(())
}

/// Whether words such as `none` stand for no conflict. If so, each is its head's only row.
fn has_blanks(Column { cells, .. }: &Column) -> bool {
    let mut rows: HashMap<&str, usize> = HashMap::new();
    cells.iter().for_each(|it| *rows.entry(it.head).or_default() += 1);
    let mut blanks = cells.iter().filter(|it| means_nothing(it.text));
    blanks.all(|it| rows[it.head] == 1 && !rows.contains_key(it.text))
}

fn is_loose(name: &str) -> bool {
    name.contains([' ', '\t', ',', ';'])
}

/// Whether a lone name with a gap in it is one name, and not a pair that is separated another way.
fn has_loose_names(layout: &Layout, Column { cells, .. }: &Column, to: usize) -> bool {
    if cells.iter().all(|it| it.text.is_empty()) {
        let has_signs = cells.iter().any(|it| it.head.contains([',', ';', '\t']));
        return layout.headed() > to || !has_signs && !layout.table.is_spaced();
    }
    let mut pairs = cells.iter().filter(|it| !it.head.is_empty() && !it.text.is_empty());
    pairs.any(|it| is_loose(it.head) || is_loose(it.text))
}

pub fn read(source: &Source, hint: Hint, builder: &mut Builder) -> Result<()> {
    let (table, notes) = (source.table()?, &mut builder.notes);
    let is_named = hint == Hint::Extension;
    let layout = Layout::of(table, if is_named { Top::LikelyData } else { Top::LikelyHeader });
    layout.account(notes)?;
    let (rows, is_told) = (&layout.rows, hint == Hint::Flag);
    let (from, to) = layout.ends.unwrap_or((layout.first, layout.first + 1));
    extras::check(&layout, [from, to], hint, notes)?;
    let is_reversed = lists_others(&Column::of(&layout, to, from));
    let (from, to) = if is_reversed { (to, from) } else { (from, to) };
    let column = Column::of(&layout, from, to);
    let lists = Lists::find(&column, notes)?;
    if !is_told {
        totals::check_lone(rows, from.min(to), "give --graph-format edges")?;
        match layout.header {
            None if layout.first == 0 => totals::check_top(table, rows, is_named, notes)?,
            Some(header) if layout.ends.is_none() => check_kinds(header, &column, &lists, notes)?,
            _ => {}
        }
    }
    let is_fraction = |it: &str| it.contains('.') && is_numeric(it) && as_whole(it).is_none();
    builder.is_exact = column.cells.iter().any(|it| is_fraction(it.head) || is_fraction(it.text));
    builder.if_forkless = ONE_COLUMN;
    let (has_blanks, may_be_loose) = (has_blanks(&column), has_loose_names(&layout, &column, to));
    let (sides, widest) =
        (sides(source, &layout), rows.iter().map(|it| it.width).fold(2, usize::max));
    layout.each(builder, |row, builder| {
        let (head, cell) = (row.cell(from), row.cell(to));
        if row.width > widest.max(layout.headed()) && row.filled(widest).any(extras::is_text) {
            let advice = "quote names that hold the separator";
            bail!("`{}` has more cells than the rows above; {advice}", row.shown());
        }
        ensure!(is_told || !layout.has_colon(head, cell), COLON);
        let is_blank = has_blanks && means_nothing(cell);
        if is_blank {
            builder.notes.leave_out(&format!("`{cell}` as meaning no conflict"));
        }
        let names: Vec<&str> = lists.split(if is_blank { "" } else { cell });
        for name in [head].iter().chain(&names) {
            ensure!(!name.contains('\n'), "a name runs over several lines; is a quote not closed?");
            if (head.is_empty() || cell.is_empty()) && !may_be_loose && is_loose(name) {
                bail!("`{}` is not separated as the other rows are", excerpt(name));
            }
        }
        match (head, sides) {
            ("", _) if names.is_empty() => builder.notes.skip("nameless row"),
            ("", _) => {
                names.iter().try_for_each(|it| builder.fan(it, []))?;
                builder.notes.warn("the first name is missing, so this row gives no fork");
            }
            (_, Some([one, other])) if !cell.is_empty() => {
                builder.fan(&format!("{one} {head}"), [&*format!("{other} {cell}")])?
            }
            _ => builder.fan(head, names)?,
        }
        Ok(())
    })
}
