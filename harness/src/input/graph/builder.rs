//! Collects names and edges within the limits, and numbers the philosophers.

use super::names::{self, as_number};
use super::notes::{NO_LINE, Notes, at};
use anyhow::{Context, Result, ensure};
use forkbench::Graph;
use forkbench_engine::words::{excerpt, plural};
use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

pub const MOST_FORKS: usize = 1_000_000;
pub const TOO_MANY_FORKS: &str = "the graph has over the limit of 1,000,000 forks";
const NOBODY: &str = "it holds no philosopher; an edge list has a line like `0 1` for each fork, \
                      and quotes a name that begins with #, % or //";

/// What one form made of a file.
#[derive(Debug)]
pub struct Reading {
    pub graph: Graph,
    pub names: Vec<String>,
    pub notes: Notes,
    form: &'static str,
}

impl Reading {
    pub fn counts(&self) -> String {
        let philosophers = plural(self.graph.philosophers(), "philosopher");
        format!("{philosophers} and {}", plural(self.graph.forks().len(), "fork"))
    }

    /// The form, and whatever the file holds beside the graph.
    pub fn account(&self) -> String {
        match self.notes.left_out().join(", ") {
            nothing if nothing.is_empty() => format!("It was read as {}.", self.form),
            parts => format!("It was read as {}, leaving out {parts}.", self.form),
        }
    }
}

#[derive(Default)]
pub struct Builder {
    most: usize,
    /// By identity. A short name is stored in its slot, which saves a cache miss on every row.
    numbers: HashMap<smol_str::SmolStr, usize>,
    /// As each was first written.
    spellings: Vec<String>,
    forks: HashSet<(usize, usize)>,
    pub notes: Notes,
    /// Whether `2` and `2.0` are two names. Only a spreadsheet writes one for the other.
    pub is_exact: bool,
    /// What to ask if there is no fork.
    pub if_forkless: &'static str,
}

impl Builder {
    pub fn new(most: usize) -> Self {
        Self { most, is_exact: true, ..Self::default() }
    }

    fn identity<'a>(&self, name: &'a str) -> Cow<'a, str> {
        if self.is_exact { names::composed(name) } else { names::identity(name) }
    }

    pub fn philosopher(&mut self, name: &str) -> Result<usize> {
        let (identity, fresh) = (self.identity(name), self.numbers.len());
        if let Some(&known) = self.numbers.get(&*identity) {
            return Ok(known);
        }
        ensure!(fresh < self.most, "the graph has over the limit of {} philosophers", self.most);
        self.numbers.insert(identity.into(), fresh);
        self.spellings.push(name.to_owned());
        Ok(fresh)
    }

    /// Adds philosophers named from 1 up.
    pub fn count_out(&mut self, count: usize) -> Result<()> {
        (1..=count).try_for_each(|it| self.philosopher(&it.to_string()).map(drop))
    }

    /// For a form that lists each philosopher once.
    pub fn declare(&mut self, name: &str) -> Result<usize> {
        if self.numbers.contains_key(&*self.identity(name)) {
            let name = excerpt(name);
            self.notes.warn(format!("`{name}` is listed twice, and is read as one philosopher"));
        }
        self.philosopher(name)
    }

    pub fn declared(&self, name: &str) -> Result<usize> {
        let known = self.numbers.get(&*self.identity(name)).copied();
        known.with_context(|| format!("an edge ends at `{}`, which is no node", excerpt(name)))
    }

    pub fn fork(&mut self, a: usize, b: usize) -> Result<()> {
        if a == b {
            self.notes.skip("self-loop");
        } else if self.forks.insert((a.min(b), a.max(b))) {
            ensure!(self.forks.len() <= MOST_FORKS, TOO_MANY_FORKS);
        }
        Ok(())
    }

    /// Adds `head`, and a fork to each of `others`.
    pub fn fan<'a>(&mut self, head: &str, others: impl IntoIterator<Item = &'a str>) -> Result<()> {
        let head = self.philosopher(head)?;
        let join = |name: &str| self.philosopher(name).and_then(|other| self.fork(head, other));
        others.into_iter().try_for_each(join)
    }

    /// Philosophers are numbered by value if all names are numbers, and otherwise in order of
    /// appearance.
    pub fn finish(mut self, form: &'static str) -> Result<Reading> {
        ensure!(!self.numbers.is_empty(), NOBODY);
        let numeric = self.spellings.iter().all(|name| as_number(name).is_some());
        let mut order: Vec<usize> = (0..self.spellings.len()).collect();
        order.sort_by_cached_key(|&seen| as_number(&self.spellings[seen]).filter(|_| numeric));
        let mut number: Vec<usize> = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &seen)| number[seen] = place);
        let shown = |name: &String| {
            as_number(name).map_or_else(|| self.identity(name).into_owned(), |_| name.clone())
        };
        let names: Vec<String> = order.iter().map(|&seen| shown(&self.spellings[seen])).collect();
        let Notes { warnings, skipped, .. } = &mut self.notes;
        if let Some(&(_, line, count)) = skipped.iter().find(|it| it.0 == "self-loop") {
            let first = if line == NO_LINE { "" } else { ", the first on this line" };
            warnings.push(at(line, format!("dropped {}{first}", plural(count, "self-loop"))));
        }
        if self.forks.is_empty() {
            let question = self.if_forkless;
            warnings.push(format!("the graph has no fork, so nobody ever waits{question}"));
        }
        warnings.extend(names::lookalikes(names.iter().map(String::as_str), "philosophers"));
        let forks = self.forks.into_iter().map(|(a, b)| (number[a], number[b]));
        Ok(Reading { graph: Graph::new(names.len(), forks)?, names, notes: self.notes, form })
    }
}
