//! The three ways in which text parts its cells, and cutting one row off it.

use super::cells::{content, inside, is_numeric, parts};
use super::row::Row;
use super::separator;
use anyhow::{Context, Result, ensure};
use forkbench_engine::files::text::split_quoted;
use std::borrow::Cow;

const ARROWS: [&str; 5] = ["--", "->", "<->", "-", "→"];
const UNCLOSED: &str = "a quote is not closed";

#[derive(PartialEq)]
pub enum Style {
    /// As in `a: b, c`: the mark after the head, and the signs between the rest.
    Listed(&'static str, Vec<char>),
    Delimited(char),
    Spaced,
}

/// The head and the rest of a line like `a: b, c` or `a -> b, c`.
fn lead_in<'a>(line: &'a str, mark: &str) -> Option<(&'a str, &'a str)> {
    let (head, rest) = line.split_once(mark)?;
    let is_set_off =
        rest.is_empty() || rest.starts_with([' ', '\t']) || head.trim().parse::<u64>().is_ok();
    let is_one_name =
        !head.contains('{') && !head.contains(" #") && parts(head, &[',', ';', '\t']).len() == 1;
    (is_set_off && is_one_name && !rest.contains(mark)).then_some((head, rest))
}

fn listed<'a>(lines: impl Iterator<Item = &'a str> + Clone) -> Option<Style> {
    let mark =
        [":", "->"].into_iter().find(|mark| lines.clone().all(|it| lead_in(it, mark).is_some()))?;
    let mut signs = vec![',', ';'];
    signs.retain(|&sign| lines.clone().any(|it| parts(it, &[sign]).len() > 1));
    let mut pairs = lines.filter_map(|it| lead_in(it, mark)).peekable();
    let has_spaced_names = pairs.clone().any(|it| parts(it.0, &[' ']).len() > 1);
    // As in `a -> b`, and `a b: 3`.
    let is_edge_list = mark == "->" && signs.is_empty()
        || has_spaced_names && pairs.clone().all(|it| is_numeric(it.1.trim()));
    let signs = if signs.is_empty() && !has_spaced_names { vec![' ', '\t', ','] } else { signs };
    (pairs.peek().is_some() && !is_edge_list).then_some(Style::Listed(mark, signs))
}

fn list(line: usize, text: &str, mark: &str, signs: &[char]) -> Option<Row> {
    let (head, rest) = lead_in(text, mark)?;
    let is_remark = |&at: &usize| {
        let opens_item =
            rest[..at].trim_end().chars().next_back().is_none_or(|it| ",;".contains(it));
        !opens_item || rest[at + 2..].chars().next().is_none_or(char::is_whitespace)
    };
    let end = rest.match_indices(" #").map(|it| it.0).find(is_remark);
    let names = &rest[..end.unwrap_or(rest.len())];
    let names = parts(inside(names).unwrap_or(names), signs);
    let mut row = Row::new(line, parts(head, &[]).into_iter().chain(names));
    row.has_remark = end.is_some();
    Some(row)
}

fn spaced(line: usize, text: &str, has_header: bool) -> Result<Row> {
    if text.bytes().all(|it| it.is_ascii_alphanumeric() || b" \t._".contains(&it)) {
        return Ok(Row::new(line, text.split_ascii_whitespace()));
    }
    let (mut cells, rest) = split_quoted(text, char::is_whitespace).context(UNCLOSED)?;
    let is_chain = cells.len() > 4 && ARROWS.contains(&cells[1]) && ARROWS.contains(&cells[3]);
    cells.retain(|it| !ARROWS.contains(it));
    let mut words = rest.split_whitespace();
    let is_doubtful = cells.len() == 1
        && words.next().is_some_and(|it| it.len() > 1 && it.starts_with('#'))
        && words.all(|it| is_numeric(it) || has_header && it != "#" && !it.starts_with('{'));
    cells.extend(rest.split_whitespace().take_while(|_| is_doubtful));
    let mut row = Row::new(line, cells);
    ensure!(!is_chain, "`{}` has more than two names; give one pair to a row", row.shown());
    (row.has_attributes, row.is_doubtful) = (rest.starts_with('{'), is_doubtful);
    row.has_remark = rest.starts_with('#') && !is_doubtful;
    Ok(row)
}

/// Takes one cell off `rest`, up to its separator or its line's end. A tuple needs no quotes.
fn cell<'a>(rest: &mut &'a str, separator: char) -> Option<Cow<'a, str>> {
    let mut quoted = String::new();
    while let Some(inner) = rest.strip_prefix('"') {
        let (part, after) = inner.split_once('"')?;
        quoted.extend([part, if after.starts_with('"') { "\"" } else { "" }]);
        *rest = after;
    }
    let mut depth: isize = 0;
    let is_end = |sign: char| {
        depth += isize::from(sign == '(') - isize::from(sign == ')');
        sign == '\n' || sign == separator && depth <= 0
    };
    let is_tuple = rest.trim_start_matches(' ').starts_with('(');
    let whole = is_tuple.then(|| rest[..rest.floor_char_boundary(500)].find(is_end));
    let end = whole.flatten().filter(|_| depth <= 0).or_else(|| rest.find([separator, '\n']))?;
    let (plain, after) = rest.split_at(end);
    *rest = after;
    Some(if quoted.is_empty() { plain.into() } else { (quoted + plain).into() })
}

fn delimited(line: usize, rest: &mut &str, separator: char) -> Option<Row> {
    let (text, after) = rest.split_once('\n')?;
    if !text.bytes().any(|it| b"\"({".contains(&it)) {
        *rest = after;
        return Some(Row::new(line, text.split([separator])));
    }
    let mut cells: Vec<Cow<str>> = vec![cell(rest, separator)?];
    while let Some(after) = rest.strip_prefix(separator) {
        *rest = after;
        cells.push(cell(rest, separator)?);
    }
    *rest = &rest[1..];
    let is_attributes =
        |it: &Cow<str>| it.trim() == "{}" || it.trim_start().starts_with('{') && it.contains(": ");
    let end = cells[1..].iter().position(is_attributes).map_or(cells.len(), |it| it + 1);
    let mut row = Row::new(line, &cells[..end]);
    row.has_attributes = end < cells.len();
    Some(row)
}

impl Style {
    /// From the first `most` lines.
    pub fn of(text: &str, extension: &str, most: usize) -> Self {
        let separated = || separator::find(text, extension).map_or(Self::Spaced, Self::Delimited);
        listed(content(text).take(most)).unwrap_or_else(separated)
    }

    /// Takes the row that begins on `line` off `rest`, which ends in a newline.
    pub fn row(&self, line: usize, rest: &mut &str, has_header: bool) -> Result<Row> {
        if let Self::Delimited(separator) = self {
            return delimited(line, rest, *separator).context(UNCLOSED);
        }
        let text;
        (text, *rest) = rest.split_once('\n').unwrap_or((rest, ""));
        let Self::Listed(mark, signs) = self else { return spaced(line, text, has_header) };
        let unlike = || format!("it is not like `a{mark} b, c`, as the lines above are");
        list(line, text, mark, signs).with_context(unlike)
    }
}
