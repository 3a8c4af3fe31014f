//! What flags, or a part of a suite file, select.

use super::graphs::{self, GraphSpec};
use anyhow::{Result, bail, ensure};
use forkbench_engine::case::keys::{self, ALGO, FAMILY, GRAPH, PIN, REFERENCE, WORKLOAD};
use forkbench_engine::case::{Kind, MOST_THREADS, Place, Said};
use forkbench_engine::catalogue::Catalogue;
use forkbench_engine::families::{self, Family};
use forkbench_engine::machine::distance::Distance;
use forkbench_engine::machine::topology::{Topology, format_cpu_list};
use forkbench_engine::words;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub said: Said,
    /// What `graph` names.
    pub graphs: Vec<GraphSpec>,
    pub output: Option<PathBuf>,
}

/// What values are checked against.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub catalogue: &'a Catalogue,
    pub topology: &'a Topology,
}

/// A larger complete graph has over the limit of forks.
const LARGEST_COMPLETE: usize = 1414;

/// Puts the machine's sizes in place of `{cores}` and the like.
fn fit_to_machine(text: &str, topology: &Topology) -> String {
    let cores = topology.usable_cpus().clamp(2, MOST_THREADS / 2);
    let doublings = (1..).map(|power| 1usize << power).take_while(|&size| size < cores);
    let sweep: Vec<usize> = doublings.chain([cores, 2 * cores]).collect();
    let sizes = [
        ("{cores}", vec![cores]),
        ("{2cores}", vec![2 * cores]),
        ("{4cores}", vec![4 * cores]),
        ("{half}", vec![cores / 2]),
        ("{ring}", vec![cores.max(5)]),
        ("{side}", vec![cores.isqrt().max(2)]),
        ("{sweep-1}", sweep.iter().map(|it| it - 1).collect()),
        ("{sweep}", sweep),
    ];
    let most = if text.contains("complete") { LARGEST_COMPLETE } else { MOST_THREADS };
    sizes.iter().fold(text.to_owned(), |text, (name, sizes)| {
        text.replace(
            name,
            &Vec::from_iter(sizes.iter().map(|&it| it.min(most).to_string())).join(","),
        )
    })
}

/// What `{distances}` stands for. A machine with no known distance has just the usual placement.
fn distances(topology: &Topology) -> String {
    let words: Vec<&str> = topology.distances().into_iter().map(Distance::word).collect();
    if words.is_empty() { "spread".to_owned() } else { words.join(",") }
}

impl Selection {
    /// Adds what `text` says to `key`. Paths are relative to `folder`.
    pub fn set(
        &mut self,
        key: &str,
        text: &str,
        folder: &Path,
        around: Surroundings,
    ) -> Result<()> {
        if key == "output" {
            let path = if text == "-" { text.into() } else { folder.join(text) };
            ensure!(self.output.replace(path).is_none(), "it takes one value");
            return Ok(());
        }
        let Some(parameter) = keys::flags().find(|it| it.key == key) else {
            let keys: Vec<&str> =
                keys::flags().map(|it| it.key).chain(["output", "group", "description"]).collect();
            match words::nearest(key, &keys) {
                Some(nearest) => bail!("unknown key; did you mean `{nearest}`?"),
                None => bail!("unknown key; the keys are {}", keys.join(", ")),
            }
        };
        let sized = fit_to_machine(text, around.topology);
        if key == GRAPH.key {
            self.graphs.extend(graphs::parse(&sized, folder)?);
            return self.said.add(parameter, text.into());
        }
        if key == PIN.key && text.trim().starts_with(|c: char| c.is_ascii_digit()) {
            return self
                .said
                .add(parameter, format_cpu_list(&around.topology.placement(text)?).into());
        }
        if key == REFERENCE.key {
            return self.said.add(parameter, around.catalogue.find(text)?.name.clone().into());
        }
        if matches!(parameter.place, Place::Group | Place::Run) {
            return self.said.add(parameter, parameter.kind.parse(text)?);
        }
        let text: &str = &match parameter.kind {
            Kind::Count(..) => sized,
            _ if key == PIN.key => text.replace("{distances}", &distances(around.topology)),
            _ => text.to_owned(),
        };
        let items: Vec<&str> = text.split(',').map(str::trim).filter(|it| !it.is_empty()).collect();
        ensure!(!items.is_empty(), "the value is empty");
        items.into_iter().try_for_each(|item| {
            let item = match key {
                _ if key == ALGO.key => around.catalogue.select(item).map(|_| item)?,
                _ if key == WORKLOAD.key => {
                    around.catalogue.select_workloads(item).map(|_| item)?
                }
                _ if key == FAMILY.key => families::find(item)?.name,
                _ if key == PIN.key => {
                    let known = [&["spread", "compact", "none"], Distance::WORDS].concat();
                    let word = words::choose("placement", item, &known)?;
                    around.topology.placement(word).map(|_| word)?
                }
                _ => item,
            };
            self.said.add(parameter, parameter.kind.parse(item)?)
        })
    }

    pub fn add_graph_file(&mut self, path: &Path) -> Result<()> {
        self.graphs.push(GraphSpec::File(path.to_owned()));
        self.said.add(&GRAPH, path.to_string_lossy().into())
    }

    /// `self`, with whatever it leaves unsaid taken from `base`.
    pub fn over(&self, base: &Self) -> Self {
        Self {
            said: self.said.over(&base.said),
            graphs: if self.graphs.is_empty() { base } else { self }.graphs.clone(),
            output: self.output.clone().or_else(|| base.output.clone()),
        }
    }

    /// Whether it gives the size of any family.
    pub fn is_shaped(&self) -> bool {
        families::ALL.iter().any(|family| (family.is_asked)(&self.said))
    }

    /// The families that this selection asks for; none if it does not say. A name that stands in
    /// several means those that are asked for otherwise, or else its first or, if `broadly`, all.
    pub fn families(&self, catalogue: &Catalogue, broadly: bool) -> Result<Vec<&'static Family>> {
        let given: Vec<String> = self.said.all(&FAMILY);
        let is_asked = |it: &Family| {
            if given.is_empty() {
                (it.is_asked)(&self.said)
            } else {
                given.iter().any(|name| name == it.name)
            }
        };
        let mut wanted: Vec<&Family> = Vec::new();
        let mut has_set = !self.said.has(&ALGO) || !given.is_empty();
        for word in self.said.all(&ALGO) {
            let (entries, is_name) = catalogue.select(&word)?;
            has_set |= !is_name;
            let own = entries.iter().map(|entry| entry.family).filter(|_| is_name);
            match own.clone().any(is_asked) {
                true => wanted.extend(own.filter(|it| is_asked(it))),
                false => wanted.extend(own.take(if broadly { usize::MAX } else { 1 })),
            }
        }
        Ok(families::ALL
            .iter()
            .copied()
            .filter(|it| wanted.contains(it) || has_set && is_asked(it))
            .collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use forkbench_engine::machine::topology::Cpu;

    #[test]
    fn sizes_follow_the_machine() {
        let fitted = |cpus: usize| {
            let topology = Topology { cpus: vec![Cpu::default(); cpus], ..Topology::default() };
            fit_to_machine("ring:{sweep} {cores} {2cores} grid:{side}x{side}", &topology)
        };
        assert_eq!(fitted(1), "ring:2,4 2 4 grid:2x2");
        assert_eq!(fitted(6), "ring:2,4,6,12 6 12 grid:2x2");
        assert_eq!(fitted(128), "ring:2,4,8,16,32,64,128,256 128 256 grid:11x11");
    }
}
