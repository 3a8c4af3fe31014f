//! METIS: the counts of vertices and edges, then a line of neighbours for each vertex, from 1.

use super::{Builder, Fit, Hint, MOST_FORKS, Source};
use anyhow::{Context, Result, bail, ensure};
use forkbench_engine::words::excerpt;

struct Parsed {
    /// The line of the counts.
    top: usize,
    vertices: usize,
    /// Each edge both ways, in order, with its line.
    arcs: Vec<(usize, usize, usize)>,
    is_weighted: bool,
}

fn numbers(line: usize, text: &str) -> Result<Vec<usize>> {
    let number = |word: &str| {
        word.parse()
            .ok()
            .with_context(|| format!("line {line}: `{}` is not a whole number", excerpt(word)))
    };
    text.split_whitespace().map(number).collect()
}

fn parse(text: &str) -> Result<Parsed> {
    let lines = (1..).zip(text.lines()).filter(|(_, it)| !it.trim_start().starts_with(['%', '#']));
    let mut lines = lines.skip_while(|(_, it)| it.trim().is_empty());
    let (top, header) = lines.next().context("it holds no philosopher")?;
    // The digits of the code say: a size for each vertex, weights for each, a weight for each edge.
    let (vertices, edges, code, weights) = match numbers(top, header)?[..] {
        [vertices, edges] => (vertices, edges, 0, 1),
        [vertices, edges, code] => (vertices, edges, code, 1),
        [vertices, edges, code, weights] => (vertices, edges, code, weights.max(1)),
        _ => bail!("line {top}: a METIS file starts with its counts of vertices and edges"),
    };
    ensure!(
        [0, 1, 10, 11, 100, 101, 110, 111].contains(&code),
        "line {top}: {code} is no METIS format code"
    );
    let (skipped, step) =
        (weights.saturating_mul(code / 10 % 10).saturating_add(code / 100), 1 + code % 10);
    let mut arcs: Vec<(usize, usize, usize)> = Vec::new();
    for (vertex, (line, content)) in (1..).zip(lines).filter(|it| !it.1.1.trim().is_empty()) {
        ensure!(
            vertex <= vertices,
            "line {line}: there are more lines than the {vertices} vertices declared"
        );
        let all = numbers(line, content)?;
        let listed = all.get(skipped..).filter(|it| it.len() % step == 0);
        for &other in listed
            .with_context(|| format!("line {line}: a weight is missing"))?
            .iter()
            .step_by(step)
        {
            ensure!(
                (1..=vertices).contains(&other) && other != vertex,
                "line {line}: {other} cannot be a neighbour of vertex {vertex}"
            );
            ensure!(
                arcs.len() < 2 * MOST_FORKS,
                "line {line}: the graph has over the limit of 1,000,000 forks"
            );
            arcs.push((vertex - 1, other - 1, line));
        }
    }
    arcs.sort_unstable();
    for &(from, to, line) in &arcs {
        let is_returned = arcs.binary_search_by_key(&(to, from), |it| (it.0, it.1)).is_ok();
        ensure!(
            is_returned,
            "line {line}: vertex {} lists {}, which does not list it; is the file whole?",
            from + 1,
            to + 1
        );
    }
    // Some programs count each edge twice.
    ensure!(
        [arcs.len() / 2, arcs.len()].contains(&edges),
        "line {top}: {edges} edges are declared but {} are listed",
        arcs.len() / 2
    );
    Ok(Parsed { top, vertices, arcs, is_weighted: code != 0 })
}

/// Only a ring's rows are all pairs, as an edge list's are.
pub fn recognise(source: &Source) -> Fit {
    let is_wide = || {
        source
            .table()
            .is_ok_and(|table| table.rows.iter().any(|it| it.width() != 2) && table.rows.len() > 3)
    };
    match parse(source.text) {
        Ok(parsed) if !parsed.arcs.is_empty() => {
            if is_wide() {
                Fit::Sure
            } else {
                Fit::Maybe
            }
        }
        _ => Fit::No,
    }
}

pub fn read(source: &Source, _: Hint, builder: &mut Builder) -> Result<()> {
    let Parsed { top, vertices, arcs, is_weighted } = parse(source.text)?;
    builder.count_out(1, vertices, top)?;
    if is_weighted {
        builder.leave_out("the weights");
    }
    arcs.into_iter().try_for_each(|(from, to, line)| builder.fork(from, to, line))
}
