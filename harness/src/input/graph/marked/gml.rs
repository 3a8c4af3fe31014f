//! GML: nested lists of keys and values, as in `graph [ node [ id 1 ] edge [ source 1 target 2 ] ]`.

use crate::input::graph::builder::Builder;
use anyhow::{Context, Result, bail, ensure};
use forkbench_engine::files::text::MOST_NESTING;
use forkbench_engine::words::excerpt;
use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

struct Lexer<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Lexer<'a> {
    fn advance(&mut self, bytes: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(bytes);
        self.line += taken.matches('\n').count();
        taken
    }

    /// A bracket, a word, or a string with its quotes. It is empty at the end.
    fn next(&mut self) -> Result<&'a str> {
        loop {
            self.advance(self.rest.len() - self.rest.trim_start().len());
            let (rest, line) = (self.rest, self.line);
            let until = |ends: fn(char) -> bool| rest.find(ends).unwrap_or(rest.len());
            let length = match rest.chars().next() {
                Some('#') => {
                    self.advance(until(|it| it == '\n'));
                    continue;
                }
                Some('[' | ']') => 1,
                Some('"') => {
                    2 + rest[1..]
                        .find('"')
                        .with_context(|| format!("line {line}: a quote is not closed"))?
                }
                _ => until(|it| it.is_whitespace() || "[]\"".contains(it)),
            };
            return Ok(self.advance(length));
        }
    }

    /// The next key and the first token of its value, or `None` where the list at `depth` ends.
    fn entry(&mut self, depth: usize) -> Result<Option<(&'a str, &'a str)>> {
        ensure!(
            depth <= MOST_NESTING,
            "line {}: it is nested over the limit of 64 levels",
            self.line
        );
        let key = self.next()?;
        if key == if depth == 0 { "" } else { "]" } {
            return Ok(None);
        }
        ensure!(!key.is_empty(), "line {}: the file ends before a `]`", self.line);
        let is_key = key.starts_with(|it: char| it.is_alphabetic() || it == '_');
        ensure!(is_key, "line {}: `{}` stands where a key should", self.line, excerpt(key));
        let value = self.next()?;
        ensure!(!["", "]"].contains(&value), "line {}: `{}` has no value", self.line, excerpt(key));
        Ok(Some((key, value)))
    }

    /// Reads a list to its end, and gives the values of the `wanted` keys.
    fn list<const N: usize>(
        &mut self,
        depth: usize,
        wanted: [&str; N],
    ) -> Result<[Option<&'a str>; N]> {
        let mut found: [Option<&str>; N] = [None; N];
        while let Some((key, value)) = self.entry(depth)? {
            if value == "[" {
                self.list(depth + 1, [])?;
            } else if let Some(place) = wanted.iter().position(|it| *it == key) {
                let is_new = found[place].replace(value.trim_matches('"')).is_none();
                ensure!(is_new, "line {}: `{key}` is given twice", self.line);
            }
        }
        Ok(found)
    }
}

pub fn recognise(text: &str) -> bool {
    let mut lexer = Lexer { rest: text, line: 1 };
    (0..8).map_while(|_| lexer.entry(0).ok()?).any(|entry| entry == ("graph", "["))
}

#[derive(Default)]
struct Listed<'a> {
    /// The line, the id and the label.
    nodes: Vec<(usize, &'a str, Option<&'a str>)>,
    edges: Vec<(usize, &'a str, &'a str)>,
}

fn graph<'a>(lexer: &mut Lexer<'a>, builder: &Builder) -> Result<Listed<'a>> {
    let mut listed = Listed::default();
    while let Some(entry) = lexer.entry(1)? {
        let line = lexer.line;
        match entry {
            ("node", "[") => {
                let [id, label, name] = lexer.list(2, ["id", "label", "name"])?;
                let id = id.with_context(|| format!("line {line}: a node has no id"))?;
                listed.nodes.push((line, id, label.or(name)));
                builder.check_size(listed.nodes.len(), line)?;
            }
            ("edge", "[") => {
                let [Some(source), Some(target)] = lexer.list(2, ["source", "target"])? else {
                    bail!("line {line}: an edge lacks its source or its target");
                };
                listed.edges.push((line, source, target));
            }
            (_, "[") => _ = lexer.list(2, [])?,
            _ => {}
        }
    }
    Ok(listed)
}

pub fn read(text: &str, builder: &mut Builder) -> Result<()> {
    let mut lexer = Lexer { rest: text, line: 1 };
    let mut found: Option<Listed> = None;
    while let Some(entry) = lexer.entry(0)? {
        match entry {
            ("graph", "[") if found.is_some() => {
                bail!("line {}: a second graph begins; keep one to a file", lexer.line)
            }
            ("graph", "[") => found = Some(graph(&mut lexer, builder)?),
            (_, "[") => _ = lexer.list(1, [])?,
            _ => {}
        }
    }
    let Listed { nodes, edges } = found.context("a GML file holds `graph [`")?;
    let labels: HashSet<&str> =
        nodes.iter().filter_map(|it| it.2).filter(|it| !it.is_empty()).collect();
    let mut numbers: HashMap<&str, usize> = HashMap::new();
    for &(line, id, label) in &nodes {
        let name = label.filter(|_| labels.len() == nodes.len()).unwrap_or(id);
        let number = builder
            .declare(&quick_xml::escape::unescape(name).unwrap_or(Cow::Borrowed(name)), line)?;
        ensure!(
            numbers.insert(id, number).is_none(),
            "line {line}: two nodes have the id `{}`",
            excerpt(id)
        );
    }
    builder.leave_out("any attributes");
    edges.into_iter().try_for_each(|(line, source, target)| {
        let end = |id: &str| {
            numbers.get(id).copied().with_context(|| {
                format!("line {line}: an edge ends at `{}`, which is no node", excerpt(id))
            })
        };
        builder.fork(end(source)?, end(target)?, line)
    })
}
