//! METIS: the counts of vertices and edges, then a line of neighbours for each vertex, from 1.

use super::{Builder, Fit, Hint, MOST_FORKS, Notes, Scanner, Source, TOO_MANY_FORKS, whole_number};
use anyhow::{Context, Result, bail, ensure};

/// A vertex, a neighbour that it lists, and the line.
type Link = (usize, usize, usize);

fn parse(text: &str, notes: &mut Notes) -> Result<(usize, Vec<Link>)> {
    let (mut scanner, marks) = (Scanner::new(text), ["%", "#"]);
    let header = scanner.line(&marks, notes)?.context("it holds no philosopher")?;
    let header: Result<Vec<usize>> = header.split_whitespace().take(5).map(whole_number).collect();
    // The digits of the code say: a size for each vertex, weights for each, a weight for each edge.
    let (vertices, edges, code, weights) = match header?[..] {
        [vertices, edges] => (vertices, edges, 0, 1),
        [vertices, edges, code] => (vertices, edges, code, 1),
        [vertices, edges, code, weights] => (vertices, edges, code, weights.max(1)),
        _ => bail!("a METIS file starts with its counts of vertices and edges"),
    };
    ensure!([0, 1, 10, 11, 100, 101, 110, 111].contains(&code), "{code} is no METIS format code");
    if code != 0 {
        notes.leave_out("the weights");
    }
    let skipped = weights.saturating_mul(code / 10 % 10).saturating_add(code / 100);
    let (top, step) = (scanner.line, 1 + code % 10);
    let comments = |notes: &Notes| notes.skipped.iter().map(|it| it.2).sum::<usize>();
    let (above, mut arcs) = (top - comments(notes), Vec::new());
    while let Some(line) = scanner.line(&marks, notes)? {
        // A blank line is a vertex with no neighbour.
        let vertex = scanner.line - comments(notes) - above;
        ensure!(vertex <= vertices, "there are more lines than the {vertices} vertices declared");
        let count = line
            .split_whitespace()
            .try_fold(0_usize, |count, it| whole_number(it).map(|_| count + 1))?;
        ensure!(count >= skipped && (count - skipped) % step == 0, "a weight is missing");
        for other in line.split_whitespace().skip(skipped).step_by(step).flat_map(whole_number) {
            let is_other = (1..=vertices).contains(&other) && other != vertex;
            ensure!(is_other, "{other} cannot be a neighbour of vertex {vertex}");
            ensure!(arcs.len() < 2 * MOST_FORKS, TOO_MANY_FORKS);
            arcs.push((vertex, other, scanner.line));
        }
    }
    arcs.sort_unstable();
    for &(from, to, line) in &arcs {
        notes.line = line;
        let is_mutual = arcs.binary_search_by_key(&(to, from), |it| (it.0, it.1)).is_ok();
        ensure!(is_mutual, "vertex {from} lists {to}, which does not list it; is the file whole?");
    }
    notes.line = top;
    // Some programs count each edge twice.
    let (listed, is_doubled) = (arcs.len() / 2, edges == arcs.len());
    ensure!(edges == listed || is_doubled, "{edges} edges are declared but {listed} are listed");
    Ok((vertices, arcs))
}

/// Only a ring's rows are all pairs, as an edge list's are.
pub fn recognise(source: &Source) -> Fit {
    let Ok(table) = source.table() else { return Fit::No };
    let is_wide = table.rows.len() > 3 && table.rows.iter().any(|it| it.width != 2);
    let fits = parse(source.text, &mut Notes::default()).is_ok_and(|it| !it.1.is_empty());
    Fit::sure_if(is_wide).when(fits)
}

pub fn read(source: &Source, _: Hint, builder: &mut Builder) -> Result<()> {
    let (vertices, arcs) = parse(source.text, &mut builder.notes)?;
    builder.count_out(vertices)?;
    arcs.into_iter().try_for_each(|(from, to, _)| builder.fork(from - 1, to - 1))
}
