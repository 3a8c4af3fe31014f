//! Matrix Market: a banner, a size, then either coordinates or every value by columns.

use crate::input::graph::builder::Builder;
use anyhow::{Context, Result, bail, ensure};
use forkbench_engine::words::excerpt;

fn banner(text: &str) -> String {
    text.trim_start()
        .lines()
        .next()
        .unwrap_or_default()
        .chars()
        .take(200)
        .flat_map(char::to_lowercase)
        .collect()
}

pub fn recognise(text: &str) -> bool {
    banner(text)
        .strip_prefix('%')
        .is_some_and(|it| it.trim_start_matches('%').starts_with("matrixmarket"))
}

/// Whether any part of the value is not nought.
fn is_set(parts: &[&str], line: usize) -> Result<bool> {
    parts.iter().try_fold(false, |is_set, part| {
        let value = part
            .parse::<f64>()
            .with_context(|| format!("line {line}: `{}` is not a number", excerpt(part)))?;
        Ok(is_set || value != 0.0)
    })
}

pub fn read(text: &str, builder: &mut Builder) -> Result<()> {
    let banner = Some(banner(text)).filter(|_| recognise(text)).unwrap_or_default();
    let says = |word: &str| banner.split_whitespace().any(|it| it == word);
    let mut lines = (1..)
        .zip(text.lines().map(|it| it.split_whitespace().take(5).collect::<Vec<&str>>()))
        .filter(|(_, words)| words.first().is_some_and(|it| !it.starts_with('%')));
    let numbers =
        |words: &[&str]| words.iter().map(|it| it.parse().ok()).collect::<Option<Vec<usize>>>();
    // Network Repository puts the size in a comment, with the entries first or last.
    let mut comments = (1..).zip(text.trim_start().lines().map_while(|it| it.strip_prefix('%')));
    let commented =
        comments.find_map(
            |(line, it)| match numbers(&Vec::from_iter(it.split_whitespace()))?[..] {
                [side, columns, entries] | [entries, side, columns]
                    if side == columns && entries == lines.clone().count() =>
                {
                    Some((line, Some(vec![side, side, entries])))
                }
                _ => None,
            },
        );
    let has_own = lines
        .clone()
        .next()
        .and_then(|it| numbers(&it.1)?.get(2).copied())
        .is_some_and(|it| it == lines.clone().count() - 1);
    let plain = || lines.next().map(|it| (it.0, numbers(&it.1)));
    let (top, size) = commented
        .filter(|_| !says("array") && !has_own)
        .or_else(plain)
        .context("the file ends before its size")?;
    let (side, columns, declared) = match (size.as_deref(), says("array")) {
        (Some(&[rows, columns]), true) => (rows, columns, None),
        (Some(&[rows, columns, entries]), false) => (rows, columns, Some(entries)),
        _ => bail!(
            "line {top}: this is not a Matrix Market size such as `8 8 11`; if it has none, give --graph-format edges"
        ),
    };
    ensure!(
        side == columns,
        "line {top}: it has {side} rows and {columns} columns, but an adjacency matrix is square; if each row is a job and each column a resource, keep only the first two numbers of each entry and give --graph-format uses"
    );
    builder.count_out(1, side, top)?;
    // How far below the diagonal a stored column starts, if only a triangle is stored.
    let gap = says("skew-symmetric")
        .then_some(1)
        .or((says("symmetric") || says("hermitian")).then_some(0));
    let mut places = (0..side)
        .flat_map(|column| (gap.map_or(0, |it| column + it)..side).map(move |row| (row, column)));
    let expected = declared.map_or_else(
        || {
            gap.map_or(side as u64 * side as u64, |gap| {
                (side + 1 - gap) as u64 * side.saturating_sub(gap) as u64 / 2
            })
        },
        |it| it as u64,
    );
    let (mut listed, mut has_warned): (u64, bool) = (0, false);
    for (line, words) in lines {
        listed += 1;
        let index = |word: &str| {
            word.parse::<usize>().ok().filter(|it| (1..=side).contains(it)).map(|it| it - 1)
        };
        let (place, value): (Option<(usize, usize)>, &[&str]) = match (&words[..], declared) {
            ([row, column, value @ ..], Some(_)) if value.len() < 3 => {
                (index(row).zip(index(column)), value)
            }
            (value, None) if value.len() == 1 + usize::from(says("complex")) => {
                (places.next(), value)
            }
            _ => (None, &[]),
        };
        let (row, column) = place.with_context(|| {
            format!(
                "line {line}: `{}` is no entry of this {side} by {side} matrix",
                excerpt(&words.join(" "))
            )
        })?;
        if value.is_empty() || is_set(value, line)? {
            builder.fork(row, column, line)?;
        } else if declared.is_some() && !std::mem::replace(&mut has_warned, true) {
            builder.warn(line, "an entry of 0 is read as no fork");
        }
        if !value.is_empty() {
            builder.leave_out("the weights");
        }
    }
    ensure!(
        listed == expected,
        "line {top}: {expected} entries are declared but {listed} are listed; is the file whole?"
    );
    Ok(())
}
