//! Collects names and edges within the limits, and numbers the philosophers.

use super::names::{self, as_number};
use anyhow::{Context, Result, ensure};
use forkbench::Graph;
use forkbench_engine::words::{excerpt, plural};
use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

pub const MOST_FORKS: usize = 1_000_000;
const MOST_WARNINGS: usize = 24;

/// The line of something in a form whose parser gives none.
pub const NO_LINE: usize = 0;

fn at(line: usize) -> String {
    if line == NO_LINE { String::new() } else { format!("line {line}: ") }
}

/// Lines that are no part of the graph: for each reason, the first of them and how many there are.
#[derive(Clone, Debug, Default)]
pub struct Skipped(pub Vec<(&'static str, usize, usize)>);

impl Skipped {
    /// A line with no `reason` needs none.
    pub fn add(&mut self, reason: &'static str, line: usize) {
        match self.0.iter_mut().find(|it| it.0 == reason) {
            Some(known) => known.2 += 1,
            None => self.0.extend((!reason.is_empty()).then_some((reason, line, 1))),
        }
    }
}

/// What one form made of a file.
#[derive(Debug)]
pub struct Reading {
    pub graph: Graph,
    pub names: Vec<String>,
    pub warnings: Vec<String>,
    pub skipped: Skipped,
    form: &'static str,
    left_out: Vec<String>,
}

impl Reading {
    pub fn counts(&self) -> String {
        let philosophers = plural(self.graph.philosophers(), "philosopher");
        format!("{philosophers} and {}", plural(self.graph.forks().len(), "fork"))
    }

    /// The form, and whatever the file holds beside the graph.
    pub fn account(&self) -> String {
        let lines = self.skipped.0.iter().map(|&(reason, line, count)| match (line, count) {
            (NO_LINE, _) => plural(count, reason),
            (_, 1) => format!("1 {reason} on line {line}"),
            _ => format!("{} from line {line}", plural(count, reason)),
        });
        match Vec::from_iter(self.left_out.iter().cloned().chain(lines)).join(", ") {
            nothing if nothing.is_empty() => format!("It was read as {}.", self.form),
            parts => format!("It was read as {}, leaving out {parts}.", self.form),
        }
    }

    /// Whether nothing gave rise to doubt.
    pub fn is_plain(&self) -> bool {
        self.warnings.is_empty() && !self.graph.forks().is_empty()
    }
}

#[derive(Default)]
pub struct Builder {
    most: usize,
    /// By identity.
    numbers: HashMap<String, usize>,
    /// As each was first written.
    spellings: Vec<String>,
    forks: HashSet<(usize, usize)>,
    pub skipped: Skipped,
    /// Whether `2` and `2.0` are two names. Only a spreadsheet writes one for the other.
    pub is_exact: bool,
    warnings: Vec<String>,
    left_out: Vec<String>,
    /// What to ask if there is no fork.
    pub if_forkless: &'static str,
}

impl Builder {
    pub fn new(most: usize) -> Self {
        Self { most, ..Self::default() }
    }

    pub fn warn(&mut self, line: usize, text: &str) {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(at(line) + text);
        }
    }

    /// Notes a part of the file that is no part of the graph.
    pub fn leave_out(&mut self, part: &str) {
        if !self.left_out.iter().any(|it| it == part) {
            self.left_out.push(part.to_owned());
        }
    }

    pub fn skip_title(&mut self, text: &str, line: usize) {
        self.skipped.add("title", line);
        self.warn(line, &format!("skipped `{}` as a title", excerpt(text)));
    }

    pub fn check_size(&self, philosophers: usize, line: usize) -> Result<()> {
        let most = self.most;
        ensure!(
            philosophers <= most,
            "{}the graph has over the limit of {most} philosophers",
            at(line)
        );
        Ok(())
    }

    fn identity<'a>(&self, name: &'a str) -> Cow<'a, str> {
        if self.is_exact { names::composed(name) } else { names::identity(name) }
    }

    pub fn philosopher(&mut self, name: &str, line: usize) -> Result<usize> {
        let identity = self.identity(name);
        if let Some(&known) = self.numbers.get(&*identity) {
            return Ok(known);
        }
        let fresh = self.numbers.len();
        self.check_size(fresh + 1, line)?;
        self.numbers.insert(identity.into_owned(), fresh);
        self.spellings.push(name.to_owned());
        Ok(fresh)
    }

    /// Adds philosophers named from `first` up.
    pub fn count_out(&mut self, first: usize, count: usize, line: usize) -> Result<()> {
        self.check_size(count, line)?;
        (first..first + count).try_for_each(|it| self.philosopher(&it.to_string(), line).map(drop))
    }

    /// For a form that lists each philosopher once.
    pub fn declare(&mut self, name: &str, line: usize) -> Result<usize> {
        let known = self.numbers.len();
        let number = self.philosopher(name, line)?;
        if number < known {
            self.warn(
                line,
                &format!("`{}` is listed twice, and is read as one philosopher", excerpt(name)),
            );
        }
        Ok(number)
    }

    pub fn declared(&self, name: &str, line: usize) -> Result<usize> {
        let known = self.numbers.get(&*self.identity(name)).copied();
        known.with_context(|| {
            format!("{}an edge ends at `{}`, which is no node", at(line), excerpt(name))
        })
    }

    pub fn fork(&mut self, a: usize, b: usize, line: usize) -> Result<()> {
        if a == b {
            self.skipped.add("self-loop", line);
        } else {
            self.forks.insert((a.min(b), a.max(b)));
        }
        ensure!(
            self.forks.len() <= MOST_FORKS,
            "{}the graph has over the limit of 1,000,000 forks",
            at(line)
        );
        Ok(())
    }

    /// Adds `head`, and a fork to each of its `neighbours`.
    pub fn fan<'a>(
        &mut self,
        head: &str,
        neighbours: impl IntoIterator<Item = &'a str>,
        line: usize,
    ) -> Result<()> {
        let head = self.philosopher(head, line)?;
        neighbours.into_iter().try_for_each(|name| {
            let other = self.philosopher(name, line)?;
            self.fork(head, other, line)
        })
    }

    /// Philosophers are numbered by value if all names are numbers, and otherwise in order of
    /// appearance.
    pub fn finish(mut self, form: &'static str) -> Result<Reading> {
        ensure!(
            !self.numbers.is_empty(),
            "it holds no philosopher; an edge list has a line like `0 1` for each fork, and quotes a name that begins with #, % or //"
        );
        if let Some(&(_, line, count)) = self.skipped.0.iter().find(|it| it.0 == "self-loop") {
            let first = if line == NO_LINE { "" } else { ", the first on this line" };
            self.warn(line, &format!("dropped {}{first}", plural(count, "self-loop")));
        }
        if self.forks.is_empty() {
            self.warnings
                .push(format!("the graph has no fork, so nobody ever waits{}", self.if_forkless));
        }
        let numeric = self.spellings.iter().all(|name| as_number(name).is_some());
        let mut order: Vec<usize> = (0..self.spellings.len()).collect();
        order.sort_by_cached_key(|&seen| as_number(&self.spellings[seen]).filter(|_| numeric));
        let mut number: Vec<usize> = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &seen)| number[seen] = place);
        let shown = |name: &String| {
            as_number(name).map_or_else(|| self.identity(name).into_owned(), |_| name.clone())
        };
        let names: Vec<String> = order.iter().map(|&seen| shown(&self.spellings[seen])).collect();
        self.warnings.extend(names::lookalikes(names.iter().map(String::as_str), "philosophers"));
        let graph =
            Graph::new(names.len(), self.forks.into_iter().map(|(a, b)| (number[a], number[b])))?;
        Ok(Reading {
            graph,
            names,
            warnings: self.warnings,
            skipped: self.skipped,
            form,
            left_out: self.left_out,
        })
    }
}
