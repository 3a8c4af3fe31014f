//! Rows that sum or count the others. Such a row has a figure, and no second name.

use super::lists::means_nothing;
use super::{Row, headings, is_numeric};
use std::collections::HashSet;
use std::ops::Range;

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
        let figure = |row: &Row| row.cell(last.width() - 1).replace(',', ".").parse::<f64>().ok();
        let sum: Option<f64> = rest.iter().map(figure).sum();
        let is_sum = sum
            .zip(figure(last))
            .is_some_and(|(sum, it)| it != 0.0 && (sum / it - 1.0).abs() < 1e-3);
        let is_new = || !rest.iter().any(|it| it.cells().any(|it| it == last.cell(from)));
        Self {
            columns: Some([from, to]),
            names: pairs
                .flatten()
                .filter(|it| headings::is_summary(it) && !seen.insert(it))
                .collect(),
            middle: body[0].line + if has_header { 0 } else { 3 }..last.line - 1,
            sum: (is_sum && rest.len() > 1 && last.width() > to + 1 && is_new())
                .then_some(last.line),
        }
    }

    pub fn holds(&self, row: &Row) -> bool {
        let Some([one, other]) = self.columns.map(|all| all.map(|it| row.cell(it))) else {
            return false;
        };
        let is_number = |word: &str| is_numeric(word.trim_matches(['(', ')', '[', ']']));
        let is_alone = one.is_empty() || other.is_empty() || one == other || means_nothing(other);
        let is_counted = || {
            !self.middle.contains(&row.line)
                && [one, other].iter().any(|it| it.split(' ').next().is_some_and(is_number))
        };
        let is_named =
            || row.cells().take(3).any(|it| headings::is_summary(it) && !self.names.contains(it));
        is_alone && self.sum == Some(row.line) && !is_number(one)
            || (is_alone || is_counted())
                && is_named()
                && row.cells().flat_map(|it| it.split([' ', '='])).any(is_number)
    }
}
