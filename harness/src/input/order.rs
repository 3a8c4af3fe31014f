//! A user's own grabbing order: a line for each philosopher, such as `0: 2 1 3`.

use super::graph::{NamedGraph, names::identity};
use anyhow::{Context, Result, bail, ensure};
use forkbench::graph::Order;
use forkbench_engine::files::text::{self, split_quoted};
use forkbench_engine::words::excerpt;
use std::collections::HashMap;
use std::path::Path;

pub fn read(path: &Path, graph: &NamedGraph) -> Result<Order> {
    let text = text::read(path, super::graph::MOST_BYTES)?;
    parse(&text.content, graph).with_context(|| text.name)
}

fn parse(text: &str, named: &NamedGraph) -> Result<Order> {
    let graph = &named.graph;
    let count = graph.philosophers();
    if text.trim_start().starts_with('[') {
        text::check_nesting(text, None)?;
        let lists: Vec<Vec<usize>> =
            serde_json::from_str(text).context("it is not a JSON list of lists of numbers")?;
        return Ok(Order::custom(graph, &lists)?);
    }
    let numbers: HashMap<String, usize> =
        (0..count).map(|me| (identity(&named.name_of(me)).into_owned(), me)).collect();
    let mut lists: Vec<Option<Vec<usize>>> = vec![None; count];
    for (index, line) in
        text.lines().enumerate().filter(|(_, line)| !line.trim_start().starts_with('#'))
    {
        let mut read_line = || -> Result<()> {
            let (fields, _) = split_quoted(line, |c| c.is_whitespace() || ":,;".contains(c))
                .context("a quote is not closed")?;
            let number = |name: &&str| {
                let known = numbers.get(&*identity(name.trim())).copied();
                known.with_context(|| {
                    format!(
                        "the graph has no philosopher `{}`; quote a name that has spaces",
                        excerpt(name)
                    )
                })
            };
            let listed: Vec<usize> = fields.iter().map(number).collect::<Result<_>>()?;
            let Some((&me, grabs)) = listed.split_first() else { return Ok(()) };
            let mut sorted = grabs.to_vec();
            sorted.sort_unstable();
            if !graph.neighbours(me).eq(sorted) {
                let neighbours: Vec<String> =
                    graph.neighbours(me).take(20).map(|it| named.name_of(it)).collect();
                bail!(
                    "`{}` must be followed by each of its neighbours once: {}",
                    fields[0],
                    neighbours.join(" ")
                );
            }
            ensure!(lists[me].replace(grabs.to_vec()).is_none(), "`{}` has two lines", fields[0]);
            Ok(())
        };
        read_line().with_context(|| format!("line {}", index + 1))?;
    }
    // With one fork or none there is no order to choose.
    let complete = |(me, list): (usize, Option<Vec<usize>>)| {
        let forced = || (graph.neighbours(me).len() < 2).then(|| graph.neighbours(me).collect());
        list.or_else(forced)
            .with_context(|| format!("there is no line for `{}`", named.name_of(me)))
    };
    let lists: Vec<Vec<usize>> =
        lists.into_iter().enumerate().map(complete).collect::<Result<_>>()?;
    Ok(Order::custom(graph, &lists)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(name: &str) -> NamedGraph {
        NamedGraph { name: name.into(), graph: name.parse().unwrap(), names: Vec::new() }
    }

    #[test]
    fn mistakes_name_the_line_or_the_philosopher() {
        for (text, expected) in [
            ("0: 1 2\n1: 0 0", "line 2: `1` must be followed by each of its neighbours once: 0 2"),
            ("# mine\n0: 1 9", "line 2: the graph has no philosopher `9`"),
            ("0: 1 2\n1: 2 0", "there is no line for `2`"),
        ] {
            assert!(
                format!("{:#}", parse(text, &shape("ring:3")).unwrap_err()).starts_with(expected),
                "{text}"
            );
        }
    }

    proptest::proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn an_order_reads_back(size in 1..12usize, gap in "[ ,;\t] ?") {
            let named = shape(&format!("random:{size}:0.6"));
            let order = Order::colour(&named.graph);
            let lists: Vec<Vec<usize>> = (0..size).map(|me| order.of(me).collect()).collect();
            let line = |me: usize| lists[me].iter().fold(format!("{me}:"), |line, it| format!("{line}{gap}{it}")) + "\n";
            assert_eq!(parse(&(0..size).rev().map(line).collect::<String>(), &named).unwrap(), order);
            assert_eq!(parse(&format!("{lists:?}"), &named).unwrap(), order);
        }
    }
}
