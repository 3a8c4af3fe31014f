//! A block of marks, and the ways in which labels can stand around it.

use super::top::MOST_TITLES;
use super::{Builder, Row, Table, at, headings, identity, is_among, is_numeric, margin};
use anyhow::{Result, bail, ensure};
use forkbench_engine::words::excerpt;
use std::collections::HashSet;

/// A grid is told from a square of this side at most.
pub const MOST_SEEN: usize = 400;
const TOTALS: &str =
    "it seems to end in a row or a column of totals; delete that, or rename it if it is data";
const TICKS: &str = "✓ ✔ ✔️ ✅ ☑";
/// They mean yes, unless they stand beside ticks.
const CROSSES: &str = "x × ✗ ✘ ✕ ❌ ☒";
const YES: &str = "true t yes y ja wahr vrai oui * • ● +";
const NO: &str = "false f no n nein falsch faux non - – — . · \\ na n/a nan ☐";

/// What a cell stands for, where nought is no conflict.
pub fn mark(cell: &str) -> Option<f64> {
    let number = || cell.replace(',', ".").parse::<f64>().ok().filter(|it| it.is_finite());
    let is_yes = || [YES, TICKS, CROSSES].iter().any(|list| is_among(list, cell));
    match cell.as_bytes() {
        [] => Some(0.0),
        [digit @ b'0'..=b'9'] => Some((digit - b'0').into()),
        _ => number().or_else(|| is_among(NO, cell).then_some(0.0).or(is_yes().then_some(1.0))),
    }
}

pub fn is_bit(cell: &str) -> bool {
    mark(cell).is_some_and(|it| it == 0.0 || it == 1.0)
}

pub struct Grid<'a> {
    pub table: &'a Table<'a>,
    /// The row of labels, and the column in which they start.
    pub header: Option<(&'a Row, usize)>,
    pub body: &'a [Row],
    /// The first column of marks.
    pub first: usize,
    /// Whether the column before that labels the rows.
    pub has_heads: bool,
}

impl<'a> Grid<'a> {
    /// Every way to see the table as one, the most labelled first.
    pub fn candidates(table: &'a Table) -> Vec<Self> {
        let is_title = |row: &&Row| {
            let (cells, numbers) =
                (row.filled(0).count(), row.filled(0).filter(|it| is_numeric(it)).count());
            (cells == 1 || table.is_spaced() || row.cell(0).ends_with(':'))
                && numbers < cells.min(2)
                && row.filled(0).all(|it| is_numeric(it) || mark(it).is_none())
        };
        let mut all: Vec<Self> = Vec::new();
        for titles in 0..=table.rows.iter().take(MOST_TITLES).take_while(is_title).count() {
            let whole @ [top, rest @ ..] = &table.rows[titles..] else { break };
            let (left, margin) = (margin(rest), margin(whole));
            let spare =
                whole.iter().map(|it| it.width).fold(0, usize::max).saturating_sub(whole.len());
            let grid =
                |(header, body, first, has_heads)| Self { table, header, body, first, has_heads };
            let shapes = [
                (Some((top, left + 1)), rest, left + 1, true),
                (Some((top, left)), rest, left + 1, true),
                (Some((top, margin)), rest, margin, false),
                (None, whole, margin + 1, true),
                (None, whole, margin.min(spare), false),
            ];
            all.extend(shapes.map(grid).into_iter().filter(|it| !it.body.is_empty()));
        }
        all
    }

    pub fn labels(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.header.into_iter().flat_map(|(row, start)| row.cells().skip(start))
    }

    pub fn head<'r>(&self, row: &'r Row) -> &'r str {
        row.cell(self.first.saturating_sub(1))
    }

    pub fn heads(&self) -> impl Iterator<Item = &'a str> + Clone {
        self.body.iter().map(|it| self.head(it))
    }

    /// What stands above the heads, if the header reaches there.
    pub fn corner(&self) -> Option<&'a str> {
        self.header.filter(|it| self.has_heads && it.1 == self.first).map(|it| self.head(it.0))
    }

    /// The first of them.
    pub fn cells(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        let first = self.first;
        self.body.iter().flat_map(move |row| row.cells().skip(first)).take(MOST_SEEN * MOST_SEEN)
    }

    pub fn columns(&self) -> usize {
        self.header.map_or(self.body.len(), |(row, start)| row.width.saturating_sub(start))
    }

    /// How many heads are labels too.
    pub fn shared(&self) -> usize {
        let labels: HashSet<_> = self.labels().map(identity).collect();
        self.heads().filter(|it| labels.contains(&identity(it))).count()
    }

    /// Whether it ticks, for each head, some things that are no heads.
    pub fn is_incidence(&self, is_mark: fn(&str) -> bool) -> bool {
        let is_thing = |it: &str| {
            !is_numeric(it) && !headings::is_weight(it) && (it.len() == 1 || mark(it).is_none())
        };
        self.corner().is_some_and(|it| it.is_empty() || !self.heads().any(is_numeric))
            && self.columns().min(self.body.len()) > 1
            && HashSet::<&str>::from_iter(self.heads()).len() == self.body.len()
            && self.labels().all(is_thing)
            && self.header.is_some_and(|it| headings::ends(it.0).is_none())
            && self.body.iter().any(|it| it.width > self.first + 1)
            && self.cells().all(is_mark)
    }

    /// Visits each row with whether each of its marks is set.
    pub fn each(
        &self,
        builder: &mut Builder,
        mut visit: impl FnMut(&Row, Vec<bool>, &mut Builder) -> Result<()>,
    ) -> Result<()> {
        // Totals would pass for one who conflicts with everyone.
        let is_total =
            |it: &str| it.to_lowercase().contains("total") || it.eq_ignore_ascii_case("sum");
        let ends = [self.labels().last(), self.heads().last().filter(|_| self.has_heads)];
        let (side, last) = (self.body.len(), &self.body[self.body.len() - 1]);
        let is_hollow =
            side == self.columns() && mark(last.cell(self.first + side - 1)) == Some(0.0);
        let has_totals = !is_hollow && ends.into_iter().flatten().any(is_total);
        let has_weights = !self.cells().all(is_bit);
        ensure!(!(has_totals && has_weights), at(last.line, TOTALS));
        let has_ticks = self.cells().any(|it| is_among(TICKS, it));
        let is_set = |cell: &str| match mark(cell) {
            Some(it) => Ok(it != 0.0 && !(has_ticks && is_among(CROSSES, cell))),
            None => bail!("`{}` is no number, boolean or tick", excerpt(cell)),
        };
        if has_weights {
            builder.notes.leave_out("the weights");
        }
        self.table.each((self.header.map(|it| it.0), self.body), builder, |row, builder| {
            visit(row, row.cells().skip(self.first).map(is_set).collect::<Result<_>>()?, builder)
        })
    }
}
