//! What a line or a cell looks like, by itself.

/// How many rows decide the separator and the title.
pub const SAMPLE: usize = 200;

pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with(['#', '%']) || line.starts_with("//") || line.starts_with("```")
}

pub fn content(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines().filter(|it| !is_comment(it) && !it.trim().is_empty())
}

/// What people and programs write for an empty list.
pub fn means_nothing(cell: &str) -> bool {
    is_among("- – — na n/a nan none null set() character(0)", cell)
}

/// Whether `word` is in `list`, which spaces part, in either letter case.
pub fn is_among(list: &str, word: &str) -> bool {
    list.as_bytes().split(|&it| it == b' ').any(|it| it.eq_ignore_ascii_case(word.as_bytes()))
}

pub fn is_numeric(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit())
        && cell.chars().all(|c| c.is_ascii_digit() || "+-.,:/eE%".contains(c))
}

/// What stands in the brackets of a list from Python or R.
pub fn inside(cell: &str) -> Option<&str> {
    [("[", ']'), ("{", '}'), ("c(", ')')]
        .iter()
        .find_map(|&(open, close)| cell.trim().strip_prefix(open)?.strip_suffix(close))
}

/// Given each sign of a text in turn, it says whether that stands outside quotes and tuples.
/// An apostrophe in or after a name opens nothing.
pub fn outside() -> impl FnMut(char) -> bool {
    let (mut depth, mut quote, mut before): (usize, Option<char>, char) = (0, None, ' ');
    move |sign| {
        match (quote, sign) {
            (Some(open), _) => quote = quote.filter(|_| sign != open),
            (None, '"' | '\'') if !before.is_alphanumeric() => quote = Some(sign),
            (None, '(') => depth += 1,
            (None, ')') => depth = depth.saturating_sub(1),
            _ => {}
        }
        before = sign;
        depth == 0 && quote.is_none()
    }
}

/// Splits at `signs` that stand outside quotes and tuples.
pub fn parts<'a>(list: &'a str, signs: &[char]) -> Vec<&'a str> {
    let mut is_outside = outside();
    let is_break = |sign: char| is_outside(sign) && signs.contains(&sign);
    let unquoted = |part: &'a str| {
        ['"', '\''].iter().find_map(|&it| part.strip_prefix(it)?.strip_suffix(it)).unwrap_or(part)
    };
    list.split(is_break).map(str::trim).map(unquoted).filter(|it| !it.is_empty()).collect()
}
