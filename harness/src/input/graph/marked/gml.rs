//! GML: nested lists of keys and values, as in `graph [ node [ id 1 ] edge [ source 1 target 2 ] ]`.

use super::{Builder, Fit, Hint, Notes, Scanner, Source, check_depth};
use anyhow::{Context, Result, bail, ensure};
use forkbench_engine::words::excerpt;
use std::collections::{HashMap, HashSet};

struct Parser<'a, 'b>(Scanner<'a>, &'b mut Notes);

impl<'a> Parser<'a, '_> {
    /// A bracket, a word, or a string with its quotes. It is empty at the end.
    fn token(&mut self) -> Result<&'a str> {
        let Self(scanner, notes) = self;
        scanner.skip(&["#"], notes)?;
        Ok(match scanner.rest.as_bytes() {
            [b'[' | b']', ..] => scanner.advance(1),
            [b'"', ..] => {
                scanner.advance(2 + scanner.rest[1..].find('"').context("a quote is not closed")?)
            }
            _ => scanner.until(|it| it.is_whitespace() || matches!(it, '[' | ']' | '"')),
        })
    }

    /// The next key and the first token of its value, or `None` where the list at `depth` ends.
    fn entry(&mut self, depth: usize) -> Result<Option<(&'a str, &'a str)>> {
        check_depth(depth)?;
        let key = self.token()?;
        if key == if depth == 0 { "" } else { "]" } {
            return Ok(None);
        }
        ensure!(!key.is_empty(), "the file ends before a `]`");
        let is_key = key.starts_with(|it: char| it.is_alphabetic() || it == '_');
        ensure!(is_key, "`{}` stands where a key should", excerpt(key));
        let value = self.token()?;
        ensure!(!["", "]"].contains(&value), "`{}` has no value", excerpt(key));
        Ok(Some((key, value)))
    }

    /// Reads a list to its end, and gives the values of up to three `wanted` keys.
    fn list(&mut self, depth: usize, wanted: &[&str]) -> Result<[Option<&'a str>; 3]> {
        let mut found: [Option<&str>; 3] = [None; 3];
        while let Some((key, value)) = self.entry(depth)? {
            if value == "[" {
                self.list(depth + 1, &[])?;
            } else if let Some(place) = wanted.iter().position(|it| *it == key) {
                let is_new = found[place].replace(value.trim_matches('"')).is_none();
                ensure!(is_new, "`{key}` is given twice");
            }
        }
        Ok(found)
    }
}

pub fn recognise(source: &Source) -> Fit {
    let mut parser = Parser(Scanner::new(source.text), &mut Notes::default());
    Fit::Sure.when((0..8).map_while(|_| parser.entry(0).ok()?).any(|it| it == ("graph", "[")))
}

pub fn read(source: &Source, _: Hint, builder: &mut Builder) -> Result<()> {
    let mut parser = Parser(Scanner::new(source.text), &mut builder.notes);
    // Each has its line. A node has an id and a label, and an edge has two ids.
    let mut nodes: Vec<(usize, &str, Option<&str>)> = Vec::new();
    let mut edges: Vec<(usize, [&str; 2])> = Vec::new();
    let (mut depth, mut graphs): (usize, usize) = (0, 0);
    loop {
        let (entry, line) = (parser.entry(depth)?, parser.0.line);
        match (depth, entry) {
            (0, None) => break,
            (_, None) => depth = 0,
            (0, Some(("graph", "["))) => (depth, graphs) = (1, graphs + 1),
            (1, Some(("node", "["))) => match parser.list(2, &["id", "label", "name"])? {
                [Some(id), label, name] => nodes.push((line, id, label.or(name))),
                _ => bail!("a node has no id"),
            },
            (1, Some(("edge", "["))) => match parser.list(2, &["source", "target"])? {
                [Some(source), Some(target), _] => edges.push((line, [source, target])),
                _ => bail!("an edge lacks its source or its target"),
            },
            (_, Some((_, "["))) => _ = parser.list(depth + 1, &[])?,
            _ => {}
        }
        ensure!(graphs < 2, "a second graph begins; keep one to a file");
    }
    ensure!(graphs == 1, "a GML file holds `graph [`");
    builder.notes.leave_out("any attributes");
    let labels: HashSet<&str> =
        nodes.iter().filter_map(|it| it.2).filter(|it| !it.is_empty()).collect();
    let mut numbers: HashMap<&str, usize> = HashMap::new();
    for &(line, id, label) in &nodes {
        builder.notes.line = line;
        let name = label.filter(|_| labels.len() == nodes.len()).unwrap_or(id);
        let number = builder.declare(&quick_xml::escape::unescape(name).unwrap_or(name.into()))?;
        ensure!(numbers.insert(id, number).is_none(), "two nodes have the id `{}`", excerpt(id));
    }
    for (line, ends) in edges {
        builder.notes.line = line;
        let stray = |id: &str| format!("an edge ends at `{}`, which is no node", excerpt(id));
        let [source, target] = ends.map(|id| numbers.get(id).copied().with_context(|| stray(id)));
        builder.fork(source?, target?)?;
    }
    Ok(())
}
