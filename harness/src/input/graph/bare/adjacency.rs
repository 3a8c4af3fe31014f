//! Adjacency lists: a name, then its neighbours.

use super::layout::{Layout, Stranger};
use super::neighbours::{heads, is_numbered};
use super::{Builder, Fit, Hint, Source, edge_list, headings, multi_line};
use anyhow::{Result, ensure};
use std::collections::{HashMap, HashSet};

/// Whether some word with no row of its own always follows the same one, as `York` does `New`.
fn has_split_names(layout: &Layout, heads: &HashSet<&str>) -> bool {
    let mut leaders: HashMap<&str, Vec<&str>> = HashMap::new();
    for row in layout.rows() {
        let pairs = row.filled(layout.first).zip(row.filled(layout.first).skip(1));
        pairs
            .filter(|it| !heads.contains(it.1))
            .for_each(|(before, word)| leaders.entry(word).or_default().push(before));
    }
    leaders.values().any(|all| all.len() > 1 && all.iter().all(|it| *it == all[0]))
}

pub fn recognise(source: &Source) -> Fit {
    let Ok(table) = source.table() else { return Fit::No };
    if table.is_listed {
        return Fit::Sure;
    }
    let layout = Layout::of(table, Stranger::Header);
    let first = layout.first;
    let is_weighted = layout.ends.is_some() || headings::is_weight(layout.heading(first + 2));
    let Some(wide) = layout.rows().find(|it| it.width() > first + 2 && !is_weighted) else {
        return Fit::No;
    };
    let Some(heads) = heads(&layout) else { return Fit::No };
    let links =
        || layout.rows().flat_map(|row| row.filled(first + 1).map(|it| (row.cell(first), it)));
    let is_complete = links().all(|it| heads.contains(it.1));
    let is_symmetric = || {
        let all: HashSet<(&str, &str)> = links().collect();
        all.iter().all(|&(a, b)| all.contains(&(b, a)))
    };
    if is_complete && (table.is_stamped || wide.width() > first + 3 && is_symmetric()) {
        return Fit::Sure;
    }
    let is_ragged = layout.rows().any(|it| it.width() > first + 1 && it.width() != wide.width());
    let is_mostly_complete =
        || 2 * links().filter(|it| heads.contains(it.1)).count() > links().count();
    let is_likely = || match is_numbered(&layout) {
        true => is_ragged,
        false => {
            !table.is_spaced
                && is_ragged
                && is_mostly_complete()
                && !has_split_names(&layout, &heads)
        }
    };
    Fit::Maybe.when(is_complete || is_likely())
}

pub fn read(source: &Source, hint: Hint, builder: &mut Builder) -> Result<()> {
    if hint != Hint::Content && multi_line::recognise(source) != Fit::No {
        return multi_line::read(source, hint, builder);
    }
    let table = source.table()?;
    let layout = Layout::of(table, Stranger::Header);
    let first = layout.first;
    if !table.is_listed
        && !table.is_stamped
        && layout.rows().all(|it| it.width() <= first + 2 && !it.has_attributes)
    {
        return edge_list::read(source, Hint::Flag, builder);
    }
    layout.account(builder)?;
    let mut heads: HashSet<String> = HashSet::new();
    layout.each(builder, |row, builder| {
        let (line, head) = (row.line, row.cell(first));
        let is_plain = !row.has_attributes
            && !row.is_chain
            && !head.is_empty()
            && !row.cells().any(|it| it.contains('\n'));
        ensure!(
            is_plain,
            "line {line}: `{}` is not a name and its neighbours; is the file whole?",
            row.shown()
        );
        ensure!(
            heads.insert(head.to_owned()) || hint == Hint::Flag || table.is_listed,
            "line {line}: a second row starts as `{}` does, which is ambiguous; quote names that hold spaces, or give --graph-format adjacency or edges",
            row.shown()
        );
        builder.fan(head, row.filled(first + 1), line)
    })?;
    // NetworkX gives everyone a row.
    let stray = layout.rows().find(|row| {
        table.is_stamped && hint != Hint::Flag && row.filled(first).any(|it| !heads.contains(it))
    });
    ensure!(
        stray.is_none(),
        "line {}: a neighbour has no row, so the file is cut short or is ambiguous; quote names that hold spaces, or give --graph-format adjacency",
        stray.map_or(0, |it| it.line)
    );
    Ok(())
}
