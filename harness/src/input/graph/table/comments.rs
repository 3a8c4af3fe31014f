//! Telling a comment from a row whose first name begins as one does, such as `#101`.

use super::cells::{is_among, is_numeric};
use super::{Row, Table, headings};
use anyhow::{Result, ensure};
use std::collections::HashSet;

const MARKS: [char; 3] = ['#', '%', '/'];
const AS_COMMENT: &str = "if it begins a comment, put a space after its mark";
const SHEET_ERRORS: &str = "#N/A #REF! #DIV/0! #VALUE! #NAME? #NUM! #NULL!";

/// What the rows that are surely data are like.
pub struct Judge {
    names: HashSet<Box<str>>,
    first_line: usize,
    widest: usize,
    pub has_header: bool,
    is_numbered: bool,
    is_spaced: bool,
}

impl Judge {
    pub fn of(table @ Table { rows, .. }: &Table) -> Self {
        Self {
            names: rows.iter().flat_map(|it| it.filled(0).take(16)).map(Box::from).collect(),
            first_line: rows.first().map_or(usize::MAX, |it| it.line),
            widest: rows.iter().map(|it| it.width).fold(2, usize::max),
            has_header: rows.iter().find(|it| it.width > 1).is_some_and(headings::is_header),
            is_numbered: rows.len() > 1 && rows[1..].iter().all(|it| is_numeric(it.cell(0))),
            is_spaced: !matches!(table.style, super::Style::Delimited(_)),
        }
    }

    /// Between spaces, only a header says that a `name` with a mark is no comment.
    pub fn check(&self, row: &Row, name: &str) -> Result<()> {
        let advice =
            format_args!("if `{name}` is a name, put it in double quotes, and {AS_COMMENT}");
        ensure!(self.has_header || !self.is_spaced, "`{}` is ambiguous: {advice}", row.shown());
        Ok(())
    }

    /// Whether `line`, which begins with a mark, is the `row` that it could be.
    pub fn is_row(&self, line: &str, row: impl Fn() -> Option<Row>) -> Result<bool> {
        let first = line.trim_start().split_once([',', ';', '\t']).unwrap_or_default().0;
        let is_error = is_among(SHEET_ERRORS, first);
        ensure!(!is_error, "`{first}` is a spreadsheet's error; correct it, or delete the row");
        let after_mark = line.trim_start().trim_start_matches(MARKS);
        let is_tight = after_mark.starts_with(|it: char| !it.is_whitespace() && it != '`');
        let Some(row) = is_tight.then(row).flatten() else { return Ok(false) };
        let name = row.filled(0).next().unwrap_or_default();
        let (bare, is_below) = (name.trim_start_matches(MARKS), row.line > self.first_line);
        let heads_index = name == "#" && !is_below && self.is_numbered && row.width == self.widest;
        if self.names.contains(name) || heads_index {
            return Ok(true);
        }
        let is_struck_out =
            self.names.contains(bare) || self.is_numbered && (self.is_spaced || is_numeric(bare));
        let is_header = headings::is_header(&row) || self.has_header && !is_below;
        let is_linked = self.names.contains(row.cell(1)) || self.names.is_empty() && row.width > 1;
        let is_prose = name.contains(' ') || name.ends_with(':') || row.width > self.widest;
        let is_value = |it: &str| is_numeric(it) || self.names.contains(it);
        let has_values = is_numeric(bare) || row.filled(2).all(is_value);
        let is_setting = !is_below && row.width == 2 && is_numeric(row.cell(1));
        let fits = match (is_linked, self.is_spaced) {
            (_, true) if is_setting && !is_numeric(bare) => false,
            (true, _) => !self.is_spaced || row.width <= self.widest,
            (false, _) if is_prose || !is_below && !is_numeric(bare) => false,
            (false, true) => self.has_header && row.width > 1 && has_values,
            (false, false) => row.width > 1 || self.has_header && is_numeric(bare),
        };
        let is_row = fits && !bare.is_empty() && !is_struck_out && !is_header;
        if is_row { self.check(&row, name).map(|()| true) } else { Ok(false) }
    }
}
