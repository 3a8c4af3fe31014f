//! Lists of names in one cell, and how to tell them from names that hold a comma or a space.

use super::layout::Layout;
use super::{Notes, Row, at, headings, inside, means_nothing, parts};
use anyhow::{Result, bail};
use forkbench_engine::words::excerpt;
use std::collections::HashSet;

/// Those that seldom stand in a name.
const STRONG: [char; 4] = [',', ';', '|', '\n'];

/// A cell that may hold a list, and the name whose row it is in.
pub struct Cell<'a> {
    pub line: usize,
    pub head: &'a str,
    pub text: &'a str,
}

pub struct Column<'a> {
    pub cells: Vec<Cell<'a>>,
    pub heading: &'a str,
    /// Whether the cells name other heads, and not resources.
    pub names_heads: bool,
}

impl<'a> Column<'a> {
    pub fn of(layout: &Layout<'a>, from: usize, to: usize) -> Self {
        let cell = |it: &&'a Row| Cell { line: it.line, head: it.cell(from), text: it.cell(to) };
        let cells: Vec<Cell> = layout.rows.iter().map(cell).collect();
        Self { cells, heading: layout.heading(to), names_heads: true }
    }

    fn texts(&self) -> impl Iterator<Item = &'a str> + Clone {
        self.cells.iter().map(|it| it.text)
    }

    /// Whether `sign` parts lists, and if not, a cell that leaves doubt.
    fn weigh(&self, sign: char) -> Result<(bool, Option<&Cell<'a>>)> {
        let (is_strong, names_heads) = (STRONG.contains(&sign), self.names_heads);
        let is_list = |text: &str| text.contains(sign) && parts(text, &[sign]).len() > 1;
        let Some(first) = self.cells.iter().find(|it| is_list(it.text)) else {
            return Ok((false, None));
        };
        let lists: Vec<&str> = self.texts().filter(|it| is_list(it)).collect();
        let heads: HashSet<&str> = self.cells.iter().map(|it| it.head).collect();
        if names_heads && heads.iter().any(|it| is_list(it)) {
            let is_unclear = |text: &&&str| {
                let mut starts = text.match_indices(sign).take(8).map(|it| &text[..it.0]);
                !heads.contains(*text) && starts.any(|it| is_list(it) && heads.contains(it))
            };
            let Some(text) = lists.iter().find(|it| is_strong && is_unclear(it)) else {
                return Ok((false, None));
            };
            let text = excerpt(text);
            bail!("`{text}` is ambiguous, as names hold `{sign}` too; give one pair to a row");
        }
        let known: HashSet<&str> =
            self.texts().chain(heads.iter().copied().filter(|_| names_heads)).collect();
        let items = || lists.iter().flat_map(|it| parts(it, &[sign]));
        let (count, found) = (items().count(), items().filter(|it| known.contains(it)).count());
        let has_one_row_each = heads.len() == self.cells.len();
        let is_separator = match sign {
            '\n' if lists.iter().any(|it| it.contains([',', ';'])) => false,
            _ if is_strong && has_one_row_each => {
                found > 0
                    || !names_heads
                    || count > 2 * lists.len()
                    || headings::is_plural(self.heading)
            }
            _ if is_strong => 2 * found > count || !names_heads && found > 0,
            ' ' if items().all(|it| it.parse::<u64>().is_ok()) => true,
            ' ' => has_one_row_each && 2 * found > count,
            _ => has_one_row_each && found == count,
        };
        let has_common_words = || {
            let (kinds, mut seen) = (HashSet::<&&str>::from_iter(&lists), HashSet::<&str>::new());
            kinds.iter().flat_map(|it| parts(it, &[sign])).any(|it| !seen.insert(it))
        };
        let is_doubtful =
            is_strong || has_one_row_each && (found > 0 || !names_heads && has_common_words());
        Ok((is_separator, is_doubtful.then_some(first)))
    }
}

/// How the cells of a column are to be split.
#[derive(Default)]
pub struct Lists {
    signs: Vec<char>,
    is_bracketed: bool,
}

impl Lists {
    pub fn find(column: &Column, notes: &mut Notes) -> Result<Self> {
        let is_wrapped = |text: &str| inside(text).is_some();
        let all_are = column.texts().all(|it| it.is_empty() || means_nothing(it) || is_wrapped(it));
        // R leaves the brackets off a list of one.
        if column.texts().any(|it| is_wrapped(it) && (all_are || it.starts_with("c(")))
            && !column.cells.iter().any(|it| is_wrapped(it.head))
        {
            let has_comma = |it: &str| parts(inside(it).unwrap_or(it), &[',']).len() > 1;
            let sign = if column.texts().any(has_comma) { ',' } else { ' ' };
            return Ok(Self { signs: vec![sign], is_bracketed: true });
        }
        let (mut lists, mut doubt) = (Self::default(), None);
        for sign in STRONG.into_iter().chain(['/', '+', '&', ' ']) {
            if STRONG.contains(&sign) || lists.signs.is_empty() {
                let (is_separator, doubtful) = column.weigh(sign)?;
                lists.signs.extend(is_separator.then_some(sign));
                doubt = doubtful.or(doubt);
            }
        }
        if let Some(cell) = doubt.filter(|_| lists.signs.is_empty()) {
            let advice = "is read as one name; if it is a list, give one pair to a row";
            notes.warn(at(cell.line, format!("`{}` {advice}", excerpt(cell.text))));
        }
        Ok(lists)
    }

    pub fn split<'a>(&self, cell: &'a str) -> Vec<&'a str> {
        match inside(cell).filter(|_| self.is_bracketed) {
            Some(list) => parts(list, &self.signs),
            None if self.signs.is_empty() => Vec::from_iter(Some(cell).filter(|it| !it.is_empty())),
            None => parts(cell, &self.signs),
        }
    }
}

/// Whether the cells hold lists that are mostly made of the heads, which hold none.
pub fn lists_others(column: &Column) -> bool {
    let split = |cell| parts(inside(cell).unwrap_or(cell), &STRONG[..3]);
    let is_list = |cell| inside(cell).is_some() || split(cell).len() > 1;
    let items: Vec<&str> = column.texts().filter(|&it| is_list(it)).flat_map(split).collect();
    let heads: HashSet<&str> = column.cells.iter().map(|it| it.head).collect();
    2 * items.iter().filter(|it| heads.contains(*it)).count() > items.len()
        && !heads.into_iter().any(is_list)
}
