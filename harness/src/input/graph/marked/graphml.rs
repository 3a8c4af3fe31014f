//! GraphML. A node's id is its name. No entity is expanded but XML's own five, and characters.

use crate::input::graph::builder::Builder;
use anyhow::{Context, Result, anyhow, bail, ensure};
use forkbench_engine::files::text::{MOST_NESTING, line_at};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

pub fn recognise(text: &str) -> bool {
    text.trim_start().starts_with('<') && (text.contains("<graphml") || text.contains(":graphml"))
}

fn attribute(tag: &BytesStart, key: &str, line: usize) -> Result<String> {
    let value = || -> Result<String> {
        let found = tag.try_get_attribute(key)?.with_context(|| format!("`{key}` is missing"))?;
        Ok(found.normalized_value(XmlVersion::Implicit1_0)?.into_owned())
    };
    value().map_err(|error| anyhow!("line {line}: {error}"))
}

pub fn read(text: &str, builder: &mut Builder) -> Result<()> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<String> = Vec::new();
    let mut edges: Vec<(usize, String, String)> = Vec::new();
    let (mut line, mut offset, mut graphs): (usize, usize, usize) = (1, 0, 0);
    loop {
        let reached = (reader.buffer_position() as usize).clamp(offset, text.len());
        line += text.as_bytes()[offset..reached].iter().filter(|&&it| it == b'\n').count();
        offset = reached;
        let event = reader.read_event().map_err(|error| {
            anyhow!(
                "line {}: it is not sound XML: {error}",
                line_at(text, reader.error_position() as usize)
            )
        })?;
        match event {
            Event::Start(tag) => {
                let name = tag.local_name().into_inner();
                let path: Vec<&str> = open.iter().take(4).map(String::as_str).collect();
                match (&path[..], name) {
                    (["graphml"], "graph") => graphs += 1,
                    (["graphml", "graph"], "node") => {
                        _ = builder.declare(&attribute(&tag, "id", line)?, line)?
                    }
                    (["graphml", "graph"], "edge") => {
                        edges.push((
                            line,
                            attribute(&tag, "source", line)?,
                            attribute(&tag, "target", line)?,
                        ));
                    }
                    (["graphml", "graph"], "hyperedge") => {
                        bail!(
                            "line {line}: hyperedges are not read; list each node with its hyperedges, and give --graph-format uses"
                        )
                    }
                    (["graphml", "graph", "node" | "edge"], "graph") => {
                        bail!(
                            "line {line}: nested graphs are not read; move their nodes and edges into the top graph"
                        )
                    }
                    (["graphml"] | ["graphml", "graph", "node" | "edge"], "node" | "edge") => {
                        bail!("line {line}: this {name} does not stand directly in a graph")
                    }
                    (_, "data") => builder.leave_out("the attributes"),
                    _ => {}
                }
                ensure!(graphs < 2, "line {line}: a second graph begins; keep one to a file");
                open.push(name.to_owned());
                ensure!(
                    open.len() <= MOST_NESTING,
                    "line {line}: it is nested over the limit of 64 levels"
                );
            }
            Event::End(_) => _ = open.pop(),
            Event::DocType(_) => {
                let declaration =
                    text.get(offset..reader.buffer_position() as usize).unwrap_or(text);
                ensure!(
                    !declaration.contains("<!ENTITY"),
                    "line {line}: it declares XML entities, which could expand past the size limit; if you trust it, expand them with xmllint --noent --dropdtd"
                );
            }
            Event::Eof => break,
            _ => {}
        }
    }
    ensure!(open.is_empty(), "line {line}: the file ends before `</graphml>`");
    ensure!(graphs == 1, "a GraphML file holds `<graphml>`, and in it `<graph>`");
    edges.into_iter().try_for_each(|(line, source, target)| {
        builder.fork(builder.declared(&source, line)?, builder.declared(&target, line)?, line)
    })
}
