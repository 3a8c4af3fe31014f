//! A machine that is described and not found, as hwloc's synthetic topologies are.

use super::topology::{Cpu, Topology};
use crate::case::MOST_THREADS;
use crate::words::{self, excerpt};
use anyhow::{Context, Result, ensure};

const EXAMPLE: &str = "write it like \"package:2 l3:6 core:8 pu:2\"";
const LEVELS: [&str; 12] =
    ["machine", "package", "die", "group", "numa", "l5", "l4", "l3", "l2", "l1", "core", "pu"];

fn level(typed: &str) -> Result<&'static str> {
    let name = words::normal(typed);
    let name = match &*name {
        "pack" | "socket" => "package",
        "node" | "numanode" => "numa",
        _ if name.starts_with('l') => name.trim_end_matches("cache").trim_end_matches(['d', 'u']),
        other => other,
    };
    words::choose("level", name, &LEVELS)
}

/// Each level with its count, from the top down. `[numa]` gives a node to each of the level above.
fn levels(text: &str) -> Result<Vec<(&'static str, usize)>> {
    // Attributes such as `(size=32MB)` mean nothing here.
    let bare: String = text.split(['(', ')']).step_by(2).collect();
    let mut levels: Vec<(&str, usize)> = Vec::new();
    for word in bare.split_whitespace() {
        let attached = word.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
        let parts = attached.map(|it| (it, "1")).or(word.split_once(':'));
        let parts = parts.and_then(|it| Some((it.0, it.1.parse().ok().filter(|&it| it > 0)?)));
        let (name, count) = parts
            .with_context(|| format!("`{}` is no level with a count; {EXAMPLE}", excerpt(word)))?;
        let name = level(name)?;
        let is_last = |above: &str| above == "pu" || above == "core" && name == "package";
        ensure!(
            levels.iter().all(|it| !is_last(it.0) && (it.0 != name || name == "group")),
            "`{name}` is repeated or out of order; {EXAMPLE}"
        );
        levels.push((name, count));
    }
    ensure!(!levels.is_empty(), "it is empty; {EXAMPLE}");
    Ok(levels)
}

impl Topology {
    pub fn synthetic(text: &str) -> Result<Self> {
        let levels = levels(text)?;
        let size =
            |all: &[(&str, usize)]| all.iter().fold(1usize, |size, it| size.saturating_mul(it.1));
        let count = size(&levels);
        ensure!(count <= MOST_THREADS, "it has over the limit of 4,096 CPUs");
        // The CPUs in one of the first of `names` that is there.
        let span = |names: &[&str]| {
            let at = names.iter().find_map(|name| levels.iter().position(|it| it.0 == *name))?;
            Some(size(&levels[at + 1..]))
        };
        let package = span(&["package"]).unwrap_or(count);
        let cache = span(&["l5", "l4", "l3", "l2", "l1"]).unwrap_or(package);
        let (node, core) = (span(&["numa"]).unwrap_or(count), span(&["core"]).unwrap_or(1));
        let cpu = |id: usize| Cpu {
            id,
            core: id - id % core,
            cache: id - id % cache,
            node: id / node,
            package: id / package,
            efficiency: false,
        };
        Ok(Self { cpus: (0..count).map(cpu).collect(), known: true, quota: None })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_multiply_under_any_of_hwlocs_names() {
        for (text, summary) in [
            (
                "package:2 l3:6 core:8 pu:2",
                "192 CPUs, 96 cores, 12 last-level caches, 1 NUMA node, 2 sockets",
            ),
            (
                "Pack:2 [NUMANode(memory=1GB)] L3Cache:1(size=8MB) L2:4 L1d:1 Core:1 PU:2",
                "16 CPUs, 8 cores, 2 last-level caches, 2 NUMA nodes, 2 sockets",
            ),
            (
                "socket:1 node:4 core:20",
                "80 CPUs, 80 cores, 1 last-level cache, 4 NUMA nodes, 1 socket",
            ),
        ] {
            assert_eq!(Topology::synthetic(text).unwrap().summary(), summary);
        }
    }

    #[test]
    fn a_bad_description_names_the_cause() {
        for (text, cause) in [
            ("", "empty"),
            ("core", "no level with a count"),
            ("core:0", "no level with a count"),
            ("pakage:2", "did you mean `package`"),
            ("pu:2 core:4", "out of order"),
            ("core:2 core:2", "repeated"),
            ("package:99999999999 core:99999999999", "limit of 4,096"),
        ] {
            assert!(Topology::synthetic(text).unwrap_err().to_string().contains(cause), "{text}");
        }
    }
}
