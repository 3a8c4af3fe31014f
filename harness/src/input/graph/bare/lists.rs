//! Lists of names in one cell, and how to tell them from names that hold a comma or a space.

use super::{Builder, headings, inside, parts};
use anyhow::{Result, ensure};
use forkbench_engine::words::excerpt;
use std::collections::HashSet;

/// How the cells of a column are to be split.
#[derive(Default)]
pub struct Lists {
    signs: Vec<char>,
    is_bracketed: bool,
    /// A cell that may be a list, and its place in the column.
    doubt: Option<(String, usize)>,
}

/// A column that may hold lists, and the first column beside it.
pub struct Column<'a> {
    pub heads: Vec<&'a str>,
    pub cells: Vec<&'a str>,
    pub heading: &'a str,
    /// Whether the cells name other heads, and not resources.
    pub names_heads: bool,
}

impl Lists {
    pub fn find(column: &Column) -> Result<Self> {
        let Column { heads, cells, names_heads, .. } = column;
        let is_wrapped = |cell: &&str| inside(cell).is_some();
        // R leaves the brackets off a list of one.
        let is_vector = |cell: &&str| cell.starts_with("c(") && is_wrapped(cell);
        let are_wrapped = cells.iter().any(is_wrapped)
            && cells.iter().all(|it| it.is_empty() || means_nothing(it) || is_wrapped(it));
        if (are_wrapped || cells.iter().any(is_vector)) && !heads.iter().any(is_wrapped) {
            let has_commas =
                cells.iter().any(|it| parts(inside(it).unwrap_or(it), &[',']).len() > 1);
            return Ok(Self {
                signs: vec![if has_commas { ',' } else { ' ' }],
                is_bracketed: true,
                doubt: None,
            });
        }
        let mut lists = Self::default();
        for sign in [',', ';', '|', '\n', '/', '+', '&', ' '] {
            let is_strong = ",;|\n".contains(sign);
            let is_listed = |cell: &&str| cell.contains(sign) && parts(cell, &[sign]).len() > 1;
            if !is_strong && !lists.signs.is_empty() || !cells.iter().any(is_listed) {
                continue;
            }
            let listed: Vec<&str> = cells.iter().copied().filter(is_listed).collect();
            let distinct: HashSet<&str> = heads.iter().copied().collect();
            if *names_heads && heads.iter().any(is_listed) {
                let starts_with_name = |cell: &str| {
                    cell.match_indices(sign)
                        .take(8)
                        .any(|(end, _)| is_listed(&&cell[..end]) && distinct.contains(&cell[..end]))
                };
                let unclear = listed
                    .iter()
                    .find(|it| is_strong && !distinct.contains(*it) && starts_with_name(it));
                ensure!(
                    unclear.is_none(),
                    "`{}` is ambiguous, as names hold `{sign}` too; give one pair to a row",
                    excerpt(unclear.unwrap_or(&""))
                );
                continue;
            }
            let mut known: HashSet<&str> = cells.iter().copied().collect();
            known.extend(distinct.iter().filter(|_| *names_heads));
            let all: Vec<&str> = listed.iter().flat_map(|it| parts(it, &[sign])).collect();
            let found = all.iter().filter(|it| known.contains(*it)).count();
            let has_one_row_each = distinct.len() == heads.len();
            let is_list = match sign {
                '\n' if listed.iter().any(|it| it.contains([',', ';'])) => false,
                _ if is_strong && has_one_row_each => {
                    found > 0
                        || !names_heads
                        || all.len() > 2 * listed.len()
                        || headings::is_plural(column.heading)
                }
                _ if is_strong => 2 * found > all.len() || !names_heads && found > 0,
                ' ' if all.iter().all(|it| it.parse::<u64>().is_ok()) => true,
                ' ' => has_one_row_each && 2 * found > all.len(),
                _ => has_one_row_each && found == all.len(),
            };
            let has_common_words = || {
                let kinds: HashSet<&str> = listed.iter().copied().collect();
                let words: Vec<&str> = kinds.iter().flat_map(|it| parts(it, &[sign])).collect();
                HashSet::<&str>::from_iter(words.iter().copied()).len() < words.len()
            };
            if is_list {
                lists.signs.push(sign);
            } else if is_strong
                || has_one_row_each && (found > 0 || !names_heads && has_common_words())
            {
                lists.doubt = cells.iter().position(is_listed).map(|it| (excerpt(cells[it]), it));
            }
        }
        lists.doubt.take_if(|_| !lists.signs.is_empty());
        Ok(lists)
    }

    /// `line` gives the line of a place in the column.
    pub fn warn(&self, line: impl Fn(usize) -> usize, builder: &mut Builder) {
        if let Some((cell, place)) = &self.doubt {
            builder.warn(
                line(*place),
                &format!("`{cell}` is read as one name; if it is a list, give one pair to a row"),
            );
        }
    }

    pub fn split<'a>(&self, cell: &'a str) -> Vec<&'a str> {
        match inside(cell).filter(|_| self.is_bracketed) {
            Some(list) => parts(list, &self.signs),
            None if self.signs.is_empty() => Vec::from_iter(Some(cell).filter(|it| !it.is_empty())),
            None => parts(cell, &self.signs),
        }
    }
}

/// Whether `cells` hold lists that are mostly made of the names in `heads`, which hold none.
pub fn lists_others(cells: &[&str], heads: &[&str]) -> bool {
    fn split(cell: &str) -> Vec<&str> {
        parts(inside(cell).unwrap_or(cell), &[',', ';', '|'])
    }
    let is_list = |cell: &&str| inside(cell).is_some() || split(cell).len() > 1;
    let listed: Vec<&str> = cells.iter().copied().filter(is_list).flat_map(split).collect();
    if listed.is_empty() || heads.iter().any(is_list) {
        return false;
    }
    let known: HashSet<&str> = heads.iter().copied().collect();
    2 * listed.iter().filter(|it| known.contains(*it)).count() > listed.len()
}

/// What people and programs write for an empty list.
pub fn means_nothing(cell: &str) -> bool {
    ["-", "–", "—", "na", "n/a", "nan", "none", "null", "set()", "character(0)"]
        .iter()
        .any(|it| cell.eq_ignore_ascii_case(it))
}
