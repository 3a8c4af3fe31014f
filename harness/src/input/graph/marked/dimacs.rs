//! DIMACS: a line `p edge N M`, then `e A B` for each edge, numbered from 1.

use super::{Builder, Fit, Hint, Scanner, Source, whole_number};
use anyhow::{Result, bail, ensure};
use forkbench_engine::words::excerpt;

const PROBLEMS: [&str; 9] = ["edge", "edges", "col", "sp", "clq", "graph", "max", "min", "tw"];
const COMMENTS: [&str; 4] = ["c", "C", "#", "%"];

fn fields(line: &str) -> Vec<&str> {
    line.split_whitespace().take(5).collect()
}

fn is_problem(fields: &[&str]) -> bool {
    matches!(fields, ["p" | "P", kind, _, ..] if PROBLEMS.contains(&kind.to_lowercase().as_str()))
}

/// A file of `e A B` lines that has lost its `p` line is DIMACS too, and is refused as such.
pub fn recognise(source: &Source) -> Fit {
    let lines = source.text.lines().take(100_000).map(str::trim);
    let is_content =
        |line: &&str| !line.is_empty() && !COMMENTS.iter().any(|it| line.starts_with(it));
    let first: Vec<Vec<&str>> = lines.filter(is_content).map(fields).take(5).collect();
    let is_edge = |it: &Vec<&str>| matches!(it[..], ["e", a, b] if whole_number(a).and(whole_number(b)).is_ok());
    let has_edges = !first.is_empty() && first.iter().all(is_edge);
    Fit::Sure.when(has_edges || first.iter().any(|it| is_problem(it)))
}

pub fn read(source: &Source, _: Hint, builder: &mut Builder) -> Result<()> {
    // The line of the `p`, its vertices and its edges.
    let mut problem: Option<(usize, usize, usize)> = None;
    let (mut scanner, mut listed) = (Scanner::new(source.text), 0);
    while let Some(line) = scanner.line(&COMMENTS, &mut builder.notes)? {
        match (&fields(line)[..], problem) {
            (found @ [_, _, vertices, rest @ ..], None) if is_problem(found) => {
                let (vertices, edges) = (whole_number(vertices)?, rest.first().unwrap_or(&"0"));
                builder.count_out(vertices)?;
                problem = Some((scanner.line, vertices, whole_number(edges)?));
            }
            (["e" | "E" | "a" | "A", a, b, ..] | [a, b], Some((_, vertices, _)))
                if !a.starts_with(char::is_alphabetic) =>
            {
                let (a, b) = (whole_number(a)?, whole_number(b)?);
                ensure!(
                    a.min(b) >= 1 && a.max(b) <= vertices,
                    "the `p` line allows vertices 1 to {vertices}, but this joins {a} and {b}"
                );
                builder.fork(a - 1, b - 1)?;
                listed += 1;
            }
            (["e", ..], None) => bail!("an edge comes before the line `p edge VERTICES EDGES`"),
            (["n" | "v" | "d" | "x", ..], _) => builder.notes.skip("vertex attribute"),
            (_, None) => builder.notes.skip_aloud("title", line),
            _ => bail!("`{}` is not a DIMACS line such as `e 1 2`", excerpt(line)),
        }
    }
    // Some files count each edge twice and list it once, and some the reverse.
    if let Some((line, _, edges)) = problem
        && ![listed, 2 * listed, listed / 2].contains(&edges)
    {
        builder.notes.line = line;
        let count = format!("{edges} edges are declared but {listed} are listed");
        builder.notes.warn(format!("{count}; is the file whole?"));
    }
    Ok(())
}
