//! From a name to an algorithm, its guarantees and the graphs that it serves. The command line,
//! suites, benchmarks and conformance tests all take their algorithms from here.

mod adapters;
mod entry;
mod forks;
mod kits;
mod ours;
mod peers;
pub mod registered;
mod tables;
mod workloads;

pub use entry::{Entry, Serves};
pub use kits::KitOf;
use workloads::KnownWorkload;

use crate::case::Role;
use crate::words;
use anyhow::{Result, ensure};

/// Words that `--algo` takes for sets of algorithms.
const SETS: [&str; 4] = ["all", "ours", "peers", "registered"];

fn check_spelling(name: &str, what: &str) -> Result<()> {
    let allowed = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || "-_".contains(c);
    ensure!(
        name.starts_with(|c: char| c.is_ascii_alphanumeric()) && name.chars().all(allowed),
        "`{name}` cannot name {what}; use lower-case letters, digits, - and _"
    );
    Ok(())
}

pub struct Catalogue {
    pub entries: Vec<Entry>,
    pub workloads: Vec<KnownWorkload>,
}

impl Catalogue {
    pub fn built_in() -> Self {
        let mut entries: Vec<Entry> = ours::all().into_iter().chain(peers::all()).collect();
        entries.sort_by_key(|it| (crate::families::position(it.family.name), it.role));
        let mut catalogue = Self { entries, workloads: Vec::new() };
        catalogue.add_built_in_workloads();
        catalogue
    }

    pub fn find(&self, name: &str) -> Result<&Entry> {
        let typed = words::normal(name);
        self.entries.iter().find(|entry| words::normal(&entry.name) == typed).ok_or_else(|| {
            let names: Vec<&str> = self.entries.iter().map(|entry| entry.name.as_str()).collect();
            words::unknown("algorithm", name, &names)
        })
    }

    /// A name can stand in several families. An empty `family` means its first.
    pub fn find_in(&self, name: &str, family: &str) -> Result<&Entry> {
        let first = self.find(name)?;
        let found = self
            .entries
            .iter()
            .find(|it| it.name == first.name && (family.is_empty() || it.family.name == family));
        found.ok_or_else(|| anyhow::anyhow!("`{name}` is no algorithm of the {family} family"))
    }

    /// The entries that a word of `--algo` stands for, and whether it named one outright.
    pub fn select(&self, word: &str) -> Result<(Vec<&Entry>, bool)> {
        let belongs: fn(&Entry) -> bool = match words::normal(word).as_str() {
            "all" => |entry| entry.role != Role::Control,
            "ours" => |entry| entry.role == Role::Ours,
            "peers" => |entry| entry.role == Role::Peer,
            "registered" => |entry| entry.registered,
            _ => {
                let name = &self.find(word)?.name;
                return Ok((self.entries.iter().filter(|it| it.name == *name).collect(), true));
            }
        };
        Ok((self.entries.iter().filter(|entry| belongs(entry)).collect(), false))
    }

    pub fn check_names(&self) -> Result<()> {
        for KnownWorkload { name, .. } in &self.workloads {
            check_spelling(name, "a workload")?;
            ensure!(
                !SETS.contains(&&**name) && self.select_workloads(name)?.len() == 1,
                "the name `{name}` is taken; register the workload under another"
            );
        }
        for entry in &self.entries {
            let name = entry.name.as_str();
            check_spelling(name, "an algorithm")?;
            ensure!(
                !SETS.contains(&name)
                    && std::ptr::eq(self.find_in(name, entry.family.name)?, entry),
                "the name `{name}` is taken; register the algorithm under another"
            );
        }
        Ok(())
    }

    /// A registered algorithm replaces a built-in one of the same name, so that a program keeps
    /// working when a later release happens to take that name.
    pub fn register(&mut self, entry: Entry) {
        self.entries
            .retain(|it| it.registered || words::normal(&it.name) != words::normal(&entry.name));
        self.entries.push(Entry { registered: true, guarantee: "added by this program", ..entry });
    }
}
