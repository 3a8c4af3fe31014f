//! What parts the cells of a table.

use super::cells::{SAMPLE, content, is_numeric, outside};

/// The likelier first.
const SIGNS: [char; 5] = ['\t', ';', ',', '|', ' '];

/// What stands outside quotes and tuples, and before any attributes or comment.
fn bare(line: &str) -> String {
    let mut is_outside = outside();
    let line: String = line.chars().filter(|&it| is_outside(it)).collect();
    let end = [" {", "\t{", " #", "\t#"].iter().filter_map(|it| line.find(it)).min();
    line[..end.unwrap_or(line.len())].trim().to_owned()
}

/// The line under the header of a table in Markdown.
pub fn is_rule(line: &str) -> bool {
    line.contains("--")
        && line.contains(['|', '+'])
        && line.chars().all(|it| "-|:+ \n".contains(it))
}

/// Whether `sign` parts the cells and `inner` the lists in them, as in `a,b;c` above `b,a`.
fn is_outer(sign: char, inner: char, sample: &[String]) -> bool {
    let is_steady = |it: char| {
        sample.iter().all(|line| line.matches(it).count() == sample[0].matches(it).count())
    };
    let comes_first = |line: &String| {
        line.split_once(sign).is_some_and(|(before, after)| {
            !before.contains(inner) && !after.trim_start().starts_with(inner)
        })
    };
    sample.iter().all(comes_first)
        && is_steady(sign)
        && !is_steady(inner)
        && (sign != ' ' || sample.iter().any(|line| !line.contains(inner)))
}

/// What Excel's first line `sep=;` says.
pub fn declared(text: &str) -> Option<char> {
    let [start @ .., sign @ ..128, b'\n'] = text.as_bytes().get(..6)? else { return None };
    start.eq_ignore_ascii_case(b"sep=").then_some(char::from(*sign))
}

/// Whether spaces part the names on `line`, though it holds `sign`: a tab may only line them up,
/// and a comma may be inside a weight, as in `0 1 0,5`.
fn is_spaced(line: &str, sign: char) -> bool {
    match Vec::from_iter(line.split_whitespace().take(3))[..] {
        _ if sign == '\t' => line.split('\t').take(2).all(|field| !field.trim().contains(' ')),
        [a, b, it] => {
            !a.contains(sign) && !b.contains(sign) && is_numeric(it) && !it.ends_with(sign)
        }
        _ => false,
    }
}

/// The separator, or `None` for spaces.
pub fn find(text: &str, extension: &str) -> Option<char> {
    if let Some(sign) = declared(text).or(text.lines().take(20).any(is_rule).then_some('|')) {
        return Some(sign);
    }
    let is_pair = |line: &String| line.contains(|c: char| c.is_whitespace() || ",;|".contains(c));
    let lines: Vec<&str> = content(text).take(100 * SAMPLE).collect();
    let sample: Vec<String> =
        lines.iter().map(|it| bare(it)).filter(is_pair).take(SAMPLE).collect();
    let (top, below) = lines[..lines.len().min(SAMPLE)].split_first()?;
    let is_table = ["csv", "tsv"].contains(&extension);
    // Only a table has an empty corner above a full column, or empty cells and `#names` in line.
    let tabs = |line: &str| line.matches('\t').count();
    let is_odd = |it: &&str| it.contains("\t\t") || it.contains("\t#") && !it.contains("\t# ");
    let has_corner = top.starts_with('\t') && below.iter().all(|it| it.find('\t') > Some(0));
    let is_steady = below.iter().all(|it| tabs(it) == tabs(top));
    let has_gaps = has_corner || is_steady && !top.contains("\t\t") && below.iter().any(is_odd);
    let separates = |sign: char| {
        let mut with_sign = sample.iter().filter(|line| line.contains(sign));
        2 * with_sign.clone().count() >= sample.len()
            && with_sign.any(|it| is_table || has_gaps && sign == '\t' || !is_spaced(it, sign))
    };
    let Some(likely) = SIGNS[..4].iter().copied().find(|&sign| separates(sign)) else {
        // Where most lines hold no gap at all, the few spaces are inside names.
        let is_one_column = 2 * sample.len() <= below.len() && !is_pair(&bare(top));
        return (is_table && is_one_column && !is_numeric(top)).then_some(',');
    };
    let outer = SIGNS.into_iter().find(|&sign| is_outer(sign, likely, &sample));
    Some(outer.unwrap_or(likely)).filter(|&sign| sign != ' ')
}
