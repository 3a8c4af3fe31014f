//! Splitting text into rows of cells. Each line that is not blank is in a row, or is counted.
//!
//! Only the first rows are kept, and a table's form is told from those. The rest pass one at a time.

pub mod cells;
mod comments;
pub mod headings;
mod row;
mod separator;
mod style;

pub use row::Row;

use super::builder::{Builder, Skipped};
use anyhow::{Result, bail};
use cells::is_comment;
use comments::Judge;
use style::Style;

/// More than a graph has philosophers, so a form with a row for each is kept whole.
const KEPT_ROWS: usize = 101_000;
/// A row that opens with one would pass for a comment.
const SHEET_ERRORS: [&str; 7] =
    ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"];

/// The empty columns to the left of all `rows`: a spreadsheet's table may start in any.
pub fn margin(rows: &[Row]) -> usize {
    rows.iter().filter_map(|row| row.cells().position(|it| !it.is_empty())).min().unwrap_or(0)
}

/// The text from the start of some line.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    rest: &'a str,
    line: usize,
}

pub struct Table<'a> {
    /// The first of those that hold anything.
    pub rows: Vec<Row>,
    /// Whether spaces part the cells.
    pub is_spaced: bool,
    /// Whether every line is like `a: b, c`.
    pub is_listed: bool,
    /// Whether it opens with the comment that NetworkX puts on adjacency lists.
    pub is_stamped: bool,
    /// The row above a Markdown rule.
    pub ruled: Option<usize>,
    /// Whether its last line opens with a quote, as R writes row names.
    pub has_quoted_heads: bool,
    /// Among the lines of `rows`.
    pub skipped: Skipped,
    style: Style,
    /// Without one, every line that begins as a comment is one.
    judge: Option<Judge>,
    beyond: Cursor<'a>,
}

impl<'a> Table<'a> {
    pub fn split(text: &'a str, extension: &str) -> Result<Self> {
        let style = Style::of(text, extension, KEPT_ROWS);
        let mut table = Self {
            rows: Vec::new(),
            is_spaced: style == Style::Spaced,
            is_listed: matches!(style, Style::Listed(..)),
            is_stamped: text.lines().nth(1).is_some_and(|it| it.starts_with("# GMT ")),
            ruled: None,
            has_quoted_heads: text
                .trim_end()
                .lines()
                .next_back()
                .is_some_and(|it| it.starts_with('"')),
            skipped: Skipped::default(),
            style,
            judge: None,
            beyond: Cursor { rest: text, line: 1 },
        };
        table.keep_rows(text)?;
        if ['#', '%', '/'].iter().any(|&it| text.contains(it)) {
            table.judge = Some(Judge::of(&table.rows, &table.style));
            table.keep_rows(text)?;
        }
        Ok(table)
    }

    fn keep_rows(&mut self, text: &'a str) -> Result<()> {
        let (mut cursor, mut skipped) = (Cursor { rest: text, line: 1 }, Skipped::default());
        (self.rows, self.ruled) = (Vec::new(), None);
        while self.rows.len() < KEPT_ROWS && !cursor.rest.is_empty() {
            match self.next(&mut cursor, &mut skipped)? {
                Some(row) => self.rows.push(row),
                None if (1..=20).contains(&self.rows.len()) && self.is_rule(cursor, text) => {
                    self.ruled.get_or_insert(self.rows.len() - 1);
                }
                None => {}
            }
        }
        (self.beyond, self.skipped) = (cursor, skipped);
        Ok(())
    }

    /// Whether the line before `cursor` is a Markdown rule.
    fn is_rule(&self, cursor: Cursor, text: &str) -> bool {
        let before = text[..text.len() - cursor.rest.len()].lines().next_back();
        self.style == Style::Delimited('|') && before.is_some_and(separator::is_rule)
    }

    /// Moves past one row, or one line that is none.
    fn next(&self, cursor: &mut Cursor, skipped: &mut Skipped) -> Result<Option<Row>> {
        let (Cursor { rest, line }, mut after) = (*cursor, cursor.rest);
        let (text, below) = rest.split_once('\n').unwrap_or((rest, ""));
        let reason = match text.trim_start() {
            "" => "",
            marked if is_comment(marked) => {
                let first =
                    marked.split([',', ';', '\t']).next().filter(|it| it.len() < marked.len());
                if let Some(error) = first.filter(|it| SHEET_ERRORS.contains(it)) {
                    bail!(
                        "line {line}: `{error}` is a spreadsheet's error; correct it, or delete the row"
                    );
                }
                let is_tight = marked
                    .trim_start_matches(['#', '%', '/'])
                    .starts_with(|it: char| !it.is_whitespace() && it != '`');
                let row = self.style.row(line, &mut &rest[..rest.len() - below.len()]).ok();
                let is_data =
                    row.zip(self.judge.as_ref()).filter(|_| is_tight).map(|it| it.1.is_data(&it.0));
                if is_data.transpose()? == Some(true) { "row" } else { "comment" }
            }
            _ if line == 1 && text.len() == 5 && text.to_lowercase().starts_with("sep=") => {
                "separator's line"
            }
            _ if self.style == Style::Delimited('|') && separator::is_rule(text) => "ruled line",
            _ => "row",
        };
        if reason != "row" {
            skipped.add(reason, line);
            *cursor = Cursor { rest: below, line: line + 1 };
            return Ok(None);
        }
        let row = self.style.row(line, &mut after)?;
        let further = rest[text.len()..rest.len() - after.len()].matches('\n').count();
        *cursor = Cursor { rest: after, line: line + further };
        if let Some(judge) = self.judge.as_ref().filter(|_| row.is_doubtful) {
            judge.check(&row, row.cell(1))?;
        }
        let is_empty = row.filled(0).next().is_none();
        skipped.add(
            if is_empty {
                "empty row"
            } else if row.has_remark {
                "trailing comment"
            } else {
                ""
            },
            line,
        );
        Ok((!is_empty).then_some(row))
    }

    /// About how many rows follow those that are kept.
    pub fn rows_beyond(&self) -> usize {
        self.beyond.rest.lines().filter(|it| !is_comment(it) && !it.trim().is_empty()).count()
    }

    /// Visits `kept`, which is the end of `rows`, and then all that follow.
    pub fn each(
        &self,
        kept: &[Row],
        builder: &mut Builder,
        mut visit: impl FnMut(&Row, &mut Builder) -> Result<()>,
    ) -> Result<()> {
        kept.iter().try_for_each(|row| visit(row, builder))?;
        let mut cursor = self.beyond;
        while !cursor.rest.is_empty() {
            self.next(&mut cursor, &mut builder.skipped)?
                .map_or(Ok(()), |row| visit(&row, builder))?;
        }
        Ok(())
    }
}
