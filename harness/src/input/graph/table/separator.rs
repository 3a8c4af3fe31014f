//! What parts the cells of a table.

use super::cells::{SAMPLE, is_comment, is_numeric};
use forkbench_engine::files::text::tuple_length;

/// Blanks out tuples, and words in single quotes. An apostrophe in or after a name opens nothing.
fn without_groups(line: &str) -> String {
    let (mut bare, mut rest) = (String::new(), line);
    while let Some(start) = rest.find(['\'', '(']) {
        let (before, group) = rest.split_at(start);
        bare.push_str(before);
        let opens = bare.is_empty() || bare.ends_with(char::is_whitespace);
        let length = match group.strip_prefix('\'') {
            Some(quoted) => quoted.find('\'').map(|it| it + 2).filter(|&length| {
                opens && group[length..].chars().next().is_none_or(char::is_whitespace)
            }),
            None => tuple_length(group).filter(|_| opens || bare.ends_with([',', ';', '|'])),
        };
        bare.push('_');
        rest = &group[length.unwrap_or(1)..];
    }
    bare + rest
}

/// What stands outside quotes and tuples, and before any attributes or comment.
fn bare(line: &str) -> String {
    let unquoted: Vec<&str> = line.split('"').step_by(2).collect();
    let line = without_groups(&unquoted.join("_"));
    let end = [" {", "\t{", " #", "\t#"].iter().filter_map(|it| line.find(it)).min();
    line[..end.unwrap_or(line.len())].trim().to_owned()
}

/// The line under the header of a table in Markdown.
pub fn is_rule(line: &str) -> bool {
    line.contains("--") && line.contains(['|', '+']) && line.chars().all(|it| "-|:+ ".contains(it))
}

/// Whether `sign` parts the cells and `inner` the lists in them, as in `a,b;c` above `b,a`.
fn is_outside(sign: char, inner: char, sample: &[String]) -> bool {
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

/// The separator, or `None` for spaces.
pub fn find(text: &str, extension: &str) -> Option<u8> {
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', declared @ ..128, b'\n', ..] =
        text.as_bytes()
    {
        return Some(*declared);
    }
    if text.lines().take(20).any(is_rule) {
        return Some(b'|');
    }
    let is_pair = |line: &String| line.contains(|c: char| c.is_whitespace() || ",;|".contains(c));
    let sample: Vec<String> = text
        .lines()
        .filter(|line| !is_comment(line))
        .take(100 * SAMPLE)
        .map(bare)
        .filter(is_pair)
        .take(SAMPLE)
        .collect();
    let is_table = ["csv", "tsv"].contains(&extension);
    // Only a table has an empty corner above a full column.
    let mut lines = text.lines().filter(|it| !is_comment(it) && !it.trim().is_empty()).take(SAMPLE);
    let has_blank_cells = lines.next().is_some_and(|it| it.starts_with('\t'))
        && lines.all(|it| !it.starts_with('\t') && it.contains('\t'));
    let separates = |sign: char| {
        let with_sign: Vec<&String> = sample.iter().filter(|line| line.contains(sign)).collect();
        // As in `0 1 0,5`: spaces part the names, and the sign is inside a weight.
        let in_weight = |line: &&String| {
            let words: Vec<&str> = line.split_whitespace().take(3).collect();
            matches!(words[..], [a, b, weight] if !a.contains(sign) && !b.contains(sign) && is_numeric(weight) && !weight.ends_with(sign))
        };
        // Tabs that only line names up are spaces like any other.
        let is_padding = |line: &&String| {
            !has_blank_cells && line.split('\t').take(2).all(|field| !field.trim().contains(' '))
        };
        let is_other = if sign == '\t' {
            with_sign.iter().all(is_padding)
        } else {
            with_sign.iter().all(in_weight)
        };
        !with_sign.is_empty() && 2 * with_sign.len() >= sample.len() && (is_table || !is_other)
    };
    // Where most lines hold no gap at all, the few spaces are inside names.
    let is_one_column = || {
        is_table
            && 2 * sample.len() < text.lines().filter(|it| !is_comment(it)).take(SAMPLE).count()
    };
    let Some(likely) = ['\t', ';', ',', '|'].into_iter().find(|&sign| separates(sign)) else {
        let has_lone_top = text
            .lines()
            .find(|it| !is_comment(it))
            .is_some_and(|it| !is_pair(&bare(it)) && !is_numeric(it));
        return (has_lone_top && is_one_column()).then_some(b',');
    };
    let outer =
        ['\t', ';', ',', '|', ' '].into_iter().find(|&sign| is_outside(sign, likely, &sample));
    Some(outer.unwrap_or(likely) as u8).filter(|&sign| sign != b' ')
}
