//! Telling a comment from a row whose first name begins as one does, such as `#101`.

use super::cells::is_numeric;
use super::headings;
use super::row::Row;
use super::style::Style;
use anyhow::{Result, bail};
use std::collections::HashSet;

/// What the rows that are surely data are like.
pub struct Judge {
    names: HashSet<Box<str>>,
    first_line: usize,
    widest: usize,
    has_header: bool,
    is_numbered: bool,
    /// Tables with a separator have no comments of their own, so there a row gets the benefit of doubt.
    is_delimited: bool,
}

impl Judge {
    pub fn of(rows: &[Row], style: &Style) -> Self {
        let is_header = |it: &Row| {
            it.width() > 1 && it.filled(0).all(|it| it.len() > 1 && headings::is_heading(it))
        };
        Self {
            names: rows.iter().flat_map(|it| it.filled(0).take(16)).map(Box::from).collect(),
            first_line: rows.first().map_or(usize::MAX, |it| it.line),
            widest: rows.iter().map(Row::width).max().unwrap_or(2),
            has_header: rows
                .first()
                .is_some_and(|it| is_header(it) || headings::ends(it).is_some()),
            is_numbered: rows.len() > 1 && rows[1..].iter().all(|it| is_numeric(it.cell(0))),
            is_delimited: matches!(style, Style::Delimited(_)),
        }
    }

    /// Refuses a row with a `name` that could as well begin a comment.
    pub fn check(&self, row: &Row, name: &str) -> Result<bool> {
        if !self.has_header {
            bail!(
                "line {}: `{}` is ambiguous: if `{name}` is a name, put it in double quotes, and if it begins a comment, put a space after its mark",
                row.line,
                row.shown()
            );
        }
        Ok(true)
    }

    /// `row` is what a line would be whose mark has no space after it.
    pub fn is_data(&self, row: &Row) -> Result<bool> {
        let (name, is_below) = (row.cell(0), row.line > self.first_line);
        let bare = name.trim_start_matches(['#', '%', '/']);
        let is_struck_out = self.names.contains(bare) || self.is_numbered && is_numeric(bare);
        let is_linked =
            self.names.contains(row.cell(1)) || self.names.is_empty() && row.width() > 1;
        let is_prose = !is_linked
            && (name.split(' ').count() > 2
                || name.ends_with(':')
                || row.width() > self.widest.max(2));
        Ok(match () {
            _ if self.names.contains(name) => true,
            _ if is_struck_out || is_prose || bare.is_empty() || self.has_header && !is_below => {
                false
            }
            _ if self.is_delimited => {
                is_linked || is_below && (row.width() > 1 || self.has_header && is_numeric(bare))
            }
            _ if row.width() > self.widest.max(2) => false,
            _ => (is_linked || self.has_header && row.width() > 1) && self.check(row, name)?,
        })
    }
}
