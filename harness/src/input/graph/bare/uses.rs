//! Jobs and the resources that each takes. Jobs that share a resource conflict.

use super::grid::{Grid, mark};
use super::layout::Layout;
use super::lists::{Cell, Column, Lists};
use super::top::Top;
use super::totals::check_lone;
use super::{Builder, Fit, Hint, Source, Table, at, headings, identity, is_numeric};
use super::{lookalikes, means_nothing};
use anyhow::{Result, ensure};
use std::collections::{BTreeMap, BTreeSet, HashSet};

/// Pairs of jobs that share a resource, counted once for each. Many can give the same fork.
const MOST_PAIRS: u64 = 2_000_000_000;
const MOST_RESOURCES: usize = 1_000_000;
/// The cells from which lists are told.
const MOST_SAMPLED: usize = 200_000;
const AMOUNT: &str =
    "ends in a number, which is ambiguous; add a header such as `job,resource,amount`";

/// The jobs that take each resource.
type Users = BTreeMap<String, BTreeSet<usize>>;

/// Nothing in such a table tells it from an edge list, so the user must.
pub fn recognise(_: &Source) -> Fit {
    Fit::No
}

fn add(users: &mut Users, resource: &str, job: usize) -> Result<()> {
    users.entry(identity(resource).into_owned()).or_default().insert(job);
    ensure!(users.len() <= MOST_RESOURCES, "it has over the limit of 1,000,000 resources");
    Ok(())
}

fn read_ticks(grid: &Grid, users: &mut Users, builder: &mut Builder) -> Result<()> {
    grid.each(builder, |row, marks, builder| {
        ensure!(marks.len() <= grid.columns(), "this row is longer than the header");
        let job = builder.philosopher(grid.head(row))?;
        grid.labels().zip(marks).filter(|it| it.1).try_for_each(|it| add(users, it.0, job))
    })
}

/// The column of jobs, and which of the headed columns hold resources.
fn columns(layout: &Layout) -> Result<(usize, Vec<usize>)> {
    let headed = layout.first..layout.headed().min(256);
    let job = headed.clone().find(|&it| headings::is_job(layout.heading(it)));
    let is_resource = |column: &usize| headings::is_resource(layout.heading(*column));
    let job = job.or_else(|| headed.clone().find(|it| !is_resource(it))).unwrap_or(layout.first);
    let mut others: Vec<usize> = headed.filter(|&it| it != job).collect();
    if others.len() > 1 && !others.iter().all(|&it| is_numeric(layout.heading(it))) {
        others.retain(is_resource);
        let unclear = "it is not clear which columns hold resources; head each of them `resource`";
        ensure!(!others.is_empty(), at(layout.header.map_or(0, |it| it.line), unclear));
    }
    Ok((job, others))
}

fn read_rows(table: &Table, users: &mut Users, builder: &mut Builder) -> Result<()> {
    let layout = Layout::of(table, Top::LikelyData);
    layout.account(&mut builder.notes)?;
    let (job, headed) = columns(&layout)?;
    check_lone(&layout.rows, job, "give it the resource `none`")?;
    layout.leave_out_columns(&[&headed[..], &[job]].concat(), &mut builder.notes);
    let beyond = layout.headed().max(job + 1);
    let is_resource = |&(column, _): &(usize, &str)| column >= beyond || headed.contains(&column);
    let sample = layout.rows.iter().flat_map(|row| {
        let (line, head) = (row.line, row.cell(job));
        row.cells().enumerate().filter(is_resource).map(move |it| Cell { line, head, text: it.1 })
    });
    let column =
        Column { cells: sample.take(MOST_SAMPLED).collect(), heading: "", names_heads: false };
    let lists = Lists::find(&column, &mut builder.notes)?;
    layout.each(builder, |row, builder| {
        let (name, is_numbered) = (row.cell(job), is_numeric(row.cell(job + 1)));
        ensure!(!name.is_empty(), "the job's name is missing; repeat it in each of its rows");
        let has_amount = !is_numbered && row.filled(beyond.max(job + 2)).any(is_numeric);
        ensure!(!has_amount, "`{}` {AMOUNT}", row.shown());
        let number = builder.philosopher(name)?;
        for (_, text) in row.cells().enumerate().filter(is_resource) {
            if means_nothing(text) {
                builder.notes.leave_out(&format!("`{text}` as meaning no resource"));
            } else {
                lists.split(text).into_iter().try_for_each(|it| add(users, it, number))?;
            }
        }
        Ok(())
    })
}

pub fn read(source: &Source, _: Hint, builder: &mut Builder) -> Result<()> {
    let (table, mut users) = (source.table()?, Users::new());
    (builder.is_exact, builder.if_forkless) = (false, super::edge_list::ONE_COLUMN);
    let is_ticked = |grid: &Grid| {
        grid.is_incidence(|it| mark(it).is_some())
            && !grid.labels().all(headings::is_resource)
            && grid.cells().any(|it| mark(it) == Some(0.0) || !is_numeric(it))
    };
    match Grid::candidates(table).into_iter().find(is_ticked) {
        Some(grid) => read_ticks(&grid, &mut users, builder)?,
        None => read_rows(table, &mut users, builder)?,
    }
    if !users.is_empty() {
        builder.if_forkless = ": no two jobs share a resource";
    }
    builder.notes.warnings.extend(lookalikes(users.keys().map(String::as_str), "resources"));
    let groups: HashSet<Vec<usize>> = users.into_values().map(Vec::from_iter).collect();
    let jobs = groups.iter().flatten().max().map_or(0, |last| last + 1);
    let mut later: Vec<Vec<&[usize]>> = vec![Vec::new(); jobs];
    for group in &groups {
        (0..group.len()).for_each(|it| later[group[it]].push(&group[it + 1..]));
    }
    let (mut met_by, mut pairs): (Vec<usize>, u64) = (vec![usize::MAX; jobs], 0);
    for (job, rivals) in later.iter().enumerate() {
        pairs += rivals.iter().map(|it| it.len() as u64).sum::<u64>();
        ensure!(pairs <= MOST_PAIRS, "jobs share resources over the limit of 2,000,000,000 times");
        for &other in rivals.iter().copied().flatten() {
            if std::mem::replace(&mut met_by[other], job) != job {
                builder.fork(job, other)?;
            }
        }
    }
    Ok(())
}
