//! The forms that a graph file can take, and how one is chosen.

use super::bare::{adjacency, edge_list, matrix, metis, multi_line, uses};
use super::builder::{Builder, Reading};
use super::foreign;
use super::marked::{dimacs, dot, gml, graphml, matrix_market, node_link};
use super::notes::at;
use super::source::{Fit, Hint, Source};
use anyhow::{Context, Result, anyhow, bail};

pub struct Form {
    /// For `--graph-format`.
    pub name: &'static str,
    title: &'static str,
    /// Only those that are specific to it.
    extensions: &'static [&'static str],
    recognise: fn(&Source) -> Fit,
    read: fn(&Source, Hint, &mut Builder) -> Result<()>,
}

macro_rules! form {
    ($module:ident, $name:literal, $title:literal, $extensions:expr) => {
        Form {
            name: $name,
            title: $title,
            extensions: &$extensions,
            recognise: $module::recognise,
            read: $module::read,
        }
    };
}

/// Of two that are sure, the earlier wins. The edge list is last, since it looks at anything.
pub static FORMS: [Form; 12] = [
    form!(dot, "dot", "DOT", ["dot", "gv"]),
    form!(dimacs, "dimacs", "DIMACS", []),
    form!(matrix_market, "mtx", "Matrix Market", ["mtx"]),
    form!(gml, "gml", "GML", ["gml"]),
    form!(graphml, "graphml", "GraphML", ["graphml"]),
    form!(node_link, "json", "node-link JSON", ["json"]),
    form!(matrix, "matrix", "an adjacency matrix", []),
    form!(metis, "metis", "METIS", ["graph", "metis", "chaco"]),
    form!(multi_line, "multiline", "a multi-line adjacency list", []),
    form!(adjacency, "adjacency", "an adjacency list", ["adjlist", "adj"]),
    form!(uses, "uses", "jobs and what they use", []),
    form!(edge_list, "edges", "an edge list", ["edgelist", "edges", "el", "ncol"]),
];

/// The graph that all of `source` gives in one form. `told` names the form, if the user did.
pub fn read(source: &Source, told: Option<&str>, most: usize) -> Result<Reading> {
    let attempt = |form: &Form, hint: Hint| {
        let mut builder = Builder::new(most);
        (form.read)(source, hint, &mut builder)
            .map_err(|it| anyhow!(at(builder.notes.line, it)))?;
        builder.finish(form.title)
    };
    let told = told.or(edge_list::konect(source).map(|_| "edges"));
    if let Some(form) = FORMS.iter().find(|it| Some(it.name) == told) {
        return attempt(form, Hint::Flag);
    }
    foreign::refuse(source)?;
    let mut fitting: Vec<&Form> = Vec::new();
    for form in &FORMS {
        match (form.recognise)(source) {
            Fit::Sure => return attempt(form, Hint::Content),
            Fit::Maybe => fitting.push(form),
            Fit::No => {}
        }
    }
    let [.., edges] = &FORMS;
    if let Some(form) = FORMS.iter().find(|it| it.extensions.contains(&source.extension)) {
        // People give plain edge lists all kinds of names.
        return attempt(form, Hint::Extension).or_else(|error| match fitting[..] {
            [other, _] if form.name == edges.name => attempt(other, Hint::Content),
            [_] if form.name != edges.name => {
                let plain = attempt(edges, Hint::Content).ok();
                plain.filter(|it| it.notes.warnings.is_empty()).ok_or(error)
            }
            _ => Err(error),
        });
    }
    let mut readings: Vec<(&Form, Reading)> = Vec::new();
    for &form in &fitting {
        match attempt(form, Hint::Content) {
            Err(_) if form.name == edges.name && !readings.is_empty() => {}
            reading => readings.push((form, reading?)),
        }
    }
    if readings.iter().any(|it| it.1.graph != readings[0].1.graph) {
        let offer = |(form, it): &(&Form, Reading)| {
            format!("as {} it has {} (--graph-format {})", form.title, it.counts(), form.name)
        };
        let offers: Vec<String> = readings.iter().rev().map(offer).collect();
        bail!("it is ambiguous: {}; give the one that you mean", offers.join(", and "));
    }
    readings.pop().map(|it| it.1).context("it fits no form")
}
