//! Splitting text into rows of cells. Each line that is not blank is in a row, or is counted.
//!
//! Only the first rows are kept, and a table's form is told from those. Then [`Table::each`] passes
//! over them all, one at a time.

pub mod cells;
mod comments;
pub mod headings;
mod row;
mod separator;
mod style;

pub use row::Row;

use super::builder::Builder;
use super::notes::{NO_LINE, Notes, at};
use super::scanner::Scanner;
use anyhow::{Result, anyhow, ensure};
use cells::{content, is_comment};
use comments::Judge;
use style::Style;

/// More than a graph has philosophers, so a form with a row for each is kept whole.
const KEPT_ROWS: usize = 101_000;

/// The empty columns to the left of all `rows`: a spreadsheet's table may start in any.
pub fn margin(rows: &[Row]) -> usize {
    rows.iter().filter_map(|row| row.cells().position(|it| !it.is_empty())).min().unwrap_or(0)
}

pub struct Table<'a> {
    pub text: &'a str,
    style: Style,
    /// The first of those that hold anything.
    pub rows: Vec<Row>,
    /// Whether it opens with the comment that NetworkX puts on adjacency lists.
    pub is_stamped: bool,
    /// Without one, every line that begins as a comment is one.
    judge: Option<Judge>,
}

impl<'a> Table<'a> {
    pub fn split(text: &'a str, extension: &str) -> Result<Self> {
        let style = Style::of(text, extension, KEPT_ROWS);
        let is_stamped = text.lines().nth(1).is_some_and(|it| it.starts_with("# GMT "));
        let mut table = Self { text, style, rows: Vec::new(), is_stamped, judge: None };
        table.find_rows()?;
        // A row that looked like a comment can show that the next such line is a row too.
        for _ in 0..if text.contains(['#', '%', '/']) { 8 } else { 0 } {
            let known = table.rows.len();
            table.judge = Some(Judge::of(&table));
            table.find_rows()?;
            if table.rows.len() <= known {
                break;
            }
        }
        Ok(table)
    }

    fn find_rows(&mut self) -> Result<()> {
        let (mut scanner, mut notes) = (Scanner::new(self.text), Notes::default());
        self.rows.clear();
        let rows = std::iter::from_fn(|| self.next(&mut scanner, &mut notes).transpose());
        let rows: Result<Vec<Row>> = rows.take(KEPT_ROWS).collect();
        self.rows = rows.map_err(|error| anyhow!(at(notes.line, error)))?;
        Ok(())
    }

    /// The next row. The lines before it that are none go to `notes`.
    fn next(&self, scanner: &mut Scanner, notes: &mut Notes) -> Result<Option<Row>> {
        while let Some((text, _)) = scanner.rest.split_once('\n') {
            let (line, mut rest) = (scanner.line, scanner.rest);
            notes.line = line;
            ensure!(text.len() <= 16 << 20, "this line is over the limit of 16 MiB");
            if let Some(reason) = self.objection(line, &rest[..=text.len()])? {
                notes.skip(reason);
            } else if !text.trim().is_empty() {
                let row = self.style.row(line, &mut rest, self.has_header())?;
                if let Some(judge) = self.judge.as_ref().filter(|_| row.is_doubtful) {
                    judge.check(&row, row.cell(1))?;
                }
                if row.has_remark {
                    notes.skip("trailing comment");
                }
                if row.filled(0).next().is_some() {
                    scanner.advance(scanner.rest.len() - rest.len());
                    return Ok(Some(row));
                }
                notes.skip("empty row");
            }
            scanner.advance((text.len() + 1).max(scanner.rest.len() - rest.len()));
        }
        Ok(None)
    }

    /// Why a line, which is given with its end, is no row.
    fn objection(&self, line: usize, text: &str) -> Result<Option<&'static str>> {
        Ok(if is_comment(text) {
            let judge = self.judge.as_ref().filter(|_| !self.is_stamped || line > 1);
            let row = || self.style.row(line, &mut &*text, self.has_header()).ok();
            (!judge.map_or(Ok(false), |it| it.is_row(text, row))?).then_some("comment")
        } else if line == 1 && separator::declared(text).is_some() {
            Some("separator's line")
        } else {
            (self.style == Style::Delimited('|') && separator::is_rule(text))
                .then_some("ruled line")
        })
    }

    fn has_header(&self) -> bool {
        self.judge.as_ref().is_some_and(|it| it.has_header)
    }

    pub fn is_spaced(&self) -> bool {
        self.style == Style::Spaced
    }

    /// Whether every line is like `a: b, c`.
    pub fn is_listed(&self) -> bool {
        matches!(self.style, Style::Listed(..))
    }

    /// Whether its style or its stamp says so, whatever the rows hold.
    pub fn is_adjacency_list(&self) -> bool {
        self.is_listed() || self.is_stamped
    }

    /// The place of the row above a Markdown rule.
    pub fn ruled(&self) -> Option<usize> {
        let is_ruled = |row: &Row| self.text.lines().nth(row.line).is_some_and(separator::is_rule);
        self.rows.iter().take(20).position(|it| self.style == Style::Delimited('|') && is_ruled(it))
    }

    /// About how many rows follow those that are kept.
    pub fn rows_beyond(&self) -> usize {
        let is_cut = self.rows.len() == KEPT_ROWS;
        if is_cut { content(self.text).skip(KEPT_ROWS).count() } else { 0 }
    }

    /// Visits `body`, which is the end of `rows`, and all that follow. Any row above it but the
    /// `header` is a title.
    pub fn each(
        &self,
        (header, body): (Option<&Row>, &[Row]),
        builder: &mut Builder,
        mut visit: impl FnMut(&Row, &mut Builder) -> Result<()>,
    ) -> Result<()> {
        let mut scanner = Scanner::new(self.text);
        while let Some(row) = self.next(&mut scanner, &mut builder.notes)? {
            if body.first().is_some_and(|it| row.line >= it.line) {
                visit(&row, builder)?;
            } else if header.is_none_or(|it| it.line != row.line) {
                builder.notes.skip_aloud("title", &row.shown());
            }
        }
        builder.notes.line = NO_LINE;
        Ok(())
    }
}
