//! `forkbench list`.

use crate::built;
use crate::plan::selection::Surroundings;
use crate::plan::suite::{BUILT_IN, Suite};
use crate::table::{Document, Grid, Style};
use anyhow::Result;
use forkbench::graph::Shape;
use forkbench_engine::case::Role;
use forkbench_engine::case::keys::{self, WAIT};
use forkbench_engine::catalogue::{Catalogue, Serves};
use forkbench_engine::console;
use forkbench_engine::families;
use forkbench_engine::machine::topology::Topology;
use forkbench_engine::results::Build;
use serde::{Deserialize, Serialize};

/// The gate reads this from other releases, so each new field needs a default.
#[derive(Serialize, Deserialize)]
pub struct Listing {
    pub build: Build,
    pub algorithms: Vec<Algorithm>,
    /// The flags that choose cases.
    #[serde(default = "first_keys")]
    pub keys: Vec<String>,
    #[serde(default)]
    pub can_audit: bool,
    #[serde(default)]
    pub workloads: Vec<ListedWorkload>,
    #[serde(default)]
    swap_rivals: Vec<Described>,
    shapes: Vec<Described>,
    suites: Vec<Described>,
}

/// The parameters that the first release knew. Its workers ignore any other.
fn first_keys() -> Vec<String> {
    let sizes = "readers writers ingredients codeword producers consumers permits";
    sizes
        .split(' ')
        .chain("eat think meal payload rate pin wait queue".split(' '))
        .map(str::to_owned)
        .collect()
}

#[derive(Serialize, Deserialize)]
pub struct Algorithm {
    pub name: String,
    /// The first of its families.
    family: String,
    #[serde(default)]
    families: Vec<String>,
    pub role: Role,
    /// A peer's crate, with its version.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    version: Option<String>,
    guarantee: String,
    #[serde(skip_deserializing)]
    graphs: Serves,
    pub takes_wait: bool,
    pub registered: bool,
}

#[derive(Serialize, Deserialize)]
pub struct ListedWorkload {
    pub name: String,
    description: String,
    pub registered: bool,
}

#[derive(Serialize, Deserialize)]
struct Described {
    name: String,
    description: String,
}

pub fn list(catalogue: &Catalogue, json: bool) -> Result<()> {
    let around = Surroundings { catalogue, topology: &Topology::detect() };
    let mut algorithms: Vec<Algorithm> = Vec::new();
    for entry in &catalogue.entries {
        let family = entry.family.name.to_owned();
        match algorithms.iter_mut().find(|it| it.name == entry.name) {
            Some(known) => known.families.push(family),
            None => algorithms.push(Algorithm {
                name: entry.name.clone(),
                families: vec![family.clone()],
                family,
                role: entry.role,
                version: entry.version.as_deref().map(built::with_version),
                guarantee: entry.guarantee.to_owned(),
                graphs: entry.serves,
                takes_wait: entry.variants.iter().any(|it| it.key == WAIT.key),
                registered: entry.registered,
            }),
        }
    }
    let described = |&(name, text): &(&str, &str)| Described {
        name: name.to_owned(),
        description: text.to_owned(),
    };
    let suites = BUILT_IN.iter().map(|(name, _)| {
        Suite::find(name, around).map(|it| Described { name: it.name, description: it.description })
    });
    let listing = Listing {
        build: built::this_build(),
        algorithms,
        keys: keys::flags().map(|it| it.key.to_owned()).collect(),
        can_audit: true,
        workloads: Vec::from_iter(catalogue.workloads.iter().map(|it| ListedWorkload {
            name: it.name.clone(),
            description: it.description.clone(),
            registered: it.registered,
        })),
        swap_rivals: forkbench_preload::RIVALS.iter().map(described).collect(),
        shapes: Shape::EXAMPLES.iter().map(described).collect(),
        suites: suites.collect::<Result<_>>()?,
    };
    if json { console::print_json(&listing) } else { console::print(&text(&listing, catalogue)) }
}

impl Algorithm {
    pub fn families(&self) -> &[String] {
        if self.families.is_empty() { std::slice::from_ref(&self.family) } else { &self.families }
    }
}

fn text(listing: &Listing, catalogue: &Catalogue) -> String {
    let mut page = Document::new(Style::Terminal);
    for &family in families::ALL {
        let mut grid = Grid::new([&format!("<{}", family.name), "<from", "<guarantee"]);
        for it in catalogue.entries.iter().filter(|it| it.family == family) {
            let only = if family.has_graph && it.serves != Serves::All {
                format!("; {} only", it.serves)
            } else {
                String::new()
            };
            grid.add([
                it.name.clone(),
                it.version.as_deref().map_or(it.role.to_string(), built::with_version),
                format!("{}{only}", it.guarantee),
            ]);
        }
        page.grid(&grid);
        page.gap();
    }
    let mut grid = Grid::new(["<workloads", "<"]);
    listing.workloads.iter().for_each(|it| grid.add([it.name.clone(), it.description.clone()]));
    page.grid(&grid);
    page.gap();
    for (heading, items) in [
        ("<rivals in swap", &listing.swap_rivals),
        ("<shapes", &listing.shapes),
        ("<suites", &listing.suites),
    ] {
        let mut grid = Grid::new([heading, "<"]);
        items.iter().for_each(|it| grid.add([it.name.clone(), it.description.clone()]));
        page.grid(&grid);
        page.gap();
    }
    page.finish()
}
