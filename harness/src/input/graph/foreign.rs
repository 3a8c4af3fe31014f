//! Forms that we do not read. Each is refused by its name, so that none passes for an edge list.

use super::marked::graphml;
use super::source::{Fit, Source};
use super::table::cells::is_numeric;
use anyhow::{Result, bail};

enum Remedy {
    /// The name of NetworkX's reader.
    NetworkX(&'static str),
    Igraph(&'static str),
    Other(&'static str),
}

use Remedy::*;

const BY_HAND: Remedy = Other("write a line with two names for each conflict");

fn is_mermaid(lines: &[&str]) -> bool {
    let words: Vec<&str> = lines[0].trim_end_matches(';').split_whitespace().take(3).collect();
    let has_links =
        lines.iter().any(|line| ["--", "==", "-.", "~~~"].iter().any(|it| line.contains(it)));
    let is_opening = matches!(
        words[..],
        ["graph" | "flowchart"] | ["graph" | "flowchart", "LR" | "RL" | "TB" | "TD" | "BT"]
    );
    is_opening && has_links && lines.get(1).is_some_and(|it| !it.starts_with('{'))
        || lines[0].starts_with("```mermaid")
}

/// One line whose length follows from its first sign.
fn is_graph6(lines: &[&str]) -> bool {
    let fits = |line: &&str| {
        let size = usize::from(line.as_bytes()[0].saturating_sub(63));
        line.bytes().all(|it| (63..127).contains(&it))
            && size > 1
            && line.len() == 1 + (size * (size - 1) / 2).div_ceil(6)
    };
    lines[0].starts_with(">>graph6<<") || lines.iter().all(fits)
}

/// `# name`, then that one's neighbours a line each, perhaps with weights.
fn is_lgl(lines: &[&str]) -> bool {
    let (mut heads, mut neighbours): (Vec<&str>, Vec<&str>) = (Vec::new(), Vec::new());
    // An edge list may be grouped under comments that name its second column.
    let (mut is_weighted, mut is_grouped) = (false, true);
    for line in lines {
        match (&Vec::from_iter(line.split_whitespace().take(3))[..], heads.last()) {
            (["#", name], _) => heads.push(name),
            ([name], Some(_)) if !name.contains([',', ';', '|', '#']) => neighbours.push(name),
            ([name, weight], Some(head)) if name != head && weight.parse::<f64>().is_ok() => {
                neighbours.push(name);
                (is_weighted, is_grouped) = (true, is_grouped && weight == head);
            }
            _ => return false,
        }
    }
    let is_linked = heads.iter().any(|it| neighbours.contains(it));
    heads.len() > 1 && (!is_weighted || !is_grouped && is_linked)
}

/// Numbered nodes, a lone `#`, then edges between those numbers.
fn is_tgf(lines: &[&str]) -> bool {
    let nodes = &lines[..lines.iter().position(|it| *it == "#").unwrap_or(0)];
    let is_node = |(number, line): (usize, &&str)| {
        let mut words = line.split_whitespace();
        words.next() == Some(&number.to_string()) && words.next().is_some_and(|it| !is_numeric(it))
    };
    nodes.len() > 1 && [0, 1].into_iter().any(|first: usize| (first..).zip(nodes).all(is_node))
}

fn is_yaml(lines: &[&str]) -> bool {
    lines[0] == "---" || lines.windows(2).any(|it| it[0].ends_with(':') && it[1].starts_with("- "))
}

fn identify(source: &Source) -> Option<(&'static str, Remedy)> {
    let all: Vec<&str> =
        source.text.lines().map(str::trim).filter(|it| !it.is_empty()).take(400).collect();
    let lines = &all[all.iter().position(|it| !it.starts_with('%'))?..];
    let opening: String = lines[0].chars().take(40).flat_map(char::to_lowercase).collect();
    let opens = |marks: &[&str]| marks.iter().any(|it| opening.starts_with(it));
    let named = |extensions: &[&str]| extensions.contains(&source.extension);
    let is_xml = opens(&["<"]) && !named(&["csv"]) && graphml::recognise(source) == Fit::No;
    Some(match () {
        _ if is_xml && source.text.contains("<gexf") => ("GEXF", NetworkX("read_gexf")),
        _ if is_xml => ("XML, but not GraphML", Other("export it as GraphML or as an edge list")),
        _ if opens(&["*vertices", "*network"]) => ("Pajek", Igraph("Read_Pajek")),
        _ if lines.iter().take(10).any(|it| *it == "LEDA.GRAPH") => ("LEDA", NetworkX("read_leda")),
        _ if named(&["s6"]) || opens(&[">>sparse6<<"]) => ("sparse6", NetworkX("read_sparse6")),
        _ if named(&["d6"]) || opens(&[">>digraph6<<"]) => ("digraph6", BY_HAND),
        _ if named(&["g6", "graph6"]) || is_graph6(lines) => ("graph6", NetworkX("read_graph6")),
        _ if named(&["lgl"]) && opens(&["#"]) || is_lgl(lines) => ("LGL", Igraph("Read_Lgl")),
        _ if opens(&["dl n", "dl, n"]) && opening.contains('=') || opening == "dl" => {
            ("UCINET's DL", Igraph("Read_DL"))
        }
        _ if named(&["mmd", "mermaid"]) || is_mermaid(lines) => ("Mermaid", BY_HAND),
        _ if opens(&["@startuml"]) => ("PlantUML", BY_HAND),
        _ if is_yaml(lines) => {
            ("YAML", Other("write a line such as `a: b, c` for each philosopher"))
        }
        _ if named(&["tgf"]) || is_tgf(lines) => {
            ("Trivial Graph Format", Other("keep only the lines below the `#`"))
        }
        _ if named(&["sif"]) => ("Cytoscape's SIF", Other("export it as GraphML")),
        _ if opens(&["nodedef>", "*node data", "*tie data", "(tlp "]) => {
            ("GDF, VNA or Tulip", Other("open it in Gephi and export it as GraphML"))
        }
        _ if lines.contains(&"EDGE_DATA_SECTION") => {
            ("TSPLIB", Other("keep only the pairs below EDGE_DATA_SECTION"))
        }
        _ => return None,
    })
}

pub fn refuse(source: &Source) -> Result<()> {
    let Some((name, remedy)) = identify(source) else { return Ok(()) };
    let how = match remedy {
        NetworkX(it) => format!("NetworkX: nx.write_graphml(nx.{it}(FILE), \"out.graphml\")"),
        Igraph(it) => format!("igraph: ig.Graph.{it}(FILE).write_gml(\"out.gml\")"),
        Other(how) => bail!("it is {name}, which forkbench does not read; to convert it, {how}"),
    };
    let first =
        if source.is_recoded { "save it as UTF-8 with no byte-order mark, and " } else { "" };
    bail!("it is {name}, which forkbench does not read; {first}convert it with {how}")
}
