//! Jobs and the resources that each takes. Jobs that share a resource conflict.

use super::grid::{Grid, mark};
use super::layout::{Layout, Stranger};
use super::lists::{Column, Lists, means_nothing};
use super::{
    Builder, Fit, Hint, NO_LINE, Row, Source, Table, headings, identity, is_numeric, lookalikes,
};
use anyhow::{Result, ensure};
use forkbench_engine::words::excerpt;
use std::collections::{BTreeMap, BTreeSet, HashSet};

/// Pairs of jobs that share a resource, counted once for each. Many can give the same fork.
const MOST_PAIRS: u64 = 2_000_000_000;

const MOST_RESOURCES: usize = 1_000_000;
/// The cells from which lists are told.
const MOST_SAMPLED: usize = 200_000;

/// The jobs that take each resource.
type Users = BTreeMap<String, BTreeSet<usize>>;

/// Nothing in such a table tells it from an edge list, so the user must.
pub fn recognise(_: &Source) -> Fit {
    Fit::No
}

fn read_ticks(grid: &Grid, builder: &mut Builder) -> Result<Users> {
    grid.account(builder)?;
    let (is_set, mut users) = (grid.reader(), Users::new());
    for row in grid.body {
        ensure!(
            row.width() <= grid.first + grid.columns(),
            "line {}: this row is longer than the header",
            row.line
        );
        let job = builder.philosopher(grid.head(row), row.line)?;
        for (_, resource) in
            row.cells().skip(grid.first).zip(grid.labels()).filter(|it| is_set(it.0) == Some(true))
        {
            users.entry(identity(resource).into_owned()).or_default().insert(job);
        }
    }
    Ok(users)
}

/// The column of jobs, and which of the headed columns hold resources.
fn columns(layout: &Layout, builder: &mut Builder) -> Result<(usize, Vec<usize>)> {
    let headed = layout.first..layout.headed().min(256);
    let job = headed.clone().find(|&it| headings::is_job(layout.heading(it)));
    let is_resource = |column: &usize| headings::is_resource(layout.heading(*column));
    let job = job.or_else(|| headed.clone().find(|it| !is_resource(it))).unwrap_or(layout.first);
    let others: Vec<usize> = headed.filter(|&it| it != job).collect();
    let is_default = |column: &usize| is_numeric(layout.heading(*column));
    if others.len() < 2 || others.iter().all(is_default) {
        return Ok((job, others));
    }
    let (resources, rest): (Vec<usize>, Vec<usize>) = others.into_iter().partition(is_resource);
    ensure!(
        !resources.is_empty(),
        "line {}: it is not clear which columns hold resources; head each of them `resource`",
        layout.header.map_or(0, |it| it.line)
    );
    rest.iter().take(8).for_each(|&it| {
        builder.leave_out(&format!("the column `{}`", excerpt(layout.heading(it))))
    });
    Ok((job, resources))
}

fn read_rows(table: &Table, builder: &mut Builder) -> Result<Users> {
    let layout = Layout::of(table, Stranger::Data);
    layout.account(builder)?;
    let (job, headed) = columns(&layout, builder)?;
    let beyond = layout.headed().max(job + 1);
    fn resources<'r>(row: &'r Row, headed: &[usize], beyond: usize) -> Vec<&'r str> {
        headed.iter().map(|&it| row.cell(it)).chain(row.filled(beyond)).collect()
    }
    let named = layout
        .rows()
        .flat_map(|row| resources(row, &headed, beyond).into_iter().map(move |it| (row, it)));
    let (rows, cells): (Vec<&Row>, Vec<&str>) = named.take(MOST_SAMPLED).unzip();
    let heads: Vec<&str> = rows.iter().map(|it| it.cell(job)).collect();
    let lists = Lists::find(&Column { heads, cells, heading: "", names_heads: false })?;
    lists.warn(|place| rows[place].line, builder);
    let mut users = Users::new();
    layout.each(builder, |row, builder| {
        ensure!(
            !row.cell(job).is_empty(),
            "line {}: the job's name is missing; repeat it in each of its rows",
            row.line
        );
        let is_amount = |cell: &str| is_numeric(cell) && !is_numeric(row.cell(job + 1));
        ensure!(
            !row.filled(beyond.max(job + 2)).any(is_amount),
            "line {}: `{}` ends in a number, which is ambiguous; add a header such as `job,resource,amount`",
            row.line,
            row.shown()
        );
        let number = builder.philosopher(row.cell(job), row.line)?;
        for cell in resources(row, &headed, beyond) {
            if means_nothing(cell) {
                builder.leave_out(&format!("`{cell}` as meaning no resource"));
                continue;
            }
            lists.split(cell).into_iter().for_each(|it| _ = users.entry(identity(it).into_owned()).or_default().insert(number));
            ensure!(users.len() <= MOST_RESOURCES, "line {}: it has over the limit of 1,000,000 resources", row.line);
        }
        Ok(())
    })?;
    Ok(users)
}

pub fn read(source: &Source, _: Hint, builder: &mut Builder) -> Result<()> {
    let table = source.table()?;
    let is_ticked = |grid: &Grid| {
        grid.is_incidence(|it| mark(it).is_some())
            && !grid.labels().all(headings::is_resource)
            && grid.cells().any(|it| mark(it) == Some(0.0) || !is_numeric(it))
    };
    let users = match Grid::candidates(table).into_iter().find(is_ticked) {
        Some(grid) if table.rows_beyond() == 0 => read_ticks(&grid, builder)?,
        _ => read_rows(table, builder)?,
    };
    builder.if_forkless = if users.is_empty() {
        "; is the second column missing or empty?"
    } else {
        ": no two jobs share a resource"
    };
    lookalikes(users.keys().map(String::as_str), "resources")
        .inspect(|remark| builder.warn(NO_LINE, remark));
    let groups: HashSet<Vec<usize>> = users.into_values().map(Vec::from_iter).collect();
    let jobs = groups.iter().flatten().max().map_or(0, |last| last + 1);
    let mut later: Vec<Vec<&[usize]>> = vec![Vec::new(); jobs];
    groups
        .iter()
        .for_each(|group| (0..group.len()).for_each(|it| later[group[it]].push(&group[it + 1..])));
    let (mut met_by, mut pairs): (Vec<usize>, u64) = (vec![usize::MAX; jobs], 0);
    for (job, rivals) in
        later.iter().enumerate().flat_map(|(job, all)| all.iter().map(move |it| (job, *it)))
    {
        pairs += rivals.len() as u64;
        ensure!(pairs <= MOST_PAIRS, "jobs share resources over the limit of 2,000,000,000 times");
        for &other in rivals {
            if std::mem::replace(&mut met_by[other], job) != job {
                builder.fork(job, other, NO_LINE)?;
            }
        }
    }
    Ok(())
}
