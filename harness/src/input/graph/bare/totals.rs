//! Lines that sum or count the others. Those that say so are skipped, and those that may are refused.

use super::{Notes, Row, Table, as_whole, headings, is_numeric, means_nothing};
use anyhow::{Result, bail, ensure};
use std::collections::HashSet;
use std::ops::Range;

/// A total has a figure, and no second name.
#[derive(Default)]
pub struct Totals<'a> {
    /// Those of the names; `None` in a form that has no totals.
    columns: Option<[usize; 2]>,
    /// Words such as `total` that stand in two pairs or more, and so are only names.
    names: HashSet<&'a str>,
    /// The lines away from both ends, where a word and a number are a pair.
    middle: Range<usize>,
    /// The last line, if it ends in the sum of its column.
    sum: Option<usize>,
}

impl<'a> Totals<'a> {
    pub fn of(body: &'a [Row], (from, to): (usize, usize), has_header: bool) -> Self {
        let Some((last, rest)) = body.split_last() else { return Self::default() };
        let pairs =
            body.iter().map(|it| [it.cell(from), it.cell(to)]).filter(|it| !it.contains(&""));
        let mut seen: HashSet<&str> = HashSet::new();
        let names = pairs.flatten().filter(|it| headings::is_summary(it) && !seen.insert(it));
        let figure = |row: &Row| row.cell(last.width - 1).replace(',', ".").parse::<f64>().ok();
        let sum: Option<f64> = rest.iter().map(figure).sum();
        let is_sum = |it: f64| sum.is_some_and(|sum| (sum / it - 1.0).abs() < 1e-3);
        let is_new = || !rest.iter().flat_map(Row::cells).any(|it| it == last.cell(from));
        let has_sum = figure(last).is_some_and(is_sum) && rest.len() > 1 && last.width > to + 1;
        Self {
            columns: Some([from, to]),
            names: names.collect(),
            middle: body[0].line + if has_header { 0 } else { 3 }..last.line - 1,
            sum: (has_sum && is_new()).then_some(last.line),
        }
    }

    pub fn holds(&self, row: &Row) -> bool {
        let Some(columns) = self.columns else { return false };
        let [one, other] = columns.map(|it| row.cell(it));
        let is_number = |word: &str| is_numeric(word.trim_matches(['(', ')', '[', ']']));
        let is_alone = one.is_empty() || other.is_empty() || one == other || means_nothing(other);
        let is_alone = is_alone || one.eq_ignore_ascii_case("grand");
        let is_count = |it: &str| it.split(' ').next().is_some_and(is_number) && !it.ends_with('%');
        let is_counted = || !self.middle.contains(&row.line) && (is_count(one) || is_count(other));
        let is_named =
            || row.cells().take(3).any(|it| headings::is_summary(it) && !self.names.contains(it));
        is_alone && self.sum == Some(row.line) && !is_number(one)
            || (is_alone || is_counted())
                && is_named()
                && row.cells().flat_map(|it| it.split([' ', '='])).any(is_number)
    }
}

/// Refuses a line of its own that is unlike the pairs. It may count them or end them, and be no name.
pub fn check_lone(rows: &[&Row], names_from: usize, remedy: &str) -> Result<()> {
    let (lone, pairs): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(|it| it.width == 1);
    let is_in_doubt = names_from == 0 && (1..3).contains(&lone.len());
    let Some(first) = pairs.first().filter(|_| is_in_doubt) else { return Ok(()) };
    let names: HashSet<&str> = pairs.iter().flat_map(|it| it.cells().take(2)).collect();
    let numbers: Vec<i128> = names.iter().filter_map(|it| as_whole(it)).collect();
    let sizes: [i128; 2] = [pairs.len(), names.len()].map(|it| it as i128);
    let is_odd = |row: &&&Row| match (as_whole(row.cell(0)), numbers.iter().max(), row.cell(0)) {
        (.., name) if names.contains(name) => false,
        (Some(0..), Some(_), _) if row.line > first.line => false,
        (Some(it @ 0..), Some(&most), _) => it > most || sizes.contains(&it),
        (Some(_), ..) => true,
        (.., name) => numbers.len() == names.len() || name == "END" || headings::is_summary(name),
    };
    let Some(row) = lone.iter().find(is_odd) else { return Ok(()) };
    let doubt = row.remark("is ambiguous: if it is a count or marks the end, put # before it");
    bail!("{doubt}, and if it is a philosopher, {remedy}")
}

/// A first row of numbers may be the graph's size, or the header that pandas writes.
pub fn check_top(table: &Table, rows: &[&Row], is_named: bool, notes: &mut Notes) -> Result<()> {
    let [top, rest @ ..] = rows else { return Ok(()) };
    let numbers: Option<Vec<i128>> = top.cells().take(4).map(as_whole).collect();
    let below = || rest.iter().flat_map(|it| it.cells().take(2)).filter_map(as_whole);
    let pairs = || (rest.len() + table.rows_beyond()) as i128;
    let doubt = "may be a header that gives the graph's size; if so, put # before it";
    let pandas = "is read as a fork; if it is the header that pandas writes, put # before it";
    let may_be_header = !(table.is_spaced() || is_named || top.has_attributes || rest.is_empty());
    match numbers.unwrap_or_default()[..] {
        [size, forks @ (2..), ..] if below().all(|it| it <= size) && forks == pairs() => {
            let could_be_edge = !table.is_spaced() || below().any(|it| it == size);
            ensure!(could_be_edge, "{}, and if not, give --graph-format edges", top.remark(doubt));
            notes.warn(top.remark(&format!("is read as a fork, though it {doubt}")));
        }
        [0, 1] | [0, 1, 2] if may_be_header => notes.warn(top.remark(pandas)),
        _ => {}
    }
    Ok(())
}
