//! DIMACS: a line `p edge N M`, then `e A B` for each edge, numbered from 1.

use crate::input::graph::builder::Builder;
use anyhow::{Context, Result, bail, ensure};
use forkbench_engine::words::excerpt;

const PROBLEMS: [&str; 9] = ["edge", "edges", "col", "sp", "clq", "graph", "max", "min", "tw"];

fn fields(line: &str) -> Vec<&str> {
    line.split_whitespace().take(5).collect()
}

fn is_problem(fields: &[&str]) -> bool {
    matches!(fields, ["p" | "P", kind, _, ..] if PROBLEMS.contains(&kind.to_lowercase().as_str()))
}

/// A file of `e A B` lines that has lost its `p` line is DIMACS too, and is refused as such.
pub fn recognise(text: &str) -> bool {
    let is_content =
        |it: &Vec<&str>| it.first().is_some_and(|first| !first.starts_with(['c', 'C', '#', '%']));
    let first: Vec<Vec<&str>> =
        text.lines().take(100_000).map(fields).filter(is_content).take(5).collect();
    let is_edge = |it: &Vec<&str>| matches!(it[..], ["e", a, b] if a.parse::<u64>().and(b.parse::<u64>()).is_ok());
    first.iter().any(|it| is_problem(it)) || !first.is_empty() && first.iter().all(is_edge)
}

pub fn read(text: &str, builder: &mut Builder) -> Result<()> {
    // The line of the `p`, its vertices and its edges.
    let mut problem: Option<(usize, usize, usize)> = None;
    let mut listed: usize = 0;
    for (line, content) in (1..).zip(text.lines()) {
        let number = |field: &str| {
            field.parse::<usize>().ok().with_context(|| {
                format!("line {line}: `{}` is not a whole number within the limits", excerpt(field))
            })
        };
        match (&fields(content)[..], problem) {
            (found @ [_, _, vertices, rest @ ..], None) if is_problem(found) => {
                let vertices = number(vertices)?;
                builder.count_out(1, vertices, line)?;
                problem =
                    Some((line, vertices, rest.first().map_or(Ok(0), |edges| number(edges))?));
            }
            (["e" | "E" | "a" | "A", a, b, ..] | [a, b], Some((_, vertices, _)))
                if a.starts_with(|c: char| !c.is_alphabetic() && !"#%".contains(c)) =>
            {
                let (a, b) = (number(a)?, number(b)?);
                ensure!(
                    a.min(b) >= 1 && a.max(b) <= vertices,
                    "line {line}: the `p` line allows vertices 1 to {vertices}, but this joins {a} and {b}"
                );
                builder.fork(a - 1, b - 1, line)?;
                listed += 1;
            }
            (["e", ..], None) => {
                bail!("line {line}: an edge comes before the line `p edge VERTICES EDGES`")
            }
            ([], _) => {}
            ([first, ..], _) if first.starts_with(['c', 'C', '#', '%']) => {}
            (["n" | "v" | "d" | "x", ..], _) => {
                builder.leave_out("the weights and places of vertices")
            }
            (_, None) => builder.skip_title(content, line),
            _ => bail!("line {line}: `{}` is not a DIMACS line such as `e 1 2`", excerpt(content)),
        }
    }
    // Some files count each edge twice and list it once, and some the reverse.
    if let Some((line, _, edges)) =
        problem.filter(|it| ![listed, 2 * listed, listed / 2].contains(&it.2))
    {
        builder.warn(
            line,
            &format!("{edges} edges are declared but {listed} are listed; is the file whole?"),
        );
    }
    Ok(())
}
