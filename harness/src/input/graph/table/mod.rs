//! Splitting text into rows of cells.

pub mod cells;
mod separator;

use anyhow::{Context, Result, bail, ensure};
use cells::{inside, is_comment, is_numeric, parts};
use forkbench_engine::files::text::split_quoted;
use forkbench_engine::words::excerpt;

const ARROWS: [&str; 5] = ["--", "->", "<->", "-", "→"];
/// No text holds it.
const BREAK: char = '\0';

/// Trimmed cells, with no empty one at the end.
#[derive(Debug, Default)]
pub struct Row {
    pub line: usize,
    joined: Box<str>,
    width: u32,
    /// Whether it ended in NetworkX's `{...}`.
    pub has_attributes: bool,
    /// Whether it was like `a -- b -- c`.
    pub is_chain: bool,
}

impl Row {
    fn new<'a>(line: usize, cells: impl IntoIterator<Item = &'a str>) -> Self {
        let mut joined = String::new();
        for cell in cells {
            let inner = cell.trim().strip_prefix('"').and_then(|it| it.strip_suffix('"'));
            joined.extend([inner.unwrap_or(cell).trim(), "\0"]);
        }
        let joined = joined.trim_end_matches(BREAK);
        Self {
            line,
            width: 1 + joined.matches(BREAK).count() as u32,
            joined: joined.into(),
            ..Self::default()
        }
    }

    pub fn width(&self) -> usize {
        self.width as usize
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        self.joined.split(BREAK)
    }

    /// The cells from `column` on that hold anything.
    pub fn filled(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.cells().skip(column).filter(|it| !it.is_empty())
    }

    /// It is empty beyond the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells().nth(column).unwrap_or_default()
    }

    pub fn shown(&self) -> String {
        excerpt(&self.filled(0).take(40).collect::<Vec<&str>>().join(" "))
    }
}

/// The empty columns to the left of all `rows`: a spreadsheet's table may start in any.
pub fn margin(rows: &[Row]) -> usize {
    rows.iter().filter_map(|row| row.cells().position(|it| !it.is_empty())).min().unwrap_or(0)
}

#[derive(Debug, Default)]
pub struct Table {
    /// Those that hold anything.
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
}

/// A row that opens with one would pass for a comment.
fn sheet_error(line: &str) -> Option<&'static str> {
    let opens =
        |error: &&str| line.strip_prefix(error).is_some_and(|it| it.starts_with([',', ';', '\t']));
    ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"].into_iter().find(opens)
}

fn content(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines()).filter(|(_, it)| !is_comment(it) && !it.trim().is_empty())
}

/// The head and the rest of a line like `a: b, c` or `a -> b, c`.
fn lead_in<'a>(line: &'a str, mark: &str) -> Option<(&'a str, &'a str)> {
    let (head, rest) = line.split_once(mark)?;
    let is_set_off =
        rest.is_empty() || rest.starts_with([' ', '\t']) || head.trim().parse::<u64>().is_ok();
    let is_one_name = !head.contains(['{', '#']) && parts(head, &[',', ';', '\t']).len() == 1;
    (is_set_off && is_one_name && !rest.contains(mark)).then_some((head, rest))
}

fn listed(text: &str) -> Option<Vec<Row>> {
    let signs: Vec<char> = [',', ';']
        .into_iter()
        .filter(|&sign| content(text).any(|it| parts(it.1, &[sign]).len() > 1))
        .collect();
    let opens_all = |mark: &&str| content(text).all(|it| lead_in(it.1, mark).is_some());
    let mark = [":", "->"].into_iter().take(1 + signs.len().min(1)).find(opens_all)?;
    let pairs = content(text).filter_map(|(line, it)| Some((line, lead_in(it, mark)?)));
    let has_spaced_names = pairs.clone().any(|it| parts(it.1.0, &[' ']).len() > 1);
    // As in `a b: 3`.
    if has_spaced_names && pairs.clone().all(|it| is_numeric(it.1.1.trim())) {
        return None;
    }
    let signs: &[char] = if signs.is_empty() && !has_spaced_names { &[' ', '\t'] } else { &signs };
    let row = |(line, (head, rest)): (usize, (&str, &str))| {
        let rest = rest.split(" #").next().unwrap_or(rest);
        Row::new(
            line,
            parts(head, &[]).into_iter().chain(parts(inside(rest).unwrap_or(rest), signs)),
        )
    };
    Some(pairs.map(row).collect())
}

fn spaced(line: usize, text: &str) -> Result<Row> {
    let cells = split_quoted(text, char::is_whitespace)
        .with_context(|| format!("line {line}: a quote is not closed"))?;
    let is_chain = cells.len() > 4 && ARROWS.contains(&cells[1]) && ARROWS.contains(&cells[3]);
    let row = Row::new(line, cells.into_iter().filter(|it| !ARROWS.contains(it)));
    Ok(Row {
        has_attributes: text.trim_end().ends_with('}') && !row.joined.ends_with('}'),
        is_chain,
        ..row
    })
}

/// A tuple or a set of attributes that is not quoted has been cut at its commas.
fn mend(line: usize, record: &csv::StringRecord, separator: u8) -> Row {
    let is_attributes = |cell: &str| {
        cell.trim() == "{}" || cell.trim_start().starts_with('{') && cell.contains(": ")
    };
    let end = record.iter().skip(1).position(is_attributes).map_or(record.len(), |it| it + 1);
    let (mut cells, mut column): (Vec<String>, usize) = (Vec::new(), 0);
    while column < end {
        let joined = |count: usize| {
            Vec::from_iter((column..column + count).map(|it| &record[it]))
                .join(&char::from(separator).to_string())
        };
        let most =
            if record[column].trim_start().starts_with('(') { (end - column).min(64) } else { 0 };
        let mut depth: isize = 0;
        let mut is_balanced = |count: usize| {
            let cell = &record[column + count - 1];
            depth += cell.matches('(').count() as isize - cell.matches(')').count() as isize;
            depth <= 0
        };
        let count = (1..=most).find(|&it| is_balanced(it)).unwrap_or(1);
        cells.push(if count == 1 { record[column].to_owned() } else { joined(count) });
        column += count;
    }
    Row { has_attributes: end < record.len(), ..Row::new(line, cells.iter().map(String::as_str)) }
}

fn delimited(text: &str, separator: u8) -> Result<Vec<Row>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).comment(Some(b'#'));
    let (mut reader, mut record) = (builder.from_reader(text.as_bytes()), csv::StringRecord::new());
    let mut rows: Vec<Row> = Vec::new();
    while reader.read_record(&mut record)? {
        let end = reader.position();
        let is_open = end.byte() as usize == text.len()
            && record.iter().next_back().is_some_and(|it| it.ends_with('\n'));
        let line = (end.line() as usize)
            .saturating_sub(usize::from(!is_open) + record.as_slice().matches('\n').count());
        ensure!(!is_open, "line {line}: a quote is not closed");
        // A `#` that reaches the start of a cell was quoted, and is part of a name.
        let is_remark = |first: &str| {
            is_comment(first) && !first.starts_with('#') || first.eq_ignore_ascii_case("sep=")
        };
        if !record.get(0).is_some_and(is_remark) {
            rows.push(mend(line, &record, separator));
        }
    }
    Ok(rows)
}

impl Table {
    pub fn split(text: &str, extension: &str) -> Result<Self> {
        if let Some(rows) = listed(text) {
            return Ok(Self { is_listed: !rows.is_empty(), rows, ..Self::default() });
        }
        let separator = separator::find(text, extension);
        if let Some((line, start)) =
            (1..).zip(text.lines()).find_map(|(line, it)| Some((line, sheet_error(it)?)))
        {
            bail!("line {line}: `{start}` is a spreadsheet's error; correct it, or delete the row");
        }
        let mut rows: Vec<Row> = match separator {
            Some(separator) => delimited(text, separator)?,
            None => content(text).map(|(line, it)| spaced(line, it)).collect::<Result<_>>()?,
        };
        let is_rule = |row: &Row| {
            separator == Some(b'|')
                && separator::is_rule(&format!("|{}", row.joined.replace(BREAK, "|")))
        };
        rows.retain(|it| !it.joined.is_empty());
        let ruled =
            rows.iter().skip_while(|it| is_rule(it)).take(20).position(is_rule).map(|it| it - 1);
        rows.retain(|it| !is_rule(it));
        Ok(Self {
            rows,
            is_spaced: separator.is_none(),
            is_listed: false,
            is_stamped: text.lines().nth(1).is_some_and(|it| it.starts_with("# GMT ")),
            ruled,
            has_quoted_heads: text
                .trim_end()
                .lines()
                .next_back()
                .is_some_and(|it| it.starts_with('"')),
        })
    }
}
