//! A block of marks, and the ways in which labels can stand around it.

use super::layout::counts;
use super::{Builder, Row, Table, headings, identity, is_numeric, table};
use anyhow::{Result, ensure};
use std::collections::HashSet;

/// A grid is told from a square of this side at most.
pub const MOST_SEEN: usize = 400;
const TICKS: [&str; 5] = ["✓", "✔", "✔️", "✅", "☑"];
/// They mean yes, unless they stand beside ticks.
const CROSSES: [&str; 7] = ["x", "×", "✗", "✘", "✕", "❌", "☒"];
const YES: [&str; 12] = ["true", "t", "yes", "y", "ja", "wahr", "vrai", "oui", "*", "•", "●", "+"];
const NO: [&str; 19] = [
    "", "false", "f", "no", "n", "nein", "falsch", "faux", "non", "-", "–", "—", ".", "·", "\\",
    "na", "n/a", "nan", "☐",
];

fn is_among(list: &[&str], cell: &str) -> bool {
    list.iter().any(|it| it.eq_ignore_ascii_case(cell))
}

fn number(cell: &str) -> Option<f64> {
    if let [digit @ b'0'..=b'9'] = cell.as_bytes() {
        return Some((digit - b'0').into());
    }
    let value =
        if cell.contains(',') { cell.replace(',', ".").parse() } else { cell.parse::<f64>() };
    value.ok().filter(|it| it.is_finite())
}

/// What a cell stands for, where nought is no conflict.
pub fn mark(cell: &str) -> Option<f64> {
    let is_yes = || [&YES[..], &TICKS, &CROSSES].iter().any(|list| is_among(list, cell));
    number(cell).or_else(|| is_among(&NO, cell).then_some(0.0)).or_else(|| is_yes().then_some(1.0))
}

pub fn is_bit(cell: &str) -> bool {
    mark(cell).is_some_and(|it| it == 0.0 || it == 1.0)
}

pub struct Grid<'a> {
    pub titles: &'a [Row],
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
            (row.filled(0).count() == 1 || table.is_spaced)
                && !row.filled(0).any(|it| mark(it).is_some() && !is_numeric(it))
                && !row.filled(0).all(is_numeric)
                && row.filled(0).filter(|it| is_numeric(it)).count() < 2
        };
        let mut all: Vec<Self> = Vec::new();
        for skipped in 0..=table.rows.iter().take(10).take_while(is_title).count() {
            let (titles, whole @ [top, rest @ ..]) = table.rows.split_at(skipped) else { break };
            let grid = |header: Option<(&'a Row, usize)>, first: usize, has_heads: bool| Self {
                titles,
                header,
                body: if header.is_some() { rest } else { whole },
                first,
                has_heads,
            };
            let (left, margin) = (table::margin(rest), table::margin(whole));
            let spare = whole.iter().map(Row::width).max().unwrap_or(0).saturating_sub(whole.len());
            all.extend([
                grid(Some((top, left + 1)), left + 1, true),
                grid(Some((top, left)), left + 1, true),
                grid(Some((top, margin)), margin, false),
                grid(None, margin + 1, true),
                grid(None, margin.min(spare), false),
            ]);
        }
        all.retain(|it| !it.body.is_empty() && it.labels().all(|label| !label.is_empty()));
        all
    }

    pub fn labels(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.header.into_iter().flat_map(|(row, start)| row.cells().skip(start))
    }

    pub fn head(&self, row: &'a Row) -> &'a str {
        row.cell(self.first.saturating_sub(1))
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
        self.header.map_or(self.body.len(), |(row, start)| row.width().saturating_sub(start))
    }

    /// How many heads are labels too.
    pub fn shared(&self) -> usize {
        let labels: HashSet<_> = self.labels().map(identity).collect();
        self.body.iter().filter(|it| labels.contains(&identity(self.head(it)))).count()
    }

    pub fn has_numbered_heads(&self) -> bool {
        counts(self.body, self.first.saturating_sub(1))
    }

    /// Whether it ticks, for each head, some things that are no heads.
    pub fn is_incidence(&self, is_mark: fn(&str) -> bool) -> bool {
        let is_thing = |label: &str| {
            !is_numeric(label)
                && !headings::is_weight(label)
                && mark(label).is_none_or(|_| label.len() == 1)
        };
        let heads: HashSet<&str> = self.body.iter().map(|it| self.head(it)).collect();
        self.corner().is_some_and(|it| it.is_empty() || !heads.iter().any(|it| is_numeric(it)))
            && self.columns() > 1
            && heads.len() == self.body.len()
            && self.labels().all(is_thing)
            && self.header.is_some_and(|it| headings::ends(it.0).is_none())
            && self.cells().any(|it| !it.is_empty())
            && self.cells().all(is_mark)
            && (self.body.iter().any(|it| it.width() > self.first + 1) && self.body.len() > 1)
    }

    /// Says what is not data. Totals would pass for one who conflicts with everyone.
    pub fn account(&self, builder: &mut Builder) -> Result<()> {
        self.titles.iter().for_each(|it| builder.skip_title(&it.shown(), it.line));
        let last = &self.body[self.body.len() - 1];
        let is_total =
            |it: &str| it.to_lowercase().contains("total") || it.eq_ignore_ascii_case("sum");
        let mut ends =
            self.labels().last().into_iter().chain(self.has_heads.then(|| self.head(last)));
        ensure!(
            !ends.any(is_total) || self.cells().all(is_bit),
            "line {}: it seems to end in a row or a column of totals; delete that, or rename it if it is data",
            last.line
        );
        Ok(())
    }

    /// A function that tells whether a mark is set.
    pub fn reader(&self) -> impl Fn(&str) -> Option<bool> + use<> {
        let has_ticks = self.cells().any(|it| TICKS.contains(&it));
        move |cell| mark(cell).map(|it| it != 0.0 && !(has_ticks && is_among(&CROSSES, cell)))
    }
}
