//! Adjacency lists: a name, then its neighbours.

use super::layout::{COLON, Layout};
use super::top::Top;
use super::{Builder, Fit, Hint, Row, Source, at, edge_list, headings, multi_line};
use anyhow::{Result, bail, ensure};
use std::collections::{HashMap, HashSet};

const ADVICE: &str = "quote names that hold spaces, or give --graph-format adjacency";

/// Whether some word with no row of its own always follows the same one, as `York` does `New`.
fn has_split_names(rows: &[&Row], heads: &HashSet<&str>) -> bool {
    let mut leaders: HashMap<&str, Vec<&str>> = HashMap::new();
    let pairs = rows.iter().flat_map(|row| row.filled(0).zip(row.filled(0).skip(1)));
    for (before, word) in pairs.filter(|it| !heads.contains(it.1)) {
        leaders.entry(word).or_default().push(before);
    }
    leaders.values().any(|all| all.len() > 1 && all.iter().all(|it| *it == all[0]))
}

pub fn recognise(source: &Source) -> Fit {
    let Ok(table) = source.table() else { return Fit::No };
    if table.is_adjacency_list() {
        return Fit::Sure;
    }
    let layout = Layout::of(table, Top::LikelyHeader);
    let (first, rows) = (layout.first, &layout.rows);
    let is_weighted = layout.ends.is_some() || headings::is_weight(layout.heading(first + 2));
    let wide = rows.iter().find(|it| it.width > first + 2 && !is_weighted);
    let Some((wide, heads)) = wide.and_then(|it| Some((it, layout.heads()?))) else {
        return Fit::No;
    };
    let links = rows.iter().flat_map(|row| row.filled(first + 1).map(|it| (row.cell(first), it)));
    let strays = links.clone().filter(|it| !heads.contains(it.1)).count();
    let is_symmetric = || {
        let all: HashSet<(&str, &str)> = links.clone().collect();
        all.iter().all(|&(a, b)| all.contains(&(b, a)))
    };
    if strays == 0 {
        return Fit::sure_if(wide.width > first + 3 && is_symmetric());
    }
    let is_ragged = rows.iter().any(|it| it.width > first + 1 && it.width != wide.width);
    let has_few = !table.is_spaced() && 2 * strays < links.count();
    Fit::Maybe
        .when(is_ragged && (layout.is_numbered() || has_few && !has_split_names(rows, &heads)))
}

pub fn read(source: &Source, hint: Hint, builder: &mut Builder) -> Result<()> {
    if hint != Hint::Content && multi_line::recognise(source) != Fit::No {
        return multi_line::read(source, hint, builder);
    }
    let table = source.table()?;
    let layout = Layout::of(table, Top::LikelyHeader);
    let (first, rows, is_told) = (layout.first, &layout.rows, hint == Hint::Flag);
    let is_pair = |row: &&Row| row.width <= first + 2 && !row.has_attributes;
    if !table.is_adjacency_list() && rows.iter().all(is_pair) {
        return edge_list::read(source, Hint::Flag, builder);
    }
    layout.account(&mut builder.notes)?;
    builder.is_exact = false;
    let mut heads: HashSet<String> = HashSet::new();
    layout.each(builder, |row, builder| {
        let head = row.cell(first);
        if row.has_attributes || head.is_empty() || row.cells().any(|it| it.contains('\n')) {
            bail!("`{}` is not a name and its neighbours; is the file whole?", row.shown());
        }
        let is_sure = is_told || table.is_listed();
        ensure!(is_sure || !layout.has_colon(head, row.cell(first + 1)), COLON);
        let doubt = || format!("a second row starts as `{}` does, which is ambiguous", row.shown());
        ensure!(heads.insert(head.to_owned()) || is_sure, "{}; {ADVICE} or edges", doubt());
        builder.fan(head, row.filled(first + 1))
    })?;
    // NetworkX gives everyone a row.
    let has_stray = |row: &&&Row| row.filled(first).any(|it| !heads.contains(it));
    if let Some(row) = rows.iter().find(|it| table.is_stamped && !is_told && has_stray(it)) {
        let doubt = "a neighbour has no row, so the file is cut short or is ambiguous";
        bail!("{}; {ADVICE}", at(row.line, doubt));
    }
    Ok(())
}
